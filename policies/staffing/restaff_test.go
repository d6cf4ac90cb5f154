package staffing

import (
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/processes/maintenance"
)

func TestRestaffLearnsThatItsEstimatesWereWrong(t *testing.T) {
	withEffort := func(mean float64) *maintenance.Params {
		return project(t, 40, 0, func(p *maintenance.Params) { p.Deadline = new(70.0) },
			stage{Teams: 3, Effort: random.GammaWithMean(mean, 0.3)})
	}
	options := RestaffOptions{After: 5, Every: new(5.0), Likelihood: new(0.9), Trials: 10}
	rule, solved := solve[*Restaffing](t, Restaff, withEffort(4), options)
	if solved.Warnings != nil {
		t.Fatal(solved.Warnings)
	}

	// Three teams would need about 40 × 10 / 3 hours, or be idle for two thirds of the time.
	harder, easier := withEffort(10), withEffort(1)
	restaffed := simulate(t, harder, rule, 20)["on_time"].Mean()
	fixed := simulate(t, harder, teamList{3}, 20)["on_time"].Mean()
	if restaffed < 0.5 || fixed > 0 {
		t.Errorf("on a harder project, restaffing is on time in %v of the runs, and fixed in %v", restaffed, fixed)
	}
	restaffed = simulate(t, easier, rule, 20)["staff_time"].Mean()
	fixed = simulate(t, easier, teamList{3}, 20)["staff_time"].Mean()
	if restaffed > 0.7*fixed {
		t.Errorf("on an easier project, restaffing pays for %v hours and the fixed teams for %v", restaffed, fixed)
	}
}

func TestTheOutlookWeighsWhatWasSeen(t *testing.T) {
	expected := project(t, 30, 0, nil, stage{Name: "a", Effort: exponential(10), Next: next{"b": 1}},
		stage{Name: "b", Effort: random.Constant{Value: 6}})
	rest := outlook(expected, &maintenance.Status{Now: 20, Arrived: 9, Batches: 9, LastArrival: 19,
		Stages: []maintenance.StageStatus{
			{Entered: 9, Done: 4, Effort: 12, Onward: []int{1, 2},
				Pending: maintenance.Pending{Underway: []float64{3, 5}}},
			{Onward: []int{0, 0}, Pending: maintenance.Pending{Underway: []float64{1, 2}}},
		}})
	// For exponential times the estimate is all the time seen over the number that ended, each with the prior's one.
	got := []float64{
		float64(*rest.Requests), rest.Arrivals.Mean(), rest.Stages[0].Effort.Mean(), rest.Stages[0].Onward[0],
		rest.Stages[0].Onward[1], rest.Stages[1].Effort.Mean(),
	}
	for i, want := range []float64{21, (1 + 20.0) / 10, (10 + 12 + 8.0) / 5, 0.2, 0.6, 6} {
		if math.Abs(got[i]-want) > 1e-9 {
			t.Errorf("estimate %d is %v, want %v", i, got[i], want)
		}
	}
}

func TestRestaffKeepsLossesDownIfAskedAndElseWarns(t *testing.T) {
	p := project(t, 60, 0, func(p *maintenance.Params) { p.Deadline = new(120.0) },
		stage{Teams: 4, Capacity: new(8), Effort: exponential(2)})
	for maxLost, want := range map[float64][2]float64{1: {10, 60}, 0.02: {0, 4}} {
		_, solution := solve[*Restaffing](t, Restaff, p, RestaffOptions{After: 5, MaxLost: &maxLost, Trials: 10})
		got := simulate(t, p, solution.Rule, 10)["lost"].Mean()
		if got < want[0] || got > want[1] || (solution.Warnings != nil) != (maxLost == 1) {
			t.Errorf("max_lost %v: lost %v, warnings %q", maxLost, got, solution.Warnings)
		}
	}
}

func TestADeadlineTestDecidesAsAllTrialsWould(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		all := &trials{
			project: threeStages(rt, 8), likelihood: new(rapid.Float64Range(0.01, 1).Draw(rt, "likelihood")),
			count: rapid.IntRange(1, 12).Draw(rt, "trials"), seed: 7, workers: 1, verdictOnly: true,
		}
		unlimited := all.reach(t.Context(), []int{8, 8, 8})
		teams := rapid.SliceOfN(rapid.IntRange(1, 3), 3, 3).Draw(rt, "teams")
		date := all.reach(t.Context(), teams).date
		if !all.newDeadlineTest(unlimited, date).meets(t.Context(), teams) ||
			all.newDeadlineTest(unlimited, date*(1-1e-8)).meets(t.Context(), teams) {
			rt.Fatalf("the test does not change its mind at %v", date)
		}
	})
}
