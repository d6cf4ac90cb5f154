package terminal

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/plansim/plansim/experiments"
)

const (
	longestTitle = 16
	// A run of more scenarios than this is read for its trend, and leaves the plans' tables to solve.
	mostDetailed = 3
)

// WriteResults prints each scenario's table, and ends with the findings.
func WriteResults(w io.Writer, r *experiments.Results) {
	size := Count(len(r.Scenarios), "scenario", "scenarios") + ", " + Count(len(r.Scenarios[0].Policies), "policy", "policies")
	if r.Replications == 0 {
		paragraph(w, "%s: %s. Predictions only.", r.Model, size)
	} else {
		paragraph(w, "%s: %s, %s, seed %d. Intervals are at 95%%.", r.Model, size, Count(r.Replications, "replication", "replications"), r.Seed)
	}
	for i := range r.Scenarios {
		writeScenario(w, &r.Scenarios[i], r.Replications == 0 || len(r.Scenarios) <= mostDetailed)
	}
	if r.Replications > 0 {
		writeFindings(w, r)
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
				writeDetails(w, policy.Name, details)
			}
		}
	}

	versus := "vs " + s.Policies[0].Name
	if len(versus) > longestTitle {
		versus = "vs first"
	}
	t := table{columns: []column{{"", false}, {"predicted", true}, {"simulated", true}, {versus, true}, {"theory", false}}}
	for _, metric := range s.Metrics {
		if metric.Minor && isAllZero(s, metric.Name) {
			continue
		}
		t.add(withUnit(metric), "", "", "", "")
		for _, policy := range s.Policies {
			if e, ok := policy.Metrics[metric.Name]; ok {
				t.add(gap+policy.Name, predicted(e), simulated(e), difference(s.Comparison(policy.Name, metric.Name), e), theory(e))
			}
		}
	}
	t.write(w)
	for _, metric := range s.Metrics {
		writeCurves(w, s, metric)
	}
}

func writeDetails(w io.Writer, policy string, details experiments.Table) {
	t := table{rows: details.Rows}
	for _, title := range details.Columns {
		t.columns = append(t.columns, column{title: title})
	}
	paragraph(w, "%s%s: %s", gap, policy, details.Title)
	t.write(w)
	fmt.Fprintln(w)
}

// writeCurves shows a few points of each policy's curve, if the metric has one.
func writeCurves(w io.Writer, s *experiments.ScenarioResult, metric experiments.Metric) {
	t := table{columns: []column{{title: "likelihood that " + metric.Name + " ≤"}}}
	for _, policy := range s.Policies {
		curve, row := policy.Metrics[metric.Name].Curve, []string{gap + policy.Name}
		if len(curve) == 0 {
			continue
		}
		for _, point := range roundest(curve) {
			if len(t.rows) == 0 {
				t.columns = append(t.columns, column{plain(point.AtMost, 0), true})
			}
			row = append(row, likelihood(point.Likelihood))
		}
		t.add(row...)
	}
	if len(t.rows) > 0 {
		fmt.Fprintln(w)
		t.write(w)
	}
}

// roundest thins a curve of some 40 evenly spaced points to the few at the roundest values.
func roundest(curve []experiments.CurvePoint) []experiments.CurvePoint {
	const fits = 9
	if len(curve) <= fits {
		return curve
	}
	step, stride := curve[1].AtMost-curve[0].AtMost, 5.0
	if len(curve) <= 2*fits {
		stride = 2
	}
	return slices.DeleteFunc(slices.Clone(curve), func(p experiments.CurvePoint) bool { return math.Mod(math.Round(p.AtMost/step), stride) != 0 })
}

// likelihood is a share in whole percent that never rounds to a certainty.
func likelihood(share float64) string {
	switch {
	case share > 0.99 && share < 1:
		return ">99%"
	case share > 0 && share < 0.01:
		return "<1%"
	default:
		return fixed(100*share, 0) + "%"
	}
}

func isAllZero(s *experiments.ScenarioResult, metric string) bool {
	isSomething := func(x *float64) bool { return x != nil && *x != 0 }
	return !slices.ContainsFunc(s.Policies, func(p experiments.PolicyResult) bool {
		e := p.Metrics[metric]
		return isSomething(e.Analytic) || isSomething(e.Mean) || (e.CI != nil && *e.CI != [2]float64{})
	})
}

func withUnit(metric experiments.Metric) string {
	if metric.Unit == "" {
		return metric.Name
	}
	return metric.Name + " (" + metric.Unit + ")"
}

// predicted rounds as the simulated mean is rounded, so that the two can be read together.
func predicted(e experiments.Estimate) string {
	if e.Analytic == nil {
		return ""
	}
	if e.Mean != nil {
		if decimals, ok := (measure{mean: *e.Mean, ci: e.CI}).decimals(); ok {
			return fixed(*e.Analytic, decimals)
		}
	}
	return plain(*e.Analytic, e.AnalyticError)
}

func simulated(e experiments.Estimate) string {
	if e.Mean == nil {
		return ""
	}
	return measure{mean: *e.Mean, ci: e.CI}.String()
}

func difference(c *experiments.Comparison, e experiments.Estimate) string {
	if c == nil || e.Mean == nil {
		return ""
	}
	return signed(measure{c.Difference, c.CI, math.Abs(*e.Mean)}.String())
}

// theory gives the verdict, or else the basis and how far the outcome was from the prediction.
func theory(e experiments.Estimate) string {
	word := string(e.Basis)
	switch {
	case e.Verdict == experiments.Agrees:
		return string(e.Verdict)
	case e.Verdict == experiments.Disagrees:
		word = "DISAGREES"
	case e.Basis == experiments.Approximate:
		word = "approx."
	}
	if e.Gap == nil {
		return word
	}
	return word + " " + off(e)
}

// off is how far the outcome was from the prediction, as a share of that if possible.
func off(e experiments.Estimate) string {
	return signed(cmp.Or(percent(*e.Gap, *e.Analytic), plain(*e.Gap, math.Abs(*e.Gap)/10)))
}
