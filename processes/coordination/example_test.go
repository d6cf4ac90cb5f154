package coordination_test

import (
	"context"
	"fmt"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/processes/coordination"
)

// alarm is a policy that coordinates as soon as there are so many faults.
type alarm float64

func (a alarm) Coordinate(now coordination.Status) bool { return now.Faults >= float64(a) }

func Example() {
	params := &coordination.Params{
		Modules: 200, TeamSize: 10, SwitchingCost: 14, FaultScale: 20, FaultCompounding: 0.001, FixCost: []float64{10},
		InterRelease: []coordination.Pace{{Gap: random.Exponential{Rate: 0.2}}},
	}
	sim := engine.New()
	defer sim.Close()
	for _, policy := range []alarm{5, 25, 100} {
		sim.Reset()
		outcome, err := coordination.Simulate(context.Background(), sim, random.NewSource(1, 0), params, policy)
		if err != nil {
			fmt.Println(err)
			return
		}
		fmt.Printf("at %v faults: %v coordinations cost %.0f\n", policy, outcome.Coordinations, outcome.Cost)
	}
	// Output:
	// at 5 faults: 35 coordinations cost 7133
	// at 25 faults: 11 coordinations cost 4633
	// at 100 faults: 6 coordinations cost 6214
}
