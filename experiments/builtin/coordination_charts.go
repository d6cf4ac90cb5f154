package builtin

import (
	"context"
	"math"
	"slices"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/experiments/chart"
	"github.com/plansim/plansim/policies/threshold"
	"github.com/plansim/plansim/processes/coordination"
)

func coordinationCharts(
	_ context.Context, policy experiments.Solved[coordination.Params, coordination.Policy],
) ([]chart.Chart, error) {
	switch rule := policy.Rule.(type) {
	case *threshold.Thresholds:
		return []chart.Chart{coordinationThresholds(rule)}, nil
	case *threshold.Staffing:
		return []chart.Chart{coordinationThresholds(&rule.Thresholds), coordinationTeams(rule)}, nil
	case *threshold.FaultLimit:
		limits := slices.Repeat([]threshold.Limit{rule.Faults}, len(rule.Probabilities))
		return []chart.Chart{coordinationThresholds(&threshold.Thresholds{Faults: limits,
			Probabilities: rule.Probabilities})}, nil
	case *threshold.Schedule:
		return []chart.Chart{coordinationSchedule(rule)}, nil
	}
	return nil, nil
}

func coordinationByRelease[T ~float64](name string, values []T) chart.Series {
	return chart.Series{Name: name, Points: chart.Points(len(values), func(i int) (x, y float64) {
		return float64(i + 1), float64(values[i])
	})}
}

func coordinationThresholds(rule *threshold.Thresholds) chart.Chart {
	caption := "The team coordinates once the faults have reached the release's threshold. Below is the predicted " +
		"chance that it does."
	limits, chances := rule.Faults, rule.Probabilities
	if last := len(chances) - 1; last > 0 && chances[last] > 1-1e-6 { // which would flatten the rest
		limits, chances = limits[:min(last, len(limits))], chances[:last]
		caption += " At the last release it always does."
	}
	// Thresholds soar as the end nears.
	faults := chart.Panel{Y: chart.Axis{Label: "threshold (faults)", Log: true},
		Series: []chart.Series{coordinationByRelease("", limits)}}
	if rule.Ceilings != nil {
		faults.Series = []chart.Series{coordinationByRelease("threshold", limits),
			coordinationByRelease("ceiling", rule.Ceilings)}
		caption += " Above the ceiling it waits for cheaper fixes."
	}
	if rule.ByTime != nil {
		caption += " The thresholds depend on the time, and are shown at each release's expected time."
	}
	if slices.Contains(limits, threshold.Limit(math.Inf(1))) {
		caption += " Where the line has a gap, it never coordinates."
	}
	return chart.Chart{
		Title: "Thresholds by release", Caption: caption, X: chart.Axis{Label: "release", Whole: true},
		Panels: []chart.Panel{faults, {
			Y:      chart.Axis{Label: "chance", Percent: true, Include: []float64{0}},
			Series: []chart.Series{coordinationByRelease(faults.Series[0].Name, chances)},
		}},
	}
}

func coordinationSchedule(rule *threshold.Schedule) chart.Chart {
	from := append([]int{0}, rule.Releases...)
	cycles := chart.Points(len(rule.Releases), func(i int) (x, y float64) {
		return float64(from[i+1]), float64(from[i+1] - from[i])
	})
	return chart.Chart{
		Title: "Coordinations by release", Caption: "Each dot is a coordination that is fixed in advance.",
		X: chart.Axis{Label: "release", Whole: true, Include: []float64{1, float64(rule.Modules)}},
		Panels: []chart.Panel{{
			Y:      chart.Axis{Label: "releases since the one before", Whole: true, Include: []float64{0}},
			Series: []chart.Series{{Style: chart.Dots, Points: cycles}},
		}},
	}
}

func coordinationTeams(rule *threshold.Staffing) chart.Chart {
	tried := chart.Points(len(rule.Tried), func(i int) (x, y float64) {
		return float64(rule.Tried[i].TeamSize), rule.Tried[i].Duration
	})
	return chart.Chart{
		Title: "Duration by team size", Caption: "The teams that were solved, each under its own best thresholds.",
		X: chart.Axis{Label: "people", Whole: true}, Marks: []chart.Mark{{At: float64(rule.TeamSize), Label: "chosen"}},
		Panels: []chart.Panel{{Y: chart.Axis{Label: "expected duration (hours)"},
			Series: []chart.Series{{Style: chart.Joined, Points: tried}}}},
	}
}
