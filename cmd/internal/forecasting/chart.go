package forecasting

import (
	"math"
	"slices"

	"github.com/plansim/plansim/analytics/forecast"
	"github.com/plansim/plansim/experiments/chart"
)

// Chart draws the history, and a fan of the futures up to the longest horizon.
func (r *Result) Chart() chart.Chart {
	ahead := slices.Max(r.question.Weeks)
	back := min(int(math.Ceil(-r.tickets[0].Created)), max(52, 2*ahead))
	past := forecast.Observe(r.tickets, float64(-back), back)
	panel := func(label string, measure forecast.Measure, start int) chart.Panel {
		seen := chart.Series{Name: "what happened"}
		for week, counts := range past {
			seen.Points = append(seen.Points, chart.Point{X: float64(week - back), Y: float64(counts.Of(measure))})
		}
		fan := func(name string, tail float64) chart.Series {
			series := chart.Series{Name: name}
			for week := range ahead + 1 {
				outcomes := r.futures.After(week, measure)
				at := func(share float64) float64 { return float64(start) + outcomes.Quantile(share) }
				point := chart.Point{X: float64(week), Y: at(0.5), YInterval: &[2]float64{at(tail), at(1 - tail)}}
				series.Points = append(series.Points, point)
			}
			return series
		}
		// Series of one name look alike, so the inner band is the darker.
		const name = "forecast, with 50% and 90% intervals"
		return chart.Panel{
			Y:      chart.Axis{Label: label, Whole: true},
			Series: []chart.Series{seen, fan(name, 0.05), fan(name, 0.25)},
		}
	}
	return chart.Chart{
		Title: "The backlog, and the tickets created and closed",
		X:     chart.Axis{Label: "weeks from " + r.AsOf, Whole: true},
		Marks: []chart.Mark{{At: 0}},
		Panels: []chart.Panel{
			panel("backlog", forecast.Backlog, 0),
			panel("created so far", forecast.Created, past[back].Created),
			panel("closed so far", forecast.Closed, past[back].Closed),
		},
	}
}
