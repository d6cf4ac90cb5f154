package engine_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/plansim/plansim/engine"
	_ "github.com/plansim/plansim/internal/seeded"
)

// A scene is a simulation with a log of what its processes said, and when.
type scene struct {
	*engine.Simulation
	t   *testing.T
	log []string
}

func newScene(t *testing.T) *scene {
	s := &scene{Simulation: engine.New(), t: t}
	t.Cleanup(s.Close)
	return s
}

func (s *scene) say(format string, args ...any) {
	s.log = append(s.log, fmt.Sprintf("%v ", s.Now())+fmt.Sprintf(format, args...))
}

// sayer returns a callback that logs a word.
func (s *scene) sayer(word string) func() { return func() { s.say("%s", word) } }

// play runs to the end and compares the log.
func (s *scene) play(want ...string) {
	s.t.Helper()
	if err := s.Run(s.t.Context()); err != nil {
		s.t.Fatal(err)
	}
	s.expect(want...)
}

func (s *scene) expect(want ...string) {
	s.t.Helper()
	if !slices.Equal(s.log, want) {
		s.t.Errorf("log:\n  %s\nwant:\n  %s", strings.Join(s.log, "\n  "), strings.Join(want, "\n  "))
	}
}

func (s *scene) runUntil(time float64) {
	s.t.Helper()
	if err := s.RunUntil(s.t.Context(), time); err != nil {
		s.t.Fatal(err)
	}
}

// expectFailure runs to the end and looks for each phrase in the error.
func (s *scene) expectFailure(phrases ...string) {
	s.t.Helper()
	err := s.Run(s.t.Context())
	for _, phrase := range phrases {
		if err == nil || !strings.Contains(err.Error(), phrase) {
			s.t.Errorf("error %v, want one with %q", err, phrase)
		}
	}
}

// use spawns a process that arrives, claims a resource, holds it and logs each step.
func (s *scene) use(name string, r *engine.Resource, claim engine.Claim, arrival, hold float64) engine.Handle {
	return s.Spawn(name, func(p *engine.Process) {
		if arrival > 0 {
			p.Sleep(arrival)
		}
		ticket, ok := r.AcquireClaim(p, claim)
		defer ticket.Release()
		if ok {
			s.say("%s in", name)
			ok = p.Sleep(hold)
		}
		if !ok {
			in, _ := p.TakeInterrupt()
			s.say("%s %v", name, in.Cause)
		}
	})
}

func (s *scene) expectIdle(resources ...*engine.Resource) {
	s.t.Helper()
	for _, r := range resources {
		if r.InUse() != 0 || r.Waiting() != 0 {
			s.t.Errorf("%s ends with %d in use and %d waiting", r.Name(), r.InUse(), r.Waiting())
		}
	}
}
