package builtin

import (
	"context"
	"fmt"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/experiments/chart"
	"github.com/plansim/plansim/processes/lifecycle"
)

// lifecycleCharts draws the experiment's first life.
func lifecycleCharts(ctx context.Context, policy solvedLifecycle) ([]chart.Chart, error) {
	const samples, releaseRow, integrationRow = 1000, 0, 1
	p := policy.Params
	hours, shown := make([]float64, samples+1), timelineHours(p)
	for i := range hours {
		hours[i] = shown * float64(i) / samples
	}
	sampler := engine.NewSampler(hours, lifecycle.FaultsSeries, lifecycle.TicketsSeries, lifecycle.LentSeries)
	sim := engine.New()
	defer sim.Close()
	sim.SetSampler(sampler)

	work := chart.Panel{Y: chart.Axis{Names: []string{"release"}}}
	timeline := chart.Chart{
		Title: "one life", X: chart.Axis{Label: "business day", Include: []float64{0, shown / p.HoursPerDay}},
		Caption: "The first replication, to a little past its last release. The dashed lines are the release dates.",
	}
	began := 0.0
	outcome, err := lifecycle.SimulateWith(ctx, sim, policy.First, p, policy.Rule, lifecycle.Options{
		OnIntegration: func(from, to float64) {
			work.Y.Names = []string{"release", "integration"}
			if len(work.Bars) < samples {
				work.Bars = append(work.Bars, chart.Bar{
					Row: integrationRow, From: from / p.HoursPerDay, To: to / p.HoursPerDay, Group: "integrating",
				})
			}
		},
		OnShip: func(shipment lifecycle.Shipment) {
			today := sim.Now() / p.HoursPerDay
			work.Bars = append(work.Bars, releaseBar(shipment, releaseRow, began, today))
			timeline.Marks = append(timeline.Marks, chart.Mark{At: today})
			began = today
		},
	})
	if err != nil {
		return nil, ctx.Err() // the replication itself reports any other error, with the way to replay it
	}

	if len(work.Bars) > 0 {
		timeline.Panels = append(timeline.Panels, work)
	}
	addSeries := func(name, label string) {
		values := sampler.Values(name)
		var points []chart.Point
		for i, value := range values {
			if i == 0 || i == len(values)-1 || value != values[i-1] {
				points = append(points, chart.Point{X: hours[i] / p.HoursPerDay, Y: value})
			}
		}
		timeline.Panels = append(timeline.Panels, chart.Panel{
			Y:      chart.Axis{Label: label, Whole: true, Include: []float64{0, 1}},
			Series: []chart.Series{{Style: chart.Steps, Points: points}},
		})
	}
	if p.Faults != nil && len(work.Bars) > 0 {
		addSeries(lifecycle.FaultsSeries, "faults")
	}
	if p.Support != nil {
		addSeries(lifecycle.TicketsSeries, "open tickets")
	}
	if outcome.Hours.Lent > 0 {
		addSeries(lifecycle.LentSeries, "people lent")
	}
	if len(timeline.Panels) == 0 {
		return nil, nil
	}
	return []chart.Chart{timeline}, nil
}

// timelineHours leaves out the long, quiet time after the releases.
func timelineHours(p *lifecycle.Params) (hours float64) {
	if len(p.Business.Features) == 0 {
		return p.HorizonHours()
	}
	for release := range p.Business.ReleaseDays {
		hours += p.ReleaseHours(release)
	}
	return min(1.25*hours, p.HorizonHours())
}

func releaseBar(shipment lifecycle.Shipment, row int, from, to float64) chart.Bar {
	bar := chart.Bar{Row: row, From: from, To: to, Group: "all finished"}
	if shipment.Unfinished > 0 {
		bar.Group, bar.Label = "some features late", fmt.Sprint(shipment.Unfinished, " late")
	}
	return bar
}
