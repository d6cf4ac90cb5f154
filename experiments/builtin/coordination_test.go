package builtin_test

import (
	"math"
	"slices"
	"testing"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/experiments/chart"
)

// runFaultModel returns an experiment's first scenario. The settings are paths and values in turn.
func runFaultModel(t *testing.T, file string, settings ...string) experiments.ScenarioResult {
	t.Helper()
	var overrides []experiments.Override
	for pair := range slices.Chunk(settings, 2) {
		overrides = append(overrides, experiments.Override{Path: pair[0], Value: pair[1]})
	}
	e, err := experiments.Load(file, overrides...)
	if err != nil {
		t.Fatal(err)
	}
	results, err := e.Run(t.Context(), experiments.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return results.Scenarios[0]
}

func TestTheResidualPenaltyTakesNoTime(t *testing.T) {
	metrics := runFaultModel(t, "testdata/coordination-penalty.toml", "deadline", "100").Policies[0].Metrics
	for name, want := range map[string]float64{"duration": 100, "on_time": 1, "cost": 11 * 20 * (math.E - 1)} {
		if got := metrics[name]; math.Abs(*got.Mean-want)+math.Abs(*got.Analytic-want) > 1e-9 {
			t.Errorf("%s is %v, and predicted as %v; want %v", name, *got.Mean, *got.Analytic, want)
		}
	}
}

func TestAnOptimistsChancesAreThoseOfTheTrueProject(t *testing.T) {
	optimist := runFaultModel(t, "starters/coordination.toml", "replications", "2000").Policies[2]
	series := optimist.Charts[1].Panels[0].Series
	total := func(points []chart.Point) float64 {
		sum := 1.0 // the last release
		for _, point := range points {
			sum += point.Y
		}
		return sum
	}
	metric := optimist.Metrics["coordinations"]
	if got := total(series[0].Points); math.Abs(got-*metric.Mean) > 0.1 {
		t.Errorf("the chart shows %v coordinations, and the run %v", got, *metric.Mean)
	}
	if got := total(series[1].Points); series[1].Name != "assumed" || math.Abs(got-*metric.Analytic) > 1e-3 {
		t.Errorf("the line %q shows %v coordinations, and the belief is %v", series[1].Name, got, *metric.Analytic)
	}
}

func TestTheWinnerMeetsTheDeadlineThatAPolicyWasGiven(t *testing.T) {
	scenario := runFaultModel(t, "testdata/coordination-penalty.toml", "residual_penalty", "50",
		"policy", "[{kind = 'threshold'}, {kind = 'ship-for-deadline', deadline = 110}]")
	asked := scenario.Policies[1]
	if scenario.Winner == nil || scenario.Winner.Policy != asked.Name || asked.Targets[0].Meets != "yes" {
		t.Errorf("the winner is %+v, and the target %+v", scenario.Winner, asked.Targets)
	}
}
