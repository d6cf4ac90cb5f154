package report

import (
	"slices"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/experiments/chart"
	"github.com/plansim/plansim/experiments/report/internal/findings"
)

// wonBack is the hatch of a part of a shortfall that is below 0.
const wonBack = "won back"

// shortfallsChart has a row for each policy, which runs from its promise to its outcome by cause.
func shortfallsChart(s *experiments.ScenarioResult, metric experiments.Metric) chart.Chart {
	rows, note := policyAxis(s.Policies)
	panel := chart.Panel{Y: rows}
	var readings []reading
	for row := range s.Policies {
		outcome := mean(s, s.Policies[row].Name, metric.Name)
		if f, found := findings.ShortfallOf(s, &s.Policies[row], metric); found {
			outcome.predicted = &f.Promised
			panel.Bars = append(panel.Bars, stackedBars(f, row)...)
		}
		readings = append(readings, outcome)
	}
	if !slices.ContainsFunc(panel.Bars, func(bar chart.Bar) bool { return bar.From != bar.To }) {
		return chart.Chart{}
	}
	panel.Bars = withoutEmptyGroups(panel.Bars)
	panel.Series = byRow("simulated", readings, 0)
	return chart.Chart{
		Title: "Where the promised " + metric.Name + " went",
		Caption: "Each bar runs from what a policy predicted to its simulated mean, " +
			"by what the difference was lost to." +
			direction(metric) + note,
		X: axisOf(metric), Panels: []chart.Panel{panel},
	}
}

// stackedBars lays the losses end to end from the promise, and then the gains back over them.
func stackedBars(f findings.Shortfall, row int) (bars []chart.Bar) {
	at := f.Promised
	add := func(bar chart.Bar, amount float64) {
		bar.Row, bar.From, bar.To = row, at, at+f.Worse()*amount
		bars, at = append(bars, bar), bar.To
	}
	for _, part := range f.Parts { // an empty bar too, so that the legend keeps the model's order
		add(chart.Bar{Group: part.Cause}, max(part.Amount, 0))
	}
	for _, part := range f.Parts {
		if part.Amount < 0 && f.Shows(part.Amount) {
			add(chart.Bar{Group: part.Cause, Hatch: wonBack, Slim: true}, part.Amount)
		}
	}
	return bars
}

// withoutEmptyGroups drops the causes to which no policy lost anything.
func withoutEmptyGroups(bars []chart.Bar) []chart.Bar {
	used := map[string]bool{}
	for _, bar := range bars {
		used[bar.Group] = used[bar.Group] || bar.From != bar.To
	}
	return slices.DeleteFunc(bars, func(bar chart.Bar) bool { return !used[bar.Group] })
}

// waterfalls has the chart of one policy's shortfall in the goal, with a step for each cause, if it has any.
func waterfalls(s *experiments.ScenarioResult, policy *experiments.PolicyResult) []chart.Chart {
	goal := findings.Goal(s)
	f, found := findings.ShortfallOf(s, policy, goal)
	if !found || !slices.ContainsFunc(f.Parts, func(part findings.Part) bool { return f.Shows(part.Amount) }) {
		return nil
	}
	panel := chart.Panel{Y: chart.Axis{Names: []string{"promised"}}}
	readings := []reading{{predicted: &f.Promised}}
	at := f.Promised
	for _, part := range f.Parts {
		bar := chart.Bar{
			Row: len(panel.Y.Names), From: at, To: at + f.Worse()*part.Amount, Label: f.Rounded(part.Amount),
		}
		if part.Amount < 0 && f.Shows(part.Amount) {
			bar.Hatch = wonBack
		}
		at = bar.To
		panel.Bars = append(panel.Bars, bar)
		panel.Y.Names = append(panel.Y.Names, part.Cause)
		readings = append(readings, reading{})
	}
	panel.Y.Names = append(panel.Y.Names, "simulated")
	readings = append(readings, reading{value: &f.Reached, interval: policy.Metrics[goal.Name].CI})
	panel.Series = byRow("", readings, 0)
	return []chart.Chart{{
		Title:   "Waterfall of " + goal.Name,
		Caption: "From the promise to the simulated mean, with what was lost to each cause." + direction(goal),
		X:       axisOf(goal), Marks: []chart.Mark{{At: f.Promised}, {At: f.Reached}}, Panels: []chart.Panel{panel},
	}}
}
