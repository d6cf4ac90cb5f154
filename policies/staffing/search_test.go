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
		if people(p.Groups(), teams) < fewest && meets(teams) {
			fewest = people(p.Groups(), teams)
		}
	}
	return fewest
}

func threeStages(rt *rapid.T, requests int) *maintenance.Params {
	var stages []stage
	for _, name := range []string{"a", "b", "c"} {
		size := rapid.IntRange(1, 4).Draw(rt, "size")
		stages = append(stages,
			stage{
				Name: name, TeamSize: size,
				Effort: exponential(float64(size) * rapid.Float64Range(0.3, 3).Draw(rt, "hours")),
			})
	}
	stages[0].Next, stages[1].Next, stages[2].Next = next{"b": 1}, next{"c": 0.7}, next{"b": 0.2}
	return project(rt, requests, 0, nil, stages...)
}

func TestForWaitMatchesBruteForce(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		p, target := threeStages(rt, 100), WaitOptions{Wait: rapid.Float64Range(0.05, 5).Draw(rt, "wait")}
		target.Confirm = new(false)
		plan, solution := solve[*WaitPlan](rt, ForWait, p, target)
		n := newNetwork(p)
		want := fewestByBruteForce(p, 10, func(teams []int) bool {
			f, _ := n.predict(teams)
			wait, stable := f["wait"]
			return stable && wait.Value <= target.Wait
		})
		if plan.TotalPeople != want || !plan.Exhaustive || solution.Predictions["wait"].Value > target.Wait {
			rt.Fatalf("got %+v; want %d people", plan, want)
		}
	})
}

func TestForWaitStaffsThousandsByTheSquareRootRule(t *testing.T) {
	// With a + β√a servers the wait tends to 1/(μ β√a) × the Halfin–Whitt chance of waiting, 0.2234 at β = 1.
	plan, _ := solve[*WaitPlan](t, ForWait, project(t, 100, 0, nil, stage{Effort: exponential(10_000)}),
		WaitOptions{Wait: 22.34, Confirm: new(false)})
	if plan.TotalPeople < 10_100 || plan.TotalPeople > 10_101 {
		t.Errorf("got %v", plan)
	}
}

func TestLosingRequestsIsNoWayToMeetATarget(t *testing.T) {
	p := project(t, 20_100, 100, nil, stage{Capacity: new(8), Effort: exponential(4)})
	for maxLost, want := range map[float64]string{
		1: "bound that with max_lost", 0.1: "", 0.001: "no staffing meets max_lost",
	} {
		plan, solution := solve[*WaitPlan](t, ForWait, p, WaitOptions{Wait: 50, MaxLost: &maxLost})
		if got := warningsOf(solution); !strings.Contains(got, want) || (got == "") != (want == "") ||
			plan.Feasible != (solution.Predictions["lost"].Value <= 20_000*maxLost) {
			t.Errorf("max_lost %v: got %+v, warnings %q", maxLost, plan, got)
		}
	}
}

func TestForDeadlineMatchesExhaustiveSearch(t *testing.T) {
	if testing.Short() {
		t.Skip("long")
	}
	for seed := range 12 {
		p := rapid.Custom(func(rt *rapid.T) *maintenance.Params { return threeStages(rt, 6) }).Example(seed)
		target := DeadlineOptions{Trials: new(300)}
		if seed%2 == 0 {
			target.Likelihood = new(0.8)
		}
		all := &deadlineTrials{likelihood: target.Likelihood, count: 300}
		all.trials = trials{project: p, seed: 7, workers: 1}
		p.Deadline = new(all.finishOf(t.Context(), []int{6, 6, 6}).date * (1.03 + 0.02*float64(seed)))
		want := fewestByBruteForce(p, 6,
			func(teams []int) bool { return all.finishOf(t.Context(), teams).date <= *p.Deadline })

		plan, _ := solve[*DeadlinePlan](t, ForDeadline, p, target)
		if plan.TotalPeople != want || !plan.Feasible || !plan.Exhaustive {
			t.Errorf("project %d: got %+v; want %d people", seed, plan, want)
		}
	}
}

// A backlog of equal requests takes ceil(requests / teams) rounds.
func TestForDeadlineOnAProjectWorkedByHand(t *testing.T) {
	for deadline, want := range map[float64]int{20: 3, 19: 4, 5: 12, 4: 12} {
		p := project(t, 0, 0, func(p *maintenance.Params) { p.Backlog, p.Deadline = 12, &deadline },
			stage{Effort: random.Constant{Value: 5}})
		plan, solution := solve[*DeadlinePlan](t, ForDeadline, p, DeadlineOptions{Trials: new(2)})
		warned := strings.Contains(warningsOf(solution),
			"unlimited staff would meet the deadline with a likelihood of 0%, and finish after 5 hours")
		if plan.TotalPeople != want || plan.Feasible != (deadline >= 5) || warned == plan.Feasible {
			t.Errorf("deadline %v: got %+v, warnings %q", deadline, plan, solution.Warnings)
		}
	}
}

func TestForDeadlineHoldsOnFreshProjectsWhateverTheWorkers(t *testing.T) {
	p := project(t, 20, 0, func(p *maintenance.Params) { p.Deadline = new(40.0) }, stage{Effort: exponential(5)})
	target := DeadlineOptions{Likelihood: new(0.8), Trials: new(1000)}
	plan, one := solve[*DeadlinePlan](t, ForDeadline, p, target)
	problem := policies.Problem[maintenance.Params, DeadlineOptions]{Params: p, Options: &target, Seed: 7, Workers: 3}
	three, err := ForDeadline(t.Context(), problem)
	if err != nil || !reflect.DeepEqual(one.Plan, three.Plan) {
		t.Fatalf("error %v; %+v differs from %+v", err, one.Plan, three.Plan)
	}
	rising := slices.IsSortedFunc(plan.ByPeople,
		func(a, b Reach) int { return int(1000 * (a.Likelihood - b.Likelihood)) })
	fresh, promised := simulate(t, p, one.Rule, 1000)["on_time"], one.Predictions["on_time"].Value
	if !rising || len(plan.ByPeople) < 6 || promised < 0.8 || fresh.Mean() == promised ||
		math.Abs(fresh.Mean()-promised) > 4.5*math.Sqrt2*fresh.SE() {
		t.Errorf("promised %v, reached %v; by people %+v", promised, fresh.Mean(), plan.ByPeople)
	}
}

func TestFewerTeamsUpstreamCanBeTheWayToLoseNothing(t *testing.T) {
	p := project(t, 0, 0, func(p *maintenance.Params) { p.Backlog, p.Deadline = 20, new(100.0) },
		stage{Effort: random.Constant{Value: 2}, Next: next{"b": 1}},
		stage{Name: "b", Capacity: new(2), Effort: random.Constant{Value: 1}})
	plan, solution := solve[*DeadlinePlan](t, ForDeadline, p, DeadlineOptions{MaxLost: new(0.0), Trials: new(2)})
	if plan.TotalPeople != 2 || !plan.Feasible || plan.Exhaustive || solution.Warnings != nil {
		t.Errorf("got %+v, warnings %q", plan, solution.Warnings)
	}
}
