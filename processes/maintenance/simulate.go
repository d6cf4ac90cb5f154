package maintenance

import (
	"context"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/random"
)

// Simulate starts one project and runs the simulation until it is over. The parameters must have passed Check.
func Simulate(
	ctx context.Context, sim *engine.Simulation, source random.Source, params *Params, policy Policy,
) (Outcome, error) {
	return SimulateWith(ctx, sim, source, params, policy, Options{})
}

// Continue is Simulate for a project that already has work pending at each stage, as a
// manager who looks ahead from a review finds it.
func Continue(
	ctx context.Context, sim *engine.Simulation, source random.Source, params *Params, policy Policy, pending []Pending,
) (Outcome, error) {
	return SimulateWith(ctx, sim, source, params, policy, Options{Pending: pending})
}

// SimulateWith is Simulate with options. It closes an open project at once, since nobody could submit to it.
func SimulateWith(
	ctx context.Context, sim *engine.Simulation, source random.Source, params *Params, policy Policy, options Options,
) (Outcome, error) {
	if options.Context == nil {
		options.Context = ctx
	}
	run, err := Start(sim, source, params, policy, options)
	if err != nil {
		return Outcome{}, err
	}
	defer spareRuns.Put(run)
	if run.open {
		run.Close()
	}
	if !run.over {
		run.stopsSimulation = true
	} else {
		sim.After(0, sim.Stop) // so that the series get their values
	}
	if err := sim.Run(ctx); err != nil {
		return Outcome{}, err
	}
	return run.Outcome(), nil
}
