package builtin

import (
	"context"
	"fmt"
	"math"

	"github.com/plansim/plansim/analytics/stats"
	"github.com/plansim/plansim/experiments/chart"
	"github.com/plansim/plansim/policies/staffing"
)

// maintenanceCharts has the likelihood by the size of the staff. That by date is finish_time's curve.
func maintenanceCharts(_ context.Context, policy solvedStaffing) ([]chart.Chart, error) {
	plan, ok := policy.Plan.(*staffing.DeadlinePlan)
	if !ok {
		return nil, nil
	}
	likelihood, finish := chart.Series{Style: chart.Joined}, chart.Series{Style: chart.Joined}
	chosen, unit := plan.Size()
	for _, r := range plan.ByPeople {
		size, _ := r.Size()
		low, high := stats.WilsonInterval(int(math.Round(r.Likelihood*float64(r.Trials))), r.Trials, 0.95)
		point := chart.Point{X: size, Y: r.Likelihood, YInterval: &[2]float64{low, high}}
		likelihood.Points = append(likelihood.Points, point)
		finish.Points = append(finish.Points, chart.Point{X: size, Y: r.FinishTime})
	}
	onTime := chart.Axis{Label: "on time", Percent: true, Include: []float64{0, 1}}
	finishing := chart.Panel{Y: chart.Axis{Label: "mean finish (hours)"}, Series: []chart.Series{finish}}
	if deadline := policy.Params.Deadline; deadline != nil && !policy.Assumes {
		finishing.Levels = []chart.Mark{{At: *deadline, Label: "deadline"}}
	}
	return []chart.Chart{{
		Title: "Likelihood by " + unit,
		Caption: fmt.Sprintf("Of meeting the deadline in the policy's own trials, with 95%% intervals. "+
			"Unlimited staff would reach %.0f%%.", 100*plan.Unlimited.Likelihood),
		X:     chart.Axis{Label: unit, Whole: unit == "people"},
		Marks: []chart.Mark{{At: chosen, Label: fmt.Sprintf("chosen: %.0f", chosen)}},
		Panels: []chart.Panel{
			{Y: onTime, Series: []chart.Series{likelihood}},
			finishing,
		},
	}}, nil
}
