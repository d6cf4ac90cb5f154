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
	mostListed      = 30  // scenarios in the summary
	mostCuts        = 4   // of a sweep, with curves each
	mostCurves      = 4   // metrics with curves, if there is one cut
	mostDots        = 15  // on a curve; a longer one is a line in a band
	mostCurvePoints = 150 // on that line
	mostMapCuts     = 2
	mostMapPolicies = 4
	mostMapSide     = 40
	mostMarks       = 60 // of a chart with a row for each scenario
)

// An overview draws the charts that go across scenarios.
type overview struct {
	*section
	policies []string // the baseline first
	goal     experiments.Metric
}

// A view is one way to look at a metric across scenarios.
type view struct {
	title, caption string
	metric         experiments.Metric
	axis           chart.Axis
	read           gauge
	zero           []chart.Mark
}

func (p *page) addOverview() {
	first := &p.Scenarios[0]
	o := overview{p.addSection("All scenarios", "all"), policyNames(shortlist(first, drawing.MostSeries).Policies), findings.Goal(first)}
	if len(o.policies) < len(first.Policies) {
		o.omit("Of the %d policies, the charts have the first and the %d that are best in the first scenario.", len(first.Policies), len(o.policies)-1)
	}
	listed := spaced(p.Scenarios, mostListed)
	if len(listed) < len(p.Scenarios) {
		o.omit("The summary has %d of the %s, evenly spaced.", mostListed, wording.Count(len(p.Scenarios), "scenario", "scenarios"))
	}
	o.Tables = []table{newTable(findings.Overview(listed), mostRows)}

	views := []view{meanView(first, o.goal), {
		"Difference in " + o.goal.Name, "Each policy minus " + o.policies[0] + " on the same random projects" + intervals(first, o.goal) + direction(o.goal),
		o.goal, differenceAxis(o.goal, o.policies[0]), difference, []chart.Mark{{At: 0}},
	}}
	g := newGrid(p.Results)
	if len(g.axes) == 0 {
		for _, v := range views {
			p.addFigures(o.section, "", o.scenarioRows(g.cells, v))
		}
		return
	}
	if len(g.axes) > 1 {
		for _, c := range o.someOf(g.cuts(2), mostMapCuts, "heat maps") {
			p.addFigures(o.section, "Heat maps", o.heatMaps(g, c, views)...)
		}
	}
	cuts := g.cuts(1)
	for _, metric := range findings.ShownMetrics(first) {
		if len(cuts) == 1 && len(views) <= mostCurves && metric.Name != o.goal.Name {
			views = append(views, meanView(first, metric))
		}
	}
	for _, c := range o.someOf(cuts, mostCuts, "curves") {
		for _, v := range views {
			p.addFigures(o.section, "By "+g.axes[0].name, o.curves(g.axes[0], c, v))
		}
	}
}

func meanView(s *experiments.ScenarioResult, metric experiments.Metric) view {
	return view{"Mean " + metric.Name, "Over all replications" + intervals(s, metric) + direction(metric), metric, axisOf(metric), mean, nil}
}

func (o overview) someOf(cuts []cut, most int, charts string) []cut {
	if len(cuts) > most {
		o.omit("There are %s for %d of the %s of the other keys, evenly spaced.", charts, most, wording.Count(len(cuts), "setting", "settings"))
	}
	return spaced(cuts, most)
}

// readings returns a policy's readings, and whether any is worth drawing.
func (v view) readings(cells []gridCell, policy string) (all []reading, worthDrawing bool) {
	for _, c := range cells {
		r := v.read(c.ScenarioResult, policy, v.metric.Name)
		if p := c.Policy(policy); p != nil && p.Metrics[v.metric.Name].Basis == experiments.Assumed {
			r.predicted = nil // it is of another world, and often so far off as to flatten the rest
		}
		all, worthDrawing = append(all, r), worthDrawing || r.value != nil || r.predicted != nil
	}
	return all, worthDrawing
}

// scenarioRows has a row for each cell, which the policies share.
func (o overview) scenarioRows(cells []gridCell, v view) chart.Chart {
	if most := min(mostMarks/len(o.policies), mostMarks/2); len(cells) > most {
		o.omit("The charts have only the first %d of %s.", most, wording.Count(len(cells), "scenario", "scenarios"))
		cells = cells[:most]
	}
	var panel chart.Panel
	for _, c := range cells {
		panel.Y.Names = append(panel.Y.Names, c.Name)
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
	return chart.Chart{Title: v.title + " by scenario", Caption: v.caption, X: v.axis, Marks: v.zero, Panels: []chart.Panel{panel}}
}

func (o overview) curves(key *sweptKey, c cut, v view) chart.Chart {
	title, numbers := c.title(v.title+" by "+key.name), key.numbers()
	if numbers == nil { // no line may join values that have no order
		cells := slices.Clone(c.cells)
		for i, cell := range cells {
			renamed := *cell.ScenarioResult
			renamed.Name = key.values[cell.at[key]]
			cells[i].ScenarioResult = &renamed
		}
		rows := o.scenarioRows(cells, v)
		rows.Title = title
		return rows
	}
	xOf := func(cell gridCell) float64 { return numbers[cell.at[key]] }
	cells := spaced(slices.SortedStableFunc(slices.Values(c.cells), func(a, b gridCell) int { return cmp.Compare(xOf(a), xOf(b)) }), mostCurvePoints)
	if len(cells) < len(c.cells) {
		o.omit("The curves have %d of the %s of %s, evenly spaced.", len(cells), wording.Count(len(c.cells), "value", "values"), key.name)
	}
	panel := chart.Panel{Y: v.axis, Levels: v.zero}
	for _, policy := range o.policies {
		simulated, predicted := chart.Series{Name: policy, Style: chart.Joined}, chart.Series{Name: policy, Style: chart.Predicted}
		if len(cells) > mostDots {
			simulated.Style = chart.Line
		}
		readings, _ := v.readings(cells, policy)
		for i, r := range readings {
			if r.value != nil {
				simulated.Points = append(simulated.Points, chart.Point{X: xOf(cells[i]), Y: *r.value, YInterval: r.interval, AfterGap: i > 0 && readings[i-1].value == nil})
			}
			if r.predicted != nil {
				predicted.Points = append(predicted.Points, chart.Point{X: xOf(cells[i]), Y: *r.predicted})
			}
		}
		predicted.Points = spaced(predicted.Points, mostDots)
		panel.Series = append(panel.Series, simulated, predicted)
	}
	lowest, middle, highest := xOf(cells[0]), xOf(cells[(len(cells)-1)/2]), xOf(cells[len(cells)-1])
	x := chart.Axis{
		Label: key.name,
		Whole: !slices.ContainsFunc(numbers, func(x float64) bool { return x != math.Round(x) }),
		Log:   len(cells) > 2 && middle-lowest < (highest-lowest)/5, // the values crowd at the low end
	}
	return chart.Chart{Title: title, Caption: v.caption, X: x, Panels: []chart.Panel{panel}}
}

// mapAxis returns an axis for some of a key's values, in order of size if they have one, and each one's place on it.
func (o overview) mapAxis(key *sweptKey, descending bool) (axis chart.Axis, places map[int]int) {
	order := make([]int, len(key.values))
	for i := range order {
		order[i] = i
	}
	if numbers := key.numbers(); numbers != nil {
		if slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(numbers[a], numbers[b]) }); descending {
			slices.Reverse(order)
		}
	}
	if len(order) > mostMapSide {
		o.omit("The heat maps have %d of the %s of %s, evenly spaced.", mostMapSide, wording.Count(len(order), "value", "values"), key.name)
	}
	axis, places = chart.Axis{Label: key.name}, map[int]int{}
	for place, i := range spaced(order, mostMapSide) {
		axis.Names, places[i] = append(axis.Names, key.values[i]), place
	}
	return axis, places
}

// heatMaps shows the baseline's mean, and each other policy's difference from it.
func (o overview) heatMaps(g grid, c cut, views []view) (charts []chart.Chart) {
	across, down := g.axes[0], g.axes[1]
	x, columns := o.mapAxis(across, false)
	y, rows := o.mapAxis(down, true)
	if len(o.policies) > mostMapPolicies {
		o.omit("Only the first %d policies have heat maps.", mostMapPolicies)
	}
	for i, policy := range o.policies[:min(len(o.policies), mostMapPolicies)] {
		v := views[min(i, 1)]
		heat := &chart.Heat{Label: v.axis.Label}
		for _, cell := range c.cells {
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
			Title:   c.title(fmt.Sprintf("%s: %s", policy, v.title)),
			Caption: fmt.Sprintf("Simulated, by %s and %s.%s", across.name, down.name, direction(v.metric)),
			X:       x, Panels: []chart.Panel{{Y: y, Heat: heat}},
		})
	}
	return charts
}
