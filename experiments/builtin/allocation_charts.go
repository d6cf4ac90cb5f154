package builtin

import (
	"context"
	"fmt"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/experiments/chart"
	"github.com/plansim/plansim/policies/control"
	"github.com/plansim/plansim/processes/allocation"
)

// Bounds on the simulation behind a chart.
const (
	chartSteps    = 40
	chartProjects = 50
	chartBirths   = 200_000
)

// allocationCharts draws the plan where that is what happens on average. Elsewhere it draws
// simulated projects, and the plan beside them under a name that says what it is.
func allocationCharts(
	ctx context.Context, policy experiments.Solved[allocation.Params, allocation.Policy],
) ([]chart.Chart, error) {
	plan, ok := policy.Plan.(control.Plan)
	if !ok {
		return nil, nil
	}
	c := chart.Chart{Title: "The control curve", X: chart.Axis{Label: "time"}, Panels: []chart.Panel{
		{Y: chart.Axis{Label: "effort on building", Percent: true, Include: []float64{0, 1}}},
		{Y: chart.Axis{Label: "modules built", Include: []float64{0}}},
		{Y: chart.Axis{Label: "faults", Include: []float64{0}}},
	}}
	c.Caption = "How the effort is split over time, and what comes of it. "
	if !policy.Assumes && policy.Series["share"].Basis == experiments.Exact {
		addCurves(&c, "", plan.Curves)
		markPhases(&c, plan.Phases)
		return []chart.Chart{c}, nil
	}
	happened, projects, err := simulateCurves(ctx, policy)
	if err != nil {
		return nil, err
	}
	addCurves(&c, "simulated", happened)
	c.Caption += fmt.Sprintf("The simulated line is the mean of %d projects. ", projects)
	if policy.Assumes {
		addCurves(&c, "assumed", plan.Curves)
		c.Caption += "The assumed line is what the policy expects under its own beliefs."
	} else {
		addCurves(&c, "in theory", plan.Curves)
		c.Caption += "The line in theory is the course without chance in the work or the faults."
	}
	return []chart.Chart{c}, nil
}

func addCurves(c *chart.Chart, name string, curves control.Curves) {
	for panel, values := range [][]float64{curves.Share, curves.Built, curves.Faults} {
		points := chart.Points(len(values), func(i int) (x, y float64) { return curves.Time[i], values[i] })
		c.Panels[panel].Series = append(c.Panels[panel].Series, chart.Series{Name: name, Points: points})
	}
}

func markPhases(c *chart.Chart, phases []control.Phase) {
	var activities []string
	for i, phase := range phases {
		activities = append(activities, string(phase.Activity))
		if i == 0 {
			continue
		}
		label := fmt.Sprintf("t = %.4g", phase.From)
		if phase.From >= 1e4 && phase.From < 1e9 {
			label = fmt.Sprintf("t = %.0f", phase.From)
		}
		c.Marks = append(c.Marks, chart.Mark{At: phase.From, Label: label})
	}
	c.Caption += "The exact mean course: " + strings.Join(activities, ", then ") + "."
	if len(c.Marks) > 0 {
		c.Caption += " Dashed lines are the switching times."
	}
}

// simulateCurves returns the mean course of some projects, and their number.
func simulateCurves(
	ctx context.Context, policy experiments.Solved[allocation.Params, allocation.Policy],
) (curves control.Curves, projects int, err error) {
	duration := policy.Params.Duration
	if scheduler, ok := policy.Rule.(allocation.Scheduler); ok {
		duration = scheduler.Deadline()
	}
	times := floats.Span(make([]float64, chartSteps+1), 0, duration)
	names, means := []string{"share", "effort", "modules", "faults"}, map[string][]float64{}
	for _, name := range names {
		means[name] = make([]float64, len(times))
	}
	sim, sampler := engine.New(), engine.NewSampler(times, names...)
	defer sim.Close()
	for births := 0; projects < chartProjects && births < chartBirths; projects++ {
		sim.Reset()
		sim.SetSampler(sampler)
		source := random.NewSource(policy.Seed, projects)
		outcome, err := allocation.Simulate(ctx, sim, source, policy.Params, policy.Rule)
		if err != nil {
			return curves, 0, err
		}
		births += outcome.Births
		for _, name := range names {
			floats.Add(means[name], sampler.Values(name))
		}
	}
	for _, sum := range means {
		floats.Scale(1/float64(projects), sum)
	}
	curves = control.Curves{Time: times, Share: means["share"], Built: means["modules"], Faults: means["faults"]}
	if _, flickers := policy.Rule.(*control.FaultLimit); flickers { // between all and nothing, so average over time too
		effort := means["effort"]
		for i := range curves.Share {
			before, after := max(i-1, 0), min(i+1, chartSteps)
			curves.Share[i] = min((effort[after]-effort[before])/(times[after]-times[before]), 1)
		}
	}
	return curves, projects, nil
}
