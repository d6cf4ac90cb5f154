package scheduling

import (
	"context"
	"errors"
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

// Options tell others what happens in a [Run]. Any may be nil. A callback must neither keep nor
// change its arguments.
type Options struct {
	// OnDecision is called at the start of each phase, with what the policy saw and what it chose.
	OnDecision func(status *Status, assignment Assignment)
	// OnSlice is called at the end of each slice. The events are empty unless they end the phase.
	OnSlice func(status *Status, events Events)
}

// A Run is a project on a simulation's clock. A slice takes one unit of its time.
type Run struct {
	project Project
	policy  Policy
	options Options
	// unwatched says that nobody can look at the project before its end, so a phase takes one event.
	unwatched bool
	logger    *Logger // nil unless the simulation is traced
	start     float64
	process   engine.Handle
}

// Start starts a project at the simulation's present time. The parameters must have passed Check.
// A policy that breaks the rules makes the simulation fail. The project publishes the series
// "closed" and "rework", and logs the entries of [EventKinds].
func Start(sim *engine.Simulation, source random.Source, params *Params, policy Policy, options Options) (*Run, error) {
	r := &Run{options: options}
	err := r.spawn(sim, source, params, policy, func(p *engine.Process) {
		if err := r.manage(context.Background(), p); err != nil {
			sim.Fail(err)
		}
	})
	if err != nil {
		return nil, err
	}
	return r, nil
}

// Finished is done once the project is finished or cancelled.
func (r *Run) Finished() engine.Awaitable { return r.process }

// Outcome returns how the project went. Before its end, it has the cost and the duration so far.
func (r *Run) Outcome() Outcome { return r.project.Outcome() }

// A soloRun is a Run for Simulate, which returns its error and uses its memory again.
type soloRun struct {
	Run
	ctx  context.Context
	body func(*engine.Process)
	err  error
}

var spareRuns = sync.Pool{New: func() any {
	r := new(soloRun)
	r.body = func(p *engine.Process) { r.err = r.manage(r.ctx, p) }
	return r
}}

// Simulate starts a project as [Start] does, and runs the simulation to its end.
func Simulate(
	ctx context.Context, sim *engine.Simulation, source random.Source, params *Params, policy Policy,
) (Outcome, error) {
	r := spareRuns.Get().(*soloRun)
	r.ctx, r.unwatched, r.err = ctx, !sim.Sampling() && !sim.Tracing(), nil
	if err := r.spawn(sim, source, params, policy, r.body); err != nil {
		return Outcome{}, err
	}
	if err := sim.Run(ctx); err != nil {
		return Outcome{}, err // the process may live on, so the run is not spare
	}
	defer spareRuns.Put(r)
	return r.Outcome(), r.err
}

func (r *Run) spawn(
	sim *engine.Simulation, source random.Source, params *Params, policy Policy, body func(*engine.Process),
) error {
	if params == nil || len(params.parts) != len(params.Components) {
		return errors.New("the parameters have not passed Check; call it first")
	}
	if policy == nil {
		return errors.New("the policy is nil; give one, such as the rule of a solver in policies/mdp")
	}
	r.project.reset(params)
	r.project.Resume(&r.project.Status, source.Stream("components"))
	r.policy, r.start, r.logger = policy, sim.Now(), nil
	if sim.Tracing() {
		r.logger = NewLogger(sim, &r.project)
	}
	if sim.Sampling() {
		r.project.publish(sim)
	}
	r.process = sim.Spawn("project", body)
	return nil
}

func (r *Run) manage(ctx context.Context, p *engine.Process) error {
	for !r.project.Over() {
		if err := ctx.Err(); err != nil { // a decision may take long
			return err
		}
		if err := r.decide(); err != nil {
			return err
		}
		r.work(p)
	}
	return nil
}

// decide asks the policy for an assignment, and begins a phase with it.
func (r *Run) decide() error {
	pr := &r.project
	next, err := pr.Ask(r.policy)
	if err != nil {
		return err
	}
	if r.options.OnDecision != nil {
		r.options.OnDecision(&pr.Status, next)
	}
	pr.Begin(next)
	if r.logger != nil {
		r.logger.PhaseBegun()
	}
	return nil
}

// work lets the phase's slices pass.
func (r *Run) work(p *engine.Process) {
	pr := &r.project
	if r.unwatched {
		pr.playUntil(pr.params.Deadline)
		p.SleepUntil(r.start + float64(pr.Elapsed))
		return
	}
	for {
		p.SleepUntil(r.start + float64(pr.Elapsed+1))
		events := pr.Slice()
		if r.logger != nil {
			r.logger.SliceEnded(events)
			if pr.Over() {
				r.logger.projectEnded()
			}
		}
		if r.options.OnSlice != nil {
			r.options.OnSlice(&pr.Status, events)
		}
		if events.EndPhase() || pr.Over() {
			return
		}
	}
}
