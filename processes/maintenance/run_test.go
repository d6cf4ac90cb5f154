package maintenance_test

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/processes/maintenance"
)

func TestAProjectFromTime1000CountsFromItsStartAndLeavesTheClockRunning(t *testing.T) {
	p := checked(t, &params{
		Trace: sheet{"arrival": {1, 2, 3}, "effort": {3, 3, 3}}, Deadline: new(10.0),
		Stages: []step{stage("fix", 2, nil)},
	})
	aloneSaw, laterSaw := &schedule{counts: []int{0, 1}}, &schedule{counts: []int{0, 1}}
	alone, _ := simulate(t, 1, p, aloneSaw)

	sim, finishedAt := engine.New(), 0.0
	var run *maintenance.Run
	sim.Spawn("manager", func(manager *engine.Process) {
		manager.Sleep(1000)
		var err error
		run, err = maintenance.Start(sim, random.NewSource(1, 1), p, laterSaw, maintenance.Options{})
		if err != nil {
			sim.Fail(err)
		}
		manager.Wait(run.Finished())
		finishedAt = sim.Now()
		manager.Sleep(500)
	})
	if err := sim.Run(t.Context()); err != nil || finishedAt != 1010 || sim.Now() != 1510 {
		t.Fatalf("finished at %v, and the clock stopped at %v; error %v", finishedAt, sim.Now(), err)
	}
	if got, want := fmt.Sprint(run.Outcome(), laterSaw.seen), fmt.Sprint(alone, aloneSaw.seen); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestASubmittedRequestIsTheSameWheneverItComes(t *testing.T) {
	fix := with("fix", random.Exponential{Rate: 1}, func(s *step) { s.Teams, s.Next = 99, shares{"fix": 0.5} })
	p := checked(t, &params{Open: true, Arrivals: hours(1), Classes: urgentAndRoutine, Stages: []step{fix}})
	stays := func(ids ...int) map[string]string {
		sim, stays := engine.New(), map[string]string{}
		run, err := maintenance.Start(sim, random.NewSource(1, 1), p, teams{99}, maintenance.Options{
			OnDeparture: func(d maintenance.Departure) {
				stays[fmt.Sprint(d.Submitted, d.Request)] = fmt.Sprintf("%d %.9f", d.Class, d.Response)
			},
		})
		for i, id := range ids {
			if err == nil {
				err = sim.RunUntil(t.Context(), 1.3*float64(i))
			}
			if err == nil {
				err = run.Submit(maintenance.Request{ID: id})
			}
		}
		if err != nil || !strings.Contains(fmt.Sprint(run.Submit(maintenance.Request{Class: "urgnet"})), `"urgent"`) {
			t.Fatal(err)
		}
		run.Close()
		err = sim.Run(t.Context())
		if err != nil || !run.Finished().Done() || run.Submit(maintenance.Request{}) == nil {
			t.Fatalf("it did not end, or took a request when closed; error %v", err)
		}
		return stays
	}
	forwards, backwards := stays(0, 1, 2, 3), stays(3, 2, 1, 0)
	if len(forwards) != 4+3 || !maps.Equal(forwards, backwards) {
		t.Errorf("%v\n%v", forwards, backwards)
	}
}

func TestOnServingAddsUpToTheWork(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		p := generator{rt, 0}.project()
		for i := range p.Stages {
			p.Stages[i].WhenFull = maintenance.Lose
		}
		sim := engine.New()
		crew := engine.NewLevel(sim, 0)
		o, err := maintenance.SimulateWith(t.Context(), sim, random.NewSource(1, 1), p, teams(p.Teams()),
			maintenance.Options{OnServing: func(group, people int) {
				if group == len(p.Stages) {
					crew.Set(float64(people))
				}
			}})
		paid := 0.0
		for hour := 0.0; hour < o.FinishTime; hour++ {
			paid += min(1, o.FinishTime-hour) * float64(onDuty(p.Pools[0], hour)*p.Pools[0].TeamSize)
		}
		want := nanTo0(o.Pools[0].Utilisation) * paid
		if err != nil || !near(crew.Integral(), want) || crew.Value() != 0 {
			rt.Fatalf("%v person-hours and %v people left, want %v; error %v", crew.Integral(), crew.Value(), want, err)
		}
	})
}

func TestAnOutcomeCanBeReadOnTheWay(t *testing.T) {
	p := checked(t, &params{Open: true, Arrivals: hours(1), Stages: []step{stage("fix", 1, hours(2))}})
	sim := engine.New()
	run, err := maintenance.Start(sim, random.NewSource(1, 1), p, teams{1}, maintenance.Options{})
	if err == nil {
		err = sim.RunUntil(t.Context(), 6)
	}
	// Six have come, and two have left after 2 and 3 hours.
	o := run.Outcome()
	if err != nil || run.InSystem() != 4 || o.Response != 2.5 || o.StaffTime != 6 || !near(o.InSystem, 11.0/6) {
		t.Errorf("%d in the system, %+v, error %v", run.InSystem(), o, err)
	}
}

func TestPercentilesAreExactForFewAndCloseForMany(t *testing.T) {
	for _, effort := range []random.Distribution{hours(0), hours(0.3), random.Lognormal{SDLog: 3}} {
		for _, requests := range []int{1, 2, 19, 4096, 4097, 20_000} {
			p := checked(t, &params{
				Requests: new(0), Backlog: requests,
				Stages: []step{with("away", nil, func(s *step) { s.Delay = effort })},
			})
			var responses []float64
			o, err := maintenance.SimulateWith(t.Context(), engine.New(), random.NewSource(1, 1), p, teams{0},
				maintenance.Options{
					Percentiles: true,
					OnDeparture: func(d maintenance.Departure) { responses = append(responses, d.Response) },
				})
			allowed := 0.002
			if requests <= 4096 {
				allowed = 0
			}
			slices.Sort(responses)
			for percent, got := range map[int]float64{
				50: o.Percentiles.P50, 85: o.Percentiles.P85, 95: o.Percentiles.P95,
			} {
				if want := percentile(responses, percent); err != nil || !(math.Abs(got-want) <= allowed*want) {
					t.Errorf("%d of %v: percentile %d is %v, want %v; error %v", requests, effort, percent, got, want,
						err)
				}
			}
		}
	}
}

func TestTheSeriesShowQueuesAndPeople(t *testing.T) {
	desk := with("desk", hours(4), func(s *step) { s.TeamSize, s.Shifts = 2, []shift{{From: 1, To: 4, Teams: 2}} })
	p := checked(t, &params{Requests: new(0), Backlog: 3, Stages: []step{desk}})
	sim := engine.New()
	sampler := engine.NewSampler([]float64{0, 1, 3, 4, 25, 99}, "in_system", "desk.queue_length", "at_work", "on_pay")
	sim.SetSampler(sampler)
	if _, err := maintenance.Simulate(t.Context(), sim, random.NewSource(1, 1), p, teams(p.Teams())); err != nil {
		t.Fatal(err)
	}
	for name, want := range map[string][]float64{
		"in_system": {3, 3, 1, 1, 1, 0}, "desk.queue_length": {3, 1, 0, 1, 0, 0},
		"at_work": {0, 4, 2, 0, 2, 0}, "on_pay": {0, 4, 4, 0, 4, 4},
	} {
		if got := sampler.Values(name); !slices.Equal(got, want) {
			t.Errorf("%s is %v, want %v", name, got, want)
		}
	}
}
