package findings

import (
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/experiments/internal/result"
	"github.com/plansim/plansim/internal/wording"
)

// Overview has each scenario's best policy, or all its policies if none is best.
func Overview(scenarios []experiments.ScenarioResult) wording.Table {
	goal := Goal(&scenarios[0])
	t := wording.Table{Title: "Summary of " + WithUnit(goal) + subjectTo(scenarios), Columns: []wording.Column{
		{Title: "scenario"}, {Title: "best"}, {Title: "predicted", Numeric: true}, {Title: "simulated", Numeric: true},
		{Title: "runner-up"}, {Title: "behind by", Numeric: true}, {Title: "replications", Numeric: true},
		{Numeric: true}, {Title: "meets"},
	}}
	for i := range scenarios {
		s := &scenarios[i]
		name := s.Name
		if Goal(s).Name != goal.Name {
			name += " (on " + Goal(s).Name + ")"
		}
		if Best(s) != "" {
			t.Add(slices.Concat([]string{name}, bestCells(s), []string{meetsCell(s, s.Policy(Best(s)))})...)
			continue
		}
		for j, policy := range s.Policies {
			e := policy.Metrics[Goal(s).Name]
			t.Add(name, policy.Name, Predicted(e), Simulated(e), "", "", "", "", meetsCell(s, &s.Policies[j]))
		}
		t.Columns[1].Title = "policy"
	}
	if len(t.Rows) == len(scenarios) && len(scenarios[0].Policies) == 1 {
		addConstrained(&t, scenarios)
	}
	return t
}

// addConstrained puts one constrained metric before the overview's last column, the binding one if any is.
// With one policy there is room.
func addConstrained(t *wording.Table, scenarios []experiments.ScenarioResult) {
	constraints := Constraints(&scenarios[0])
	if len(constraints) == 0 {
		return
	}
	metric, last := constraints[0].Metric, len(t.Columns)-1
	if binding, found := BindingMetric(scenarios, Goal(&scenarios[0])); found {
		metric = binding.Name
	}
	t.Columns = slices.Insert(t.Columns, last, wording.Column{Title: metric, Numeric: true})
	for i := range scenarios {
		t.Rows[i] = slices.Insert(t.Rows[i], last, Simulated(scenarios[i].Policies[0].Metrics[metric]))
	}
}

// bestCells are those of the overview from the best policy to the remark on its lead.
func bestCells(s *experiments.ScenarioResult) []string {
	e := estimateOf(s, Best(s))
	runnerUp, behind, count, remark := "", "", "", ""
	switch {
	case s.Selection != nil:
		count = wording.Fixed(float64(s.Selection.Replications), 0)
		if !s.Selection.Decided {
			remark = "undecided"
		}
	case s.Winner.Unopposed:
		remark = "unopposed"
	default:
		runnerUp, behind, remark = s.Winner.Baseline, lead(s).String(), wording.Percent(leadShare(s), 1)
		if isTie(s) {
			remark = "tie"
		} else if !s.Winner.Clear {
			remark = "unclear"
		}
	}
	return []string{Best(s), Predicted(e), Simulated(e), runnerUp, behind, count, remark}
}

func meetsCell(s *experiments.ScenarioResult, policy *experiments.PolicyResult) string {
	if len(Constraints(s)) == 0 {
		return ""
	}
	return meetsWord(policy.Meets)
}

// Details turns a table of a policy's plan into one of these.
func Details(policy string, details experiments.Table) wording.Table {
	t := wording.Table{Title: policy + ": " + details.Title, Rows: details.Rows}
	for _, title := range details.Columns {
		t.Columns = append(t.Columns, wording.Column{Title: title})
	}
	return t
}

// Estimates sets the predictions of some metrics beside their outcomes. Each metric is a heading over
// its policies' rows, or a row itself if there is one policy.
func Estimates(s *experiments.ScenarioResult, metrics []experiments.Metric) wording.Table {
	const longestTitle = 20
	versus := "vs " + s.Policies[0].Name
	if utf8.RuneCountInString(versus) > longestTitle {
		versus = "vs first"
	}
	t := wording.Table{Columns: []wording.Column{
		{}, {Title: "predicted", Numeric: true}, {Title: "simulated", Numeric: true},
		{Title: versus, Numeric: true}, {Title: "n", Numeric: true}, {Title: "meets"}, {Title: "theory"},
	}}
	for _, metric := range metrics {
		constraints := ConstraintsOn(s, metric)
		heading := WithLimits([]*experiments.ScenarioResult{s}, metric)
		if len(s.Policies) > 1 {
			t.Add(heading, "", "", "", "", "", "")
		}
		for _, policy := range s.Policies {
			e := policy.Metrics[metric.Name]
			if !hasValue(e) {
				continue
			}
			name, count := wording.Indent+policy.Name, ""
			if len(s.Policies) == 1 {
				name = heading
			}
			if s.Selection != nil && metric.Name == s.Selection.Metric {
				count = wording.Fixed(float64(e.N), 0)
			}
			change := Difference(s.Comparison(policy.Name, metric.Name), e)
			t.Add(name, Predicted(e), Simulated(e), change, count, verdictOn(constraints, e), theory(e))
		}
	}
	return t
}

// WithLimits names a metric as in "wait (hours) ≤ 8". It leaves the limits out if they differ by scenario.
func WithLimits(scenarios []*experiments.ScenarioResult, metric experiments.Metric) string {
	constraints := ConstraintsOn(scenarios[0], metric)
	for _, s := range scenarios {
		if !slices.Equal(ConstraintsOn(s, metric), constraints) {
			return WithUnit(metric)
		}
	}
	var bounds []string
	for _, constraint := range constraints {
		bounds = append(bounds, bound(constraint))
	}
	return strings.TrimSpace(WithUnit(metric) + " " + Listed(bounds))
}

// ConstraintsOn returns the objective's constraints on one metric.
func ConstraintsOn(s *experiments.ScenarioResult, metric experiments.Metric) []experiments.Constraint {
	isOnAnother := func(c experiments.Constraint) bool { return c.Metric != metric.Name }
	return slices.DeleteFunc(slices.Clone(Constraints(s)), isOnAnother)
}

// verdictOn gives the worst that an estimate does on some constraints.
func verdictOn(constraints []experiments.Constraint, e experiments.Estimate) string {
	for _, verdict := range worstFirst {
		for _, constraint := range constraints {
			if e.Mean != nil && result.Judge(constraint, e.CI) == verdict {
				return meetsWord(verdict)
			}
		}
	}
	return ""
}

// meetsWord makes a breach stand out in a column.
func meetsWord(meets experiments.Meets) string {
	if meets == experiments.No {
		return "NO"
	}
	return string(meets)
}

// Spread has the quantiles of the goal and of each with a curve, and a few points of each curve.
func Spread(s *experiments.ScenarioResult) (tables []wording.Table) {
	for _, metric := range s.Metrics {
		curves := curveTable(s, metric)
		if metric.Name == Goal(s).Name || len(curves.Rows) > 0 {
			tables = append(tables, quantileTable(s, metric), curves)
		}
	}
	return slices.DeleteFunc(tables, func(t wording.Table) bool { return len(t.Rows) == 0 })
}

// quantileTable has no rows unless some policy's outcome varies.
func quantileTable(s *experiments.ScenarioResult, metric experiments.Metric) wording.Table {
	t, narrowest := wording.Table{Columns: []wording.Column{{Title: "quantiles of " + metric.Name}}}, math.Inf(1)
	for _, policy := range s.Policies {
		q := policy.Metrics[metric.Name].Quantiles
		if spread := q["95"] - q["5"]; spread > 1e-11*math.Abs(q["50"]) {
			narrowest = min(narrowest, spread)
		}
	}
	if math.IsInf(narrowest, 1) {
		return wording.Table{}
	}
	percents, decimals := []string{"5", "50", "80", "95"}, wording.DecimalsFor(narrowest)+1
	for _, percent := range percents {
		t.Columns = append(t.Columns, wording.Column{Title: percent + "%", Numeric: true})
	}
	whole := !slices.ContainsFunc(s.Policies, func(p experiments.PolicyResult) bool {
		return slices.ContainsFunc(percents,
			func(percent string) bool { return math.Mod(p.Metrics[metric.Name].Quantiles[percent], 1) != 0 })
	})
	if whole {
		decimals = min(decimals, 0)
	}
	for _, policy := range s.Policies {
		if quantiles := policy.Metrics[metric.Name].Quantiles; len(quantiles) > 0 {
			row := []string{wording.Indent + policy.Name}
			for _, percent := range percents {
				row = append(row, wording.Fixed(quantiles[percent], decimals))
			}
			t.Add(row...)
		}
	}
	return t
}

func curveTable(s *experiments.ScenarioResult, metric experiments.Metric) wording.Table {
	t := wording.Table{Columns: []wording.Column{{Title: "likelihood that " + metric.Name + " ≤"}}}
	for _, policy := range s.Policies {
		curve, row := policy.Metrics[metric.Name].Curve, []string{wording.Indent + policy.Name}
		if len(curve) == 0 {
			continue
		}
		for _, point := range roundest(curve) {
			if len(t.Rows) == 0 {
				t.Columns = append(t.Columns, wording.Column{Title: wording.Plain(point.AtMost, 0), Numeric: true})
			}
			row = append(row, likelihood(point.Likelihood))
		}
		if len(row) == len(t.Columns) {
			t.Add(row...)
		}
	}
	return t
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
	return slices.DeleteFunc(slices.Clone(curve),
		func(p experiments.CurvePoint) bool { return math.Mod(math.Round(p.AtMost/step), stride) != 0 })
}

// likelihood is a share in whole percent that never rounds to a certainty.
func likelihood(share float64) string {
	switch {
	case share > 0.99 && share < 1:
		return ">99%"
	case share > 0 && share < 0.01:
		return "<1%"
	default:
		return wording.Fixed(100*share, 0) + "%"
	}
}
