package allocation

import (
	"cmp"
	"context"
	"fmt"
	"sync"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/random"
)

const defaultMaxBirths = 100_000_000

// An Outcome is how one project went.
type Outcome struct {
	Faults     float64 // left at the end
	Unfinished float64 // modules, with the unbuilt part of the one in hand
	Duration   float64
	Cost       float64 // of Duration and Faults
	Births     int     // faults that were born on the way
}

// Options bound a project and let others follow it. Any field may be left out. The callbacks
// run in the team's process, so they must not wait.
type Options struct {
	// MaxBirths makes the simulation fail once so many faults have been born. The default is 10⁸.
	MaxBirths int
	// OnModule is called when a module has been finished.
	OnModule func(Status)
	// OnFault is called when a fault has been born, with a change of 1, or removed, with −1.
	OnFault func(after Status, change int)
}

// A Run is one project on a simulation's clock.
type Run struct {
	params  *Params
	policy  Policy
	options Options
	body    func(*engine.Process) // run, bound once
	team    *engine.Process
	handle  engine.Handle

	origin, deadline float64 // the clock at the start, and the time from then to the end
	work, faults     random.Stream

	status   Status
	births   int
	building bool
	stint    buildingStint // the latest
	observed bool          // someone reads the clock at each fault and module
	skips    int           // faults to come that need not move the clock

	// The module in hand.
	stage      stage         // kept only if it is observed
	from       Status        // likewise: when the latest work on it began
	module     float64       // its number, from 1
	workFactor float64       // its real work over its expected work
	draws      random.Stream // its fork of faults
}

// Start starts a project at the simulation's present time, beside whatever else runs there.
// The parameters must have passed Check. Projects that are given one source meet the same work,
// so give each a [random.Source.Sub] of its own to make them independent.
func Start(
	sim *engine.Simulation, source random.Source, params *Params, policy Policy, options Options,
) (*Run, error) {
	if options.MaxBirths < 0 {
		return nil, fmt.Errorf("MaxBirths is %d; give a number above 0, or 0 for the default", options.MaxBirths)
	}
	r := newRun()
	r.start(sim, source, params, policy, options)
	return r, nil
}

// Finished is done when the project's time is up.
func (r *Run) Finished() engine.Awaitable { return r.handle }

// Outcome returns how the project went, once it has finished or failed. Its duration counts from
// the project's start.
func (r *Run) Outcome() Outcome {
	return Outcome{
		Faults: r.status.Faults, Unfinished: r.unfinished(), Births: r.births,
		Duration: r.deadline, Cost: r.params.cost(r.deadline, r.status.Faults),
	}
}

// Simulate starts a project and runs the simulation. The parameters must have passed Check.
func Simulate(
	ctx context.Context, sim *engine.Simulation, source random.Source, params *Params, policy Policy,
) (Outcome, error) {
	r := spareRuns.Get().(*Run)
	r.start(sim, source, params, policy, Options{})
	err := sim.Run(ctx)
	outcome := r.Outcome()
	if r.handle.Done() { // otherwise its process still uses it
		spareRuns.Put(r)
	}
	return outcome, err
}

// spareRuns saves an allocation in each replication, since all workers share the garbage collector.
var spareRuns = sync.Pool{New: func() any { return newRun() }}

func newRun() *Run {
	r := new(Run)
	r.body = r.run
	return r
}

func (r *Run) start(sim *engine.Simulation, source random.Source, params *Params, policy Policy, options Options) {
	options.MaxBirths = cmp.Or(options.MaxBirths, defaultMaxBirths)
	*r = Run{
		params: params, policy: policy, options: options, body: r.body,
		origin: sim.Now(), deadline: params.Duration, faults: *source.Stream("faults"),
		observed: sim.Tracing() || sim.Sampling() || options.OnModule != nil || options.OnFault != nil,
	}
	r.status = params.Initial()
	r.module = r.status.Built
	if params.WorkNoise > 0 {
		r.work = *source.Stream("work")
	}
	if scheduler, ok := policy.(Scheduler); ok {
		r.deadline = scheduler.Deadline()
	}
	if sim.Sampling() {
		r.publish(sim)
	}
	r.handle = sim.Spawn("team", r.body)
}
