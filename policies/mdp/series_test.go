package mdp_test

import (
	"context"
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/plansim/plansim/analytics/stats"
	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/processes/scheduling"
)

func TestPredictedSeriesAgreeWithTheProcess(t *testing.T) {
	times := []float64{0, 1, 2, 2.5, 3, 4, 5, 6, 7, 100}
	rapid.Check(t, func(t *rapid.T) {
		p := tiny(t)
		s := solve(t, rapid.SampledFrom([]solver{optimal, closestToCompletion, coupledFirst}).Draw(t, "policy"), p)
		samples := map[string][]stats.Sample{
			"closed": make([]stats.Sample, len(times)), "rework": make([]stats.Sample, len(times)),
		}
		sim, sampler := engine.New(), engine.NewSampler(times, "closed", "rework")
		defer sim.Close()
		for i := range 1000 {
			sim.Reset()
			sim.SetSampler(sampler)
			if _, err := scheduling.Simulate(context.Background(), sim, random.NewSource(2, i), p, s.Rule); err != nil {
				t.Fatal(err)
			}
			for name, byTime := range samples {
				for k, value := range sampler.Values(name) {
					byTime[k].Add(value)
				}
			}
		}
		for name, byTime := range samples {
			for k, sample := range byTime {
				want := s.Series[name].Mean(times[k])
				if !sample.Agrees(stats.Expectation{Value: want, Error: 1e-9, Jump: 3}, 1e-7) {
					t.Errorf("%s at %v: predicted %v, simulated %v", name, times[k], want, sample.Mean())
				}
			}
		}
	})
}

// With one component, the mean of closed is the chance to have finished, so its area gives the duration.
func TestThePredictedSeriesAddsUpToThePredictedMetrics(t *testing.T) {
	p := checked(t, &scheduling.Params{
		Deadline: 12, Teams: []scheduling.Team{{Name: "red"}},
		Components: []scheduling.Component{{
			Name: "core", Rework: []float64{0.5, 0.2, 0.3},
			Pace: paces{"all": {NetTime: random.Uniform{Min: 2, Max: 9}, ProblemChance: new(0.3)}},
		}},
	})
	s, duration := solve(t, optimal, p), 0.0
	closed := s.Series["closed"].Mean
	for time := range p.Deadline {
		duration += 1 - closed(float64(time))
	}
	if !near(duration, s.duration) || !near(closed(math.Inf(1)), s.onTime) {
		t.Errorf("the series gives %v and %v, the metrics %v and %v", duration, closed(12), s.duration, s.onTime)
	}
}

func TestReworkThatOutlastsTheDeadlineIsStillOwed(t *testing.T) {
	p := checked(t, &scheduling.Params{
		Deadline: 3, Teams: []scheduling.Team{{Name: "red"}},
		Components: []scheduling.Component{{
			Name: "core", Rework: []float64{9: 1}, Pace: paces{"all": tables([]float64{0.75}, []float64{0.25})},
		}},
	})
	owed := solve(t, optimal, p).Series["rework"].Mean
	for time, want := range []float64{0, 10, 9, 8, 8} {
		if got := owed(float64(time)); !near(got, want/4) {
			t.Errorf("at %d: got %v, want %v", time, got, want/4)
		}
	}
}
