package report

import (
	"fmt"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/experiments/report/internal/findings"
	"github.com/plansim/plansim/internal/wording"
)

// A topic is a part of the results that goes across scenarios. The terminal and the page show each
// after the findings, and before the scenarios.
type topic struct {
	title  string // of its section on the page
	prefix string // of its charts' files
	tables []wording.Table
	// moreTables are printed only under --all, and are folded on the page.
	moreTables []wording.Table
	// notes follow the tables.
	notes []string
	// draw, if set, adds the charts to its section. The first that is shown on a page leads it.
	draw func(*section)
}

// topicsOf returns the topics that labelled results have, the most important first.
func topicsOf(r *experiments.Results) (topics []*topic) {
	for _, find := range []func(*experiments.Results) *topic{
		searchTopic, designTopic, summaryTopic,
	} {
		if t := find(r); t != nil {
			topics = append(topics, t)
		}
	}
	return topics
}

// summaryTopic sets the scenarios side by side, if there are several.
func summaryTopic(r *experiments.Results) *topic {
	const mostRows = 25
	if len(r.Scenarios) < 2 || r.Design != nil {
		return nil
	}
	rowsEach := 1
	if findings.Best(&r.Scenarios[0]) == "" {
		rowsEach = len(r.Scenarios[0].Policies)
	}
	listed := spaced(r.Scenarios, max(mostRows/rowsEach, mostSolvedShown))
	t := &topic{title: "All scenarios", prefix: "all", draw: drawOverview}
	t.tables = []wording.Table{findings.Overview(listed)}
	if len(listed) < len(r.Scenarios) {
		t.notes = []string{fmt.Sprintf("These are %d of the %s, evenly spaced.",
			len(listed), wording.Count(len(r.Scenarios), "scenario", "scenarios"))}
	}
	return t
}
