package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/experiments/chart"
	"github.com/plansim/plansim/experiments/report/internal/drawing"
	"github.com/plansim/plansim/experiments/report/internal/findings"
)

// The charts in this file compare the policies of one scenario. Each is blank if it would say nothing.

var levels = experiments.DistributionLevels()

// shortlist returns the scenario with its first policy and the best of the others, in file order.
func shortlist(s *experiments.ScenarioResult, most int) *experiments.ScenarioResult {
	if len(s.Policies) <= most {
		return s
	}
	goal := findings.Goal(s)
	badness := func(p experiments.PolicyResult) float64 {
		switch mean := p.Metrics[goal.Name].Mean; {
		case p.Name == findings.Best(s):
			return math.Inf(-1)
		case mean == nil:
			return math.Inf(1)
		case goal.Better == experiments.Higher:
			return -*mean
		default:
			return *mean
		}
	}
	others := make([]int, len(s.Policies)-1)
	for i := range others {
		others[i] = i + 1
	}
	slices.SortStableFunc(others, func(a, b int) int { return cmp.Compare(badness(s.Policies[a]), badness(s.Policies[b])) })
	short := *s
	short.Policies = []experiments.PolicyResult{s.Policies[0]}
	for _, i := range slices.Sorted(slices.Values(others[:most-1])) {
		short.Policies = append(short.Policies, s.Policies[i])
	}
	return &short
}

func policyNames(policies []experiments.PolicyResult) (names []string) {
	for _, policy := range policies {
		names = append(names, policy.Name)
	}
	return names
}

func axisOf(metric experiments.Metric) chart.Axis {
	return chart.Axis{Label: findings.WithUnit(metric), Percent: metric.YesNo}
}

func differenceAxis(metric experiments.Metric, from string) chart.Axis {
	metric.Name += " minus " + from
	return axisOf(metric)
}

func direction(metric experiments.Metric) string {
	return map[experiments.Direction]string{experiments.Lower: " Lower is better.", experiments.Higher: " Higher is better."}[metric.Better]
}

// isNoise reports whether a difference is only the rounding error of values of some size.
func isNoise(difference, size float64) bool { return math.Abs(difference) <= 1e-11*math.Abs(size) }

// A reading is a value of one policy in one scenario, with its interval and its prediction if it has them.
type reading struct {
	value, predicted *float64
	interval         *[2]float64
}

func (r reading) isNothing() bool {
	return r.value == nil || (*r.value == 0 && (r.interval == nil || *r.interval == [2]float64{}))
}

// A gauge takes a reading.
type gauge func(s *experiments.ScenarioResult, policy, metric string) reading

func mean(s *experiments.ScenarioResult, policy, metric string) reading {
	p := s.Policy(policy)
	if p == nil {
		return reading{}
	}
	e := p.Metrics[metric]
	return reading{e.Mean, e.Analytic, e.CI}
}

func gap(s *experiments.ScenarioResult, policy, metric string) reading {
	m := mean(s, policy, metric)
	if m.value == nil || m.predicted == nil {
		return reading{}
	}
	r := reading{value: new(*m.value - *m.predicted)}
	if m.interval != nil && !isNoise(m.interval[1]-m.interval[0], *m.value) {
		r.interval = &[2]float64{m.interval[0] - *m.predicted, m.interval[1] - *m.predicted}
	} else if math.Abs(*r.value) <= 1e-8*math.Abs(*m.value) {
		*r.value = 0
	}
	return r
}

func difference(s *experiments.ScenarioResult, policy, metric string) reading {
	c, own := s.Comparison(policy, metric), mean(s, policy, metric)
	if c == nil || own.value == nil {
		return reading{}
	}
	if isNoise(c.Difference, *own.value) && (c.CI == nil || isNoise(c.CI[1]-c.CI[0], *own.value)) {
		return reading{value: new(0.0)}
	}
	r := reading{value: &c.Difference, interval: c.CI}
	// Predictions of different worlds, or of simpler ones, do not predict a difference.
	if base := s.Policy(c.Baseline); base != nil && isExact(*base, metric) && isExact(*s.Policy(policy), metric) {
		r.predicted = new(*own.predicted - *base.Metrics[metric].Analytic)
	}
	return r
}

func isExact(policy experiments.PolicyResult, metric string) bool {
	return policy.Metrics[metric].Analytic != nil && policy.Metrics[metric].Basis == experiments.Exact
}

// byRow puts each reading in a row, moved down by a share of it.
func byRow(name string, readings []reading, offset float64) []chart.Series {
	simulated, predicted := chart.Series{Name: name, Style: chart.Dots}, chart.Series{Name: name, Style: chart.Predicted}
	for row, r := range readings {
		y := float64(row) + offset
		if r.value != nil {
			simulated.Points = append(simulated.Points, chart.Point{X: *r.value, Y: y, XInterval: r.interval})
		}
		if r.predicted != nil {
			predicted.Points = append(predicted.Points, chart.Point{X: *r.predicted, Y: y})
		}
	}
	return []chart.Series{simulated, predicted}
}

// policyRows has a row for each policy, unless all readings are 0 or missing.
func policyRows(s *experiments.ScenarioResult, policies []experiments.PolicyResult, metric experiments.Metric, read gauge) []chart.Panel {
	var readings []reading
	for _, policy := range policies {
		readings = append(readings, read(s, policy.Name, metric.Name))
	}
	if !slices.ContainsFunc(readings, func(r reading) bool { return !r.isNothing() || (r.predicted != nil && *r.predicted != 0) }) {
		return nil
	}
	name := "" // alone, it needs no legend
	if slices.ContainsFunc(readings, func(r reading) bool { return r.predicted != nil }) {
		name = "simulated"
	}
	return []chart.Panel{{Y: chart.Axis{Names: policyNames(policies)}, Series: byRow(name, readings, 0)}}
}

// intervals mentions them only if there are any, which one replication does not give.
func intervals(s *experiments.ScenarioResult, metric experiments.Metric) string {
	if slices.ContainsFunc(s.Policies, func(p experiments.PolicyResult) bool { return p.Metrics[metric.Name].CI != nil }) {
		return ", with 95% intervals."
	}
	return "."
}

func meansChart(s *experiments.ScenarioResult, metric experiments.Metric) chart.Chart {
	return chart.Chart{
		Title: "Mean " + metric.Name, Caption: "Over all replications" + intervals(s, metric) + direction(metric) + inexact(s, metric),
		X: axisOf(metric), Panels: policyRows(s, s.Policies, metric, mean),
	}
}

// inexact keeps a reader from taking a prediction that need not hold for one that failed.
func inexact(s *experiments.ScenarioResult, metric experiments.Metric) string {
	var names []string
	exact := false
	for _, policy := range s.Policies {
		if isExact(policy, metric.Name) {
			exact = true
		} else if policy.Metrics[metric.Name].Analytic != nil {
			names = append(names, policy.Name)
		}
	}
	switch {
	case len(names) == 0:
		return ""
	case exact:
		return " The prediction is approximate or assumed for " + strings.Join(names, ", ") + "."
	}
	return " No prediction here is exact."
}

// meansIfPredicted is blank unless there is a prediction, or no distribution to show instead.
func meansIfPredicted(s *experiments.ScenarioResult, metric experiments.Metric) chart.Chart {
	if !metric.YesNo && !slices.ContainsFunc(s.Policies, func(p experiments.PolicyResult) bool { return p.Metrics[metric.Name].Analytic != nil }) {
		return chart.Chart{}
	}
	return meansChart(s, metric)
}

// gapsChart shows the exact predictions' agreement, which is too close to see in [meansChart].
func gapsChart(s *experiments.ScenarioResult, metric experiments.Metric) chart.Chart {
	predicted := slices.DeleteFunc(slices.Clone(s.Policies), func(p experiments.PolicyResult) bool { return !isExact(p, metric.Name) })
	return chart.Chart{
		Title: "Gap to the predicted " + metric.Name, Caption: "The simulated mean less the exact prediction" + intervals(s, metric),
		X: differenceAxis(metric, "its prediction"), Marks: []chart.Mark{{At: 0}}, Panels: policyRows(s, predicted, metric, gap),
	}
}

func differencesChart(s *experiments.ScenarioResult, metric experiments.Metric) chart.Chart {
	baseline := s.Policies[0].Name
	return chart.Chart{
		Title:   "Difference in " + metric.Name,
		Caption: "Each policy minus " + baseline + " on the same random projects" + intervals(s, metric) + direction(metric),
		X:       differenceAxis(metric, baseline), Marks: []chart.Mark{{At: 0}}, Panels: policyRows(s, s.Policies[1:], metric, difference),
	}
}

func distributionChart(s *experiments.ScenarioResult, metric experiments.Metric) chart.Chart {
	panel := chart.Panel{Y: chart.Axis{Names: policyNames(s.Policies)}}
	medians, promises := chart.Series{Name: "median, 5% to 95%", Style: chart.Dots}, chart.Series{Name: "80%", Style: chart.Dots}
	varies, whole := false, true
	for row, policy := range s.Policies {
		quantiles := policy.Metrics[metric.Name].Distribution
		if len(quantiles) == 0 {
			continue
		}
		at := func(percent float64) float64 { return quantiles[slices.Index(levels, percent/100)] }
		varies = varies || !isNoise(at(95)-at(5), at(50))
		whole = whole && !slices.ContainsFunc(quantiles, func(x float64) bool { return x != math.Round(x) })
		panel.Bars = append(panel.Bars, chart.Bar{Row: row, From: at(25), To: at(75), Group: "middle half"})
		medians.Points = append(medians.Points, chart.Point{X: at(50), Y: float64(row), XInterval: &[2]float64{at(5), at(95)}})
		promises.Points = append(promises.Points, chart.Point{X: at(80), Y: float64(row)})
	}
	if !varies {
		return chart.Chart{}
	}
	panel.Series = []chart.Series{medians, promises}
	x := axisOf(metric)
	x.Whole = whole
	return chart.Chart{
		Title: "Distribution of " + metric.Name, Caption: "Quantiles of the single replications. Four in five are at or below the square.",
		X: x, Panels: []chart.Panel{panel},
	}
}

func likelihoodChart(whole *experiments.ScenarioResult, metric experiments.Metric) chart.Chart {
	s := shortlist(whole, drawing.MostSeries)
	panel := chart.Panel{Y: chart.Axis{Label: "likelihood of at most this", Percent: true, Include: []float64{0, 1}}}
	for _, policy := range s.Policies {
		series, e := chart.Series{Name: policy.Name}, policy.Metrics[metric.Name]
		if len(e.Curve) < 2 || e.N < 2 {
			continue
		}
		for _, point := range e.Curve {
			series.Points = append(series.Points, chart.Point{X: point.AtMost, Y: point.Likelihood, YInterval: &point.CI})
		}
		panel.Series = append(panel.Series, series)
	}
	caption := "The share of replications in which " + metric.Name + " was at most each value, with 95% bands."
	if len(s.Policies) < len(whole.Policies) {
		caption += fmt.Sprintf(" Only the first policy and the best %d are drawn.", len(s.Policies)-1)
	}
	return chart.Chart{Title: "Likelihood by " + metric.Name, Caption: caption, X: axisOf(metric), Panels: []chart.Panel{panel}}
}
