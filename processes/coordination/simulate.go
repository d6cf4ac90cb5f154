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
	Duration       float64 // development time + Cost / team size
	ResidualFaults float64
}

// Simulate runs one project on a fresh simulation. The parameters must have passed Check.
func Simulate(ctx context.Context, sim *engine.Simulation, source random.Source, params *Params, policy Policy) (Outcome, error) {
	teamSize := params.TeamSize
	if staffer, ok := policy.(Staffer); ok {
		if teamSize = staffer.Staff(); teamSize < 1 {
			return Outcome{}, fmt.Errorf("the policy chose a team of %d; it takes at least 1", teamSize)
		}
	}
	pr := spareProjects.Get().(*project)
	*pr = project{
		Params: params, policy: policy, body: pr.body,
		teamSize: float64(teamSize), beta: params.growth(teamSize), gapFactor: params.stretch(teamSize),
		gaps: *source.Stream("inter_release"),
	}
	if params.FaultCounts == RandomFaults {
		pr.births, pr.wholeFaults = *source.Stream("faults"), true
	}
	sim.Spawn("team", pr.body)
	err := sim.Run(ctx)
	outcome := pr.outcome
	outcome.Duration = sim.Now()
	if err == nil { // or else its process lives on
		spareProjects.Put(pr)
	}
	return outcome, err
}

// spareProjects keeps replications from feeding the garbage collector, which all workers share.
var spareProjects = sync.Pool{New: func() any {
	pr := new(project)
	pr.body = pr.run
	return pr
}}

type project struct {
	*Params
	policy Policy
	body   func(*engine.Process) // run, bound once

	teamSize, beta, gapFactor float64
	wholeFaults               bool
	gaps, births              random.Stream

	pace    int // the entry of InterRelease in force
	status  Status
	outcome Outcome
}

func (pr *project) run(team *engine.Process) {
	for pr.status.Release < pr.Modules {
		pr.develop(team)
		mustCoordinate := pr.status.Release == pr.Modules && pr.ResidualPenalty == nil
		if mustCoordinate || pr.policy.Coordinate(pr.status) {
			pr.coordinate(team)
		}
	}
	if faults := pr.status.Faults; faults > 0 {
		if sim := team.Sim(); sim.Tracing() {
			sim.Notef("ships %.2f faults", faults)
		}
		pr.outcome.ResidualFaults = faults
		pr.spend(team, *pr.ResidualPenalty*faults)
	}
}

// develop builds and releases the next module.
func (pr *project) develop(team *engine.Process) {
	status := &pr.status
	status.Release++
	if pr.pace < len(pr.InterRelease)-1 { // the last entry stays in force
		pr.pace = pr.PaceAt(status.Release, status.Elapsed)
	}
	gap := pr.gapFactor * pr.InterRelease[pr.pace].Gap.Sample(&pr.gaps)
	team.Sleep(gap)
	status.Since += gap
	status.Elapsed += gap

	switch {
	case pr.FaultScale == 0: // not 0 × an overflowed curve
	case pr.wholeFaults:
		status.Faults += pr.faultsBornIn(gap)
	default:
		status.Faults = pr.FaultScale * numeric.Expm1(pr.beta*status.Since)
	}
	if sim := team.Sim(); sim.Tracing() {
		sim.Notef("releases module %d: %.2f faults after %.2f hours", status.Release, status.Faults, status.Since)
	}
}

// faultsBornIn draws the births of a process whose rate is β (faults + k_c). Such a process
// is a Poisson one on the clock e^(βt) - 1 with a gamma-distributed rate,
// so the draw is exact and takes the same time for any number of faults.
func (pr *project) faultsBornIn(gap float64) float64 {
	births := pr.births.Fork(pr.status.Release)
	rate := births.Gamma(pr.status.Faults + pr.FaultScale)
	return births.Poisson(rate * numeric.Expm1(pr.beta*gap))
}

// coordinate stops development and fixes all faults (eq. 9).
func (pr *project) coordinate(team *engine.Process) {
	size, release := pr.teamSize, pr.status.Release
	cost := pr.SwitchingCost*size + pr.ComprehensionCost*size*size*float64(release) + pr.fixCostAt(release)*pr.status.Faults
	if sim := team.Sim(); sim.Tracing() {
		sim.Notef("coordinates: fixes %.2f faults for %.1f person-hours", pr.status.Faults, cost)
	}
	pr.status.Faults, pr.status.Since = 0, 0
	pr.outcome.Coordinations++
	pr.spend(team, cost)
}

func (pr *project) spend(team *engine.Process, cost float64) {
	pr.outcome.Cost += cost
	team.Sleep(cost / pr.teamSize)
}
