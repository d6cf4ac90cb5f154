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
	"github.com/plansim/plansim/internal/wording"
)

const (
	mostSlices      = 4   // of a sweep, with curves each
	mostDots        = 15  // on a curve; a longer one is a line in a band
	mostCurvePoints = 150 // on that line
	mostMapSlices   = 2
	mostMapPolicies = 4
	mostMapSide     = 40
	mostMarks       = 60 // of a chart with a row for each scenario
)

// An overview draws the charts that go across scenarios.
type overview struct {
	*section
	grid
	policies []string // the baseline first
}

// A view is one way to look at a metric across scenarios.
type view struct {
	title, caption string
	metric         experiments.Metric
	axis           chart.Axis
	read           reader
	marks          []chart.Mark
}

// drawOverview fills the section of all scenarios.
func drawOverview(s *section) {
	r := s.page.Results
	first := &r.Scenarios[0]
	o := overview{s, newGrid(r), policyNames(shortlist(first, drawing.MostSeries).Policies)}
	metrics := s.chartedMetrics(first)
	if len(metrics) == 0 {
		return
	}
	if len(o.policies) < len(first.Policies) {
		o.omit("Of the %d policies, the charts have the first and the %d that are best in the first scenario.",
			len(first.Policies), len(o.policies)-1)
	}
	means, differences := o.meanView(metrics[0]), differenceView(first, metrics[0])
	views := []view{means, differences}
	if o.policiesNearlyCoincide(means) {
		views = []view{differences, means}
	}
	var bounds []view // of the constraint that separates the policies, if any does
	if bound, binds := findings.BindingMetric(r.Scenarios, metrics[0]); binds {
		bounds = []view{o.meanView(bound)}
	}

	sweepSlices := o.someOf(o.slicedBy(1), mostSlices, "curves")
	for _, slice := range sweepSlices {
		o.show(o.across(slice, views[0], bounds...)...)
	}
	const more = "More charts across the scenarios"
	for _, slice := range sweepSlices {
		if len(sweepSlices) == 1 {
			o.show(o.across(slice, views[1])...)
		} else {
			o.fold(more, o.across(slice, views[1])...)
		}
	}
	_, chosen := chosenMetrics(r, first)
	if r.Abridged != nil && !chosen { // the later scenarios lack the other metrics
		metrics = metrics[:1]
	}
	for _, metric := range metrics[1:] {
		if charts := o.across(sweepSlices[0], o.meanView(metric)); chosen {
			o.show(charts...)
		} else {
			o.fold(more, charts...)
		}
	}
	if len(o.axes) > 1 {
		for _, slice := range o.someOf(o.slicedBy(2), mostMapSlices, "heat maps") {
			o.show(o.heatMaps(slice, means, differences)...)
		}
	}
}

func (o overview) meanView(metric experiments.Metric) view {
	first := o.cells[0].ScenarioResult
	v := view{
		title: "Mean " + metric.Name, caption: "Over all replications" + intervals(first, metric) + direction(metric),
		metric: metric, axis: axisOf(metric), read: mean, marks: limitMarks(first, metric),
	}
	for _, cell := range o.cells { // one line cannot stand for a limit that differs by scenario
		v.marks = common(v.marks, limitMarks(cell.ScenarioResult, metric))
	}
	return v
}

func differenceView(first *experiments.ScenarioResult, metric experiments.Metric) view {
	return view{
		title: "Difference in " + metric.Name, caption: differencesCaption(first, metric), metric: metric,
		axis: differenceAxis(metric, first.Policies[0].Name), read: difference, marks: []chart.Mark{{At: 0}},
	}
}

// policiesNearlyCoincide reports whether the scenarios differ so much more than the policies
// that a chart of the means could not tell those apart.
func (o overview) policiesNearlyCoincide(v view) bool {
	const visible = 0.1 // of the axis
	lowest, highest, widest := math.Inf(1), math.Inf(-1), 0.0
	for _, cell := range o.cells {
		low, high := math.Inf(1), math.Inf(-1)
		for _, policy := range o.policies {
			if r := v.read(cell.ScenarioResult, policy, v.metric.Name); r.value != nil {
				low, high = min(low, *r.value), max(high, *r.value)
			}
		}
		lowest, highest, widest = min(lowest, low), max(highest, high), max(widest, high-low)
	}
	return widest > 0 && widest < visible*(highest-lowest)
}

func (o overview) someOf(all []gridSlice, most int, charts string) []gridSlice {
	if len(all) > most {
		o.omit("There are %s for %d of the %s of the other keys, evenly spaced.",
			charts, most, wording.Count(len(all), "setting", "settings"))
	}
	return spaced(all, most)
}

// readings returns a policy's readings, and whether any is worth drawing.
func (v view) readings(cells []gridCell, policy string) (all []reading, worthDrawing bool) {
	for _, c := range cells {
		r := v.read(c.ScenarioResult, policy, v.metric.Name)
		if p := c.Policy(policy); p != nil && p.Metrics[v.metric.Name].Basis == experiments.Assumed {
			r.predicted = nil // it is of another world, and often so far off as to flatten the rest
		}
		all = append(all, r)
		worthDrawing = worthDrawing || r.value != nil || r.predicted != nil
	}
	return all, worthDrawing
}

// across draws a view over the cells of a slice: as curves along a swept number, with further views
// as panels below, or else each view by itself with a row for each cell.
func (o overview) across(slice gridSlice, v view, further ...view) (charts []chart.Chart) {
	if len(o.axes) > 0 && o.axes[0].numbers() != nil {
		return []chart.Chart{o.curves(slice, v, further)}
	}
	for _, one := range append([]view{v}, further...) {
		charts = append(charts, o.rows(slice, one))
	}
	return charts
}

// rows has a row for each cell, which the policies share.
func (o overview) rows(slice gridSlice, v view) chart.Chart {
	cells, most := slice.cells, mostMarks/max(len(o.policies), 2)
	if len(cells) > most {
		o.omit("The charts have only the first %d of %s.", most, wording.Count(len(cells), "scenario", "scenarios"))
		cells = cells[:most]
	}
	var panel chart.Panel
	by := "scenario"
	for _, cell := range cells {
		name := cell.Name
		if len(o.axes) > 0 {
			by, name = o.axes[0].name, o.axes[0].values[cell.at[o.axes[0]]]
		}
		panel.Y.Names = append(panel.Y.Names, name)
	}
	drawn := slices.DeleteFunc(slices.Clone(o.policies), func(policy string) bool {
		_, worthDrawing := v.readings(cells, policy)
		return !worthDrawing
	})
	for _, policy := range o.policies { // even one without readings, so that each keeps its look
		readings, _ := v.readings(cells, policy)
		offset := 0.9 * ((float64(slices.Index(drawn, policy))+0.5)/float64(len(drawn)) - 0.5)
		panel.Series = append(panel.Series, byRow(policy, readings, offset)...)
	}
	return chart.Chart{
		Title: slice.title(v.title + " by " + by), Caption: v.caption,
		X: v.axis, Marks: v.marks, Panels: []chart.Panel{panel},
	}
}

// curves draws along the first axis, whose values are numbers.
func (o overview) curves(slice gridSlice, v view, further []view) chart.Chart {
	key := o.axes[0]
	numbers := key.numbers()
	xOf := func(cell gridCell) float64 { return numbers[cell.at[key]] }
	sorted := slices.SortedStableFunc(slices.Values(slice.cells), func(a, b gridCell) int {
		return cmp.Compare(xOf(a), xOf(b))
	})
	cells := spaced(sorted, mostCurvePoints)
	if len(cells) < len(sorted) {
		o.omit("The curves have %d of the %s of %s, evenly spaced.",
			len(cells), wording.Count(len(sorted), "value", "values"), key.name)
	}
	var xs []float64
	for _, cell := range cells {
		xs = append(xs, xOf(cell))
	}
	lowest, middle, highest := xs[0], xs[(len(xs)-1)/2], xs[len(xs)-1]
	crowdsAtLowEnd := len(xs) > 2 && middle-lowest < (highest-lowest)/5
	c := chart.Chart{
		Title: slice.title(v.title + " by " + key.name), Caption: v.caption,
		X: chart.Axis{Label: key.name, Whole: areWhole(numbers), Log: crowdsAtLowEnd},
	}
	for _, one := range append([]view{v}, further...) {
		panel := chart.Panel{Y: one.axis}
		for _, mark := range one.marks {
			mark.Label = "" // the curves would run through it
			panel.Levels = append(panel.Levels, mark)
		}
		for _, policy := range o.policies {
			readings, _ := one.readings(cells, policy)
			panel.Series = append(panel.Series, alongX(policy, xs, readings)...)
		}
		c.Panels = append(c.Panels, panel)
	}
	for _, one := range further {
		c.Caption += " Below is " + one.metric.Name + ", which has a constraint."
	}
	isShaded := func(m chart.Mark) bool { return m.Shaded != "" }
	if slices.ContainsFunc(c.Panels, func(p chart.Panel) bool { return slices.ContainsFunc(p.Levels, isShaded) }) {
		c.Caption += " A mean in the shaded part breaks the limit."
	}
	return c
}

// alongX returns a policy's simulated curve and its predictions.
func alongX(policy string, xs []float64, readings []reading) []chart.Series {
	simulated := chart.Series{Name: policy, Style: chart.Joined}
	predicted := chart.Series{Name: policy, Style: chart.Predicted}
	if len(xs) > mostDots {
		simulated.Style = chart.Line
	}
	for i, r := range readings {
		if r.value != nil {
			afterGap := i > 0 && readings[i-1].value == nil
			point := chart.Point{X: xs[i], Y: *r.value, YInterval: r.interval, AfterGap: afterGap}
			simulated.Points = append(simulated.Points, point)
		}
		if r.predicted != nil {
			predicted.Points = append(predicted.Points, chart.Point{X: xs[i], Y: *r.predicted})
		}
	}
	predicted.Points = spaced(predicted.Points, mostDots)
	return []chart.Series{simulated, predicted}
}

// mapAxis returns an axis for some of a key's values, in order of size if they have one, and each one's place on it.
func (o overview) mapAxis(key *sweptKey, descending bool) (axis chart.Axis, places map[int]int) {
	order := make([]int, len(key.values))
	for i := range order {
		order[i] = i
	}
	if numbers := key.numbers(); numbers != nil {
		slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(numbers[a], numbers[b]) })
		if descending {
			slices.Reverse(order)
		}
	}
	if len(order) > mostMapSide {
		o.omit("The heat maps have %d of the %s of %s, evenly spaced.",
			mostMapSide, wording.Count(len(order), "value", "values"), key.name)
	}
	axis, places = chart.Axis{Label: key.name}, map[int]int{}
	for place, i := range spaced(order, mostMapSide) {
		axis.Names = append(axis.Names, key.values[i])
		places[i] = place
	}
	return axis, places
}

// heatMaps shows the baseline's mean, and each other policy's difference from it.
func (o overview) heatMaps(slice gridSlice, means, differences view) (charts []chart.Chart) {
	across, down := o.axes[0], o.axes[1]
	x, columns := o.mapAxis(across, false)
	y, rows := o.mapAxis(down, true)
	if len(o.policies) > mostMapPolicies {
		o.omit("Only the first %d policies have heat maps.", mostMapPolicies)
	}
	for i, policy := range o.policies[:min(len(o.policies), mostMapPolicies)] {
		v := differences
		if i == 0 {
			v = means
		}
		heat := &chart.Heat{Label: v.axis.Label}
		for _, cell := range slice.cells {
			column, inColumns := columns[cell.at[across]]
			row, inRows := rows[cell.at[down]]
			if !inColumns || !inRows {
				continue
			}
			if r := v.read(cell.ScenarioResult, policy, v.metric.Name); r.value != nil {
				heat.Cells = append(heat.Cells, chart.Cell{Column: column, Row: row, Value: *r.value})
			}
		}
		charts = append(charts, chart.Chart{
			Title:   slice.title(policy + ": " + v.title),
			Caption: fmt.Sprintf("Simulated, by %s and %s.%s", across.name, down.name, direction(v.metric)),
			X:       x, Panels: []chart.Panel{{Y: y, Heat: heat}},
		})
	}
	return charts
}
