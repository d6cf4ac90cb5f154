package report

import (
	"encoding/json"
	"math"
	"slices"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/experiments/chart"
	"github.com/plansim/plansim/experiments/report/internal/findings"
	"github.com/plansim/plansim/internal/wording"
)

// searchTopic shows the first scenario's search, and the choices of all.
func searchTopic(r *experiments.Results) *topic {
	o := r.Optimum
	if o == nil {
		return nil
	}
	t := &topic{title: "The search", prefix: "search", notes: []string{findings.SearchEffort(r)}}
	if len(r.OtherOptima) > 0 {
		t.tables = []wording.Table{findings.OptimaTable(r)}
	}
	metrics := findings.SearchedMetrics(r)
	if len(metrics) > 1 {
		t.moreTables = []wording.Table{findings.FrontTable(r)}
	}
	t.draw = func(s *section) {
		for _, constrained := range metrics[1:] {
			s.show(searchTradeOffChart(r, metrics[0], constrained))
		}
		for i, path := range o.Paths {
			if c := variableChart(r, metrics[0], path); i < mostCurvesShown && len(o.Paths) < mostCurvesShown {
				s.show(c)
			} else {
				s.fold("The objective against each key", c)
			}
		}
		s.show(progressChart(r, metrics[0]))
	}
	return t
}

// searchChart draws the points that were tried, by whether they meet the constraints. At returns
// false for one that is to be left out.
func searchChart(o *experiments.Optimum, goal experiments.Metric,
	at func(int, experiments.SearchPoint) (float64, bool)) chart.Chart {
	meeting := chart.Series{Name: "meets the constraints", Style: chart.Dots}
	breaking := chart.Series{Name: "breaks one", Style: chart.Dots}
	chosen := chart.Series{Name: "chosen", Style: chart.Dots}
	for i, point := range o.Points {
		x, isShown := at(i, point)
		if point.Refusal != "" || !isShown {
			continue
		}
		series := &breaking
		if point.Chosen {
			series = &chosen
		} else if point.Feasible {
			series = &meeting
		}
		series.Points = append(series.Points, chart.Point{X: x, Y: point.Metrics[goal.Name].Mean})
	}
	if !slices.ContainsFunc(o.Points, func(p experiments.SearchPoint) bool { return !p.Feasible && p.Refusal == "" }) {
		meeting.Name = "tried"
	}
	all := slices.DeleteFunc([]chart.Series{meeting, breaking, chosen},
		func(s chart.Series) bool { return s.Points == nil })
	y := chart.Axis{Label: findings.WithUnit(goal), Percent: goal.YesNo, Log: !goal.YesNo}
	return chart.Chart{Panels: []chart.Panel{{Y: y, Series: all}}}
}

func progressChart(r *experiments.Results, goal experiments.Metric) chart.Chart {
	c := searchChart(r.Optimum, goal,
		func(i int, _ experiments.SearchPoint) (float64, bool) { return float64(i + 1), true })
	c.Title, c.X = "The search, point by point", chart.Axis{Label: "points tried", Whole: true}
	c.Caption = "The search first spreads its points, and then closes in. Poor points rest on few replications."
	return c
}

// searchTradeOffChart leaves out the points that are so far past the limit that they would hide the rest.
func searchTradeOffChart(r *experiments.Results, goal, constrained experiments.Metric) chart.Chart {
	const farthest = 4 // times the limit, or the chosen point's value
	o := r.Optimum
	var marks []chart.Mark
	reach := 0.0
	for _, constraint := range findings.Constraints(&r.Scenarios[0]) {
		if constraint.Metric == constrained.Name {
			marks = append(marks, chart.Mark{At: constraint.Limit, Label: "limit"})
			reach = max(reach, farthest*math.Abs(constraint.Limit))
		}
	}
	best := o.Points[slices.IndexFunc(o.Points, func(p experiments.SearchPoint) bool { return p.Chosen })]
	reach = max(reach, farthest*math.Abs(best.Metrics[constrained.Name].Mean))
	c := searchChart(o, goal, func(_ int, point experiments.SearchPoint) (float64, bool) {
		x := point.Metrics[constrained.Name].Mean
		return x, reach == 0 || point.Feasible || math.Abs(x) <= reach
	})
	c.Title, c.Marks = goal.Name+" against "+constrained.Name, marks
	c.X = chart.Axis{Label: findings.WithUnit(constrained), Percent: constrained.YesNo}
	c.Caption = "Each mark is a point that the search tried, and their edge is the trade-off. " +
		"Points far past the limit are left out."
	return c
}

func variableChart(r *experiments.Results, goal experiments.Metric, path string) chart.Chart {
	x := chart.Axis{Label: r.Report.Label(path)}
	isNumeric := !slices.ContainsFunc(r.Optimum.Points, func(p experiments.SearchPoint) bool {
		return json.Unmarshal(p.Values[path], new(float64)) != nil
	})
	c := searchChart(r.Optimum, goal, func(_ int, point experiments.SearchPoint) (at float64, _ bool) {
		if isNumeric {
			err := json.Unmarshal(point.Values[path], &at)
			return at, err == nil
		}
		name := findings.ValueText(point.Values[path])
		if !slices.Contains(x.Names, name) {
			x.Names = append(x.Names, name)
		}
		return float64(slices.Index(x.Names, name)), true
	})
	c.Title, c.X = goal.Name+" against "+x.Label, x
	c.Caption = "Each mark is a point that the search tried."
	return c
}
