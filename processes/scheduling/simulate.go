package scheduling

import (
	"context"
	"fmt"
	"sync"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/random"
)

// An Outcome is how one project went.
type Outcome struct {
	Cost     float64 // with the penalty, if it was cancelled
	Duration int     // at most the deadline
	OnTime   bool
}

// A run is a project on the engine's clock.
type run struct {
	Project
	ctx    context.Context
	policy Policy
	body   func(*engine.Process)
	err    error
}

// spareRuns lets a replication use the memory of an earlier one on the same processor.
var spareRuns = sync.Pool{New: func() any {
	r := new(run)
	r.body = func(p *engine.Process) { r.err = r.manage(r.ctx, p, r.policy) }
	return r
}}

// Simulate runs one project on a fresh simulation. The parameters must have passed Check.
func Simulate(ctx context.Context, sim *engine.Simulation, source random.Source, params *Params, policy Policy) (Outcome, error) {
	r := spareRuns.Get().(*run)
	r.ctx, r.policy, r.err = ctx, policy, nil
	r.begin(params)
	r.Resume(&r.Status, source.Stream("components"))
	sim.Spawn("project", r.body)
	if err := sim.Run(ctx); err != nil {
		return Outcome{}, err // the process may live on, so the run is not spare
	}
	defer spareRuns.Put(r)
	return r.outcome(), r.err
}

func (pr *Project) manage(ctx context.Context, p *engine.Process, policy Policy) error {
	sim := p.Sim()
	for !pr.Over() {
		if err := ctx.Err(); err != nil { // a decision may take long
			return err
		}
		policy.Assign(&pr.Status, pr.next)
		if !pr.Admits(pr.next) {
			return fmt.Errorf("after %d slices the policy assigned %v, but at least one team must work, each on its own one of %s",
				pr.Elapsed, pr.next, pr.params.list(pr.Ready))
		}
		if sim.Tracing() {
			pr.tellAssignment(sim)
		}
		events := pr.Phase(pr.next)
		p.SleepUntil(float64(pr.Elapsed))
		if sim.Tracing() {
			pr.tellEvents(sim, events)
		}
	}
	return nil
}
