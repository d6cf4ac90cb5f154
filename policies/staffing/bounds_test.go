package staffing

import (
	"math"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/processes/maintenance"
)

func regular(gap float64) func(*maintenance.Params) {
	return func(p *maintenance.Params) { p.Arrivals = random.Constant{Value: gap} }
}

// regularLine is three full-time stages whose efforts vary little.
func regularLine(t *testing.T) *maintenance.Params {
	effort := random.Uniform{Min: 3, Max: 5}
	return project(t, 1050, 150, regular(4),
		stage{Name: "a", Effort: effort, Capacity: new(4), Next: next{"b": 1}},
		stage{Name: "b", Effort: effort, Capacity: new(4), Next: next{"c": 1}},
		stage{Name: "c", Effort: effort, Capacity: new(4)})
}

func TestARegularLineIsNotOverstaffed(t *testing.T) {
	p := regularLine(t)
	for _, confirm := range []bool{false, true} {
		plan, solved := solve[*WaitPlan](t, ForWait, p, WaitOptions{Wait: 20, MaxLost: new(0.02), Confirm: &confirm})
		if plan.TotalPeople != 3 || !plan.Feasible || plan.Simulated != confirm || solved.Warnings != nil {
			t.Errorf("got %+v, warnings %q", plan, solved.Warnings)
		}
	}
}

func TestLossesAllowForVariability(t *testing.T) {
	batches := func(p *maintenance.Params) {
		p.Arrivals, p.Batch = random.Constant{Value: 50}, random.Constant{Value: 10}
	}
	for name, p := range map[string]*maintenance.Params{
		"a regular line": regularLine(t),
		"clockwork":      project(t, 1100, 100, regular(4), stage{Effort: random.Constant{Value: 3}, Capacity: new(2)}),
		"too fast":       project(t, 1100, 100, regular(2), stage{Effort: random.Constant{Value: 3}, Capacity: new(2)}),
		"large batches":  project(t, 1100, 100, batches, stage{Effort: random.Constant{Value: 1}, Capacity: new(4)}),
		"even efforts": project(t, 2100, 100, nil,
			stage{Teams: 2, Effort: random.Constant{Value: 1.8}, Capacity: new(5)}),
		"wild efforts": project(t, 2100, 100, nil, stage{Effort: random.GammaWithMean(0.9, 2), Capacity: new(8)}),
	} {
		solved := fixed(t, p)
		got, predicted := simulate(t, p, solved.Rule, 30)["lost"].Mean(), solved.Predictions["lost"].Value
		if math.Abs(predicted-got) > 0.15*got {
			t.Errorf("%s: %v are lost, and %v predicted", name, got, predicted)
		}
	}
}

func TestSimulationCorrectsTheFormulasBothWays(t *testing.T) {
	for name, c := range map[string]struct {
		project *maintenance.Params
		wait    float64
		more    bool
	}{
		"a short project": {project(t, 30, 0, nil, stage{Effort: exponential(7.5)}), 2, false},
		"a backlog": {
			project(t, 100, 0, func(p *maintenance.Params) { p.Backlog = 50 }, stage{Effort: exponential(2)}), 3, true,
		},
	} {
		plan, _ := solve[*WaitPlan](t, ForWait, c.project, WaitOptions{Wait: c.wait})
		chosen := simulate(t, c.project, plan, 1000)["wait"].Mean()
		fewer := simulate(t, c.project, teamList{plan.TotalPeople - 1}, 1000)["wait"].Mean()
		if plan.ByFormulas == nil || (plan.TotalPeople > plan.ByFormulas.TotalPeople) != c.more ||
			chosen > c.wait || fewer <= c.wait {
			t.Errorf("%s: %v wait %v, and one fewer %v", name, plan, chosen, fewer)
		}
	}
}

// Five teams wait 0.5541 in the steady state, which no trials could tell from the target.
func TestACloseCallOnALongRunGoesToExactFormulas(t *testing.T) {
	if !isThorough() {
		t.Skip("long")
	}
	p := project(t, 1e9, 0, atRate(4), stage{Effort: exponential(1)})
	for wait, want := range map[float64]int{0.5542: 5, 0.5541: 6} {
		plan, _ := solve[*WaitPlan](t, ForWait, p, WaitOptions{Wait: wait})
		if plan.TotalPeople != want {
			t.Errorf("for a wait of %v: got %v, want %d people", wait, plan, want)
		}
	}
}

// Of twenty requests that come at once, five must wait for the fifteen teams: 5 × 4 / 20 hours on average.
func TestAWaitThatNoFormulaCoversIsSimulatedOrRefusedPlainly(t *testing.T) {
	p := project(t, 20, 0, regular(1e-9), stage{Effort: random.Constant{Value: 4}})
	plan, solved := solve[*WaitPlan](t, ForWait, p, WaitOptions{Wait: 1})
	err := refusal(ForWait, p, &WaitOptions{Wait: 1, Confirm: new(false)})
	if plan.TotalPeople != 15 || err == nil || strings.Contains(err.Error()+warningsOf(solved), "Inf") {
		t.Errorf("got %v, warnings %q; by the formulas alone, %v", plan, solved.Warnings, err)
	}
}

func TestADeadlineOutOfReachTakesLittleWork(t *testing.T) {
	if testing.Short() {
		t.Skip("long")
	}
	stages := make([]stage, 50)
	for i := range stages {
		stages[i] = stage{Name: strings.Repeat("s", i+1), Effort: exponential(3)}
		if i > 0 {
			stages[i-1].Next = next{stages[i].Name: 1}
		}
	}
	p := project(t, 20, 0, func(p *maintenance.Params) { p.Deadline = new(200.0) }, stages...)
	plan, solved := solve[*DeadlinePlan](t, ForDeadline, p, DeadlineOptions{})
	late := plan.ByPeople[0].FinishTime / plan.Unlimited.FinishTime
	if plan.Feasible || !strings.HasPrefix(solved.Warnings[0], "no staffing meets") || len(solved.Warnings) > 5 ||
		late > 1.03 || plan.TotalPeople > 250 {
		t.Errorf("%d people take %v times as long as any number; warnings %q", plan.TotalPeople, late, solved.Warnings)
	}
	usual := &deadlineTrials{count: 1000}
	_, budget := usual.forConsolation(1000, len(stages), 150_000)
	if budget > 10_000 {
		t.Errorf("the search may run %d trials", budget)
	}
}

// In M/M/m a response is within t with the chance 1 - e^(-μt) (1 + C (1 - e^(-μt(m-1-a))) / (m-1-a)).
// For a = 2.5 and μt = 3 that is 0.707 with 3 servers, 0.925 with 4, and 0.946 with 5.
func TestForServiceMatchesTheClosedForm(t *testing.T) {
	if os.Getenv("CI") == "" || testing.Short() {
		t.Skip("long; set CI to run it")
	}
	p := project(t, 1e6, 500, func(p *maintenance.Params) { p.Target = new(7.5) }, stage{Effort: exponential(2.5)})
	for share, want := range map[float64]int{0.65: 3, 0.9: 4, 0.94: 5} {
		plan, solved := solve[*ServicePlan](t, ForService, p, ServiceOptions{Share: &share})
		if plan.TotalPeople != want || !plan.Feasible || !plan.Exhaustive || solved.Warnings != nil {
			t.Errorf("share %v: got %+v, warnings %q; want %d people", share, plan, solved.Warnings, want)
		}
	}
	plan, solved := solve[*ServicePlan](t, ForService, p, ServiceOptions{Share: new(0.99)})
	level := plan.Levels[0]
	if plan.Feasible || plan.TotalPeople != 5 || math.Abs(level.Unlimited-(1-math.Exp(-3))) > 0.003 ||
		!strings.Contains(warningsOf(solved), "no staffing brings within_target to 0.99") {
		t.Errorf("got %+v, warnings %q", plan, solved.Warnings)
	}
}

// helpDesk has a pool in two shifts, and a specialist for some requests.
func helpDesk(t *testing.T, specialistsWage float64) *maintenance.Params {
	return project(t, 60, 0, func(p *maintenance.Params) {
		withClasses(p)
		p.Classes[0].Target, p.Classes[1].Target = new(9.0), new(20.0)
		p.Pools = []maintenance.Pool{pool("desk", 1, maintenance.Preemptive)}
		p.Pools[0].Wage = new(10.0)
		p.Pools[0].Shifts = []maintenance.Shift{
			{Name: "day", From: 8, To: 18, Teams: 3}, {Name: "night", From: 18, To: 8, Teams: 1},
		}
	},
		stage{Name: "answer", Pool: "desk", Effort: exponential(1.5), Next: next{"fix": 0.5}},
		stage{Name: "fix", Effort: exponential(3), Wage: &specialistsWage})
}

func TestTheSearchFindsTheCheapestPoolsAndShifts(t *testing.T) {
	if testing.Short() {
		t.Skip("long")
	}
	options := ServiceOptions{Share: new(0.8), Shares: map[string]float64{"urgent": 0.7}}
	for _, wage := range []float64{0, 100} {
		p := helpDesk(t, wage)
		plan, _ := solve[*ServicePlan](t, ForService, p, options)
		n := newNetwork(p)
		judge, _ := n.newBoundTrials(7, 1, 1, plan.Levels[0].bound(), plan.Levels[1].bound())
		for code := range 4 * 4 * 3 {
			teams := []int{0, 1 + code%4, 0, code / 4 % 4, code / 16}
			rival := newRoster(p, teams)
			fewerSpecialists := slices.Equal(teams[3:], plan.Teams()[3:]) && teams[1] < plan.Teams()[1]
			cheaper := rival.WeeklyWages < plan.WeeklyWages || fewerSpecialists
			if cheaper && unstaffed(p, teams) == "" && judge.keepsBounds(t.Context(), teams) {
				t.Errorf("at a wage of %v it chose %v, but %v will do", wage, plan, &rival)
			}
		}
		fresh := simulate(t, p, plan, 100)
		for _, level := range plan.Levels {
			if got := fresh[level.Metric]; got.Mean() < level.Wanted-4.5*got.SE() || !plan.Exhaustive {
				t.Errorf("at a wage of %v, %+v reaches %v of %+v", wage, plan, got.Mean(), level)
			}
		}
	}
}

func TestForServiceIsTheSameOnAnyWorkers(t *testing.T) {
	if testing.Short() {
		t.Skip("long")
	}
	problem := policies.Problem[maintenance.Params, ServiceOptions]{
		Params: helpDesk(t, 20), Options: &ServiceOptions{Share: new(0.6)}, Workers: 1,
	}
	one, err := ForService(t.Context(), problem)
	problem.Workers = 3
	three, _ := ForService(t.Context(), problem)
	if err != nil || !reflect.DeepEqual(one.Plan, three.Plan) {
		t.Errorf("error %v; %+v differs from %+v", err, one.Plan, three.Plan)
	}
}

// Ten requests of 4 hours each come at midnight, and a shift of 8 hours does two for each team.
func TestForDeadlineHiresTheShiftThatIsOfUse(t *testing.T) {
	shifts := []maintenance.Shift{
		{Name: "monday", From: 0, To: 8, Days: []string{"mon"}}, {Name: "daily", From: 8, To: 16, Teams: 1},
	}
	p := project(t, 0, 0, func(p *maintenance.Params) { p.Backlog, p.Deadline = 10, new(16.0) },
		stage{Name: "desk", Shifts: shifts, Effort: random.Constant{Value: 4}})
	plan, solved := solve[*DeadlinePlan](t, ForDeadline, p, DeadlineOptions{Trials: new(1)})
	if !slices.Equal(plan.Teams(), []int{0, 5, 0}) || plan.WeeklyHours != 40 || !plan.Exhaustive {
		t.Errorf("got %+v, warnings %q", plan, solved.Warnings)
	}
}

func TestThoseWhoGiveUpCountAsLost(t *testing.T) {
	p := project(t, 300, 0, func(p *maintenance.Params) { p.Target = new(8.0) },
		stage{Effort: exponential(3), Patience: random.Constant{Value: 0.1}})
	_, careless := solve[*ServicePlan](t, ForService, p, ServiceOptions{})
	plan, _ := solve[*ServicePlan](t, ForService, p, ServiceOptions{MaxLost: new(0.08)})
	gaveUp := simulate(t, p, plan, 50)["gave_up"].Mean()
	if !strings.Contains(warningsOf(careless), "bound that with max_lost") || gaveUp > 0.08 || gaveUp < 0.02 {
		t.Errorf("under %v, %v give up; without max_lost the warnings are %q", plan, gaveUp, careless.Warnings)
	}
}

func TestFixedTakesTeams(t *testing.T) {
	p := helpDesk(t, 20)
	roster, _ := solve[*Roster](t, Fixed, p, FixedOptions{Teams: map[string]int{"fix": 4, "desk.day": 6, "night": 0}})
	if !slices.Equal(roster.Teams(), []int{0, 4, 0, 6, 0}) || roster.WeeklyWages != 4*168*20+6*70*10 {
		t.Errorf("got %+v", roster)
	}
	for want, teams := range map[string]map[string]int{
		`did you mean "fix"`:        {"fixx": 1},
		"has no teams of its own":   {"desk": 1},
		`leaves "answer" without a`: {"day": 0, "night": 0},
		"names the same shift":      {"day": 1, "desk.day": 2},
		"must be from 0":            {"fix": -1},
	} {
		if err := refusal(Fixed, p, &FixedOptions{Teams: teams}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v: got %v, want %q", teams, err, want)
		}
	}
}
