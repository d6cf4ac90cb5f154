package report

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/experiments/chart"
	"github.com/plansim/plansim/experiments/report/internal/findings"
	"github.com/plansim/plansim/internal/wording"
)

// exactMarks is how many marks show an exact curve, which as a line would lie hidden under the mean.
const exactMarks = 11

// seriesCharts has a chart of each series over time, with the policies overlaid.
func seriesCharts(whole *experiments.ScenarioResult, report *experiments.Presentation) (charts []chart.Chart) {
	s, note := plotted(whole)
	names := map[string]bool{}
	for j := range s.Policies {
		for name := range s.Policies[j].OverTime() {
			names[name] = true
		}
	}
	overallFirst := func(a, b string) int {
		return cmp.Or(strings.Count(a, ".")-strings.Count(b, "."), cmp.Compare(a, b))
	}
	for _, name := range slices.SortedFunc(maps.Keys(names), overallFirst) {
		c := seriesChart(s, name, report.Label(name))
		c.Caption += note
		charts = append(charts, c)
	}
	return charts
}

func seriesChart(s *experiments.ScenarioResult, name, label string) chart.Chart {
	c := chart.Chart{Title: label + " over time"}
	var panel chart.Panel
	var counts []int
	bases := map[experiments.Basis]bool{}
	for j := range s.Policies {
		policy := &s.Policies[j]
		series, recorded := policy.OverTime()[name]
		panel.Series = append(panel.Series, meanCurve(policy.Name, series)) // if only empty, to keep the looks in step
		if !recorded {
			continue
		}
		c.X.Label = findings.WithUnit(experiments.Metric{Name: "time", Unit: series.TimeUnit})
		panel.Y.Label = findings.WithUnit(experiments.Metric{Name: label, Unit: series.Unit})
		if series.Mean != nil {
			counts = append(counts, series.N)
		}
		if series.Analytic != nil {
			bases[series.Basis] = true
			panel.Series = append(panel.Series, theoryCurve(policy.Name, series))
		}
	}
	c.Panels, c.Caption = []chart.Panel{panel}, seriesCaption(counts, bases)
	return c
}

// meanCurve is the mean, in the band of the 5% and 95% quantiles.
func meanCurve(policy string, series experiments.TimeSeries) chart.Series {
	curve := chart.Series{Name: policy}
	for i, value := range series.Mean {
		point := chart.Point{X: series.Time[i], Y: value}
		if series.N > 1 && series.Q5 != nil && series.Q95 != nil {
			point.YInterval = &[2]float64{series.Q5[i], series.Q95[i]}
		}
		curve.Points = append(curve.Points, point)
	}
	curve.Points = thinned(curve.Points)
	return curve
}

// thinned keeps the points that [chart.Points] would, with their intervals.
func thinned(points []chart.Point) (kept []chart.Point) {
	for _, p := range chart.Points(len(points), func(i int) (x, y float64) { return float64(i), points[i].Y }) {
		kept = append(kept, points[int(p.X)])
	}
	return kept
}

func theoryCurve(policy string, series experiments.TimeSeries) chart.Series {
	points := make([]chart.Point, len(series.Analytic))
	for i, value := range series.Analytic {
		points[i] = chart.Point{X: series.Time[i], Y: value}
	}
	if series.Basis == experiments.Exact && series.Mean != nil {
		return chart.Series{Name: policy, Style: chart.Predicted, Points: spaced(points, exactMarks)}
	}
	return chart.Series{Name: policy, Variant: string(series.Basis), Points: thinned(points)}
}

// seriesCaption is given the policies' numbers of replications, and the bases of their theory.
func seriesCaption(counts []int, bases map[experiments.Basis]bool) string {
	if len(counts) == 0 {
		return "What theory predicts."
	}
	caption := "One replication."
	if least, most := slices.Min(counts), slices.Max(counts); most > 1 {
		count := wording.Count(most, "replication", "replications")
		if least < most {
			count = wording.Fixed(float64(least), 0) + " to " + count
		}
		caption = "The mean of " + count + ", in a band from their 5% to their 95% quantile. " +
			"One that has finished keeps its last value."
	}
	if bases[experiments.Exact] {
		caption += " Hollow marks are the exact mean."
	}
	if bases[experiments.Assumed] {
		caption += " An assumed line is what a policy expects under its own beliefs."
	}
	return caption
}
