package lifecycle

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/processes/releases"
)

// Options bound a life and let others follow it. Any field may be left out. The callbacks must not wait.
type Options struct {
	// Context is passed to the policy.
	Context context.Context
	// MaxFaults, if above 0, takes the place of [MaxFaults].
	MaxFaults int
	// OnIntegration is called when an integration is over or cut off, with the hours from the start of
	// the life to its beginning and to its end.
	OnIntegration func(from, to float64)
	// OnShip is called on each release's date.
	OnShip func(Shipment)
}

// A Shipment is how a release ended.
type Shipment struct {
	Release int // from 0
	Escaped int // faults
	// Unfinished counts the features of its scope that lead the next release.
	Unfinished int
}

// ErrExplosion is the cause of a life that ends because too many faults were born.
var ErrExplosion = errors.New("the faults explode")

// A Run is one life on a simulation.
type Run struct {
	sim     *engine.Simulation
	params  *Params
	policy  Policy
	options Options
	start   float64

	business   *releases.Run
	developers developers
	team       team
	desk       *desk // nil without support
}

// Start begins a life at the simulation's present time, from which its hours count. The parameters
// must have passed Check. The life fails the simulation if it cannot go on. Tickets that are open at
// the horizon are still served afterwards, but count for nothing.
func Start(sim *engine.Simulation, source random.Source, params *Params, policy Policy, options Options) (*Run, error) {
	switch {
	case params == nil || !params.checked:
		return nil, errors.New("the parameters have not passed Check")
	case policy == nil:
		return nil, errors.New("the policy is nil; give one, such as the rule of a solver in policies/parts")
	case params.Teams != nil && policy.Assign() == nil:
		return nil, errors.New("there are teams, but the policy does not assign them")
	case options.MaxFaults < 0:
		return nil, fmt.Errorf("MaxFaults is %d; give a number above 0, or 0 for the default", options.MaxFaults)
	}
	options.MaxFaults = cmp.Or(options.MaxFaults, MaxFaults)
	r := &Run{sim: sim, params: params, policy: policy, options: options, start: sim.Now()}
	r.developers.sim = sim
	r.team.form(r, source)

	// The business keeps the source itself, and so meets the sizes that it would meet alone.
	var err error
	r.business, err = releases.Start(sim, source, &params.Business, policy.Plan(), releases.Options{
		Context: options.Context, DayLength: params.HoursPerDay, Team: r.team.runRelease, OnFailure: sim.Fail,
	})
	if err == nil && params.Support != nil {
		r.desk, err = openDesk(r, source.Sub("support"))
	}
	if err != nil {
		return nil, err
	}
	if sim.Sampling() {
		r.publish()
	}
	return r, nil
}

// Finished is done once the last release has shipped, the last payment is made, and the support has
// reached the horizon.
func (r *Run) Finished() engine.Awaitable {
	if r.desk == nil {
		return r.business.Finished()
	}
	return engine.AllOf(r.business.Finished(), r.desk.process)
}

// Simulate starts one life and runs the simulation to its end. The parameters must have passed Check.
func Simulate(
	ctx context.Context, sim *engine.Simulation, source random.Source, params *Params, policy Policy,
) (Outcome, error) {
	return SimulateWith(ctx, sim, source, params, policy, Options{})
}

// SimulateWith is Simulate with options.
func SimulateWith(
	ctx context.Context, sim *engine.Simulation, source random.Source, params *Params, policy Policy, options Options,
) (Outcome, error) {
	if options.Context == nil {
		options.Context = ctx
	}
	r, err := Start(sim, source, params, policy, options)
	if err != nil {
		return Outcome{}, err
	}
	if err := sim.RunUntilDone(ctx, r.Finished()); err != nil {
		return Outcome{}, err
	}
	defer r.recycle()
	return r.Outcome(), nil
}

// recycle saves most of the next life's allocations, since all workers share the garbage collector.
func (r *Run) recycle() {
	r.business.Recycle()
	if r.desk != nil {
		r.desk.network.Recycle()
	}
}
