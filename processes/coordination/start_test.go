package coordination_test

import (
	"math"
	"testing"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/processes/coordination"
)

func TestProjectsShareAClockFromTime1000(t *testing.T) {
	const origin = 1000
	p := doubling()
	p.FaultCounts = coordination.RandomFaults
	p.InterRelease = []coordination.Pace{{Gap: random.Uniform{Min: 1, Max: 2}}, pace(0.5, 1, 2)}
	even := rule(func(s coordination.Status) bool { return s.Release%2 == 0 })

	sim := engine.New()
	defer sim.Close()
	if err := sim.RunUntil(t.Context(), origin); err != nil {
		t.Fatal(err)
	}
	ends := 0
	for i := range 3 {
		alone := simulate(t, i, p, even)
		releases, spent := 0, 0.0
		checkClock := func(s coordination.Status) {
			if want := origin + s.Elapsed + spent/2; math.Abs(sim.Now()-want) > 1e-9 {
				t.Errorf("told of %+v at %v, want %v", s, sim.Now(), want)
			}
		}
		project, err := coordination.Start(sim, random.NewSource(1, i), p, even, coordination.Options{
			OnRelease:     func(s coordination.Status) { releases++; checkClock(s) },
			OnCoordinated: func(s coordination.Status, cost float64) { spent += cost; checkClock(s) },
		})
		if err != nil {
			t.Fatal(err)
		}
		sim.When(project.Finished(), func() {
			ends++
			got := project.Outcome()
			if got != alone || math.Abs(sim.Now()-origin-got.Duration) > 1e-9 || releases != 4 || spent != got.Cost {
				t.Errorf("%+v at %v after %d releases and %v spent; %+v alone", got, sim.Now(), releases, spent, alone)
			}
		})
	}
	if err := sim.Run(t.Context()); err != nil || ends != 3 {
		t.Fatalf("%d projects ended: %v", ends, err)
	}
}
