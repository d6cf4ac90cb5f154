package engine_test

import (
	"math"
	"slices"
	"testing"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/random"
)

// Stopping a second run at each time is the plain way to sample.
func TestSamplesAreWhatRunUntilFinds(t *testing.T) {
	var times []float64
	for i := range 60 {
		times = append(times, float64(i)/4)
	}
	sampler := engine.NewSampler(times, "lines", "in use")
	sim := engine.New()
	defer sim.Close()
	for seed := range 200 {
		program := randomProgram(random.NewSource(1, seed).Stream("sampled"))
		sim.Reset()
		sim.SetSampler(sampler)
		m := load(sim, program)
		sim.Publish("lines", func() float64 { return float64(len(m.log)) })
		sim.Publish("in use", func() float64 { return float64(m.resource.InUse()) })
		if err := sim.Run(t.Context()); err != nil {
			t.Fatal(err)
		}
		if !slices.Equal(m.log, runReference(program)) {
			t.Fatalf("program %d: sampling changed the run", seed)
		}
		sim.Reset()
		m = load(sim, program)
		for i, time := range times {
			if err := sim.RunUntil(t.Context(), time); err != nil {
				t.Fatal(err)
			}
			lines, inUse := sampler.Values("lines")[i], sampler.Values("in use")[i]
			if int(lines) != len(m.log) || int(inUse) != m.resource.InUse() {
				t.Fatalf("program %d at %v: sampled %v and %v, but found %d and %d",
					seed, time, lines, inUse, len(m.log), m.resource.InUse())
			}
		}
	}
}

func TestASeriesMovesWithTheClockAndKeepsItsLastValue(t *testing.T) {
	for name, drive := range map[string]func(*scene){
		"in one go": func(s *scene) { s.play() },
		"in slices": func(s *scene) { s.runUntil(1); s.runUntil(1.5); s.runUntil(2.5) },
		"by a step": func(s *scene) { _, _ = s.Step() },
	} {
		s := newScene(t)
		sampler := engine.NewSampler([]float64{0, 1, 2, 3, 4}, "clock")
		s.SetSampler(sampler)
		factor := 1.0
		s.Publish("clock", func() float64 { return factor * s.Now() })
		s.Publish("unwanted", func() float64 { panic("read") })
		s.At(2.5, func() {})
		drive(s)
		factor = -1 // as when the model's memory is reused
		if got := sampler.Values("clock"); !slices.Equal(got, []float64{0, 1, 2, 2.5, 2.5}) || s.Now() != 2.5 {
			t.Errorf("%s: %v, with the clock at %v", name, got, s.Now())
		}
		if sampler.Values("unwanted") != nil {
			t.Errorf("%s: a series that was not asked for has values", name)
		}
	}
}

func TestASeriesIsNaNUntilItIsPublished(t *testing.T) {
	s := newScene(t)
	sampler := engine.NewSampler([]float64{0, 1, 2}, "late")
	s.SetSampler(sampler)
	s.At(1, func() {
		s.say("next %v", s.NextSample())
		s.Publish("late", func() float64 { return 7 })
	})
	s.play("1 next 1")
	if got := sampler.Values("late"); !math.IsNaN(got[0]) || got[1] != 7 || got[2] != 7 {
		t.Error(got)
	}
	s.Reset()
	if s.Sampling() || !math.IsInf(s.NextSample(), 1) {
		t.Error("the sampler outlived Reset")
	}
}

func TestMisusedSamplersStopTheRun(t *testing.T) {
	s := newScene(t)
	s.SetSampler(engine.NewSampler([]float64{2, 1}))
	s.expectFailure("in order", "1 after 2")

	s = newScene(t)
	s.SetSampler(engine.NewSampler([]float64{1}, "broken"))
	s.Publish("broken", func() float64 { panic("no value") })
	s.At(2, s.sayer("too late"))
	s.expectFailure("at time 1", "no value")
	s.expect()
}

func TestALevelsHistoryHasTheOutcomeOfEachInstant(t *testing.T) {
	s := newScene(t)
	level := engine.NewLevel(s.Simulation, 1)
	if level.History() != nil {
		t.Error("a history was kept unasked")
	}
	level.KeepHistory()
	s.At(0, func() { level.Set(2) })
	s.At(1, func() { level.Set(5); level.Set(2) })
	s.At(3, func() { level.Set(4); level.Add(2) })
	s.At(4, func() {})
	s.play()
	if got := level.History(); !slices.Equal(got, []engine.Change{{Time: 0, Value: 2}, {Time: 3, Value: 6}}) {
		t.Error(got)
	}
	level.Reset()
	if got := level.History(); !slices.Equal(got, []engine.Change{{Time: 4, Value: 6}}) {
		t.Error(got)
	}
}
