package engine_test

import (
	"slices"
	"testing"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/eventlog"
)

func TestTheLogHookHearsOnlyTheModelsEntries(t *testing.T) {
	s := newScene(t)
	var logged, traced []engine.Record
	s.SetLog(func(r engine.Record) { logged = append(logged, r) })
	s.SetTrace(func(r engine.Record) { traced = append(traced, r) })
	desk := engine.NewResource(s.Simulation, "desk", 2)
	s.Spawn("clerk", func(p *engine.Process) {
		desk.AcquireClaim(p, engine.Claim{Units: 2})
		p.Sleep(3)
		s.Notef("words")
		s.Log(eventlog.Kind{Event: eventlog.Finish, Activity: "filing"}, eventlog.Entry{Case: "7"})
	})
	s.play()

	entry := eventlog.Entry{Case: "7", Activity: "filing"}
	want := engine.Record{Time: 3, Action: engine.Notes, Event: eventlog.Finish, Entry: entry}
	if !slices.Equal(logged, []engine.Record{want}) {
		t.Errorf("logged %+v", logged)
	}
	want.Process, want.Detail = "clerk#1", "finish of 7 at filing"
	for _, want := range []engine.Record{
		want,
		{
			Process: "clerk#1", Action: engine.Acquires, Detail: `2 of resource "desk"`,
			Entry: eventlog.Entry{Resource: "desk", Value: 2}, HasValue: true,
		},
		{Process: "clerk#1", Action: engine.Waits, Detail: "time 3", Entry: eventlog.Entry{Value: 3}, HasValue: true},
	} {
		if !slices.Contains(traced, want) {
			t.Errorf("the trace lacks %+v", want)
		}
	}
}
