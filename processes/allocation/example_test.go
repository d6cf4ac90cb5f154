package allocation_test

import (
	"context"
	"fmt"
	"math"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/processes/allocation"
)

// pause is a policy that stops building once, to debug from one time until another.
type pause struct{ from, until float64 }

func (p pause) Decide(now allocation.Status) allocation.Stint {
	switch {
	case now.Effort < p.from:
		return allocation.Stint{UntilEffort: p.from}
	case now.Time < p.until:
		return allocation.Stint{UntilTime: p.until}
	default:
		return allocation.Stint{UntilEffort: math.Inf(1)}
	}
}

func Example() {
	params := &allocation.Params{
		Modules: 60, Duration: 90, BuildTime: 1, FaultsPerModule: 2, FaultPropagation: 0.08, DebugRate: 3,
	}
	sim := engine.New()
	defer sim.Close()
	for _, policy := range []pause{{20, 50}, {50, 80}} {
		sim.Reset()
		outcome, err := allocation.Simulate(context.Background(), sim, random.NewSource(1, 0), params, policy)
		if err != nil {
			fmt.Println(err)
			return
		}
		fmt.Printf("a pause from %v: %v faults left, %v modules unfinished\n", policy.from, outcome.Faults,
			outcome.Unfinished)
	}
	// Output:
	// a pause from 20: 477 faults left, 0 modules unfinished
	// a pause from 50: 471 faults left, 0 modules unfinished
}
