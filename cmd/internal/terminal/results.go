package terminal

import (
	"fmt"
	"io"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/internal/wording"
)

// A run of more scenarios than this is read for its trend, and leaves the plans' tables to solve.
const mostDetailed = 3

// WriteResults prints each scenario's table, and ends with the findings.
func WriteResults(w io.Writer, r *experiments.Results) {
	paragraph(w, "%s", wording.Header(r))
	for i := range r.Scenarios {
		writeScenario(w, &r.Scenarios[i], r.Replications == 0 || len(r.Scenarios) <= mostDetailed)
	}
	if r.Replications == 0 {
		return
	}
	fmt.Fprintln(w)
	if len(r.Scenarios) > 1 {
		overview := wording.Overview(r.Scenarios)
		paragraph(w, "%s", overview.Title)
		writeTable(w, overview)
		fmt.Fprintln(w)
	}
	for _, finding := range wording.Findings(r) {
		paragraph(w, "%s", finding)
	}
}

func writeScenario(w io.Writer, s *experiments.ScenarioResult, detailed bool) {
	fmt.Fprintln(w)
	paragraph(w, "%s", s.Name)
	plans := table{columns: []column{{}, {}}}
	for _, policy := range s.Policies {
		if policy.Advice != "" {
			plans.add(policy.Name+":", policy.Advice)
		}
	}
	if plans.write(w); len(plans.rows) > 0 {
		fmt.Fprintln(w)
	}
	for _, policy := range s.Policies {
		for _, details := range policy.Tables {
			if detailed {
				t := wording.Details(policy.Name, details)
				paragraph(w, "%s%s", gap, t.Title)
				writeTable(w, t)
				fmt.Fprintln(w)
			}
		}
	}
	writeTable(w, wording.Estimates(s))
	for _, t := range wording.Spread(s) {
		fmt.Fprintln(w)
		writeTable(w, t)
	}
}
