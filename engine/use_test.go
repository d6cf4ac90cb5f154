package engine_test

import (
	"maps"
	"math"
	"slices"
	"testing"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/random"
)

type useFunc func(r *engine.Resource, p *engine.Process, claim engine.Claim, duration float64) (float64, bool)

func longUse(r *engine.Resource, p *engine.Process, claim engine.Claim, duration float64) (float64, bool) {
	ticket, ok := r.AcquireClaim(p, claim)
	defer ticket.Release()
	if !ok {
		return duration, false
	}
	ends := p.Now() + duration
	ok = p.Sleep(duration)
	return ends - p.Now(), ok
}

// traceOfShop returns each process's records in a shop with patience, pre-emption, interrupts and cancelling.
func traceOfShop(t *testing.T, use useFunc) map[string][]engine.Record {
	s := newScene(t)
	records := map[string][]engine.Record{}
	s.SetTrace(func(r engine.Record) { records[r.Process] = append(records[r.Process], r) })
	desk := engine.NewResource(s.Simulation, "desk", 3)
	draws := random.NewSource(1, 1).Stream("shop")
	for range 300 {
		claim := engine.Claim{Units: draws.IntN(3), Priority: float64(draws.IntN(3)), Preempt: draws.Bernoulli(0.5)}
		arrival, patience, duration := 100*draws.Float64(), 2*draws.Exp(), draws.Exp()
		job := s.Spawn("job", func(p *engine.Process) {
			if p.Sleep(arrival) {
				left, ok := use(desk, p.Within(patience), claim, duration)
				in, _ := p.TakeInterrupt()
				s.Notef("%v %v %v", left, ok, in.Cause)
			}
		})
		s.At(arrival+5*draws.Exp(), func() { job.Interrupt(nil) })
		s.At(arrival+5*draws.Exp(), func() { job.Cancel() })
	}
	s.play()
	s.expectIdle(desk)
	return records
}

func TestWithoutTiesUseIsTracedAsItsLongForm(t *testing.T) {
	short, long := traceOfShop(t, (*engine.Resource).UseClaim), traceOfShop(t, longUse)
	for _, process := range slices.Sorted(maps.Keys(long)) {
		if !slices.Equal(short[process], long[process]) {
			t.Fatalf("%s:\n%v\nwant\n%v", process, short[process], long[process])
		}
	}
}

// Pre-emptive resume in M/M/1: class k takes 1/(μ (1 − σ_{k−1}) (1 − σ_k)), where σ_k is the load up to it.
func TestResumedWorkTakesAsLongAsTheoryHasIt(t *testing.T) {
	s := newScene(t)
	desk := engine.NewResource(s.Simulation, "desk", 1)
	draws := random.NewSource(1, 1).Stream("classes")
	var times [2]engine.Tally
	for class := range times {
		s.SpawnEvery("job", func() float64 { return 4 * draws.Exp() }, func(p *engine.Process) {
			arrived := p.Now()
			desk.UseClaim(p, engine.Claim{Priority: float64(class), Preempt: true, Resume: true}, draws.Exp())
			times[class].Add(p.Now() - arrived)
		})
	}
	s.runUntil(400_000)
	for class, want := range []float64{1 / 0.75, 1 / (0.75 * 0.5)} {
		if got := times[class].Mean(); math.Abs(got/want-1) > 0.04 {
			t.Errorf("class %d takes %v, want %v", class, got, want)
		}
	}
}

func TestWorkResumesAheadOfItsEqualsWithTheNextShift(t *testing.T) {
	s := newScene(t)
	desk := engine.NewResource(s.Simulation, "desk", 0)
	s.At(100, desk.Follow(mustSchedule(t, 24, engine.Span[int]{From: 9, To: 17, Value: 1}), engine.PreemptWork))
	for _, hours := range []float64{10, 6, 1} {
		s.Spawn("job", func(p *engine.Process) {
			_, ok := desk.UseClaim(p, engine.Claim{Resume: true}, hours)
			s.say("%v %v", hours, ok)
		})
	}
	s.play("35 10 true", "41 6 true", "58 1 true") // the second ends just as its shift does
}

func TestArrivalsEndWithTheirSimulation(t *testing.T) {
	s := newScene(t)
	stop := s.SpawnEvery("old", func() float64 { return 1 }, func(p *engine.Process) { s.say("%v", p) })
	s.runUntil(2.5)
	if len(s.Unfinished()) != 0 {
		t.Errorf("a process that has yet to arrive is listed: %v", s.Unfinished())
	}
	s.Reset()
	s.After(1, s.sayer("new"))
	stop()
	s.play("1 old#1", "2 old#2", "1 new")
}

func TestMisusesOfTheShortCalls(t *testing.T) {
	s := newScene(t)
	s.SpawnEvery("job", func() float64 { return 1 - s.Now()*2 }, func(*engine.Process) { s.say("ran") })
	s.expectFailure("job#1", "zero or more, not -1")
	s.expect()

	for phrase, misuse := range map[string]func(*engine.Resource, *engine.Process){
		"not NaN":       func(r *engine.Resource, p *engine.Process) { r.Use(p, math.NaN()) },
		"Units:-1":      func(r *engine.Resource, p *engine.Process) { r.UseClaim(p, engine.Claim{Units: -1}, 1) },
		"only UseClaim": func(r *engine.Resource, p *engine.Process) { r.AcquireClaim(p, engine.Claim{Resume: true}) },
	} {
		s := newScene(t)
		s.Spawn("job", func(p *engine.Process) { misuse(engine.NewResource(s.Simulation, "desk", 1), p) })
		s.expectFailure(phrase)
	}
}
