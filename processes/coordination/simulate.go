package coordination

import (
	"context"
	"fmt"
	"sync"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/internal/numeric"
)

// An Outcome is how one project went.
type Outcome struct {
	Cost           float64 // of all coordinations, and the penalty for faults shipped
	Coordinations  int
	Duration       float64 // of development and coordinations; the penalty takes no time
	ResidualFaults float64
	OnTime         bool // it has shipped by the deadline, if there is one
}

// Options let others follow a project. Any field may be nil. The callbacks run in the team's
// process, so they must not wait.
type Options struct {
	// OnRelease is called when a module has been released, before the policy is asked.
	OnRelease func(Status)
	// OnCoordinated is called when a coordination is over, with the status at which it began
	// and its cost in person-hours.
	OnCoordinated func(before Status, cost float64)
}

// A Run is one project on a simulation's clock.
type Run struct {
	params  Params // with the TeamSize that the policy chose
	policy  Policy
	options Options
	body    func(*engine.Process) // run, bound once
	team    engine.Handle

	gapFactor, beta float64
	tracing         bool
	wholeFaults     bool
	gaps, births    random.Stream

	pace          int     // the entry of InterRelease in force
	gap, gapStart float64 // the hours that the module in hand takes, or 0 if there is none, and when it began
	status        Status
	outcome       Outcome
}

// Start starts a project at the simulation's present time, beside whatever else runs there.
// The parameters must have passed Check. Projects that are given one source meet the same gaps,
// so give each a [random.Source.Sub] of its own to make them independent.
func Start(
	sim *engine.Simulation, source random.Source, params *Params, policy Policy, options Options,
) (*Run, error) {
	r := newRun()
	if err := r.start(sim, source, params, policy, options); err != nil {
		return nil, err
	}
	return r, nil
}

// Finished is done when the product has shipped.
func (r *Run) Finished() engine.Awaitable { return r.team }

// Outcome returns how the project went, or how it has gone so far. Its duration counts from
// the project's start.
func (r *Run) Outcome() Outcome { return r.outcome }

// Simulate starts a project and runs the simulation. The parameters must have passed Check.
func Simulate(
	ctx context.Context, sim *engine.Simulation, source random.Source, params *Params, policy Policy,
) (Outcome, error) {
	r := spareRuns.Get().(*Run)
	if err := r.start(sim, source, params, policy, Options{}); err != nil {
		return Outcome{}, err
	}
	err := sim.Run(ctx)
	outcome := r.outcome
	if r.team.Done() { // otherwise its process still uses it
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

func (r *Run) start(
	sim *engine.Simulation, source random.Source, params *Params, policy Policy, options Options,
) error {
	teamSize := params.TeamSize
	if staffer, ok := policy.(Staffer); ok {
		teamSize = staffer.Staff()
		if teamSize < 1 {
			return fmt.Errorf("the policy chose a team of %d; it takes at least 1", teamSize)
		}
	}
	*r = Run{
		params: *params, policy: policy, options: options, body: r.body,
		gapFactor: params.stretch(teamSize), gaps: *source.Stream("inter_release"),
	}
	r.params.TeamSize = teamSize
	r.beta, r.tracing = r.params.Compounding(), sim.Tracing()
	if params.FaultCounts == RandomFaults {
		r.births, r.wholeFaults = *source.Stream("faults"), true
	}
	if sim.Sampling() {
		r.publish(sim)
	}
	r.team = sim.Spawn("team", r.body)
	return nil
}

func (r *Run) run(team *engine.Process) {
	p, sim := &r.params, team.Sim()
	for r.status.Release < p.Modules {
		r.develop(team)
		coordinate := r.status.Release == p.Modules && p.ResidualPenalty == nil
		if !coordinate {
			coordinate = r.policy.Coordinate(r.status)
			if r.tracing {
				r.logDecision(sim, coordinate)
			}
		}
		if coordinate {
			r.coordinate(team)
		}
	}
	if faults := r.status.Faults; faults > 0 {
		r.outcome.ResidualFaults = faults
		r.outcome.Cost += *p.ResidualPenalty * faults
	}
	r.outcome.OnTime = p.Deadline == nil || numeric.Reached(*p.Deadline, r.outcome.Duration)
	if r.tracing {
		r.log(sim, &ships, r.outcome.ResidualFaults)
	}
}

// develop builds and releases the next module.
func (r *Run) develop(team *engine.Process) {
	p, status := &r.params, &r.status
	status.Release++
	if r.pace < len(p.InterRelease)-1 { // the last entry stays in force
		r.pace = p.PaceAt(status.Release, status.Elapsed)
	}
	gap := r.gapFactor * p.InterRelease[r.pace].Gap.Sample(&r.gaps)
	if r.tracing {
		r.log(team.Sim(), &started, 0)
	}
	r.gap, r.gapStart = gap, team.Now()
	team.Sleep(gap)
	r.gap = 0
	r.outcome.Duration += gap
	status.Since += gap
	status.Elapsed += gap

	switch {
	case p.FaultScale == 0: // not 0 × an overflowed curve
	case r.wholeFaults:
		status.Faults += r.faultsBornIn(gap)
	default:
		status.Faults = p.FaultScale * numeric.Expm1(r.beta*status.Since)
	}
	if r.tracing {
		r.log(team.Sim(), &released, status.Faults)
	}
	if r.options.OnRelease != nil {
		r.options.OnRelease(*status)
	}
}

// faultsBornIn draws the births of a process whose rate is β (faults + k_c). Such a process
// is a Poisson one on the clock e^(βt) - 1 with a gamma-distributed rate,
// so the draw is exact and takes the same time for any number of faults.
func (r *Run) faultsBornIn(gap float64) float64 {
	births := r.births.Fork(r.status.Release)
	rate := births.Gamma(r.status.Faults + r.params.FaultScale)
	return births.Poisson(rate * numeric.Expm1(r.beta*gap))
}

// coordinate stops development and fixes all faults (eq. 9).
func (r *Run) coordinate(team *engine.Process) {
	before, sim := r.status, team.Sim()
	cost := r.params.Overhead(before.Release) + r.params.FixCostAt(before.Release)*before.Faults
	if r.tracing {
		r.log(sim, &coordinates, before.Faults)
	}
	hours := cost / float64(r.params.TeamSize)
	team.Sleep(hours)
	r.outcome.Cost += cost
	r.outcome.Duration += hours
	r.status.Faults, r.status.Since = 0, 0
	r.outcome.Coordinations++
	if r.tracing {
		r.log(sim, &coordinated, cost)
	}
	if r.options.OnCoordinated != nil {
		r.options.OnCoordinated(before, cost)
	}
}
