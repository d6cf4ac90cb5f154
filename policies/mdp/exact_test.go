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
		best, iterated := solve(t, optimal, p), solve(t, policyIteration, p)
		if want := bruteCost(p, nil); !near(best.cost, want) {
			t.Errorf("optimal costs %v, brute force %v", best.cost, want)
		}
		if !near(iterated.cost, best.cost) {
			t.Errorf("policy iteration costs %v, optimal %v", iterated.cost, best.cost)
		}
		for costs := iterated.plan.Costs; len(costs) > 1; costs = costs[1:] {
			if costs[1] > costs[0]+1e-9 {
				t.Errorf("policy iteration got worse: %v", iterated.plan.Costs)
			}
		}
	})
}

func TestListsMatchBruteForce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p, least := tiny(t), math.Inf(1)
		orders := combin.Permutations(len(p.Components), len(p.Components))
		teamOrders := combin.Permutations(len(p.Teams), len(p.Teams))
		for _, order := range orders {
			for _, teams := range teamOrders {
				least = min(least, bruteCost(p, &bruteList{order: order, teams: teams}))
			}
		}
		if got := solve(t, bestList, p).cost; !near(got, least) {
			t.Errorf("the best list costs %v, brute force %v", got, least)
		}
		brute := &bruteList{
			order: rapid.SampledFrom(orders).Draw(t, "order"), teams: rapid.SampledFrom(teamOrders).Draw(t, "teams"),
			quickest: rapid.Bool().Draw(t, "quickest"),
		}
		options := &mdp.ListOptions{Order: named(brute.order...)}
		for _, team := range brute.teams {
			options.Teams = append(options.Teams, p.Teams[team].Name)
		}
		if brute.quickest {
			options.Prefer = mdp.Quickest
		}
		if got, want := solve(t, with(mdp.List, options), p).cost, bruteCost(p, brute); !near(got, want) {
			t.Errorf("the list costs %v, brute force %v", got, want)
		}
	})
}

func TestForecastsAgreeWithTheProcess(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	quickSearch := with(mdp.SimulationBased, &mdp.SearchOptions{Effort: 0.02})
	solvers := []solver{
		optimal, quickSearch, policyIteration, closestToCompletion, longestWorked, coupledFirst,
		with(mdp.ClosestToCompletion, &mdp.RuleOptions{Prefer: mdp.Quickest}),
	}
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
		if !cost.Agrees(stats.Expectation{Value: s.cost, Jump: p.CancellationPenalty + 10}, alpha) ||
			!duration.Agrees(stats.Expectation{Value: s.duration}, alpha) ||
			!onTime.ShareAgrees(stats.Expectation{Value: s.onTime}, alpha) {
			t.Errorf("predicted %+v, simulated %v, %v, %v", s.Predictions, cost.Mean(), duration.Mean(), onTime.Mean())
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
	if got := solve(t, optimal, p); !near(got.cost, 40+39*0.25*17) || !near(got.onTime, 1) {
		t.Errorf("got %+v", got.Predictions)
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
	s := solve(t, optimal, p)
	delay, cost := s.Predictions["duration"].Jump, s.Predictions["cost"].Jump
	if delay != 100 || cost != 701 || !lucky.Agrees(stats.Expectation{Value: s.cost, Jump: cost}, 0.01) {
		t.Errorf("a setback of %v slices that costs %v", delay, cost)
	}
}

func TestAnImpossibleDeadlineIsAResult(t *testing.T) {
	for objective, cost := range map[scheduling.Objective]float64{scheduling.Time: 21, scheduling.Cost: 24} {
		p := small(t, objective)
		p.Deadline = 1
		for _, how := range []solver{optimal, policyIteration, simulationBased} {
			s := solve(t, how, p)
			if s.cost != cost || s.duration != 1 || s.onTime != 0 || !strings.Contains(s.Advice, "cannot be met") {
				t.Errorf("%s: %+v, %s", objective, s.Predictions, s.Advice)
			}
		}
	}
}

func TestALargeProjectIsRefusedOrGoesWithoutForecast(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	p := ring(t, 40, 6)
	for _, how := range []solver{optimal, policyIteration} {
		_, err := how(t.Context(), p)
		refusal, ok := errors.AsType[*input.Error](err)
		if !ok || !strings.Contains(refusal.Message, "simulation-based") {
			t.Errorf("got %v", err)
		}
	}
	if s := solve(t, coupledFirst, p); s.Predictions != nil || len(s.plan.First) != 6 {
		t.Errorf("got %+v and %v", s.Predictions, s.plan.First)
	}
}

func TestSolversStopWithTheirContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for i, how := range []solver{optimal, policyIteration, simulationBased, bestList, longestWorked} {
		for _, p := range []*scheduling.Params{small(t, scheduling.Time), ring(t, 9, 3)} {
			if _, err := how(ctx, p); !errors.Is(err, context.Canceled) {
				t.Errorf("solver %d: %v", i, err)
			}
		}
	}
}

func TestManagersRules(t *testing.T) {
	p := small(t, scheduling.Time)
	// The couplings, out and in, sum to 1.1 for core, 1.55 for api and 1.05 for ui.
	if got := solve(t, coupledFirst, p).plan.Order; !slices.Equal(got, []string{"api", "core", "ui"}) {
		t.Errorf("coupled first: %v", got)
	}
	if got := solve(t, coupledLast, p).plan.Order; !slices.Equal(got, []string{"ui", "core", "api"}) {
		t.Errorf("coupled last: %v", got)
	}
	p = ring(t, 4, 2)
	p.Deadline = 9
	status := &scheduling.Status{
		Ready: 0b1111, Previous: scheduling.Assignment{0, 1},
		Work: []scheduling.Work{{}, {Progress: 3}, {Progress: 4, Rework: 5}, {Progress: 2}},
	}
	next := make(scheduling.Assignment, 2)
	solve(t, closestToCompletion, p).Rule.Assign(status, next)
	if !slices.Equal(next, scheduling.Assignment{3, 1}) {
		t.Errorf("closest to completion: %v", next)
	}
	solve(t, longestWorked, p).Rule.Assign(status, next)
	if !slices.Equal(next, scheduling.Assignment{2, 1}) {
		t.Errorf("longest worked: %v", next)
	}
}

func TestARuleForOtherComponentsIsTurnedAway(t *testing.T) {
	rule := solve(t, coupledFirst, ring(t, 3, 2)).Rule
	same, other := mdp.CheckFit(rule, ring(t, 3, 2)), mdp.CheckFit(rule, ring(t, 2, 2))
	if same != nil || other == nil {
		t.Errorf("the same names gave %v, and others %v", same, other)
	}
}

func TestABadOrderIsNamed(t *testing.T) {
	var report input.Report
	mdp.Check(small(t, scheduling.Time), &mdp.ListOptions{Order: []string{"core", "apu", "core"}}, &report)
	for _, want := range []string{"omits api, ui", `unknown component "apu"; did you mean "api"?`, `"core" twice`} {
		if got := fmt.Sprint(report.Errors); !strings.Contains(got, want) {
			t.Errorf("want %q in %s", want, got)
		}
	}
}

func TestBadCallsFromGoAreErrors(t *testing.T) {
	p := small(t, scheduling.Time)
	for _, c := range []struct {
		how    solver
		params *scheduling.Params
		want   string
	}{
		{with(mdp.List, nil), p, "order: omits core, api, ui"},
		{with(mdp.BestList, &mdp.BestListOptions{Effort: -1}), p, "effort: is -1"},
		{with(mdp.SimulationBased, &mdp.SearchOptions{Effort: math.NaN()}), p, "effort: is NaN"},
		{with(mdp.BestList, &mdp.BestListOptions{Teams: []string{"red"}}), p, "teams: omits blue"},
		{with(mdp.CoupledLast, &mdp.RuleOptions{Teams: []string{"red", "blu"}}), p, `teams: unknown team "blu"`},
		{with(mdp.LongestWorked, &mdp.RuleOptions{Prefer: "fastest"}), p, `prefer: is "fastest"`},
		{optimal, nil, "must have passed Check"},
		{optimal, &scheduling.Params{Teams: p.Teams, Components: p.Components}, "must have passed Check"},
	} {
		if _, err := c.how(t.Context(), c.params); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("want %q, got %v", c.want, err)
		}
	}
}
