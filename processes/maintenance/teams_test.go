package maintenance_test

import (
	"context"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/processes/input"
	"github.com/plansim/plansim/processes/maintenance"
)

var urgentAndRoutine = []class{{Name: "urgent", Share: 0.5}, {Name: "routine", Share: 0.5}}

// with returns a stage of one team, changed.
func with(name string, effort random.Distribution, change func(*step)) step {
	s := stage(name, 1, effort)
	change(&s)
	return s
}

// departures simulates a project, and returns "request@time" for each that leaves, with its fate if it is not
// completed.
func departures(t *testing.T, p *params, policy maintenance.Policy) (string, maintenance.Outcome) {
	t.Helper()
	checked(t, p)
	if policy == nil {
		policy = teams(p.Teams())
	}
	var left []string
	sim := engine.New()
	o, err := maintenance.SimulateWith(t.Context(), sim, random.NewSource(1, 1), p, policy, maintenance.Options{
		OnDeparture: func(d maintenance.Departure) {
			left = append(left,
				fmt.Sprintf("%d@%.6g%s", d.Request+1, sim.Now(), []string{"", "lost", "gave-up"}[d.Fate]))
		},
	})
	if err != nil {
		t.Fatal(err)
	}
	return strings.Join(left, " "), o
}

func expect(t *testing.T, p *params, want string, figures func(maintenance.Outcome) []float64, wanted ...float64) {
	t.Helper()
	got, o := departures(t, p, nil)
	if got != want {
		t.Errorf("the requests left as %q, want %q", got, want)
	}
	if figures != nil && !floats.EqualApprox(figures(o), wanted, 1e-12) {
		t.Errorf("got %v, want %v", figures(o), wanted)
	}
}

func TestWorkWaitsOvernightAndOnlyDutyIsPaid(t *testing.T) {
	desk := with("desk", nil, func(s *step) {
		s.Shifts, s.TeamSize, s.Wage = []shift{{From: 9, To: 17, Teams: 1}}, 2, new(10.0)
	})
	// The second is paused from 17 to 33. The third ends with its shift, and does not wait for the next.
	p := &params{Trace: sheet{"arrival": {0, 15, 16}, "effort": {4, 10, 10}}, Stages: []step{desk}}
	expect(t, p, "1@11 2@36 3@41", func(o maintenance.Outcome) []float64 {
		return []float64{o.Wait, o.Stages[0].Wait, o.StaffTime, o.StaffCost, o.Stages[0].Utilisation, o.InSystem}
	}, (9+16+20)/3.0, 15, 32, 320, 0.75, (11+21+25)/41.0)
}

func TestShiftsAddUpAndCrossMidnight(t *testing.T) {
	desk := with("desk", hours(3), func(s *step) {
		s.Shifts = []shift{
			{From: 22, To: 2, Teams: 1, Days: []string{"sun"}}, // on duty at time 0
			{From: 1, To: 4, Teams: 1, Days: []string{"mon"}},
		}
	})
	// At 2 the second is paused with two hours left. It has one more at 3, and the last on Sunday night.
	p := &params{Requests: new(0), Backlog: 2, Stages: []step{desk}}
	expect(t, p, "1@3 2@167", func(o maintenance.Outcome) []float64 { return []float64{o.StaffTime} }, 6)
}

func TestAShiftsEndPausesThoseWhomTheDisciplineServesLast(t *testing.T) {
	for discipline, first := range map[maintenance.Discipline]string{
		maintenance.FIFO: "1@12", maintenance.LIFO: "4@16", maintenance.ShortestFirst: "2@11",
		maintenance.ByPriority: "3@15", maintenance.Preemptive: "3@15",
	} {
		desk := with("desk", nil, func(s *step) {
			s.Discipline, s.Shifts = discipline, []shift{{From: 0, To: 24, Teams: 1}, {From: 0, To: 5, Teams: 3}}
		})
		trace := sheet{"arrival": {0, 1, 2, 3}, "effort": {12, 10, 13, 13}, "class": {2, 2, 1, 1}}
		got, _ := departures(t, &params{Trace: trace, Classes: urgentAndRoutine, Stages: []step{desk}}, nil)
		if !strings.HasPrefix(got, first) {
			t.Errorf("%s: the requests left as %q, want %s first", discipline, got, first)
		}
	}
}

func TestAPoolHasOneQueueThatARequestJoinsAnew(t *testing.T) {
	p := &params{
		Requests: new(0), Backlog: 2, Pools: []maintenance.Pool{{Name: "crew", Teams: 1, TeamSize: 2}},
		Stages: []step{
			with("look", hours(2), func(s *step) { s.Pool, s.Next = "crew", shares{"fix": 1} }),
			with("fix", hours(6), func(s *step) { s.Pool = "crew" }),
		},
	}
	expect(t, p, "1@5 2@8", func(o maintenance.Outcome) []float64 {
		return []float64{
			o.Stages[0].Wait, o.Stages[1].Wait, o.Stages[1].Utilisation, o.Pools[0].Utilisation, o.StaffTime,
		}
	}, 0.5, 2, 0.75, 1, 16)
}

func TestPreemptedWorkResumesAheadOfItsClass(t *testing.T) {
	desk := with("desk", nil, func(s *step) { s.Discipline = maintenance.Preemptive })
	// The fifth comes just as the first ends, and takes nothing from it.
	trace := sheet{"arrival": {0, 1, 2, 3, 8}, "effort": {4, 1, 2, 2, 1}, "class": {2, 2, 1, 1, 1}}
	p := &params{Trace: trace, Classes: urgentAndRoutine, Stages: []step{desk}}
	expect(t, p, "3@4 4@6 1@8 5@9 2@10", func(o maintenance.Outcome) []float64 {
		return []float64{o.Classes[0].Wait, o.Classes[1].Wait}
	}, 1.0/3, (4+8)/2.0)
}

func TestSharingSlowsAllAlikeAndNobodyPastOneTeam(t *testing.T) {
	desk := with("desk", nil, func(s *step) { s.Teams, s.Discipline = 2, maintenance.Sharing })
	// From 1 to 4 each of three has two thirds of a team.
	p := &params{Trace: sheet{"arrival": {0, 1, 1}, "effort": {5, 2, 3}}, Stages: []step{desk}}
	expect(t, p, "2@4 3@5 1@6", func(o maintenance.Outcome) []float64 {
		return []float64{o.Wait, o.Stages[0].QueueLength, o.Stages[0].Utilisation}
	}, 1, 0.5, 10.0/12)
}

func TestOnlyARequestWhoseWorkHasNotBegunGivesUp(t *testing.T) {
	desk := with("desk", nil, func(s *step) { s.Patience, s.Shifts = hours(3), []shift{{From: 0, To: 8, Teams: 1}} })
	// The third begins just in time, and is then paused for longer than its patience.
	p := &params{Trace: sheet{"arrival": {0, 1, 2, 7}, "effort": {5, 1, 4, 1}}, Stages: []step{desk}}
	expect(t, p, "2@4gave-up 1@5 4@10gave-up 3@25", func(o maintenance.Outcome) []float64 {
		return []float64{o.GaveUp, o.Response, o.Wait, o.Stages[0].Wait, o.Stages[0].QueueLength}
	}, 0.5, 14, 9.5, 9.5, 1)
}

func TestTheLongestBlockedGoesFirstAndOutsidersAreLost(t *testing.T) {
	blank := math.NaN()
	p := &params{
		Trace: sheet{"arrival": {0, 0, 0, 1, 4}, "build": {1, 4, 2, 1, blank}, "review": {5, 1, 1, blank, 1}},
		Stages: []step{
			stage("build", 2, nil),
			with("review", nil, func(s *step) { s.Capacity, s.WhenFull = new(1), maintenance.Block }),
		},
	}
	// The third is blocked from 3 to 6 and the second from 4 to 7, so the fourth has no team until 6.
	expect(t, p, "5@4lost 1@6 4@7 3@7 2@8", func(o maintenance.Outcome) []float64 {
		return []float64{o.Stages[0].Blocked, o.Wait, o.Stages[0].Utilisation}
	}, 1.5, (1+5)/4.0, 0.5)
}

func TestReworkAtAFullStageKeepsItsPlace(t *testing.T) {
	fix := with("fix", hours(1), func(s *step) {
		s.Capacity, s.WhenFull, s.Next = new(1), maintenance.Block, shares{"fix": 0.9}
	})
	_, o := departures(t, &params{Requests: new(20), Arrivals: hours(1000), Stages: []step{fix}}, nil)
	if o.Response <= 1 || o.Stages[0].Blocked != 0 || o.Lost != 0 {
		t.Errorf("got %+v", o)
	}
}

func TestADeadlockNamesItsCycle(t *testing.T) {
	full := func(name, next, pool string) step {
		return with(name, hours(1), func(s *step) {
			s.Capacity, s.WhenFull, s.Next, s.Pool = new(2), maintenance.Block, shares{next: 0.999}, pool
		})
	}
	feeder := with("in", hours(0.5), func(s *step) { s.Next = shares{"a": 1} })
	office := []maintenance.Pool{{Name: "crew", TeamSize: 1, Shifts: []shift{{From: 9, To: 17, Teams: 1}}}}
	for cycle, p := range map[string]*params{
		`"a" → "b" → "a"`: {Stages: []step{feeder, full("a", "b", ""), full("b", "a", "")}},
		// The pool's one team holds a request for a stage that only it could make room at.
		`"a" → "a"`: {Pools: office, Stages: []step{
			with("in", hours(1), func(s *step) { s.Pool, s.Next = "crew", shares{"a": 1} }), full("a", "a", "crew"),
		}},
	} {
		p.Requests, p.Arrivals, p.Backlog = new(1_000_000_000), hours(1), 5
		sim := engine.New()
		_, err := maintenance.Simulate(t.Context(), sim, random.NewSource(1, 1), checked(t, p), teams(p.Teams()))
		reversed := strings.NewReplacer("a", "b", "b", "a").Replace(cycle)
		names := func(cycle string) bool { return strings.Contains(fmt.Sprint(err), "deadlock in the cycle "+cycle) }
		if sim.Now() > 48 || (!names(cycle) && !names(reversed)) {
			t.Errorf("got %v, want the cycle %s", err, cycle)
		}
	}
}

func TestADelayNeedsNobody(t *testing.T) {
	p := &params{Requests: new(0), Backlog: 3, Stages: []step{
		with("ask", hours(1), func(s *step) { s.Next = shares{"answer": 1} }),
		with("answer", nil, func(s *step) { s.Delay = hours(10) }),
	}}
	expect(t, p, "1@11 2@12 3@13", func(o maintenance.Outcome) []float64 {
		return []float64{o.Wait, o.StaffTime, o.InSystem}
	}, 1, 13, 36.0/13)
}

func TestAClassReplacesWhatItGives(t *testing.T) {
	p := &params{
		Trace: sheet{"arrival": {0, 0, 0, 0}, "class": {1, 2, 2, 1}}, Target: new(3.0),
		Classes: []class{{Name: "bug", Share: 0.5, Patience: hours(0.5)}, {
			Name: "wish", Share: 0.5, Target: new(8.0), Entry: &shares{"design": 1},
			Effort: &map[string]random.Distribution{"design": hours(5)},
			Next:   &map[string]shares{"design": {"fix": 1}, "fix": {}},
		}},
		Stages: []step{
			with("fix", hours(2), func(s *step) { s.Next = shares{"test": 1} }),
			stage("test", 1, hours(1)), stage("design", 1, nil),
		},
	}
	expect(t, p, "4@0.5gave-up 1@3 2@7 3@12", func(o maintenance.Outcome) []float64 {
		return []float64{o.Classes[0].WithinTarget, o.Classes[1].WithinTarget, o.WithinTarget}
	}, 1, 0.5, 2.0/3)
}

func TestADemandThatEndsBringsAPoissonNumberInEachPeriod(t *testing.T) {
	const n = 400
	p := checked(t, &params{
		Demand: []maintenance.Period{{Hours: 2, Rate: 3}, {Hours: 5, Rate: 0}, {Hours: 1, Rate: 20}},
		Stages: []step{stage("desk", 1, hours(0))},
	})
	var counts [9]float64 // by hour
	sim := engine.New()
	options := maintenance.Options{OnDeparture: func(maintenance.Departure) { counts[int(sim.Now())]++ }}
	for i := range n {
		sim.Reset()
		_, err := maintenance.SimulateWith(t.Context(), sim, random.NewSource(1, i), p, teams{1}, options)
		if err != nil {
			t.Fatal(err)
		}
	}
	for hour, rate := range []float64{3, 3, 0, 0, 0, 0, 0, 20, 0} {
		if math.Abs(counts[hour]-n*rate) > 4.5*math.Sqrt(n*rate) {
			t.Errorf("hour %d had %v arrivals on average, want %v", hour, counts[hour]/n, rate)
		}
	}
	if p.ExpectedRequests() != 26 {
		t.Errorf("expected %v requests", p.ExpectedRequests())
	}
}

func TestAPolicyStaffsPoolsAndShifts(t *testing.T) {
	project := func() *params {
		day := []shift{{From: 0, To: 4, Teams: 1}, {Name: "late", From: 4, To: 12, Teams: 1, Days: []string{"mon"}}}
		return &params{
			Requests: new(0), Backlog: 4, Pools: []maintenance.Pool{{Name: "crew", Teams: 2, TeamSize: 1}},
			Stages: []step{
				with("desk", hours(3), func(s *step) { s.Shifts, s.Next = day, shares{"fix": 1} }),
				with("fix", hours(1), func(s *step) { s.Pool = "crew" }),
			},
		}
	}
	var groups []string
	for _, g := range checked(t, project()).Groups() {
		groups = append(groups, fmt.Sprint(g.Name, " ", g.Staffed, g.Teams, g.Hours))
	}
	want := []string{"desk false 0 168", "fix false 0 168", "crew true 2 168", "desk.1 true 1 28", "desk.late true 1 8"}
	if !slices.Equal(groups, want) {
		t.Errorf("the groups are %q", groups)
	}
	for want, policy := range map[string]maintenance.Policy{
		"1@4 2@7 3@10 4@13": teams{7, 7}, // the stages alone, which have no teams of their own
		"1@8 2@9 3@10 4@11": teams{0, 0, 1, 0, 4},
		// At 2 the first shift is cut to one team, and the other finishes its request.
		"1@4 2@5 3@7 4@8": &restaffAt2{teams{0, 0, 1, 2, 0}, teams{0, 0, 1, 1, 3}},
	} {
		got, _ := departures(t, project(), policy)
		if got != want {
			t.Errorf("with %v the requests left as %q, want %q", policy, got, want)
		}
	}
	_, err := maintenance.Simulate(t.Context(), engine.New(), random.NewSource(1, 1), checked(t, project()),
		teams{0, 0, 0, 1, 1})
	if !strings.Contains(fmt.Sprint(err), `stage "fix" has work that is never done`) {
		t.Errorf("a pool without teams gave the error %v", err)
	}
}

func TestALookAheadStartsMidWeekWithPausedAndBlockedWork(t *testing.T) {
	p := checked(t, &params{Requests: new(0), Backlog: 1, Stages: []step{
		with("desk", hours(5), func(s *step) { s.Shifts = []shift{{From: 9, To: 17, Teams: 1}} }),
	}})
	// It is 20:00. The blocked one leaves at once, and the others need 1, 5 and 5 hours from 9:00 on.
	options := maintenance.Options{
		Elapsed: 20, Pending: []maintenance.Pending{{Underway: []float64{4}, Blocked: 1, Waiting: 1}},
	}
	o, err := maintenance.SimulateWith(t.Context(), engine.New(), random.NewSource(1, 1), p, teams{0, 1}, options)
	if err != nil || o.FinishTime != 13+24+3 {
		t.Errorf("finished at %v, error %v", o.FinishTime, err)
	}
}

func TestAReviewSeesPausedWorkAndClasses(t *testing.T) {
	desk := with("desk", nil, func(s *step) { s.Teams, s.Discipline = 2, maintenance.Preemptive })
	p := &params{
		Trace:   sheet{"arrival": {0, 0, 1, 1.5}, "effort": {9, 9, 9, 9}, "class": {2, 2, 1, 2}},
		Classes: []class{urgentAndRoutine[0], {Name: "routine", Share: 0.5, Patience: hours(99)}}, Stages: []step{desk},
	}
	policy := &schedule{counts: slices.Repeat([]int{2}, 9)}
	departures(t, p, policy)
	want := maintenance.Pending{Waiting: 1, Underway: []float64{5, 4, 1}, Classes: []int{1, 0, 1, 1}}
	if got := policy.seen[1].Stages[0].Pending; !reflect.DeepEqual(got, want) {
		t.Errorf("the review at 5 saw %+v, want %+v", got, want)
	}
}

func TestBadTeamsGetAnErrorWithItsCure(t *testing.T) {
	office := []shift{{From: 9, To: 17, Teams: 1}}
	crew := []maintenance.Pool{{Name: "crew", Teams: 1, TeamSize: 1}}
	oneHour := []maintenance.Period{{Hours: 1, Rate: 1}}
	for want, change := range map[string]func(*params, *step){
		"stage.fix.shifts: has nobody on duty":    func(_ *params, s *step) { s.Shifts = []shift{{From: 9, To: 17}} },
		"stage.fix.shifts: has nobody":            func(_ *params, s *step) { s.Shifts = []shift{} },
		"stage.fix.shifts.1: is on duty for less": func(_ *params, s *step) { s.Shifts = []shift{{Days: []string{}}} },
		"stage.fix.teams: does not go with":       func(_ *params, s *step) { s.Shifts, s.Teams = office, 2 },
		"stage.fix.pool: there is no such pool":   func(_ *params, s *step) { s.Pool = "crew" },
		`did you mean "crew"`:                     func(p *params, s *step) { p.Pools, s.Pool = crew, "crow" },
		"stage.fix.teams: belongs to the pool": func(p *params, s *step) {
			p.Pools, s.Pool, s.Teams = crew, "crew", 2
		},
		"pool.1.name": func(p *params, _ *step) {
			p.Pools = []maintenance.Pool{{Name: "fix"}}
		},
		"stage.fix.effort: does not go with a": func(_ *params, s *step) { s.Delay = hours(1) },
		`"preemptive" needs classes`:           func(_ *params, s *step) { s.Discipline = maintenance.Preemptive },
		"demand: takes the place of arrivals":  func(p *params, _ *step) { p.Demand = oneHour },
		"repeat: is true, but there is no":     func(p *params, _ *step) { p.Repeat = true },
		"demand: brings no requests": func(p *params, _ *step) {
			p.Arrivals, p.Demand = nil, []maintenance.Period{{Hours: 1}}
		},
		"requests: missing": func(p *params, _ *step) {
			p.Requests, p.Arrivals, p.Demand, p.Repeat = nil, nil, oneHour, true
		},
		`class.b.effort: has none for "fix"`: func(p *params, s *step) {
			s.Effort = nil
			p.Classes = []class{
				{Name: "a", Share: 0.5, Effort: &map[string]random.Distribution{"fix": hours(1)}},
				{Name: "b", Share: 0.5},
			}
		},
		"class.a.entry.fx: there is no such stage": func(p *params, _ *step) {
			p.Classes = []class{{Name: "a", Share: 1, Entry: &shares{"fx": 1}}}
		},
		"class.a.next.fix: no request of this class can ever leave": func(p *params, _ *step) {
			p.Classes = []class{{Name: "a", Share: 1, Next: &map[string]shares{"fix": {"fix": 1}}}}
		},
	} {
		p := &params{Requests: new(3), Arrivals: hours(1), Stages: []step{stage("fix", 1, hours(4))}}
		change(p, &p.Stages[0])
		var report input.Report
		p.Check(&report)
		if len(report.Errors) != 1 || !strings.Contains(report.Errors[0].Error(), want) {
			t.Errorf("got %v, want one error with %q", report.Errors, want)
		}
	}
}

// restaffAt2 has one staffing until time 2, and another from then on.
type restaffAt2 struct{ before, after teams }

func (r *restaffAt2) Teams() []int          { return r.before }
func (*restaffAt2) Reviews() (int, float64) { return 1, 2 }

func (r *restaffAt2) Restaff(_ context.Context, status *maintenance.Status) ([]int, error) {
	if status.Now < 2 {
		return status.Teams, nil
	}
	return r.after, nil
}
