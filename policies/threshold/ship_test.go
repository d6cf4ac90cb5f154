package threshold

import (
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/processes/coordination"
)

// If a rule is the cheapest of all at some price for a shipped fault, then no rule that takes
// no longer ships fewer. The outcome tree finds that least cost on its own.
func TestShippingIsCheapestAtItsOwnPrice(t *testing.T) {
	priced := 0
	rapid.Check(t, func(t *rapid.T) {
		p := drawProject(t, 6, latticeGap)
		p.ResidualPenalty = nil
		clean := tree(p, nil, coordination.Status{})[2]
		penalty(40)(p)
		fastest := tree(p, &Schedule{Modules: p.Modules}, coordination.Status{})[2]
		deadline := fastest + between(t, "slack", 0.001, 1.1)*(clean-fastest)

		s := must(shipForDeadline(t.Context(), p, deadline))
		means := tree(p, s.Rule, coordination.Status{})
		covers(t, "ship-for-deadline", s.forecast, means)
		if means[2] > deadline*(1+1e-9) || (means[3] == 0) != (deadline >= clean) {
			t.Fatalf("%v for a deadline of %v, where shipping nothing takes %v", means, deadline, clean)
		}
		if price := float64(s.Rule.FaultPrice); price < never {
			priced++
			penalty(price)(p)
			best := treeCost(p, nil)
			near(t, "cost at its price", treeCost(p, s.Rule), best, 1e-9*best)
		}
	})
	if priced == 0 {
		t.Error("no deadline made a difference")
	}
}

func TestShippingUsesTheTimeAndBeatsEverySchedule(t *testing.T) {
	const releases, growth = 12, 1 / (1 - 0.03*5) // E e^(βT)
	p := short(modules(releases), penalty(12))
	before := never
	for _, deadline := range []float64{70, 100, 125, 140} {
		s := must(shipForDeadline(t.Context(), p, deadline))
		near(t, "duration", s.duration.Value, deadline*(1-5e-4), deadline*5e-4)
		if s.residual.Value >= before {
			t.Errorf("deadline %v: ships %v faults, and %v with less time", deadline, s.residual.Value, before)
		}
		before = s.residual.Value
		for set := range 1 << releases {
			duration, faults := 5.0*releases, 0.0
			for release := 1; release <= releases; release++ {
				faults = (faults+20)*growth - 20
				if set>>(release-1)&1 == 1 {
					duration, faults = duration+(p.Overhead(release)+10*faults)/10, 0
				}
			}
			if duration <= deadline && faults < s.residual.Value {
				t.Fatalf("deadline %v: schedule %b ships %v faults, not %v", deadline, set, faults, s.residual.Value)
			}
		}
	}
}

func TestADeadlineThatOnlyFitsDevelopmentShipsEverything(t *testing.T) {
	s := must(shipForDeadline(t.Context(), short(penalty(12)), 24*5))
	near(t, "faults", s.residual.Value, 20*(math.Pow(1-0.03*5, -24)-1), 1e-3)
}

func TestOnTimeIsPredictedOnlyIfItIsCertain(t *testing.T) {
	p := project(modules(20), penalty(11), gap(random.Constant{Value: 5}))
	problem := policies.Problem[params, EveryOptions]{Params: p, Options: &EveryOptions{Releases: new(21)}}
	for deadline, want := range map[float64]float64{100: 1, 99.9: 0} {
		p.Deadline = &deadline
		if got := must(Every(t.Context(), problem)).Predictions["on_time"]; got.Value != want || !got.Certain {
			t.Errorf("deadline %v: %+v", deadline, got)
		}
	}
	gap(oneOf(4, 6))(p)
	if got, ok := must(Every(t.Context(), problem)).Predictions["on_time"]; ok {
		t.Errorf("with random gaps: %+v", got)
	}
}
