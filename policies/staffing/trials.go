package staffing

import (
	"context"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/montecarlo"
	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/processes/maintenance"
)

// closeEnough is how near a staffing must come to the best when the target is out of reach.
const closeEnough = 1.01

// trials are the random projects on which a solver tries its policies, the same for all.
type trials struct {
	project *maintenance.Params
	pending []maintenance.Pending
	seed    uint64
	workers int

	spent int   // trials so far
	err   error // that ends the search
	// deadlock is the last failure of a project whose stages block. It rules out only the policy that met it.
	deadlock error
}

// run gives the outcomes of some trials to fold, in their order. It reports whether all came to an end.
func (t *trials) run(
	ctx context.Context, policy maintenance.Policy, from, to int, fold func(*maintenance.Outcome),
) bool {
	if t.err != nil {
		return false
	}
	t.spent += to - from
	err := montecarlo.Run(ctx, montecarlo.Job[maintenance.Outcome]{
		Replications: to - from, Workers: t.workers,
		Replicate: func(ctx context.Context, sim *engine.Simulation, i int, outcome *maintenance.Outcome) (err error) {
			source := random.NewSource(t.seed, from+i)
			*outcome, err = maintenance.Continue(ctx, sim, source, t.project, policy, t.pending)
			return err
		},
		Fold: func(_ int, outcome *maintenance.Outcome) error {
			fold(outcome)
			return nil
		},
	})
	if err != nil && ctx.Err() == nil && t.canBlock() {
		t.deadlock = err
	} else {
		t.err = err
	}
	return err == nil
}

func (t *trials) canBlock() bool {
	for i := range t.project.Stages {
		if t.project.Stages[i].WhenFull == maintenance.Block {
			return true
		}
	}
	return false
}

// requests is how many each trial counts, on average.
func (t *trials) requests() float64 {
	requests := t.project.Total()
	if t.project.Warmup > 0 {
		requests -= t.project.Warmup + t.project.Backlog
	}
	for _, work := range t.pending {
		requests += work.Waiting + len(work.Underway)
	}
	return float64(max(1, requests))
}

// working tells which stages get work, in the project or as it is estimated from its trace.
func (n *network) working(p *maintenance.Params) []bool {
	working := p.Working()
	for i, expected := range n.Working() {
		working[i] = working[i] || expected
	}
	return working
}
