package milp

import (
	"context"
	"fmt"
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/processes/releases"
)

func TestWithoutNoiseTheSeriesFollowThePlan(t *testing.T) {
	early := 0
	rapid.Check(t, func(t *rapid.T) {
		p := servable(t, 8, 4, 3)
		s := solve(t, Greedy, p, GreedyOptions{})
		if rapid.Bool().Draw(t, "ahead") { // of a plan that leaves its first release empty
			late := append([][]string{{}}, s.Plan.Releases[:3]...)
			if planFaults(p, late) != nil {
				late = s.Plan.Releases
			}
			s = solve(t, Given, p, GivenOptions{Releases: late, WorkAhead: true})
			if fmt.Sprint(s.Plan.WorkAhead.Releases) != fmt.Sprint(late) {
				early++
			}
		}
		var times []float64
		for time := 0.0; time < float64(p.Horizon+5); time += 0.5 {
			times = append(times, time)
		}
		sim, sampler := engine.New(), engine.NewSampler(times, releases.PointsSeries, releases.NPVSeries)
		defer sim.Close()
		sim.SetSampler(sampler)
		outcome, err := releases.Simulate(context.Background(), sim, random.NewSource(1, 1), p, s.Rule)
		if err != nil || !near(outcome.NPV, s.Predictions["npv"].Value, 1e-12) || outcome.Slipped != 0 {
			t.Fatalf("%+v, %v for: %v", outcome, err, s.Advice)
		}
		for _, name := range []string{releases.PointsSeries, releases.NPVSeries} {
			theory := s.Series[name]
			for i, got := range sampler.Values(name) {
				if want := theory.Mean(times[i]); math.Abs(got-want) > theory.Error || theory.Basis != policies.Exact {
					t.Fatalf("%s at %v is %v, not %v (%s)", name, times[i], got, want, theory.Basis)
				}
			}
		}
	})
	if early == 0 {
		t.Error("working ahead delivered nothing early")
	}
}

func TestWorkingAheadBuysAResourceWhenTheWorkStarts(t *testing.T) {
	// Three releases leave 20 points each, so BF4 starts 12 days before the fourth.
	p := patentOffice(t)
	s := optimal(t, p, Options{WorkAhead: true})
	want := s.Plan.NPV - 20000*(discount(p, 169)-discount(p, 181))
	restored, err := Restore(policies.Problem[releases.Params, Options]{Params: p}, policies.Stored{State: s.State})
	if got := simulate(t, p, restored, 1).NPV; err != nil || !near(got, want, 1e-12) {
		t.Errorf("the NPV is %.2f, not %.2f: %v", got, want, err)
	}
}

func TestWorkingAheadSlipsNoMore(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p := servable(t, 8, 3, 2)
		p.SizeNoise, p.ProductivityNoise = 0.5, 0.3
		waits, goesOn := solve(t, Greedy, p, GreedyOptions{}), solve(t, Greedy, p, GreedyOptions{WorkAhead: true})
		if a, b := simulate(t, p, waits.Rule, 1), simulate(t, p, goesOn.Rule, 1); b.Slipped > a.Slipped {
			t.Fatalf("%+v when it waits, and %+v when it works ahead", a, b)
		}
	})
}
