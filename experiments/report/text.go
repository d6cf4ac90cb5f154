package report

import (
	"fmt"
	"io"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/experiments/report/internal/findings"
	"github.com/plansim/plansim/internal/wording"
)

// A run of more scenarios than this is read for its trend, and leaves the plans' tables to solve.
const mostDetailed = 3

// WriteText prints, as the command line does, each scenario's table, and ends with the findings.
func WriteText(w io.Writer, r *experiments.Results) {
	wording.Paragraph(w, "%s", findings.Header(r))
	for i := range r.Scenarios {
		writeScenario(w, &r.Scenarios[i], r.Replications == 0 || len(r.Scenarios) <= mostDetailed)
	}
	if r.Replications == 0 {
		return
	}
	fmt.Fprintln(w)
	if len(r.Scenarios) > 1 {
		overview := findings.Overview(r.Scenarios)
		wording.Paragraph(w, "%s", overview.Title)
		overview.Write(w)
		fmt.Fprintln(w)
	}
	for _, finding := range findings.Sentences(r) {
		wording.Paragraph(w, "%s", finding)
	}
}

func writeScenario(w io.Writer, s *experiments.ScenarioResult, detailed bool) {
	fmt.Fprintln(w)
	wording.Paragraph(w, "%s", s.Name)
	plans := wording.Table{Columns: []wording.Column{{}, {}}}
	for _, policy := range s.Policies {
		if policy.Advice != "" {
			plans.Add(policy.Name+":", policy.Advice)
		}
	}
	plans.Write(w)
	if len(plans.Rows) > 0 {
		fmt.Fprintln(w)
	}
	for _, policy := range s.Policies {
		for _, details := range policy.Tables {
			if detailed {
				t := findings.Details(policy.Name, details)
				wording.Paragraph(w, "%s%s", wording.Indent, t.Title)
				t.Write(w)
				fmt.Fprintln(w)
			}
		}
	}
	findings.Estimates(s).Write(w)
	for _, t := range findings.Spread(s) {
		fmt.Fprintln(w)
		t.Write(w)
	}
}
