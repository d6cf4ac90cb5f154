package mdp_test

import (
	"reflect"
	"slices"
	"testing"

	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/policies/mdp"
	"github.com/plansim/plansim/processes/scheduling"
)

func TestSimulationBasedIsWithinTwoPercentOfOptimal(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	for objective, optimum := range map[scheduling.Objective]float64{scheduling.Time: 5.311234, scheduling.Cost: 37.161664} {
		got := solve(t, mdp.SimulationBased, small(t, objective)).Forecast.Cost
		if got < optimum-1e-6 || got > 1.02*optimum {
			t.Errorf("%s: costs %v, and the optimum %v", objective, got, optimum)
		}
		t.Logf("%s: %.2f%% above the optimum", objective, 100*(got/optimum-1))
	}
}

func TestSearchesIgnoreTheNumberOfWorkers(t *testing.T) {
	p := ring(t, 8, 3)
	var plans []*mdp.Plan
	var outcomes [][]scheduling.Outcome
	for _, workers := range []int{1, 3} {
		s, err := mdp.SimulationBased(t.Context(), p, mdp.Search{Setting: policies.Setting{Seed: 1, Workers: workers}, Effort: 0.05})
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
	cost := func(how solver) float64 {
		s, err := how(t.Context(), p, mdp.Search{Setting: policies.Setting{Seed: 1}, Effort: 0.1})
		if err != nil {
			t.Fatal(err)
		}
		return meanCost(simulate(t, p, s.Rule, 400))
	}
	if dynamic, best, backwards := cost(mdp.SimulationBased), cost(mdp.BestList), cost(list(7, 6, 5, 4, 3, 2, 1, 0)); dynamic > best || best > backwards {
		t.Errorf("simulation-based %v, best list %v, a poor list %v", dynamic, best, backwards)
	}
}

func TestAVastProjectKeepsToTheTeamsOrders(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	s, err := mdp.SimulationBased(t.Context(), ring(t, 64, 32), mdp.Search{Effort: 0.01})
	if err != nil {
		t.Fatal(err)
	}
	if s.Plan.States != 0 || len(s.Plan.TeamOrders) != 32 || len(s.Plan.First) != 32 {
		t.Errorf("%+v, starting with %v", s.Plan.Method, s.Plan.First)
	}
}

func TestARestoredStrategyLooksAheadAlike(t *testing.T) {
	p, search := ring(t, 6, 2), mdp.Search{Setting: policies.Setting{Seed: 5}, Effort: 0.02}
	s, err := mdp.SimulationBased(t.Context(), p, search)
	if err != nil {
		t.Fatal(err)
	}
	state, err := s.State()
	if err != nil {
		t.Fatal(err)
	}
	rule, err := mdp.Restore(p, search, state)
	if err != nil {
		t.Fatal(err)
	}
	if got, want := simulate(t, p, rule, 30), simulate(t, p, s.Rule, 30); !slices.Equal(got, want) {
		t.Errorf("restored %v\nsolved %v", got, want)
	}
	if _, err := mdp.Restore(ring(t, 5, 2), search, state); err == nil {
		t.Error("restored for another project")
	}
	if _, err := mdp.Restore(p, search, state[:len(state)/2]); err == nil {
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
	mistaken := meanCost(simulate(t, actual, solve(t, mdp.Optimal, checked(t, believed)).Rule, 2000))
	if informed := meanCost(simulate(t, actual, solve(t, mdp.Optimal, actual).Rule, 2000)); mistaken <= informed {
		t.Errorf("mistaken %v, informed %v", mistaken, informed)
	}
}
