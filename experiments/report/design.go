package report

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/experiments/chart"
	"github.com/plansim/plansim/experiments/report/internal/findings"
	"github.com/plansim/plansim/internal/wording"
)

// A design's charts are of its first scenarios, and its most important factors.
const mostDesignsDrawn, mostFactorsDrawn, mostCurvesShown = 3, 15, 3

// designTopic shows the objective over the points of a design, and what moves it.
func designTopic(r *experiments.Results) *topic {
	scenarios := findings.DesignScenarios(r)
	if scenarios == nil {
		return nil
	}
	goal := scenarios[0].Goal
	listed := scenarios[:min(len(scenarios), mostScenarios)]
	var objective []experiments.Pooled
	for _, s := range listed {
		objective = append(objective, s.Pooled...)
	}
	isListed := func(of experiments.DesignOutput) bool {
		return slices.ContainsFunc(listed, func(s findings.DesignScenario) bool { return s.Name == of.Scenario })
	}
	isObjective := func(of experiments.DesignOutput) bool {
		return slices.ContainsFunc(objective, func(p experiments.Pooled) bool { return p.Output == of })
	}
	isOther := func(of experiments.DesignOutput) bool { return isListed(of) && !isObjective(of) }
	others := slices.DeleteFunc(slices.Clone(r.Design.Pooled),
		func(p experiments.Pooled) bool { return !isOther(p.Output) })
	withRows := func(tables ...wording.Table) []wording.Table {
		return slices.DeleteFunc(tables, func(t wording.Table) bool { return t.Rows == nil })
	}

	t := &topic{title: "The design", prefix: "design", notes: []string{designNote(r)}}
	t.tables = withRows(findings.PooledTable(r, findings.WithUnit(goal), objective),
		findings.SensitivityTable(r, goal.Name, isObjective))
	t.moreTables = withRows(findings.PooledTable(r, "", others), findings.SensitivityTable(r, "", isOther))
	if len(listed) < len(scenarios) {
		t.notes = append(t.notes, fmt.Sprintf("These are the first %d scenarios; the JSON has all.", len(listed)))
	}
	t.draw = func(s *section) {
		for _, scenario := range scenarios[:min(len(scenarios), mostDesignsDrawn)] {
			drawDesign(s, r, scenario)
		}
	}
	return t
}

func designNote(r *experiments.Results) string {
	d := r.Design
	each := "by their predictions"
	if d.Replications > 0 {
		each = "with " + wording.Count(d.Replications, "replication", "replications") + " each"
	}
	return fmt.Sprintf("The design (%s) has %s, %s. 5%% and 95%% are quantiles of the points' means.",
		d.Method, wording.Count(d.Points, "point", "points"), each)
}

func drawDesign(s *section, r *experiments.Results, d findings.DesignScenario) {
	where := ""
	if len(r.Scenarios) > 1 {
		where = " in " + d.Name
	}
	// The robust policy's factors lead, then those that move only others, and then those with no weight.
	var factors []string
	for _, pooled := range append([]experiments.Pooled{d.Robust}, d.Pooled...) {
		for _, f := range d.Ranked(pooled.Policy) {
			factors = appendNew(factors, f.Name)
		}
	}
	hasWeights := factors != nil
	for _, name := range r.Design.Factors {
		factors = appendNew(factors, name)
	}
	factors = factors[:min(len(factors), mostFactorsDrawn)]
	weights := weightsChart(d, factors)
	weights.Title += where
	if hasWeights && d.HasIndices() {
		s.show(weights)
	}
	for i, factor := range factors {
		curve := curveChart(r, d, factor)
		curve.Title += where
		if i < mostCurvesShown {
			s.show(curve)
		} else {
			s.fold("The other factors", curve)
		}
	}
	if hasWeights && !d.HasIndices() && len(factors) > 1 {
		s.show(weights)
	}
}

func appendNew(names []string, name string) []string {
	if slices.Contains(names, name) {
		return names
	}
	return append(names, name)
}

func weightsChart(d findings.DesignScenario, factors []string) chart.Chart {
	const rowHeight = 0.5 // that the policies of a factor spread over
	c := chart.Chart{
		Title:   "What moves " + d.Goal.Name,
		Caption: "The share of the variance between points that each factor explains alone, estimated in bins.",
		X:       chart.Axis{Label: "share of the variance, alone", Percent: true, Include: []float64{0}},
	}
	if d.IsMorris() {
		c.X = chart.Axis{Label: "mean size of the effect on " + findings.WithUnit(d.Goal), Include: []float64{0}}
		c.Caption = "Morris's mu*, with two standard errors: how far the mean would move over the factor's whole range."
	} else if d.HasIndices() {
		c.X.Label = "total index"
		c.Caption = "The share of the variance between points that is due to each factor, its interactions included, " +
			"with 95% intervals. The table also has its share alone."
	}
	panel := chart.Panel{Y: chart.Axis{Names: factors}}
	for j, pooled := range d.Pooled {
		series := chart.Series{Name: pooled.Policy, Style: chart.Dots}
		offset := rowHeight * ((float64(j)+0.5)/float64(len(d.Pooled)) - 0.5)
		for _, f := range d.Ranked(pooled.Policy) {
			if row := slices.Index(factors, f.Name); row >= 0 {
				series.Points = append(series.Points,
					chart.Point{X: f.Weight, Y: float64(row) + offset, XInterval: f.CI})
			}
		}
		panel.Series = append(panel.Series, series)
	}
	c.Panels = []chart.Panel{panel}
	return c
}

func curveChart(r *experiments.Results, d findings.DesignScenario, factor string) chart.Chart {
	c := chart.Chart{
		Title:   d.Goal.Name + " against " + factor,
		Caption: "The mean of the points in each bin of the factor, while the others vary, with 95% intervals.",
		X:       chart.Axis{Label: factor},
	}
	panel := chart.Panel{Y: chart.Axis{Label: findings.WithUnit(d.Goal), Percent: d.Goal.YesNo}}
	for _, curve := range r.Design.Curves {
		if curve.Scenario != d.Name || curve.Factor != factor {
			continue
		}
		series := chart.Series{Name: curve.Policy, Style: chart.Joined}
		for _, bin := range curve.Bins {
			x := bin.Value
			if bin.Label != "" {
				if !slices.Contains(c.X.Names, bin.Label) {
					c.X.Names = append(c.X.Names, bin.Label)
				}
				x, series.Style = float64(slices.Index(c.X.Names, bin.Label)), chart.Dots
			}
			series.Points = append(series.Points, chart.Point{X: x, Y: bin.Mean, YInterval: bin.CI})
		}
		slices.SortFunc(series.Points, func(a, b chart.Point) int { return cmp.Compare(a.X, b.X) })
		panel.Series = append(panel.Series, series)
	}
	c.Panels = []chart.Panel{panel}
	return c
}
