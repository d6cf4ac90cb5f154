package mdp_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/combin"
	"pgregory.net/rapid"

	"github.com/plansim/plansim/analytics/stats"
	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/policies/mdp"
	"github.com/plansim/plansim/processes/input"
	"github.com/plansim/plansim/processes/scheduling"
)

func TestOptimalAndPolicyIterationMatchBruteForce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p := tiny(t)
		optimal, iterated := solve(t, mdp.Optimal, p), solve(t, mdp.PolicyIteration, p)
		if want := bruteCost(p, nil); !near(optimal.Forecast.Cost, want) {
			t.Errorf("optimal costs %v, brute force %v", optimal.Forecast.Cost, want)
		}
		if !near(iterated.Forecast.Cost, optimal.Forecast.Cost) {
			t.Errorf("policy iteration costs %v, optimal %v", iterated.Forecast.Cost, optimal.Forecast.Cost)
		}
		for costs := iterated.Plan.Costs; len(costs) > 1; costs = costs[1:] {
			if costs[1] > costs[0]+1e-9 {
				t.Errorf("policy iteration got worse: %v", iterated.Plan.Costs)
			}
		}
	})
}

func TestListsMatchBruteForce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p, least := tiny(t), math.Inf(1)
		orders := combin.Permutations(len(p.Components), len(p.Components))
		for _, order := range orders {
			least = min(least, bruteCost(p, order))
		}
		if got := solve(t, mdp.BestList, p).Forecast.Cost; !near(got, least) {
			t.Errorf("the best list costs %v, brute force %v", got, least)
		}
		order := rapid.SampledFrom(orders).Draw(t, "order")
		if got, want := solve(t, list(order...), p).Forecast.Cost, bruteCost(p, order); !near(got, want) {
			t.Errorf("the list costs %v, brute force %v", got, want)
		}
	})
}

func TestForecastsAgreeWithTheProcess(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	quickSearch := func(ctx context.Context, p *scheduling.Params, _ mdp.Search) (*mdp.Solution, error) {
		return mdp.SimulationBased(ctx, p, mdp.Search{Effort: 0.02})
	}
	solvers := []solver{mdp.Optimal, quickSearch, mdp.PolicyIteration, mdp.ClosestToCompletion, mdp.LongestWorked, mdp.CoupledFirst}
	rapid.Check(t, func(t *rapid.T) {
		p := tiny(t)
		s := solve(t, rapid.SampledFrom(solvers).Draw(t, "policy"), p)
		var cost, duration, onTime stats.Sample
		for _, outcome := range simulate(t, p, s.Rule, 5000) {
			cost.Add(outcome.Cost)
			duration.Add(float64(outcome.Duration))
			onTime.Add(map[bool]float64{true: 1}[outcome.OnTime])
		}
		const alpha = 1e-6
		if !cost.Agrees(stats.Expectation{Value: s.Forecast.Cost, Jump: p.CancellationPenalty + 10}, alpha) ||
			!duration.Agrees(stats.Expectation{Value: s.Forecast.Duration}, alpha) ||
			!onTime.ShareAgrees(stats.Expectation{Value: s.Forecast.OnTime}, alpha) {
			t.Errorf("forecast %+v, simulated %v, %v, %v", *s.Forecast, cost.Mean(), duration.Mean(), onTime.Mean())
		}
	})
}

// One team on one component works n slices, and each of the first n-1 may add a slice of rework.
func TestLongWorkMatchesItsClosedForm(t *testing.T) {
	p := checked(t, &scheduling.Params{
		Deadline: 1000, Objective: scheduling.Time, Teams: []scheduling.Team{{Name: "red"}},
		Components: []scheduling.Component{{
			Name: "core", ReworkTime: random.Constant{Value: 17},
			Pace: paces{"all": {NetTime: random.Constant{Value: 40}, ProblemChance: new(0.25)}},
		}},
	})
	if got := solve(t, mdp.Optimal, p).Forecast; !near(got.Cost, 40+39*0.25*17) || !near(got.OnTime, 1) {
		t.Errorf("got %+v", got)
	}
}

func TestAnUnseenSetbackIsNoDisagreement(t *testing.T) {
	p := checked(t, &scheduling.Params{
		Deadline: 200, CancellationPenalty: 1, Objective: scheduling.Cost, Teams: []scheduling.Team{team("red", 7, 1)},
		Components: []scheduling.Component{{
			Name: "core", ReworkTime: random.Constant{Value: 100},
			Pace: paces{"all": {NetTime: random.Constant{Value: 2}, ProblemChance: new(0.0005)}},
		}},
	})
	var lucky stats.Sample
	for range 1000 {
		lucky.Add(14)
	}
	s := solve(t, mdp.Optimal, p)
	delay, cost := s.Setback.Duration, s.Setback.Cost
	if delay != 100 || cost != 701 || !lucky.Agrees(stats.Expectation{Value: s.Forecast.Cost, Jump: cost}, 0.01) {
		t.Errorf("a setback of %v slices that costs %v", delay, cost)
	}
}

func TestAnImpossibleDeadlineIsAResult(t *testing.T) {
	for objective, cost := range map[scheduling.Objective]float64{scheduling.Time: 21, scheduling.Cost: 24} {
		p := small(t, objective)
		p.Deadline = 1
		for _, how := range []solver{mdp.Optimal, mdp.PolicyIteration, mdp.SimulationBased} {
			s := solve(t, how, p)
			if *s.Forecast != (mdp.Forecast{Cost: cost, Duration: 1}) || !strings.Contains(s.Plan.String(), "cannot be met") {
				t.Errorf("%s: %+v, %s", objective, s.Forecast, s.Plan)
			}
		}
	}
}

func TestALargeProjectIsRefusedOrGoesWithoutForecast(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	p := ring(t, 40, 6)
	for _, how := range []solver{mdp.Optimal, mdp.PolicyIteration} {
		_, err := how(t.Context(), p, mdp.Search{})
		if refusal, ok := errors.AsType[*input.Error](err); !ok || !strings.Contains(refusal.Message, "simulation-based") {
			t.Errorf("got %v", err)
		}
	}
	if s := solve(t, mdp.CoupledFirst, p); s.Forecast != nil || len(s.Plan.First) != 6 {
		t.Errorf("got %+v and %v", s.Forecast, s.Plan.First)
	}
}

func TestSolversStopWithTheirContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for i, how := range []solver{mdp.Optimal, mdp.PolicyIteration, mdp.SimulationBased, mdp.BestList, mdp.LongestWorked} {
		for _, p := range []*scheduling.Params{small(t, scheduling.Time), ring(t, 9, 3)} {
			if _, err := how(ctx, p, mdp.Search{}); !errors.Is(err, context.Canceled) {
				t.Errorf("solver %d: %v", i, err)
			}
		}
	}
}

func TestManagersRules(t *testing.T) {
	p := small(t, scheduling.Time)
	// The couplings, out and in, sum to 1.1 for core, 1.55 for api and 1.05 for ui.
	if got := solve(t, mdp.CoupledFirst, p).Plan.Order; !slices.Equal(got, []string{"api", "core", "ui"}) {
		t.Errorf("coupled first: %v", got)
	}
	if got := solve(t, mdp.CoupledLast, p).Plan.Order; !slices.Equal(got, []string{"ui", "core", "api"}) {
		t.Errorf("coupled last: %v", got)
	}
	p = ring(t, 4, 2)
	p.Deadline = 9
	status := &scheduling.Status{
		Ready: 0b1111, Previous: scheduling.Assignment{0, 1},
		Work: []scheduling.Work{{}, {Progress: 3}, {Progress: 4, Rework: 5}, {Progress: 2}},
	}
	next := make(scheduling.Assignment, 2)
	if solve(t, mdp.ClosestToCompletion, p).Rule.Assign(status, next); !slices.Equal(next, scheduling.Assignment{3, 1}) {
		t.Errorf("closest to completion: %v", next)
	}
	if solve(t, mdp.LongestWorked, p).Rule.Assign(status, next); !slices.Equal(next, scheduling.Assignment{2, 1}) {
		t.Errorf("longest worked: %v", next)
	}
}

func TestARuleForOtherComponentsIsTurnedAway(t *testing.T) {
	rule := solve(t, mdp.CoupledFirst, ring(t, 3, 2)).Rule
	if same, other := mdp.CheckFit(rule, ring(t, 3, 2)), mdp.CheckFit(rule, ring(t, 2, 2)); same != nil || other == nil {
		t.Errorf("the same names gave %v, and others %v", same, other)
	}
}

func TestABadOrderIsNamed(t *testing.T) {
	var report input.Report
	mdp.CheckOrder(small(t, scheduling.Time), []string{"core", "apu", "core"}, &report)
	for _, want := range []string{"omits api, ui", `unknown component "apu"; did you mean "api"?`, `"core" twice`} {
		if got := fmt.Sprint(report.Errors); !strings.Contains(got, want) {
			t.Errorf("want %q in %s", want, got)
		}
	}
}
