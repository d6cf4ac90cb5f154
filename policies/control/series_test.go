package control

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/plansim/plansim/analytics/stats"
	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/processes/allocation"
)

func TestTheCurvesAreTheMeansOfTheSimulatedSeries(t *testing.T) {
	if testing.Short() {
		t.Skip("heavy")
	}
	rapid.Check(t, func(t *rapid.T) {
		p := anyProject(t)
		p.DelayCost, p.FaultCost = new(between(t, "delay", 0.1, 100)), new(1.0)
		s := anySolution(t, p)
		if s.Series["faults"].Basis != policies.Exact || s.Plan.Births > 1000 {
			return
		}
		times := []float64{0, 0.03, 0.2, 0.5, 0.8, 0.97, 1, 2}
		floats.Scale(s.Plan.Duration, times)
		sim, sampler := engine.New(), engine.NewSampler(times, "faults", "modules", "share", "effort")
		defer sim.Close()
		faults := make([]stats.Sample, len(times))
		for i := range 200 {
			sim.Reset()
			sim.SetSampler(sampler)
			if _, err := allocation.Simulate(t.Context(), sim, random.NewSource(1, i), p, s.Rule); err != nil {
				t.Fatal(err)
			}
			for j, value := range sampler.Values("faults") {
				faults[j].Add(value)
			}
		}
		for j, time := range times {
			for _, name := range []string{"modules", "share", "effort"} {
				curve := s.Series[name]
				if got, want := sampler.Values(name)[j], curve.Mean(time); !(math.Abs(got-want) <= curve.Error) {
					t.Fatalf("%s at %v is %v, and in theory %v", name, time, got, want)
				}
			}
			curve := s.Series["faults"]
			expected := stats.Expectation{Value: curve.Mean(time), Error: curve.Error, Jump: s.faults.Jump}
			if !faults[j].Agrees(expected, 1e-6) {
				t.Fatalf("the faults at %v are %v, and in theory %+v", time, faults[j].Mean(), expected)
			}
		}
	})
}
