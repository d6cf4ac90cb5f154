package scheduling_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/processes/scheduling"
)

func checked(t *testing.T, p *params) *params {
	t.Helper()
	if got := faults(p); got != "[]" {
		t.Fatal(got)
	}
	return p
}

// uncertain is sometimes late, and has costs whose sums are rounded.
func uncertain() *params {
	p := project()
	p.Deadline, p.Components[1].Coupling["core"] = 25, 0.5
	p.Teams[0].WorkingCost, p.Teams[1].WaitingCost = new(0.1), 0.7
	p.Components[1].Pace["all"] = pace{NetTime: random.Uniform{Min: 5, Max: 20}, ProblemChance: new(0.3)}
	return p
}

func simulationAt(t *testing.T, time float64) *engine.Simulation {
	t.Helper()
	sim := engine.New()
	t.Cleanup(sim.Close)
	if err := sim.RunUntil(t.Context(), time); err != nil {
		t.Fatal(err)
	}
	return sim
}

func TestProjectsThatShareAClockGoAsTheyDoAlone(t *testing.T) {
	p, shared := checked(t, uncertain()), simulationAt(t, 1000)
	runs, ends := make([]*scheduling.Run, 40), make([]float64, 40)
	for i := range runs {
		var err error
		runs[i], err = scheduling.Start(shared, random.NewSource(1, i), p, redAlone, scheduling.Options{})
		if err != nil {
			t.Fatal(err)
		}
		shared.When(runs[i].Finished(), func() { ends[i] = shared.Now() })
	}
	if err := shared.Run(t.Context()); err != nil {
		t.Fatal(err)
	}
	late := 0
	for i, run := range runs {
		for _, start := range []float64{0, 1000} {
			alone, err := scheduling.Simulate(t.Context(), simulationAt(t, start), random.NewSource(1, i), p, redAlone)
			if err != nil || run.Outcome() != alone || ends[i] != float64(1000+alone.Duration) {
				t.Errorf("%+v ended at %v; alone from %v: %+v, %v", run.Outcome(), ends[i], start, alone, err)
			}
		}
		if !run.Outcome().OnTime {
			late++
		}
	}
	if late == 0 || late == len(runs) {
		t.Errorf("%d are late; the test needs both kinds", late)
	}
}

func TestARunTellsWhatHappensWhenItHappens(t *testing.T) {
	sim := simulationAt(t, 1000)
	var told []string
	run, err := scheduling.Start(sim, random.NewSource(1, 1), checked(t, project()), redAlone, scheduling.Options{
		OnDecision: func(status *scheduling.Status, assignment scheduling.Assignment) {
			told = append(told, fmt.Sprint(sim.Now(), status.Elapsed, assignment))
		},
		OnSlice: func(status *scheduling.Status, events scheduling.Events) {
			told = append(told, fmt.Sprint(sim.Now(), status.Elapsed, events, status.Work[0].Rework))
		},
	})
	if err != nil {
		t.Fatal(err)
	}
	if err := sim.RunUntil(t.Context(), 1003.5); err != nil {
		t.Fatal(err)
	}
	want := []string{
		"1000 0 [0 -1]", "1001 1 {1 0 0 0} 0", "1001 1 [1 -1]", "1002 2 {0 0 2 3} 2",
		"1002 2 [0 -1]", "1003 3 {0 0 0 0} 1",
	}
	if !slices.Equal(told, want) {
		t.Errorf("got %q", told)
	}
	if got := run.Outcome(); run.Finished().Done() || got != (scheduling.Outcome{Cost: 21, Duration: 3}) {
		t.Errorf("so far: %+v", got)
	}
}

func TestStartRefusesWhatCannotRun(t *testing.T) {
	start := func(p *params, rule scheduling.Policy) error {
		sim := simulationAt(t, 0)
		if _, err := scheduling.Start(sim, random.NewSource(1, 1), p, rule, scheduling.Options{}); err != nil {
			return err
		}
		return sim.Run(t.Context())
	}
	sameComponent := policy(func(_ *scheduling.Status, next scheduling.Assignment) { clear(next) })
	for want, err := range map[string]error{
		"have not passed Check": start(project(), redAlone),
		"the policy is nil":     start(checked(t, project()), nil),
		"each on its own":       start(checked(t, project()), sameComponent),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}

func TestAnotherProcessCanHoldComponentsAndCutPhasesShort(t *testing.T) {
	p := project()
	p.Components[0].Pace["all"] = pace{NetTime: random.Constant{Value: 3}}
	const core, api, ui = 0, 1, 2
	var none scheduling.Set
	pr := scheduling.NewProject(checked(t, p))
	pr.Resume(&pr.Status, random.NewSource(1, 1).Stream("luck"))

	pr.Hold(none.With(api).With(ui))
	pr.Begin(scheduling.Assignment{core, scheduling.Idle})
	if events := pr.Slice(); events.EndPhase() || pr.Ready != none.With(core) {
		t.Errorf("%+v, with %b ready", events, pr.Ready)
	}
	if events := pr.Phase(scheduling.Assignment{scheduling.Idle, core}); !events.Completed.Has(core) || pr.Ready != 0 {
		t.Errorf("%+v, with %b ready", events, pr.Ready)
	}
	pr.Hold(none.With(ui))
	if got := pr.Outcome(); pr.Ready != none.With(api) || got != (scheduling.Outcome{Cost: 7 + 2*4, Duration: 3}) {
		t.Errorf("%+v, with %b ready", got, pr.Ready)
	}
}
