package builtin_test

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/experiments/chart"
)

func TestAllocationJudgesAnExplosionInTheTrueProject(t *testing.T) {
	if testing.Short() {
		t.Skip("heavy")
	}
	const optimist = "kind = 'optimal', assumes = {fault_propagation = 0.01}"
	const pessimist = "kind = 'optimal', assumes = {fault_propagation = 0.5}"
	for _, c := range []struct{ name, policy, propagation, duration, noise, want string }{
		{"left alone", "kind = 'build-first'", "1", "1000", "0", "refusal"},
		{"kept down", "kind = 'optimal'", "1", "1000", "0", "plan"},
		{"many as planned", "kind = 'build-first'", "0.23", "120", "0", "warning"},
		{"out of hand under noise", "kind = 'optimal'", "1", "1000", "1", "refusal"},
		{"unforeseen", optimist, "0.4", "120", "0", "refusal"},
		{"many unforeseen", optimist, "0.23", "120", "0", "warning"},
		{"only feared", pessimist, "0.06", "120", "0", "plan"},
	} {
		e, err := experiments.Load("starters/allocation.toml",
			experiments.Override{Path: "policy", Value: fmt.Sprintf("[{%s}]", c.policy)},
			experiments.Override{Path: "fault_propagation", Value: c.propagation},
			experiments.Override{Path: "duration", Value: c.duration},
			experiments.Override{Path: "work_noise", Value: c.noise})
		if err != nil {
			t.Fatal(err)
		}
		results, err := e.Solve(t.Context(), experiments.Options{})
		got := "plan"
		switch _, refused := errors.AsType[*experiments.InputError](err); {
		case refused && strings.Contains(err.Error(), "explodes"):
			got = "refusal"
		case err != nil:
			t.Fatal(err)
		case len(results.Scenarios[0].Policies[0].Warnings) > 0:
			got = "warning"
		}
		if got != c.want {
			t.Errorf("%s: got a %s, want a %s", c.name, got, c.want)
		}
	}
}

func TestTheControlCurveShowsWhatHappened(t *testing.T) {
	for _, policy := range runFaultModel(t, "starters/allocation.toml", "replications", "400", "duration", "85",
		"policy", "[{kind = 'feedback'}, {kind = 'optimal', assumes = {fault_propagation = 0.03}}]").Policies {
		series, metric := policy.Charts[0].Panels[2].Series, policy.Metrics["faults"]
		end := func(s chart.Series) float64 { return s.Points[len(s.Points)-1].Y }
		margin := 4 * *metric.SE * math.Sqrt(1+400.0/50)
		if got := end(series[0]); math.Abs(got-*metric.Mean) > margin || got == *metric.Analytic {
			t.Errorf("%s: the chart ends at %v faults, and the run at %v", policy.Name, got, *metric.Mean)
		}
		if got := end(series[1]); series[1].Name == "" || got != *metric.Analytic {
			t.Errorf("%s: the line %q ends at %v, not %v", policy.Name, series[1].Name, got, *metric.Analytic)
		}
	}
}

func TestNobodyWinsByBuildingLess(t *testing.T) {
	scenario := runFaultModel(t, "testdata/allocation-regimes.toml", "scenario", "[]", "replications", "100",
		"work_noise", "0.5", "policy", "[{kind = 'optimal'}, {kind = 'fixed', share = 0.1}, {kind = 'build-first'}]")
	if scenario.Winner == nil || scenario.Winner.Policy != "build-first" {
		t.Errorf("the winner is %+v", scenario.Winner)
	}
}
