package scheduling_test

import (
	"math"
	"slices"
	"testing"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/eventlog"
	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/processes/scheduling"
)

func TestSeriesFollowTheProjectSliceBySlice(t *testing.T) {
	sim := simulationAt(t, 0)
	sampler := engine.NewSampler([]float64{0, 0.5, 1, 2, 3, 4, 5, 6, 7, 50}, "closed", "rework")
	sim.SetSampler(sampler)
	p := checked(t, project())
	if _, err := scheduling.Simulate(t.Context(), sim, random.NewSource(1, 1), p, redAlone); err != nil {
		t.Fatal(err)
	}
	for name, want := range map[string][]float64{
		"closed": {0, 0, 1, 0, 0, 1, 1, 2, 3, 3},
		"rework": {0, 0, 0, 3, 2, 1, 0, 0, 0, 0},
	} {
		if got := sampler.Values(name); !slices.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", name, got, want)
		}
	}
}

// restless puts the teams on the ready components in an order that changes with the time.
var restless = policy(func(status *scheduling.Status, next scheduling.Assignment) {
	ready := status.Ready
	for i := range next {
		team := (i + status.Elapsed) % len(next)
		next[team] = scheduling.Idle
		if ready != 0 {
			next[team] = ready.First()
			ready = ready.Without(next[team])
		}
	}
})

// replay checks that the entries make sense in their order, and works out the outcome from them.
func replay(t *testing.T, p *params, log []engine.Record) scheduling.Outcome {
	t.Helper()
	allowed := map[eventlog.Event][]eventlog.Event{
		eventlog.Start: {"", eventlog.Finish}, eventlog.Resume: {eventlog.Pause},
		eventlog.Pause: {eventlog.Start, eventlog.Resume}, eventlog.Finish: {eventlog.Start, eventlog.Resume},
	}
	latest, busy, worked := map[string]eventlog.Event{}, map[string]engine.Record{}, map[string]float64{}
	for _, r := range log {
		if allowed[r.Event] == nil {
			continue
		}
		job := r.Case + " " + r.Activity
		since, isBusy := busy[r.Resource]
		begins := r.Event == eventlog.Start || r.Event == eventlog.Resume
		if !slices.Contains(allowed[r.Event], latest[job]) || begins == isBusy ||
			(isBusy && (since.Case+" "+since.Activity != job || since.Time == r.Time)) {
			t.Fatalf("%+v after %q, with the team on %+v", r, latest[job], since)
		}
		latest[job], busy[r.Resource] = r.Event, r
		if !begins {
			worked[r.Resource] += r.Time - since.Time
			delete(busy, r.Resource)
		}
	}
	end := log[len(log)-1]
	outcome := scheduling.Outcome{Duration: int(end.Time), OnTime: end.Event == eventlog.Departure}
	for _, team := range p.Teams {
		outcome.Cost += worked[team.Name]**team.WorkingCost + (end.Time-worked[team.Name])*team.WaitingCost
	}
	if !outcome.OnTime {
		outcome.Cost += p.CancellationPenalty
	}
	if len(busy) > 0 || math.Abs(end.Value-outcome.Cost) > 1e-9 {
		t.Errorf("%+v ends a project that cost %v, with %v at work", end, outcome.Cost, busy)
	}
	outcome.Cost = end.Value
	return outcome
}

func TestTheLogGivesTheOutcomeOfAnUnwatchedRun(t *testing.T) {
	p := uncertain()
	p.Handover, p.HandoverTime, p.Deadline = scheduling.Scaled, 1, 30
	p.Components[2].Pace = paces{
		"red":  {NetTime: random.Constant{Value: 6}, ProblemChance: new(0.2)},
		"blue": {NetTime: random.Constant{Value: 9}, ProblemChance: new(0.2)},
	}
	checked(t, p)
	type sort struct {
		event    eventlog.Event
		activity string
	}
	seen := map[sort]bool{}
	for i := range 200 {
		var log []engine.Record
		sim := simulationAt(t, 0)
		sim.SetLog(func(r engine.Record) {
			log = append(log, r)
			seen[sort{r.Event, r.Activity}], seen[sort{r.Event, ""}] = true, true
		})
		if _, err := scheduling.Simulate(t.Context(), sim, random.NewSource(1, i), p, restless); err != nil {
			t.Fatal(err)
		}
		want, err := scheduling.Simulate(t.Context(), simulationAt(t, 0), random.NewSource(1, i), p, restless)
		if got := replay(t, p, log); err != nil || got != want {
			t.Fatalf("replication %d: the log gives %+v, want %+v, %v", i, got, want, err)
		}
	}
	for _, kind := range scheduling.EventKinds() {
		if !seen[sort{kind.Event, kind.Activity}] {
			t.Errorf("never logged: %s", kind.Sentence)
		}
	}
}
