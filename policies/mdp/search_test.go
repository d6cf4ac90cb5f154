package mdp_test

import (
	"reflect"
	"slices"
	"testing"

	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/policies/mdp"
	"github.com/plansim/plansim/processes/scheduling"
)

type searchProblem = policies.Problem[scheduling.Params, mdp.SearchOptions]

func TestSimulationBasedIsWithinTwoPercentOfOptimal(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	optima := map[scheduling.Objective]float64{scheduling.Time: 5.311234, scheduling.Cost: 37.161664}
	for objective, optimum := range optima {
		got := solve(t, simulationBased, small(t, objective)).cost
		if got < optimum-1e-6 || got > 1.02*optimum {
			t.Errorf("%s: costs %v, and the optimum %v", objective, got, optimum)
		}
		t.Logf("%s: %.2f%% above the optimum", objective, 100*(got/optimum-1))
	}
}

func TestSearchesIgnoreTheNumberOfWorkers(t *testing.T) {
	p := ring(t, 8, 3)
	var plans []any
	var outcomes [][]scheduling.Outcome
	for _, workers := range []int{1, 3} {
		s, err := mdp.SimulationBased(t.Context(), searchProblem{
			Params: p, Options: &mdp.SearchOptions{Effort: 0.05}, Seed: 1, Workers: workers,
		})
		if err != nil {
			t.Fatal(err)
		}
		plans, outcomes = append(plans, s.Plan), append(outcomes, simulate(t, p, s.Rule, 20))
	}
	if !reflect.DeepEqual(plans[0], plans[1]) || !slices.Equal(outcomes[0], outcomes[1]) {
		t.Errorf("one worker: %+v\nthree: %+v", plans[0], plans[1])
	}
}

func TestSearchesBeatSimplerRulesBeyondExactSize(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	p := ring(t, 8, 3)
	cost := func(how solver) float64 { return meanCost(simulate(t, p, solve(t, how, p).Rule, 400)) }
	dynamic := cost(with(mdp.SimulationBased, &mdp.SearchOptions{Effort: 0.1}))
	best := cost(with(mdp.BestList, &mdp.BestListOptions{Effort: 0.1}))
	backwards := cost(list(7, 6, 5, 4, 3, 2, 1, 0))
	if dynamic > best || best > backwards {
		t.Errorf("simulation-based %v, best list %v, a poor list %v", dynamic, best, backwards)
	}
}

func TestAVastProjectKeepsToTheTeamsOrders(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	s := solve(t, with(mdp.SimulationBased, &mdp.SearchOptions{Effort: 0.01}), ring(t, 64, 32))
	if s.plan.States != 0 || len(s.plan.TeamOrders) != 32 || len(s.plan.First) != 32 {
		t.Errorf("%+v, starting with %v", s.plan.Method, s.plan.First)
	}
}

func TestARestoredStrategyLooksAheadAlike(t *testing.T) {
	p := ring(t, 6, 2)
	problem := searchProblem{Params: p, Options: &mdp.SearchOptions{Effort: 0.02}, Seed: 5}
	s, err := mdp.SimulationBased(t.Context(), problem)
	if err != nil {
		t.Fatal(err)
	}
	rule, err := mdp.Restore(problem, policies.Stored{State: s.State})
	if err != nil {
		t.Fatal(err)
	}
	if got, want := simulate(t, p, rule, 30), simulate(t, p, s.Rule, 30); !slices.Equal(got, want) {
		t.Errorf("restored %v\nsolved %v", got, want)
	}
	if _, err := mdp.Restore(searchProblem{Params: ring(t, 5, 2)}, policies.Stored{State: s.State}); err == nil {
		t.Error("restored for another project")
	}
	if _, err := mdp.Restore(problem, policies.Stored{State: s.State[:len(s.State)/2]}); err == nil {
		t.Error("restored from half of its state")
	}
}

func TestAStrategyKeepsTheRulesOfAWorldThatItDidNotExpect(t *testing.T) {
	believed, actual := small(t, scheduling.Cost), small(t, scheduling.Cost)
	believed.Deadline = 6
	for c := range believed.Components {
		believed.Components[c].After, believed.Components[c].Coupling = nil, nil
	}
	// The process fails on any assignment that is not admissible.
	mistaken := meanCost(simulate(t, actual, solve(t, optimal, checked(t, believed)).Rule, 2000))
	informed := meanCost(simulate(t, actual, solve(t, optimal, actual).Rule, 2000))
	if mistaken <= informed {
		t.Errorf("mistaken %v, informed %v", mistaken, informed)
	}
}
