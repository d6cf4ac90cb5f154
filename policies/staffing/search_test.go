package staffing

import (
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/processes/maintenance"
)

// fewestByBruteForce tries every staffing of three stages with up to so many teams each.
func fewestByBruteForce(p *maintenance.Params, most int, meets func(teams []int) bool) int {
	fewest := math.MaxInt
	for code := range most * most * most {
		teams := []int{1 + code%most, 1 + code/most%most, 1 + code/most/most}
		if people(p, teams) < fewest && meets(teams) {
			fewest = people(p, teams)
		}
	}
	return fewest
}

func threeStages(rt *rapid.T, requests int) *maintenance.Params {
	var stages []stage
	for _, name := range []string{"a", "b", "c"} {
		size := rapid.IntRange(1, 4).Draw(rt, "size")
		stages = append(stages, stage{Name: name, TeamSize: size, Effort: exponential(float64(size) * rapid.Float64Range(0.3, 3).Draw(rt, "hours"))})
	}
	stages[0].Next, stages[1].Next, stages[2].Next = next{"b": 1}, next{"c": 0.7}, next{"b": 0.2}
	return project(rt, requests, 0, nil, stages...)
}

func TestForWaitMatchesBruteForce(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		p, target := threeStages(rt, 100), WaitTarget{Wait: rapid.Float64Range(0.05, 5).Draw(rt, "wait"), MaxLost: 1}
		solution, err := ForWait(t.Context(), p, target)
		n := newNetwork(p)
		want := fewestByBruteForce(p, 10, func(teams []int) bool {
			f, _ := n.forecast(teams)
			return f.Wait != nil && f.Wait.Value <= target.Wait
		})
		if err != nil || solution.Rule.TotalPeople != want || !solution.Rule.Exhaustive || solution.Forecast.Wait.Value > target.Wait {
			rt.Fatalf("got %+v, error %v; want %d people", solution.Rule, err, want)
		}
	})
}

func TestForWaitStaffsThousandsByTheSquareRootRule(t *testing.T) {
	// With a + β√a servers the wait tends to 1/(μ β√a) × the Halfin–Whitt chance of waiting, 0.2234 at β = 1.
	solution, err := ForWait(t.Context(), project(t, 100, 0, nil, stage{Effort: exponential(10_000)}), WaitTarget{Wait: 22.34, MaxLost: 1})
	if err != nil || solution.Rule.TotalPeople < 10_100 || solution.Rule.TotalPeople > 10_101 {
		t.Errorf("got %v, error %v", solution.Rule, err)
	}
}

func TestLosingRequestsIsNoWayToMeetATarget(t *testing.T) {
	p := project(t, 100, 0, nil, stage{Capacity: new(8), Effort: exponential(4)})
	for maxLost, want := range map[float64]string{1: "bound that with max_lost", 0.1: "", 0.001: "no staffing meets max_lost"} {
		solution, err := ForWait(t.Context(), p, WaitTarget{Wait: 50, MaxLost: maxLost})
		if got := strings.Join(solution.Warnings, ""); err != nil || !strings.Contains(got, want) || (got == "") != (want == "") ||
			solution.Rule.Feasible != (solution.Forecast.Lost.Value <= 100*maxLost) {
			t.Errorf("max_lost %v: got %+v, warnings %q, error %v", maxLost, solution.Rule, got, err)
		}
	}
}

func setting(workers int) policies.Setting { return policies.Setting{Seed: 7, Workers: workers} }

func TestForDeadlineMatchesExhaustiveSearch(t *testing.T) {
	if testing.Short() {
		t.Skip("long")
	}
	for seed := range 12 {
		p := rapid.Custom(func(rt *rapid.T) *maintenance.Params { return threeStages(rt, 6) }).Example(seed)
		target := DeadlineTarget{MaxLost: 1, Trials: new(300)}
		if seed%2 == 0 {
			target.Likelihood = new(0.8)
		}
		all := &trials{project: p, likelihood: target.Likelihood, count: 300, seed: 7, workers: 1}
		p.Deadline = new(all.reach(t.Context(), []int{6, 6, 6}).date * (1.03 + 0.02*float64(seed)))
		want := fewestByBruteForce(p, 6, func(teams []int) bool { return all.reach(t.Context(), teams).date <= *p.Deadline })

		solution, err := ForDeadline(t.Context(), p, target, setting(1))
		if plan := solution.Rule; err != nil || plan.TotalPeople != want || !plan.Feasible || !plan.Exhaustive {
			t.Errorf("project %d: got %+v, error %v; want %d people", seed, plan, err, want)
		}
	}
}

// A backlog of equal requests takes ceil(requests / teams) rounds.
func TestForDeadlineOnAProjectWorkedByHand(t *testing.T) {
	for deadline, want := range map[float64]int{20: 3, 19: 4, 5: 12, 4: 12} {
		p := project(t, 0, 0, func(p *maintenance.Params) { p.Backlog, p.Deadline = 12, &deadline }, stage{Effort: random.Constant{Value: 5}})
		solution, err := ForDeadline(t.Context(), p, DeadlineTarget{MaxLost: 1, Trials: new(2)}, setting(1))
		plan, warned := solution.Rule, strings.Contains(strings.Join(solution.Warnings, ""), "unlimited staff would meet the deadline with a likelihood of 0%, and finish after 5 hours")
		if err != nil || plan.TotalPeople != want || plan.Feasible != (deadline >= 5) || warned == plan.Feasible {
			t.Errorf("deadline %v: got %+v, warnings %q, error %v", deadline, plan, solution.Warnings, err)
		}
	}
}

func TestForDeadlineHoldsOnFreshProjectsWhateverTheWorkers(t *testing.T) {
	p := project(t, 20, 0, func(p *maintenance.Params) { p.Deadline = new(40.0) }, stage{Effort: exponential(5)})
	target := DeadlineTarget{Likelihood: new(0.8), MaxLost: 1, Trials: new(1000)}
	one, err := ForDeadline(t.Context(), p, target, setting(1))
	if three, _ := ForDeadline(t.Context(), p, target, setting(3)); err != nil || !reflect.DeepEqual(one, three) {
		t.Fatalf("error %v; %+v differs from %+v", err, one.Rule, three.Rule)
	}
	rising := slices.IsSortedFunc(one.Rule.ByPeople, func(a, b Reach) int { return int(1000 * (a.Likelihood - b.Likelihood)) })
	fresh, promised := simulate(t, p, one.Rule, 1000)[onTime], one.Forecast.OnTime.Value
	if !rising || len(one.Rule.ByPeople) < 6 || promised < 0.8 || fresh.Mean() == promised || math.Abs(fresh.Mean()-promised) > 4.5*math.Sqrt2*fresh.SE() {
		t.Errorf("promised %v, reached %v; by people %+v", promised, fresh.Mean(), one.Rule.ByPeople)
	}
}

func TestFewerTeamsUpstreamCanBeTheWayToLoseNothing(t *testing.T) {
	p := project(t, 0, 0, func(p *maintenance.Params) { p.Backlog, p.Deadline = 20, new(100.0) },
		stage{Effort: random.Constant{Value: 2}, Next: next{"b": 1}}, stage{Name: "b", Capacity: new(2), Effort: random.Constant{Value: 1}})
	solution, err := ForDeadline(t.Context(), p, DeadlineTarget{Trials: new(2)}, setting(1))
	if plan := solution.Rule; err != nil || plan.TotalPeople != 2 || !plan.Feasible || plan.Exhaustive || solution.Warnings != nil {
		t.Errorf("got %+v, warnings %q, error %v", plan, solution.Warnings, err)
	}
}
