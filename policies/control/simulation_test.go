package control

import (
	"context"
	"encoding/json"
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/plansim/plansim/analytics/stats"
	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/processes/allocation"
)

// anySolution skips a project whose best duration is past the limit.
func anySolution(t *rapid.T, p *allocation.Params) solved {
	share := between(t, "share", 0.1, 1)
	switch rapid.IntRange(0, 6).Draw(t, "solver") {
	case 0:
		return optimal(p)
	case 1:
		return buildFirst(p)
	case 2:
		return fixed(p, nil)
	case 3:
		return fixed(p, &share)
	case 4:
		return fixed(p, new(0.0))
	case 5:
		return feedback(p, 0)
	}
	s, err := optimalDuration(p)
	if err != nil {
		t.Skip(err)
	}
	return s
}

type samples struct{ faults, unfinished, duration, cost stats.Sample }

func simulate(t failer, p *allocation.Params, rule allocation.Policy, count int) *samples {
	t.Helper()
	sim, s := engine.New(), &samples{}
	defer sim.Close()
	for i := range count {
		sim.Reset()
		o, err := allocation.Simulate(context.Background(), sim, random.NewSource(1, i), p, rule)
		if err != nil || !(o.Faults >= 0 && o.Unfinished >= 0) || math.Abs(sim.Now()-o.Duration) > 1e-10*o.Duration {
			t.Fatalf("%+v at %v: %v", o, sim.Now(), err)
		}
		s.faults.Add(o.Faults)
		s.unfinished.Add(o.Unfinished)
		s.duration.Add(o.Duration)
		s.cost.Add(o.Cost)
	}
	return s
}

func (s *samples) mustAgree(t failer, predictions map[string]policies.Prediction) {
	t.Helper()
	for metric, sample := range map[string]*stats.Sample{
		"faults": &s.faults, "unfinished": &s.unfinished, "duration": &s.duration, "cost": &s.cost,
	} {
		e := predictions[metric]
		expected := stats.Expectation{Value: e.Value, Error: e.Error, Certain: e.Certain, Jump: e.Jump}
		if e.Basis == policies.Exact && !sample.Agrees(expected, 1e-6) {
			t.Fatalf("simulated %v for %+v", sample.Mean(), e)
		}
	}
}

func TestWhatIsCalledExactIsTheMeanOfTheSimulation(t *testing.T) {
	if testing.Short() {
		t.Skip("heavy")
	}
	rapid.Check(t, func(t *rapid.T) {
		p := anyProject(t)
		p.DelayCost, p.FaultCost = new(between(t, "delay", 0.1, 100)), new(1.0)
		p.WorkNoise = rapid.SampledFrom([]float64{0, 0, 0, 0.5}).Draw(t, "noise")
		s := anySolution(t, p)
		simulate(t, p, s.Rule, 500).mustAgree(t, s.Predictions)
	})
}

// With k4 = 0 the count is negative binomial, and its variance over its mean is the size of a family.
func TestTheJumpIsTheSizeOfAFamilyOfFaults(t *testing.T) {
	p := &allocation.Params{Modules: 10, Duration: 12, BuildTime: 1, FaultsPerModule: 1, FaultPropagation: 0.3,
		DebugRate: 2}
	for _, s := range []solved{optimal(p), buildFirst(p), fixed(p, nil)} {
		faults := simulate(t, p, s.Rule, 10_000).faults
		near(t, "variance over mean", 10_000*faults.SE()*faults.SE()/faults.Mean(), s.faults.Jump, 0.07)
	}
}

func TestAnyRuleRunsInAnyOtherProject(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		believed, truth := anyProject(t), anyProject(t)
		believed.DelayCost, believed.FaultCost = new(1.0), new(1.0)
		truth.WorkNoise = rapid.SampledFrom([]float64{0, 0.5, 10}).Draw(t, "noise")
		simulate(t, truth, anySolution(t, believed).Rule, 3)
	})
}

func TestExtremeParametersAreSolvedOrRefused(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p := anyProject(t)
		for i, k := range coefficients(p) {
			if rapid.Bool().Draw(t, "extreme") {
				*k = between(t, "k", 1e-30, []float64{1e20, 1e20, 10, 0.5, 1, 1e30}[i])
			}
		}
		p.Duration = p.ShortestDuration() * (1 + between(t, "slack", 1e-18, 5e5))
		p.DelayCost, p.FaultCost = new(between(t, "delay", 1e-30, 1e30)), new(1.0)
		s := anySolution(t, p)
		if _, err := json.Marshal([]any{s.Plan, s.Predictions}); err != nil {
			t.Fatalf("%+v: %v", p, err)
		}
		if s.Plan.Births <= 200_000 {
			simulate(t, p, s.Rule, 5).mustAgree(t, s.Predictions)
		}
	})
}

func TestFeedbackCorrectsWhatTheClockCannot(t *testing.T) {
	p := example()
	p.WorkNoise = 0.5
	byClock := simulate(t, p, optimal(p).Rule, 200)
	watched := simulate(t, p, feedback(p, 0).Rule, 200)
	if byClock.unfinished.Mean() < 1 || watched.unfinished.Mean() > 0.01 {
		t.Errorf("%v unfinished by the clock, and %v with feedback", byClock.unfinished.Mean(),
			watched.unfinished.Mean())
	}

	p.Duration = 180
	bold := simulate(t, p, feedback(p, 0).Rule, 200)
	careful := simulate(t, p, feedback(p, 15).Rule, 200)
	if careful.unfinished.Mean() > bold.unfinished.Mean()/4 {
		t.Errorf("%v unfinished with a reserve, and %v without", careful.unfinished.Mean(), bold.unfinished.Mean())
	}
}

func TestFeedbackNearsTheOptimumWhenFaultsAreMany(t *testing.T) {
	for _, duration := range []float64{170, 240} {
		p := example()
		p.Duration, p.FaultsPerModule, p.InterfaceFaults = duration, 50, 4
		s := feedback(p, 0)
		near(t, "faults", simulate(t, p, s.Rule, 20).faults.Mean(), fewestFaults(*p), 0.015)
		if s.faults.Basis == policies.Exact {
			t.Error("called exact")
		}
	}
}
