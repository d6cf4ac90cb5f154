package staffing

import (
	"math"
	"strings"
	"testing"

	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/policies"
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

// dueProjects are unlike each other, and enough staff nearly always meet their deadlines.
func dueProjects(t *testing.T) map[string]*maintenance.Params {
	due := func(deadline float64, change func(*maintenance.Params)) func(*maintenance.Params) {
		return func(p *maintenance.Params) {
			p.Deadline = &deadline
			if change != nil {
				change(p)
			}
		}
	}
	return map[string]*maintenance.Params{
		"one stage": project(t, 30, 0, due(55, nil), stage{Teams: 4, Effort: random.GammaWithMean(6, 0.5)}),
		"rework": project(t, 50, 0, due(95, nil),
			stage{Name: "a", Teams: 2, Effort: exponential(2), Next: next{"b": 0.8}},
			stage{Name: "b", Teams: 4, TeamSize: 2, Effort: random.GammaWithMean(12, 0.7), Next: next{"a": 0.1}}),
		"a backlog": project(t, 0, 0, due(100, func(p *maintenance.Params) { p.Backlog = 60 }),
			stage{Effort: random.LognormalWithMean(8, 0.6)}),
		"shifts": project(t, 0, 0, due(170, func(p *maintenance.Params) {
			p.Requests, p.Arrivals = nil, nil
			p.Demand = []maintenance.Period{{Hours: 40, Rate: 1}, {Hours: 40, Rate: 0.3}}
			p.Pools = []maintenance.Pool{pool("crew", 1, maintenance.FIFO)}
			p.Pools[0].Shifts = []maintenance.Shift{{From: 6, To: 22, Teams: 4}}
		}),
			stage{Name: "a", Pool: "crew", Effort: exponential(5), Next: next{"away": 1}},
			stage{Name: "away", Delay: exponential(3), Next: next{"b": 0.5}},
			stage{Name: "b", Pool: "crew", Effort: exponential(4)}),
	}
}

func keepsItsWord(t *testing.T, p *maintenance.Params, likelihood float64) {
	t.Helper()
	const projects = 8000
	rule, solved := solve[*Restaffing](t, Restaff, p, RestaffOptions{Every: new(8.0), Likelihood: &likelihood})
	constant, _ := solve[*DeadlinePlan](t, ForDeadline, p, DeadlineOptions{Likelihood: &likelihood, Trials: new(300)})
	restaffed, fixed := simulate(t, p, rule, projects), simulate(t, p, constant, 1000)
	if got := restaffed["on_time"].Mean(); math.Abs(got-likelihood) > 0.02 || solved.Warnings != nil {
		t.Errorf("asked for %v, it is on time in %v of the projects; warnings %q", likelihood, got, solved.Warnings)
	}
	if got, rival := restaffed["staff_time"].Mean(), fixed["staff_time"].Mean(); got >= rival {
		t.Errorf("asked for %v, it pays for %v hours, and a fixed staffing for %v", likelihood, got, rival)
	}
}

func TestRestaffKeepsItsWordForLessThanAFixedStaffing(t *testing.T) {
	if testing.Short() {
		t.Skip("long")
	}
	keepsItsWord(t, dueProjects(t)["one stage"], 0.7)
}

func TestRestaffKeepsItsWordOnUnlikeProjects(t *testing.T) {
	if !isThorough() {
		t.Skip("long")
	}
	for name, likelihood := range map[string]float64{"one stage": 0.9, "rework": 0.6, "a backlog": 0.9, "shifts": 0.8} {
		t.Run(name, func(t *testing.T) { keepsItsWord(t, dueProjects(t)[name], likelihood) })
	}
}

// Twelve requests of 5 hours each, in 20 hours, take three teams and no idle hour.
func TestRestaffPacesAProjectWorkedByHand(t *testing.T) {
	for deadline, wantWarning := range map[float64]string{21: "", 4: "no staffing meets the target"} {
		p := project(t, 0, 0, func(p *maintenance.Params) { p.Backlog, p.Deadline = 12, &deadline },
			stage{Effort: random.Constant{Value: 5}})
		r, err := newRestaffing(policies.Problem[maintenance.Params, RestaffOptions]{
			Params: p, Options: &RestaffOptions{Every: new(5.0), Likelihood: new(0.9)},
		})
		if err != nil {
			t.Fatal(err)
		}
		tuning := &tuning{rule: *r, say: func(string, ...any) {}}
		tuning.project, tuning.deadline, tuning.likelihood, tuning.count = p, deadline, r.Likelihood, 2
		chosen, best := tuning.tune(t.Context(), 1)
		got := strings.Join(tuning.warnings(chosen, best, 1), "")
		if chosen.staffTime != 60 || chosen.mean > max(deadline, 5) || !strings.Contains(got, wantWarning) ||
			(got == "") != (wantWarning == "") {
			t.Errorf("deadline %v: got %+v, warnings %q", deadline, chosen, got)
		}
	}
}

func TestARestoredRuleDecidesAsItsPlanSays(t *testing.T) {
	p := dueProjects(t)["one stage"]
	problem := policies.Problem[maintenance.Params, RestaffOptions]{
		Params: p, Options: &RestaffOptions{Likelihood: new(0.7)},
	}
	staffTimes := map[float64]bool{}
	// A plan without a caution is that of a rule that looks ahead by simulation.
	for _, plan := range []string{`{"caution": 0.5}`, `{"caution": 3}`, `{}`} {
		rule, err := RestoreRestaffing(problem, policies.Stored{Plan: []byte(plan)})
		if err != nil {
			t.Fatal(err)
		}
		staffTimes[simulate(t, p, rule, 3)["staff_time"].Mean()] = true
	}
	if len(staffTimes) != 3 {
		t.Errorf("three rules pay for %v hours", staffTimes)
	}
}
