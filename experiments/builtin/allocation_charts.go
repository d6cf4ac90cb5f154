package builtin

import (
	"context"
	"fmt"
	"strings"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/experiments/chart"
	"github.com/plansim/plansim/policies/control"
	"github.com/plansim/plansim/processes/allocation"
)

func allocationCharts(
	_ context.Context, policy experiments.Solved[allocation.Params, allocation.Policy],
) ([]chart.Chart, error) {
	plan, ok := policy.Plan.(control.Plan)
	if !ok {
		return nil, nil
	}
	overTime := func(y chart.Axis, values []float64) chart.Panel {
		y.Include = append(y.Include, 0)
		points := chart.Points(len(values), func(i int) (x, y float64) { return plan.Curves.Time[i], values[i] })
		return chart.Panel{Y: y, Series: []chart.Series{{Points: points}}}
	}
	c := chart.Chart{Title: "The control curve", X: chart.Axis{Label: "time"}, Panels: []chart.Panel{
		overTime(chart.Axis{Label: "effort on building", Percent: true, Include: []float64{1}}, plan.Curves.Share),
		overTime(chart.Axis{Label: "modules built"}, plan.Curves.Built),
		overTime(chart.Axis{Label: "faults"}, plan.Curves.Faults),
	}}
	var phases []string
	for i, phase := range plan.Phases {
		phases = append(phases, string(phase.Activity))
		if i > 0 {
			c.Marks = append(c.Marks, chart.Mark{At: phase.From, Label: fmt.Sprintf("t = %.4g", phase.From)})
		}
	}
	c.Caption = "The course that the plan expects: " + strings.Join(phases, ", then ") + "."
	if len(c.Marks) > 0 {
		c.Caption += " Dashed lines are the switching times."
	}
	return []chart.Chart{c}, nil
}
