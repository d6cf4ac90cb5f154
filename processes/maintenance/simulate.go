package maintenance

import (
	"cmp"
	"context"
	"errors"
	"math"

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

// SimulateWith is Simulate with options. An open project gets only its own requests, which must come to an end.
func SimulateWith(
	ctx context.Context, sim *engine.Simulation, source random.Source, params *Params, policy Policy, options Options,
) (Outcome, error) {
	if options.Context == nil {
		options.Context = ctx
	}
	if params.Open && math.IsInf(params.ExpectedRequests(), 1) {
		return Outcome{}, errors.New("the project's arrivals never end; give it Requests, or use Start and Close")
	}
	run, err := start(sim, source, params, policy, &options, false)
	if err != nil {
		return Outcome{}, err
	}
	defer spareRuns.Put(run)
	run.stopsSimulation = true
	if run.over {
		sim.After(0, sim.Stop) // the run is still needed, for the series to get their values
	}
	if err := sim.Run(ctx); err != nil {
		return Outcome{}, err
	}
	if !run.over && sim.Pending() == 0 {
		run.failIfStranded()
		return Outcome{}, cmp.Or(sim.Err(), errors.New("some request would take for ever; truncate its distribution"))
	}
	return run.Outcome(), nil
}
