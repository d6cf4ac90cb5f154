package montecarlo_test

import (
	"context"
	"fmt"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/montecarlo"
	"github.com/plansim/plansim/engine/random"
)

// The last of three exponential tasks ends after 1 + 1/2 + 1/3 on average.
func ExampleRun() {
	var finishes engine.Tally
	err := montecarlo.Run(context.Background(), montecarlo.Job[float64]{
		Replications: 10_000,
		Replicate: func(ctx context.Context, sim *engine.Simulation, replication int, finish *float64) error {
			work := random.NewSource(1, replication).Stream("work")
			for range 3 {
				sim.Spawn("task", func(p *engine.Process) { p.Sleep(work.Exp()) })
			}
			err := sim.Run(ctx)
			*finish = sim.Now()
			return err
		},
		Fold: func(_ int, finish *float64) error {
			finishes.Add(*finish)
			return nil
		},
	})
	fmt.Printf("%.1f %v\n", finishes.Mean(), err)
	// Output: 1.8 <nil>
}
