package parts

import (
	"context"
	"errors"
	"math"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/montecarlo"
	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/processes/input"
	"github.com/plansim/plansim/processes/lifecycle"
)

// maxTrialFaults leaves a margin for the many lives that follow the few trials.
const maxTrialFaults = lifecycle.MaxFaults / 10

// A trial is one life under one rule, on the solver's own streams.
type trial struct {
	rule lifecycle.Policy
	life int
}

// runTrials gives an outcome for each trial. That of a life whose faults explode has an NPV of −Inf.
func (c *combiner) runTrials(ctx context.Context, trials []trial) ([]lifecycle.Outcome, error) {
	outcomes := make([]lifecycle.Outcome, len(trials))
	err := montecarlo.Run(ctx, montecarlo.Job[lifecycle.Outcome]{
		Replications: len(trials), Workers: max(c.problem.Workers, 1),
		Replicate: func(ctx context.Context, sim *engine.Simulation, i int, outcome *lifecycle.Outcome) error {
			source := random.NewSource(c.problem.Seed, trials[i].life).Sub("trial")
			options := lifecycle.Options{MaxFaults: maxTrialFaults}
			var err error
			*outcome, err = lifecycle.SimulateWith(ctx, sim, source, c.params, trials[i].rule, options)
			if errors.Is(err, lifecycle.ErrExplosion) {
				outcome.NPV = math.Inf(-1)
				sim.Reset() // or its failure would end the other trials too
				return nil
			}
			return err
		},
		Fold: func(i int, outcome *lifecycle.Outcome) error {
			outcomes[i] = *outcome
			return nil
		},
	})
	return outcomes, err
}

// tryOut runs some lives under a rule, and refuses one under which the faults explode.
func (c *combiner) tryOut(ctx context.Context, rule lifecycle.Policy, lives int) ([]lifecycle.Outcome, error) {
	trials := make([]trial, lives)
	for life := range trials {
		trials[life] = trial{rule, life}
	}
	outcomes, err := c.runTrials(ctx, trials)
	for _, outcome := range outcomes {
		if math.IsInf(outcome.NPV, -1) {
			return nil, errExplosion()
		}
	}
	return outcomes, err
}

func errExplosion() error {
	return input.Errorf("", "the faults explode: over %d are born in one release; integrate more often, as with "+
		`integrate = "threshold", or lower faults.fault_compounding or faults.fault_propagation`, maxTrialFaults)
}

// checkExplosion tries out parts that might let the faults grow past what can be simulated.
func (c *combiner) checkExplosion(ctx context.Context, m *combination) error {
	for release := range m.points {
		if c.params.FaultsLeftAlone(release, c.params.MostPoints(release)) > maxTrialFaults/10 {
			_, err := c.tryOut(ctx, m.rule, 8)
			return err
		}
	}
	return nil
}
