package coordination_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/eventlog"
	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/processes/coordination"
)

// sample runs one project, and returns its outcome and a series.
func sample(
	t *testing.T, replication int, p *params, policy coordination.Policy, name string, times ...float64,
) (coordination.Outcome, []float64) {
	t.Helper()
	sim, sampler := engine.New(), engine.NewSampler(times, name)
	defer sim.Close()
	sim.SetSampler(sampler)
	outcome, err := coordination.Simulate(t.Context(), sim, random.NewSource(1, replication), p, policy)
	if err != nil {
		t.Fatal(err)
	}
	return outcome, sampler.Values(name)
}

// The first coordination takes 41 person-hours, from time 1 to 21.5. The project ends at 24.5.
func TestSeriesWorkedByHand(t *testing.T) {
	p := doubling()
	p.ResidualPenalty = new(20.0)
	afterFirst := rule(func(s coordination.Status) bool { return s.Release == 1 })
	for name, want := range map[string][]float64{
		"faults":  {0, 3 * (math.Sqrt2 - 1), 3, 3, 0, 3 * (2*math.Sqrt2 - 1), 21},
		"modules": {0, 0, 1, 1, 1, 2, 4},
		"cost":    {0, 0, 0, 0, 41, 41, 461},
	} {
		_, got := sample(t, 1, p, afterFirst, name, 0, 0.5, 1, 21, 21.5, 23, 99)
		if !floats.EqualApprox(got, want, 1e-12) {
			t.Errorf("%s: got %v, want %v", name, got, want)
		}
	}
}

// Until the first coordination the count is negative binomial, with the curve of eq. 1 as its mean.
func TestWholeFaultsFollowTheCurveBetweenReleases(t *testing.T) {
	const n = 4000
	p, times := doubling(), []float64{0.3, 1.2, 2.5, 2.6, 5.9}
	p.FaultCounts, p.InterRelease[0].Gap = coordination.RandomFaults, random.Uniform{Min: 1.5, Max: 3}
	counts := make([]engine.Tally, len(times))
	for i := range n {
		outcome, faults := sample(t, i, p, never, "faults", times...)
		if outcome != simulate(t, i, p, never) || !slices.IsSorted(faults) {
			t.Fatalf("%+v with the faults %v", outcome, faults)
		}
		for j, count := range faults {
			counts[j].Add(count)
		}
	}
	for j, time := range times {
		growth := math.Exp2(time)
		mean, variance := 3*(growth-1), 3*(growth-1)*growth
		if got := &counts[j]; math.Abs(got.Mean()-mean) > 4*math.Sqrt(variance/n) ||
			math.Abs(got.Variance()/variance-1) > 0.15 {
			t.Errorf("at %v: mean %v and variance %v, want %v and %v", time, got.Mean(), got.Variance(), mean, variance)
		}
	}
}

func TestTheLogGivesTheOutcome(t *testing.T) {
	p, sim := doubling(), engine.New()
	defer sim.Close()
	p.Modules, p.ResidualPenalty, p.InterRelease[0].Gap = 7, new(20.0), random.Uniform{Min: 0, Max: 1}
	got, counts := coordination.Outcome{OnTime: true}, map[eventlog.Event]int{}
	sim.SetLog(func(r engine.Record) {
		counts[r.Event]++
		switch {
		case r.Event == eventlog.Finish && r.Activity == "coordinate":
			got.Cost += r.Value
			got.Coordinations++
		case r.Event == eventlog.Departure:
			got.Cost += 20 * r.Value
			got.Duration, got.ResidualFaults = r.Time, r.Value
		}
	})
	third := rule(func(s coordination.Status) bool { return s.Release%3 == 0 })
	want, err := coordination.Simulate(t.Context(), sim, random.NewSource(1, 1), p, third)
	if err != nil || got != want {
		t.Errorf("the log gives %+v, not %+v: %v", got, want, err)
	}
	if counts[eventlog.Start] != 7+2 || counts[eventlog.Finish] != 7+2 || counts[eventlog.Decision] != 7 {
		t.Errorf("the log has %v", counts)
	}
}
