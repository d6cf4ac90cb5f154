package builtin

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/experiments/chart"
	"github.com/plansim/plansim/policies/threshold"
	"github.com/plansim/plansim/processes/coordination"
)

// Bounds on the simulation behind a chart.
const (
	chanceProjects = 4000
	chanceReleases = 1_000_000
)

func coordinationCharts(
	ctx context.Context, policy experiments.Solved[coordination.Params, coordination.Policy],
) ([]chart.Chart, error) {
	var charts []chart.Chart
	var predicted []float64
	switch rule := policy.Rule.(type) {
	case *threshold.Thresholds:
		charts, predicted = []chart.Chart{coordinationThresholds(rule)}, rule.Probabilities
	case *threshold.Shipping:
		charts, predicted = []chart.Chart{coordinationThresholds(&rule.Thresholds)}, rule.Probabilities
	case *threshold.Staffing:
		charts = []chart.Chart{coordinationThresholds(&rule.Thresholds), coordinationTeams(rule, policy.Assumes)}
		predicted = rule.Probabilities
	case *threshold.FaultLimit:
		level := &threshold.Thresholds{Faults: slices.Repeat([]threshold.Limit{rule.Faults}, policy.Params.Modules)}
		charts, predicted = []chart.Chart{coordinationThresholds(level)}, rule.Probabilities
	case *threshold.Period:
		predicted = rule.Probabilities
	case *threshold.Schedule:
		return []chart.Chart{coordinationSchedule(rule)}, nil
	default:
		return nil, nil
	}
	chances, err := coordinationChances(ctx, policy, predicted)
	return append(charts, chances), err
}

func byRelease[T ~float64](name string, values []T) chart.Series {
	point := func(i int) (x, y float64) { return float64(i + 1), float64(values[i]) }
	return chart.Series{Name: name, Points: chart.Points(len(values), point)}
}

func coordinationThresholds(rule *threshold.Thresholds) chart.Chart {
	caption := "The team coordinates once the faults have reached the release's threshold."
	limits := rule.Faults
	if last := len(limits) - 1; last > 0 && limits[last] == 0 { // which no logarithmic axis can show
		limits = limits[:last]
		caption += " At the last release it always does."
	}
	series := []chart.Series{byRelease("", limits)}
	if rule.Ceilings != nil {
		series[0].Name = "threshold"
		series = append(series, byRelease("ceiling", rule.Ceilings))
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
		// Thresholds soar as the end nears.
		Panels: []chart.Panel{{Y: chart.Axis{Label: "threshold (faults)", Log: true}, Series: series}},
	}
}

// coordinationChances draws the predicted chances where they are exact. Elsewhere it draws
// simulated ones, and the predicted beside them under a name that says what they are.
func coordinationChances(
	ctx context.Context, policy experiments.Solved[coordination.Params, coordination.Policy], predicted []float64,
) (chart.Chart, error) {
	shown := func(name string, chances []float64) chart.Series { // the last would flatten the rest
		return byRelease(name, chances[:max(len(chances)-1, 1)])
	}
	series := []chart.Series{shown("", predicted)}
	const opening = "How often the team coordinates at each release before the last. "
	caption := opening + "The chances are exact."
	if policy.Assumes || policy.Predictions["coordinations"].Basis != experiments.Exact {
		happened, projects, err := simulateChances(ctx, policy)
		if err != nil {
			return chart.Chart{}, err
		}
		name, meaning := "approximate", "is the prediction"
		if policy.Assumes {
			name, meaning = "assumed", "is what the policy expects under its own beliefs"
		}
		series = []chart.Series{shown("simulated", happened), shown(name, predicted)}
		caption = opening + fmt.Sprintf("The simulated line is of %d projects. The %s line %s.",
			projects, name, meaning)
	}
	return chart.Chart{
		Title: "Chance of coordinating", Caption: caption, X: chart.Axis{Label: "release", Whole: true},
		Panels: []chart.Panel{{Y: chart.Axis{Label: "chance", Percent: true, Include: []float64{0}}, Series: series}},
	}, nil
}

// simulateChances returns the share of some projects that coordinate at each release, and their number.
func simulateChances(
	ctx context.Context, policy experiments.Solved[coordination.Params, coordination.Policy],
) (chances []float64, projects int, err error) {
	chances = make([]float64, policy.Params.Modules)
	projects = min(chanceProjects, chanceReleases/policy.Params.Modules)
	count := coordination.Options{OnCoordinated: func(at coordination.Status, _ float64) { chances[at.Release-1]++ }}
	sim := engine.New()
	defer sim.Close()
	for i := range projects {
		sim.Reset()
		_, err := coordination.Start(sim, random.NewSource(policy.Seed, i), policy.Params, policy.Rule, count)
		if err != nil {
			return nil, 0, err
		}
		if err := sim.Run(ctx); err != nil {
			return nil, 0, err
		}
	}
	for i := range chances {
		chances[i] /= float64(projects)
	}
	return chances, projects, nil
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

func coordinationTeams(rule *threshold.Staffing, assumed bool) chart.Chart {
	tried := chart.Series{Style: chart.Joined, Points: chart.Points(len(rule.Tried), func(i int) (x, y float64) {
		return float64(rule.Tried[i].TeamSize), rule.Tried[i].Duration
	})}
	caption := "The teams that were solved, each under its own best thresholds."
	if assumed {
		tried.Name = "assumed"
		caption += " The durations are what the policy expects under its own beliefs."
	}
	return chart.Chart{
		Title: "Duration by team size", Caption: caption, X: chart.Axis{Label: "people", Whole: true},
		Marks:  []chart.Mark{{At: float64(rule.TeamSize), Label: "chosen"}},
		Panels: []chart.Panel{{Y: chart.Axis{Label: "expected duration (hours)"}, Series: []chart.Series{tried}}},
	}
}
