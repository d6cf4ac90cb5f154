package builtin

import (
	"context"
	"fmt"
	"slices"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/experiments/chart"
	"github.com/plansim/plansim/policies/milp"
	"github.com/plansim/plansim/processes/releases"
)

func releasesCharts(
	_ context.Context, policy experiments.Solved[releases.Params, releases.Policy],
) ([]chart.Chart, error) {
	plan, ok := policy.Plan.(milp.Plan)
	if !ok || len(plan.Releases) == 0 { // the business as it is appears in the others' charts
		return nil, nil
	}
	payments, name := plan.CashFlow, ""
	if plan.WorkAhead != nil {
		payments = plan.WorkAhead.CashFlow
	}
	if policy.Assumes {
		name = string(experiments.Assumed)
	}
	charts := []chart.Chart{
		releasesRoadmap(&plan), releasesGain(payments, plan.AsIsCashFlow, name),
		releasesCashFlow(payments, plan.AsIsCashFlow),
	}
	if s := plan.Sensitivity; s != nil {
		charts = append(charts, releasesSensitivity(s))
	}
	return charts, nil
}

func releasesRoadmap(plan *milp.Plan) chart.Chart {
	const mostFeatures = 32
	var features chart.Panel
	var marks []chart.Mark
	count := len(slices.Concat(plan.Releases...))
	for r, names := range plan.Releases {
		period, release := plan.Periods[r], fmt.Sprintf("release %d", r+1)
		marks = append(marks, chart.Mark{At: float64(period.LastDay), Label: fmt.Sprintf("R%d", r+1)})
		if count > mostFeatures && len(names) > 0 {
			names = []string{fmt.Sprintf("%s: %d features", release, len(names))}
		}
		for _, name := range names {
			features.Bars = append(features.Bars,
				chart.Bar{Row: len(features.Y.Names), From: float64(period.FirstDay - 1), To: float64(period.LastDay)})
			features.Y.Names = append(features.Y.Names, name)
		}
	}
	c := chart.Chart{
		Title: "The release plan", X: chart.Axis{Label: "day", Whole: true}, Marks: marks,
		Caption: "When each feature is built, and what the business then costs or earns. " +
			"Dashed lines are the releases.",
	}
	if count > 0 {
		c.Panels = append(c.Panels, features)
	} else {
		c.Caption = "No feature is built. " + c.Caption
	}
	if len(plan.Configurations[0]) > 0 {
		c.Panels = append(c.Panels, releasesByDay(plan, "cost per day", func(p milp.Period) float64 {
			return p.CostPerDay
		}))
	}
	if len(plan.Configurations[0]) == 0 || plan.Periods[len(plan.Periods)-1].ValuePerDay > 0 {
		c.Panels = append(c.Panels, releasesByDay(plan, "value per day", func(p milp.Period) float64 {
			return p.ValuePerDay
		}))
	}
	return c
}

func releasesByDay(plan *milp.Plan, label string, amount func(milp.Period) float64) chart.Panel {
	points := chart.Points(2*len(plan.Periods), func(i int) (x, y float64) {
		period := plan.Periods[i/2]
		if i%2 == 0 {
			return float64(period.FirstDay - 1), amount(period)
		}
		return float64(period.LastDay), amount(period)
	})
	return chart.Panel{Y: chart.Axis{Label: label, Include: []float64{0}}, Series: []chart.Series{{Points: points}}}
}

func releasesCashFlow(planned, asIs []milp.Payment) chart.Chart {
	paid := func(name string, payments []milp.Payment, amount func(milp.Payment) float64) chart.Series {
		series := chart.Series{Name: name, Style: chart.Steps}
		total := 0.0
		series.Points = chart.Points(len(payments)+1, func(i int) (x, y float64) {
			if i == 0 {
				return 0, 0
			}
			total -= amount(payments[i-1])
			return float64(payments[i-1].Day), total
		})
		return series
	}
	business := func(p milp.Payment) float64 { return p.Business }
	return chart.Chart{
		Title: "Cash flow", X: chart.Axis{Label: "day", Whole: true},
		Caption: "The planned payments. Those of the business are less what its features earn.",
		Panels: []chart.Panel{{Y: chart.Axis{Label: "paid so far"}, Series: []chart.Series{
			paid("business", planned, business),
			paid("software and resources", planned, func(p milp.Payment) float64 { return p.Software + p.Resources }),
			paid("business as it is", asIs, business),
		}}},
	}
}

// releasesGain is one curve, so that the report overlays the policies.
func releasesGain(planned, asIs []milp.Payment, name string) chart.Chart {
	days := []int{0}
	for _, payment := range slices.Concat(planned, asIs) {
		days = append(days, payment.Day)
	}
	slices.Sort(days)
	days = slices.Compact(days)
	gain := chart.Points(len(days), func(i int) (x, y float64) {
		return float64(days[i]), releasesNPVBy(planned, days[i]) - releasesNPVBy(asIs, days[i])
	})
	return chart.Chart{
		Title: "The promised gain", X: chart.Axis{Label: "day", Whole: true},
		Caption: "The plan's net present value so far if all estimates hold, minus that of the business as it is. " +
			"Above 0 the plan has paid off.",
		Panels: []chart.Panel{{
			Y: chart.Axis{Label: "gain in NPV"}, Levels: []chart.Mark{{At: 0}},
			Series: []chart.Series{{Name: name, Style: chart.Steps, Points: gain}},
		}},
	}
}

// releasesNPVBy is the net present value of the payments up to and including a day's.
func releasesNPVBy(payments []milp.Payment, day int) float64 {
	later, _ := slices.BinarySearchFunc(payments, day+1, func(p milp.Payment, day int) int { return p.Day - day })
	if later == 0 {
		return 0
	}
	return payments[later-1].NPV
}

func releasesSensitivity(s *milp.Sensitivity) chart.Chart {
	unitCost := func(name string, rows []milp.DemandCost) chart.Series {
		return chart.Series{Name: name, Points: chart.Points(len(rows), func(i int) (x, y float64) {
			return rows[i].Demand, rows[i].UnitCost
		})}
	}
	return chart.Chart{
		Title: "Sensitivity to demand", Caption: "The net present cost of the same releases for each unit of demand.",
		X: chart.Axis{Label: "demand for " + s.Flow + " (per day)"},
		Panels: []chart.Panel{{
			Y: chart.Axis{Label: "unit cost"}, Series: []chart.Series{
				unitCost("the plan's services", s.Fixed), unitCost("services chosen afresh", s.Reconfigured),
			},
		}},
	}
}
