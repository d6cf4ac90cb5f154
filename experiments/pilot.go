package experiments

import (
	"cmp"
	"context"
	"time"

	"github.com/plansim/plansim/engine"
)

const (
	pilotCells       = 5
	pilotTimePerCell = 20 * time.Millisecond
)

// Pilot solves and briefly simulates a few scenarios, and returns the seconds that one core
// would need for the whole run. Give the context a deadline: once it passes, Pilot goes by
// the scenarios that it finished, or returns the context's error if there are none.
func (e *Experiment) Pilot(ctx context.Context) (seconds float64, err error) {
	sim := engine.New()
	defer sim.Close()
	sampled, finished := min(pilotCells, len(e.cells)), 0
	for ; finished < sampled; finished++ {
		// The ends of a sweep are its extremes, so take both.
		cost, err := e.pilotCell(ctx, sim, finished*(len(e.cells)-1)/max(1, sampled-1))
		if err != nil {
			if finished > 0 && ctx.Err() != nil {
				break
			}
			return 0, err
		}
		seconds += cost
	}
	return seconds / float64(finished) * float64(len(e.cells)), nil
}

func (e *Experiment) pilotCell(ctx context.Context, sim *engine.Simulation, i int) (seconds float64, err error) {
	c, start := e.cells[i], time.Now()
	policies := make([]*solved, len(c.policies))
	for j, policy := range c.policies {
		if policies[j], err = e.solveOne(ctx, c, policy, Options{Workers: 1}); err != nil {
			return 0, err
		}
	}
	solving, start, rounds := time.Since(start), time.Now(), 0
	for r := new(round); rounds == 0 || (rounds < e.replications && time.Since(start) < pilotTimePerCell); rounds++ {
		if e.playRound(ctx, sim, trial{cell: i, number: rounds + 1}, policies, make([]int, len(policies)), r); cmp.Or(r.errs...) != nil {
			return 0, cmp.Or(r.errs...)
		}
	}
	return solving.Seconds() + time.Since(start).Seconds()/float64(rounds)*float64(e.leastReplications()), nil
}
