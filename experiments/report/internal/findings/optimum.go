package findings

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/internal/wording"
)

// Optima lists what a search found, by scenario.
func Optima(r *experiments.Results) []experiments.Optimum {
	if r.Optimum == nil {
		return nil
	}
	return append([]experiments.Optimum{*r.Optimum}, r.OtherOptima...)
}

// ValueText shows a value of a key, and text without its quotes.
func ValueText(value json.RawMessage) string {
	var text string
	if json.Unmarshal(value, &text) == nil {
		return text
	}
	return strings.Join(strings.Fields(string(value)), " ")
}

func settings(r *experiments.Results, paths []string, values map[string]json.RawMessage) string {
	var parts []string
	for _, path := range paths {
		parts = append(parts, r.Report.Label(path)+" = "+ValueText(values[path]))
	}
	return strings.Join(parts, ", ")
}

// optimumSentences tell of the first scenario's search. The table has the others.
func optimumSentences(r *experiments.Results) (all []string) {
	o := r.Optimum
	if o == nil {
		return nil
	}
	where := ""
	if len(r.OtherOptima) > 0 {
		where = " in " + r.Scenarios[0].Name
	}
	if !o.Feasible && areEquallyFar(o.Points, Constraints(&r.Scenarios[0])) {
		return []string{
			fmt.Sprintf("No point that was tried%s meets the constraints, and none comes closer than another. "+
				"Loosen them, or try other ranges.", where),
			refusedInSearch(r, o),
		}
	}
	chosen := settings(r, o.Paths, o.Values)
	if o.Feasible {
		all = []string{fmt.Sprintf("The best point found%s is %s.", where, chosen)}
	} else {
		all = []string{
			fmt.Sprintf("No point that was tried%s meets the constraints. The closest is %s.", where, chosen),
		}
	}
	if len(o.Rivals) > 0 {
		all = append(all, fmt.Sprintf("The budget could not tell it from %s, such as %s.",
			wording.Count(len(o.Rivals), "other point", "other points"), settings(r, o.Paths, o.Rivals[0].Values)))
	}
	if len(o.AtEdge) > 0 {
		all = append(all, fmt.Sprintf("It lies at an end of the range of %s, so a wider range may hold a better one.",
			strings.Join(o.AtEdge, " and ")))
	}
	if !o.Converged {
		all = append(all, "The budget ran out before the search was done; raise optimise.budget.")
	}
	return append(all, refusedInSearch(r, o))
}

// areEquallyFar reports whether several points were run, and no constrained metric differs among them.
func areEquallyFar(points []experiments.SearchPoint, constraints []experiments.Constraint) bool {
	run := slices.DeleteFunc(slices.Clone(points), func(p experiments.SearchPoint) bool { return p.Refusal != "" })
	for _, point := range run {
		for _, c := range constraints {
			if point.Metrics[c.Metric].Mean != run[0].Metrics[c.Metric].Mean {
				return false
			}
		}
	}
	return len(run) > 1
}

func refusedInSearch(r *experiments.Results, o *experiments.Optimum) string {
	var refused []experiments.SearchPoint
	for _, point := range o.Points {
		if point.Refusal != "" {
			refused = append(refused, point)
		}
	}
	if refused == nil {
		return ""
	}
	return fmt.Sprintf("The model refused %d of the %d points, first at %s: %s.",
		len(refused), o.Evaluated, settings(r, o.Paths, refused[0].Values), strings.TrimSuffix(refused[0].Refusal, "."))
}

// SearchEffort says what the searches spent.
func SearchEffort(r *experiments.Results) string {
	points, replications := 0, 0
	for _, o := range Optima(r) {
		points += o.Evaluated
		replications += o.Replications
	}
	spent := "by their exact predictions"
	if replications > 0 {
		spent = "with " + wording.Count(replications, "replication", "replications")
	}
	return fmt.Sprintf("The search tried %s, %s. All other numbers are from fresh replications of what it chose.",
		wording.Count(points, "point", "points"), spent)
}

// OptimaTable has the chosen values of each scenario.
func OptimaTable(r *experiments.Results) wording.Table {
	t := wording.Table{Title: "The best point found in each scenario", Columns: []wording.Column{{Title: "scenario"}}}
	for _, path := range r.Optimum.Paths {
		t.Columns = append(t.Columns, wording.Column{Title: r.Report.Label(path)})
	}
	t.Columns = append(t.Columns, wording.Column{})
	for i, o := range Optima(r) {
		row := []string{r.Scenarios[i].Name}
		for _, path := range o.Paths {
			row = append(row, ValueText(o.Values[path]))
		}
		remark := ""
		if !o.Feasible {
			remark = "only the closest"
		} else if !o.Converged {
			remark = "out of budget"
		}
		t.Add(append(row, remark)...)
	}
	return t
}

// SearchedMetrics lists the objective of the first scenario, and then each constrained metric once.
func SearchedMetrics(r *experiments.Results) []experiments.Metric {
	s := &r.Scenarios[0]
	metrics, listed := []experiments.Metric{Goal(s)}, map[string]bool{Goal(s).Name: true}
	for _, constraint := range Constraints(s) {
		if !listed[constraint.Metric] {
			listed[constraint.Metric] = true
			metrics = append(metrics, metricNamed(s, constraint.Metric))
		}
	}
	return metrics
}

// FrontTable has the first scenario's trade-off, as the search estimated it.
func FrontTable(r *experiments.Results) wording.Table {
	o, metrics := r.Optimum, SearchedMetrics(r)
	t := wording.Table{
		Title: "The points that no other beats in all at once, by the search's estimates and their standard errors",
	}
	for _, path := range o.Paths {
		t.Columns = append(t.Columns, wording.Column{Title: r.Report.Label(path)})
	}
	for _, metric := range metrics {
		t.Columns = append(t.Columns, wording.Column{Title: metric.Name, Numeric: true})
	}
	t.Columns = append(t.Columns, wording.Column{})
	for _, point := range o.Front {
		var row []string
		for _, path := range o.Paths {
			row = append(row, ValueText(point.Values[path]))
		}
		for _, metric := range metrics {
			e := point.Metrics[metric.Name]
			row = append(row, wording.Measure{Mean: e.Mean, CI: &[2]float64{e.Mean - e.SE, e.Mean + e.SE}}.String())
		}
		remark := ""
		if point.Chosen {
			remark = "chosen"
		} else if !point.Feasible {
			remark = "breaks a constraint"
		}
		t.Add(append(row, remark)...)
	}
	return t
}
