package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/experiments/chart"
	"github.com/plansim/plansim/experiments/report/internal/drawing"
	"github.com/plansim/plansim/experiments/report/internal/findings"
	"github.com/plansim/plansim/policies"
)

// The charts in this file compare the policies of one scenario. Each is blank if it would say nothing.

var levels = experiments.DistributionLevels()

// ruledOutSign follows the name of a policy that breaks a constraint.
const ruledOutSign = "†"

// shortlist returns the scenario with its first policy and the best of the others, in file order.
func shortlist(s *experiments.ScenarioResult, most int) *experiments.ScenarioResult {
	if len(s.Policies) <= most {
		return s
	}
	best := findings.Best(s)
	class := func(p *experiments.PolicyResult) int {
		switch {
		case p.Name == best:
			return 0
		case p.Meets != experiments.No:
			return 1
		default:
			return 2
		}
	}
	others := make([]int, len(s.Policies)-1)
	for i := range others {
		others[i] = i + 1
	}
	slices.SortStableFunc(others, func(i, j int) int {
		a, b := &s.Policies[i], &s.Policies[j]
		return cmp.Or(class(a)-class(b), cmp.Compare(findings.Badness(s, a), findings.Badness(s, b)))
	})
	short := *s
	short.Policies = []experiments.PolicyResult{s.Policies[0]}
	for _, i := range slices.Sorted(slices.Values(others[:most-1])) {
		short.Policies = append(short.Policies, s.Policies[i])
	}
	return &short
}

// plotted is the shortlist of the policies that can share a plot, and a sentence for its caption if any is left out.
func plotted(whole *experiments.ScenarioResult) (s *experiments.ScenarioResult, note string) {
	s = shortlist(whole, drawing.MostSeries)
	if len(s.Policies) < len(whole.Policies) {
		note = fmt.Sprintf(" Only the first policy and the best %d are drawn.", len(s.Policies)-1)
	}
	return s, note
}

func policyNames(policies []experiments.PolicyResult) (names []string) {
	for _, policy := range policies {
		names = append(names, policy.Name)
	}
	return names
}

// policyAxis has a row for each policy, and a sentence for the caption if it marks any as ruled out.
func policyAxis(policies []experiments.PolicyResult) (axis chart.Axis, note string) {
	axis.Names = policyNames(policies)
	for i, policy := range policies {
		if policy.Meets == experiments.No {
			axis.Names[i] += " " + ruledOutSign
			note = " " + ruledOutSign + " breaks a constraint."
		}
	}
	return axis, note
}

func axisOf(metric experiments.Metric) chart.Axis {
	return chart.Axis{Label: findings.WithUnit(metric), Percent: metric.YesNo}
}

func differenceAxis(metric experiments.Metric, from string) chart.Axis {
	return chart.Axis{Label: findings.WithUnit(metric) + " minus " + from, Percent: metric.YesNo}
}

func direction(metric experiments.Metric) string {
	switch metric.Better {
	case experiments.Lower:
		return " Lower is better."
	case experiments.Higher:
		return " Higher is better."
	default:
		return ""
	}
}

// limitMarks are the lines of the constraints on a metric.
func limitMarks(s *experiments.ScenarioResult, metric experiments.Metric) (marks []chart.Mark) {
	for _, constraint := range findings.ConstraintsOn(s, metric) {
		mark := chart.Mark{At: constraint.Limit, Label: findings.Limit(constraint), Shaded: chart.Above}
		if constraint.Relation == policies.GreaterOrEqual {
			mark.Shaded = chart.Below
		}
		marks = append(marks, mark)
	}
	return marks
}

// policyRows gives a chart a row for each of some policies, unless all readings are 0 or missing.
func policyRows(c chart.Chart, s *experiments.ScenarioResult, policies []experiments.PolicyResult,
	metric experiments.Metric, read reader) chart.Chart {
	var readings []reading
	for _, policy := range policies {
		readings = append(readings, read(s, policy.Name, metric.Name))
	}
	if !slices.ContainsFunc(readings, func(r reading) bool { return !r.isEmpty() }) {
		return chart.Chart{}
	}
	name := "" // alone, it needs no legend
	if slices.ContainsFunc(readings, func(r reading) bool { return r.predicted != nil }) {
		name = "simulated"
	}
	rows, note := policyAxis(policies)
	c.Caption += note
	c.Panels = []chart.Panel{{Y: rows, Series: byRow(name, readings, 0)}}
	return c
}

// intervals ends a sentence. It mentions them only if there are any, which one replication does not give.
func intervals(s *experiments.ScenarioResult, metric experiments.Metric) string {
	if slices.ContainsFunc(s.Policies,
		func(p experiments.PolicyResult) bool { return p.Metrics[metric.Name].CI != nil }) {
		return ", with 95% intervals."
	}
	return "."
}

func meansChart(s *experiments.ScenarioResult, metric experiments.Metric) chart.Chart {
	c := chart.Chart{
		Title:   "Mean " + metric.Name,
		Caption: "Over all replications" + intervals(s, metric) + direction(metric) + inexact(s, metric),
		X:       axisOf(metric), Marks: limitMarks(s, metric),
	}
	return policyRows(c, s, s.Policies, metric, mean)
}

// inexact says which predictions need not hold, so that a reader does not take them for failures.
func inexact(s *experiments.ScenarioResult, metric experiments.Metric) (text string) {
	for _, basis := range []experiments.Basis{experiments.Approximate, experiments.Assumed} {
		var names []string
		for _, policy := range s.Policies {
			if e := policy.Metrics[metric.Name]; e.Analytic != nil && e.Basis == basis {
				names = append(names, policy.Name)
			}
		}
		switch len(names) {
		case 0:
		case len(s.Policies):
			text += fmt.Sprintf(" Each prediction is %s.", basis)
		default:
			text += fmt.Sprintf(" The prediction is %s for %s.", basis, findings.Listed(names))
		}
	}
	return text
}

// nearLimit returns the first other metric whose constraint all policies meet, but with little to spare
// beside how much they differ on it.
func nearLimit(s *experiments.ScenarioResult, shown experiments.Metric) (experiments.Metric, bool) {
	const near = 3 // times the spread of the policies' means
	for _, constraint := range findings.Constraints(s) {
		var margins []float64
		for _, policy := range s.Policies {
			if mean := policy.Metrics[constraint.Metric].Mean; mean != nil {
				margins = append(margins, math.Abs(*mean-constraint.Limit))
			}
		}
		metrics := findings.Named(s, []string{constraint.Metric})
		if len(margins) == 0 || len(metrics) == 0 || constraint.Metric == shown.Name {
			continue
		}
		if least := slices.Min(margins); least < near*(slices.Max(margins)-least) {
			return metrics[0], true
		}
	}
	return experiments.Metric{}, false
}

// tradeOffChart sets a metric against the constraint that separates the policies.
func tradeOffChart(whole *experiments.ScenarioResult, metric experiments.Metric) chart.Chart {
	s, note := plotted(whole)
	bound, binds := findings.BindingMetric([]experiments.ScenarioResult{*s}, metric)
	if !binds {
		bound, binds = nearLimit(s, metric)
	}
	if !binds || len(s.Policies) < 2 {
		return chart.Chart{}
	}
	panel := chart.Panel{Y: axisOf(metric)}
	for _, policy := range s.Policies {
		series := chart.Series{Name: policy.Name, Style: chart.Dots}
		x, y := policy.Metrics[bound.Name], policy.Metrics[metric.Name]
		if x.Mean != nil && y.Mean != nil {
			series.Points = []chart.Point{{X: *x.Mean, Y: *y.Mean, XInterval: x.CI, YInterval: y.CI}}
		}
		panel.Series = append(panel.Series, series)
	}
	c := chart.Chart{
		Title: "Mean " + metric.Name + " against " + bound.Name,
		Caption: "Each policy's simulated means" + intervals(s, metric) + direction(metric) +
			" A policy in the shaded part breaks the constraint." + note,
		X: axisOf(bound), Marks: limitMarks(s, bound), Panels: []chart.Panel{panel},
	}
	c.X.Log = !bound.YesNo // an overloaded queue is far off the others' scale
	return c
}

// gapsChart shows the exact predictions' agreement, which is too close to see in [meansChart].
func gapsChart(s *experiments.ScenarioResult, metric experiments.Metric) chart.Chart {
	isInexact := func(p experiments.PolicyResult) bool { return !isExact(p, metric.Name) }
	c := chart.Chart{
		Title:   "Gap to the predicted " + metric.Name,
		Caption: "The simulated mean less the exact prediction" + intervals(s, metric),
		X:       differenceAxis(metric, "its prediction"), Marks: []chart.Mark{{At: 0}},
	}
	return policyRows(c, s, slices.DeleteFunc(slices.Clone(s.Policies), isInexact), metric, gap)
}

// agreementChart has a row for each exact prediction of the first policy, if it has several.
func agreementChart(s *experiments.ScenarioResult) chart.Chart {
	const mostShown = 24
	var names []string
	var readings []reading
	for _, metric := range s.Metrics {
		policy := s.Policies[0]
		r := gap(s, policy.Name, metric.Name)
		if !isExact(policy, metric.Name) || r.interval == nil || *policy.Metrics[metric.Name].Analytic == 0 {
			continue
		}
		size := math.Abs(*policy.Metrics[metric.Name].Analytic)
		share := reading{value: new(*r.value / size), interval: &[2]float64{r.interval[0] / size, r.interval[1] / size}}
		names = append(names, metric.Name)
		readings = append(readings, share)
	}
	if len(names) < 2 {
		return chart.Chart{}
	}
	caption := "Each simulated mean less its exact prediction, with 95% intervals. " +
		"By chance, about one interval in twenty misses 0."
	if len(names) > mostShown {
		caption += fmt.Sprintf(" These are the first %d of %d.", mostShown, len(names))
		names, readings = names[:mostShown], readings[:mostShown]
	}
	return chart.Chart{
		Title: "Simulation against theory", Caption: caption, Marks: []chart.Mark{{At: 0}},
		X:      chart.Axis{Label: "gap, as a share of the prediction", Percent: true},
		Panels: []chart.Panel{{Y: chart.Axis{Names: names}, Series: byRow("", readings, 0)}},
	}
}

func differencesCaption(s *experiments.ScenarioResult, metric experiments.Metric) string {
	return "Each policy minus " + s.Policies[0].Name + " on the same random projects" +
		intervals(s, metric) + direction(metric)
}

func differencesChart(s *experiments.ScenarioResult, metric experiments.Metric) chart.Chart {
	c := chart.Chart{
		Title: "Difference in " + metric.Name, Caption: differencesCaption(s, metric),
		X: differenceAxis(metric, s.Policies[0].Name), Marks: []chart.Mark{{At: 0}},
	}
	return policyRows(c, s, s.Policies[1:], metric, difference)
}

func distributionChart(s *experiments.ScenarioResult, metric experiments.Metric) chart.Chart {
	panel := chart.Panel{Y: chart.Axis{Names: policyNames(s.Policies)}}
	medians := chart.Series{Name: "median, 5% to 95%", Style: chart.Dots}
	eightieths := chart.Series{Name: "80%", Style: chart.Dots}
	varies, whole := false, true
	for row, policy := range s.Policies {
		quantiles := policy.Metrics[metric.Name].Distribution
		if len(quantiles) == 0 {
			continue
		}
		at := func(percent float64) float64 { return quantiles[slices.Index(levels, percent/100)] }
		varies = varies || !isRounding(at(95)-at(5), at(50))
		whole = whole && areWhole(quantiles)
		y := float64(row)
		panel.Bars = append(panel.Bars, chart.Bar{Row: row, From: at(25), To: at(75), Group: "middle half"})
		medians.Points = append(medians.Points, chart.Point{X: at(50), Y: y, XInterval: &[2]float64{at(5), at(95)}})
		eightieths.Points = append(eightieths.Points, chart.Point{X: at(80), Y: y})
	}
	if !varies {
		return chart.Chart{}
	}
	panel.Series = []chart.Series{medians, eightieths}
	x := axisOf(metric)
	x.Whole = whole
	return chart.Chart{
		Title:   "Distribution of " + metric.Name,
		Caption: "Quantiles of the single replications. Four in five are at or below the square.",
		X:       x, Panels: []chart.Panel{panel},
	}
}

func areWhole(numbers []float64) bool {
	return !slices.ContainsFunc(numbers, func(x float64) bool { return x != math.Round(x) })
}

func likelihoodChart(whole *experiments.ScenarioResult, metric experiments.Metric) chart.Chart {
	s, note := plotted(whole)
	panel := chart.Panel{Y: chart.Axis{Label: "likelihood of at most this", Percent: true, Include: []float64{0, 1}}}
	for _, policy := range s.Policies {
		series, e := chart.Series{Name: policy.Name}, policy.Metrics[metric.Name]
		if len(e.Curve) > 1 && e.N > 1 {
			for _, p := range e.Curve {
				series.Points = append(series.Points, chart.Point{X: p.AtMost, Y: p.Likelihood, YInterval: &p.CI})
			}
		}
		panel.Series = append(panel.Series, series)
	}
	return chart.Chart{
		Title: "Likelihood by " + metric.Name,
		Caption: "The share of replications in which " + metric.Name + " was at most each value, with 95% bands." +
			note,
		X: axisOf(metric), Panels: []chart.Panel{panel},
	}
}
