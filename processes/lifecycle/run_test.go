package lifecycle_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/eventlog"
	"github.com/plansim/plansim/engine/random"
	_ "github.com/plansim/plansim/internal/seeded"
	"github.com/plansim/plansim/policies/control"
	"github.com/plansim/plansim/policies/milp"
	"github.com/plansim/plansim/policies/threshold"
	"github.com/plansim/plansim/processes/allocation"
	"github.com/plansim/plansim/processes/coordination"
	"github.com/plansim/plansim/processes/input"
	"github.com/plansim/plansim/processes/lifecycle"
	"github.com/plansim/plansim/processes/maintenance"
	"github.com/plansim/plansim/processes/releases"
	"github.com/plansim/plansim/processes/scheduling"
)

// habits are a policy that is the same in every release.
type habits struct {
	plan      [][]string
	integrate coordination.Policy
	debug     allocation.Policy
	assign    scheduling.Policy
}

func (h habits) Plan() releases.Policy                         { return &milp.Rule{Releases: h.plan} }
func (h habits) Promise() float64                              { return 0 }
func (h habits) Integrate(lifecycle.Scope) coordination.Policy { return h.integrate }
func (h habits) Debug(lifecycle.Scope) allocation.Policy       { return h.debug }
func (h habits) Assign() scheduling.Policy                     { return h.assign }
func (h habits) Staffing() maintenance.Policy                  { return nil }

// product has two releases of 100 hours and a horizon of 400. Its 4 developers each do a point in an
// hour, and cost nothing.
func product(features ...releases.Feature) *lifecycle.Params {
	return &lifecycle.Params{
		HoursPerDay: 10, Modules: &lifecycle.Modules{Size: 20},
		Business: releases.Params{
			Horizon: 40, ReleaseDays: []int{10, 10}, PayDays: []int{40}, Root: "idle", Features: features,
			Development: releases.Development{TeamSize: []float64{4}, Productivity: []float64{10}},
			Services:    []releases.Service{{Name: "idle", OutputsPerInput: map[string]map[string]float64{"in": {}}}},
		},
	}
}

func stage(name string, teams int, effort random.Distribution, isBorrowed bool) lifecycle.Stage {
	return lifecycle.Stage{Borrowed: isBorrowed, Stage: maintenance.Stage{
		Name: name, Teams: teams, TeamSize: 1, TeamExponent: 1, Effort: effort, Discipline: maintenance.FIFO,
	}}
}

type fataler interface{ Fatal(...any) }

func check(t fataler, params *lifecycle.Params) {
	var report input.Report
	params.Check(&report)
	if report.Errors != nil {
		t.Fatal(report.Errors)
	}
}

// live runs one life, and returns its log too.
func live(t *testing.T, params *lifecycle.Params, policy habits, seed uint64) (lifecycle.Outcome, []engine.Record) {
	t.Helper()
	check(t, params)
	sim := engine.New()
	defer sim.Close()
	var log []engine.Record
	sim.SetLog(func(r engine.Record) { log = append(log, r) })
	outcome, err := lifecycle.Simulate(t.Context(), sim, random.NewSource(seed, 1), params, policy)
	if err != nil {
		t.Fatal(err)
	}
	return outcome, log
}

func near(a, b float64) bool { return math.Abs(a-b) <= 1e-7*max(1, math.Abs(b)) }

func TestBorrowedDevelopersDelayAReleaseAndArePaidOnlyAfterTheLast(t *testing.T) {
	params := product(releases.Feature{Name: "a", Size: 380})
	params.Business.DiscountRate, params.Business.PayDays = 0.01, []int{20, 40}
	triage := stage("triage", 1, random.Constant{Value: 10}, false)
	triage.Next = map[string]float64{"fix": 1}
	fix := stage("fix", 1, random.Constant{Value: 60}, true)
	fix.TeamSize, fix.Wage = 2, new(7.0)
	params.Support = &lifecycle.Support{
		Params: maintenance.Params{Arrivals: random.Constant{Value: 60}}, Stages: []lifecycle.Stage{triage, fix},
		Wage: 3, TicketCost: 5,
	}
	outcome, _ := live(t, params, habits{plan: [][]string{{"a"}}}, 1)

	// Tickets come at 60, 120, ... 360, and two developers fix each from 10 hours later to 40.
	first, second := math.Pow(1.01, -20), math.Pow(1.01, -40)
	wages := 200*3*first + (200*3+(20+3*30)*2*7)*second
	tickets := (40+40+20)/10*5*first + (20+3*40)/10*5*second
	if !near(outcome.Wages, wages) || !near(outcome.TicketCost, tickets) || !near(outcome.NPV, -wages-tickets) {
		t.Errorf("got %+v, want wages of %v and tickets of %v", outcome, wages, tickets)
	}
	// The first release lends 60 person-hours, and so does 340 of the 380 points.
	want := lifecycle.Hours{Building: 380, Lent: 2 * (30 + 30 + 10), Debugging: 800 - 380 - 140}
	h := outcome.Hours
	if !near(h.Building, want.Building) || !near(h.Lent, want.Lent) || !near(h.Debugging, want.Debugging) {
		t.Errorf("got %+v, want %+v", h, want)
	}
	if outcome.Slipped != 1 || outcome.Tickets != 6 || !near(outcome.Response, 40) {
		t.Errorf("got %+v, want 1 slip and 6 tickets of 40 hours", outcome)
	}
	outcome.BusinessNPV = -1000
	if losses := outcome.Losses(0); !near(losses.Tickets, 1000+tickets) || !near(losses.Slips, 0) {
		t.Errorf("only the lending made it late, but the losses are %+v", losses)
	}
}

func TestTheTeamIntegratesAtTheEndOfTheScopeOnceAndTheDateCutsThatOff(t *testing.T) {
	for _, c := range []struct {
		size         float64
		integrations int
		hours        float64
	}{
		{size: 200, integrations: 2, hours: (4 + 16*0.1*5) + (4 + 16*0.1*10)},
		{size: 210, integrations: 3, hours: (4 + 16*0.1*5) + (4 + 16*0.1*10) + (4 + 16*0.1*10.5)},
		{size: 330, integrations: 4, hours: 400 - 330},
	} {
		params := product(releases.Feature{Name: "a", Size: c.size})
		params.Faults = &lifecycle.Faults{SwitchingCost: 1, ComprehensionCost: 0.1}
		got, _ := live(t, params, habits{plan: [][]string{{"a"}}, integrate: &threshold.Cadence{Releases: 5}}, 1)
		if got.Integrations != c.integrations || !near(got.Hours.Integrating, c.hours) || got.Slipped != 0 {
			t.Errorf("got %+v, want %+v", got, c)
		}
	}
}

func TestAFeatureThatWaitsForAnUnplannedOneIsNotLostToDebugging(t *testing.T) {
	p := product(releases.Feature{Name: "a", Size: 40}, releases.Feature{Name: "b", Size: 40, After: []string{"a"}})
	var report input.Report
	p.Check(&report)
	sim := engine.New()
	defer sim.Close()
	o, err := lifecycle.Simulate(t.Context(), sim, random.NewSource(1, 1), p, habits{plan: [][]string{{"b"}}})
	if err != nil {
		t.Fatal(err)
	}
	if got := o.Losses(1000); o.Slipped != 1 || got != (lifecycle.Losses{Slips: 1000}) {
		t.Errorf("%d features slipped, and the losses are %+v", o.Slipped, got)
	}
}

func TestFaultsThatAnIntegrationHasNoTimeForEscape(t *testing.T) {
	params := product(releases.Feature{Name: "a", Size: 380})
	params.Faults = &lifecycle.Faults{FaultsPerModule: 2, SwitchingCost: 1, FixCost: 3}
	plan := [][]string{{"a"}}
	never, _ := live(t, params, habits{plan: plan}, 1)
	atTheEnd, _ := live(t, params, habits{plan: plan, integrate: &threshold.Cadence{Releases: 100}}, 1)
	if fixed := never.Escaped - atTheEnd.Escaped; fixed != (20-4)/3 {
		t.Errorf("%d faults were fixed in 20 person-hours", fixed)
	}
}

type firstReady struct{}

func (firstReady) Assign(status *scheduling.Status, next scheduling.Assignment) {
	next[0] = status.Ready.First()
}

func TestADateLosesTheSliceAndAComponentWaitsForItsRelease(t *testing.T) {
	params := product(releases.Feature{Name: "a", Size: 1}, releases.Feature{Name: "b", Size: 1})
	takes := func(name string, done ...float64) scheduling.Component {
		return scheduling.Component{Name: name, Pace: map[string]scheduling.Pace{"all": {Done: done}}}
	}
	params.Teams = &lifecycle.Teams{
		SliceHours: 30, Teams: []scheduling.Team{{Name: "red"}}, CouplingScale: 1,
		Components: []scheduling.Component{takes("b", 1), takes("a", 0, 0, 0, 1)},
	}
	got, _ := live(t, params, habits{plan: [][]string{{"a"}, {"b"}}, assign: firstReady{}}, 1)
	// a gets three slices and a third, and then b and a one each.
	if got.Slipped != 1 || !near(got.Hours.Building, 4*(100+60)) {
		t.Errorf("got %+v", got)
	}
}

func eventful() *lifecycle.Params {
	params := product(releases.Feature{Name: "a", Size: 130}, releases.Feature{Name: "b", Size: 170})
	params.Business.SizeNoise, params.Modules.Noise = 0.3, 0.7
	params.Faults = &lifecycle.Faults{
		FaultScale: 3, FaultCompounding: 0.002, FaultsPerModule: 1, SwitchingCost: 1, FixCost: 1, DebugRate: 0.05,
	}
	params.Support = &lifecycle.Support{
		Stages: []lifecycle.Stage{stage("fix", 4, random.Exponential{Rate: 0.1}, true)}, DiscoveryTime: 20, Wage: 1,
	}
	return params
}

func TestEveryPolicyMeetsTheSameProduct(t *testing.T) {
	valuesOf := func(log []engine.Record, event eventlog.Event, activity string) map[string]float64 {
		values := map[string]float64{}
		for _, r := range log {
			if r.Event == event && r.Activity == activity {
				values[r.Case] = r.Value
			}
		}
		return values
	}
	one, oneLog := live(t, eventful(), habits{plan: [][]string{{"a", "b"}}}, 3)
	other, otherLog := live(t, eventful(), habits{plan: [][]string{{"b", "a"}}, debug: control.Share(0.95)}, 3)
	if one.Slipped+other.Slipped > 0 || !near(one.Hours.Building, other.Hours.Building) {
		t.Errorf("the same modules took %+v and %+v", one, other)
	}
	shared := 0
	for _, activity := range []string{"build", "fix"} {
		others := valuesOf(otherLog, eventlog.Finish, activity)
		for name, value := range valuesOf(oneLog, eventlog.Finish, activity) {
			if otherValue, ok := others[name]; ok && otherValue != value {
				t.Errorf("%s took %v under one policy, and %v under the other", name, value, otherValue)
			} else if ok {
				shared++
			}
		}
	}
	if shared < 5 {
		t.Errorf("only %d features and tickets were compared", shared)
	}
}

func TestALifeIsTheSameWheneverItStartsAndItsHoursAddUp(t *testing.T) {
	ctx := t.Context()
	rapid.Check(t, func(t *rapid.T) {
		params := eventful()
		params.Modules.Growth = rapid.Float64Range(0, 0.1).Draw(t, "growth")
		params.Business.Development.TeamSize = []float64{rapid.Float64Range(4, 6).Draw(t, "first team"), 4}
		check(t, params)
		policy := habits{
			plan:      [][]string{{"a"}, {"b"}},
			integrate: &threshold.FaultLimit{Faults: threshold.Limit(rapid.IntRange(0, 30).Draw(t, "threshold"))},
			debug:     control.Share(float64(rapid.IntRange(0, 10).Draw(t, "tenths")) / 10),
		}
		source := random.NewSource(rapid.Uint64().Draw(t, "seed"), 1)
		sim := engine.New()
		defer sim.Close()
		var lives []*lifecycle.Run
		for _, start := range []float64{0, 128} {
			sim.At(start, func() {
				life, err := lifecycle.Start(sim, source, params, policy, lifecycle.Options{})
				if err != nil {
					sim.Fail(err)
				}
				lives = append(lives, life)
			})
		}
		if err := sim.Run(ctx); err != nil {
			t.Fatal(err)
		}
		a, b := lives[0].Outcome(), lives[1].Outcome()
		if !lives[1].Finished().Done() || !near(a.NPV, b.NPV) ||
			a.Escaped != b.Escaped || !near(a.Hours.Lent, b.Hours.Lent) {
			t.Fatalf("from 0 %+v, from 128 %+v", a, b)
		}
		h := a.Hours
		if !near(h.Building+h.Integrating+h.Debugging+h.Lent, 100*(params.Developers(0)+4)) {
			t.Fatalf("the hours are %+v", h)
		}
	})
}

func TestShiftsThatNeverMeetBorrowTheSameDevelopers(t *testing.T) {
	params := eventful()
	fix := &params.Support.Stages[0]
	fix.Teams, fix.Shifts = 1, []maintenance.Shift{{From: 0, To: 12, Teams: 3}, {From: 12, To: 24, Teams: 4}}
	check(t, params)
	fix.Shifts[1].From = 11
	var report input.Report
	params.Check(&report)
	if len(report.Errors) != 1 || !strings.Contains(report.Errors[0].Message, "7 people") {
		t.Errorf("got %v", report.Errors)
	}
}

type dawdler struct{}

func (dawdler) Decide(allocation.Status) allocation.Stint { return allocation.Stint{} }

func TestALifeThatCannotGoOnFails(t *testing.T) {
	params, plan := eventful(), [][]string{{"a"}}
	check(t, params)
	simulate := func(policy habits, options lifecycle.Options) error {
		sim := engine.New()
		defer sim.Close()
		_, err := lifecycle.SimulateWith(t.Context(), sim, random.NewSource(1, 1), params, policy, options)
		return err
	}
	if err := simulate(habits{plan: plan}, lifecycle.Options{MaxFaults: 2}); !errors.Is(err, lifecycle.ErrExplosion) {
		t.Errorf("past the limit on faults: %v", err)
	}
	err := simulate(habits{plan: plan, debug: dawdler{}}, lifecycle.Options{})
	if err == nil || !strings.Contains(err.Error(), "already over") {
		t.Errorf("with a stint of no length: %v", err)
	}
}
