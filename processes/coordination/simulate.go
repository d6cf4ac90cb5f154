package coordination

import (
	"context"
	"math"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/random"
)

// An Outcome is how one project went.
type Outcome struct {
	Cost           float64 // of all coordinations, and the penalty for faults shipped
	Coordinations  float64
	Duration       float64 // development time + Cost / team size
	ResidualFaults float64
}

// Simulate runs one project on a fresh simulation. The parameters must have passed Check.
func Simulate(ctx context.Context, sim *engine.Simulation, source random.Source, params *Params, policy Policy) (Outcome, error) {
	if staffer, ok := policy.(Staffer); ok {
		params = staffer.Staff(params)
	}
	if params.DevelopmentEffort != nil {
		params = params.Staffed(params.TeamSize)
	}
	project := &project{
		Params: params,
		policy: policy,
		gaps:   *source.Stream("inter_release"),
		births: *source.Stream("faults"),
	}
	sim.Spawn("team", project.run)
	err := sim.Run(ctx)
	project.outcome.Duration = sim.Now()
	return project.outcome, err
}

type project struct {
	*Params
	policy       Policy
	gaps, births random.Stream
	status       Status
	outcome      Outcome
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
	gap := pr.InterRelease[pr.PaceAt(status.Release, status.Elapsed)].Gap.Sample(&pr.gaps)
	team.Sleep(gap)
	status.Since += gap
	status.Elapsed += gap

	switch {
	case pr.FaultScale == 0: // not 0 × an overflowed curve
	case pr.FaultCounts == RandomFaults:
		status.Faults += pr.faultsBornIn(gap)
	default:
		status.Faults = pr.FaultScale * math.Expm1(pr.Growth()*status.Since)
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
	return births.Poisson(rate * math.Expm1(pr.Growth()*gap))
}

// coordinate stops development and fixes all faults (eq. 9).
func (pr *project) coordinate(team *engine.Process) {
	size, release := float64(pr.TeamSize), pr.status.Release
	cost := pr.SwitchingCost*size + pr.ComprehensionCost*size*size*float64(release) + pr.FixCostAt(release)*pr.status.Faults
	if sim := team.Sim(); sim.Tracing() {
		sim.Notef("coordinates: fixes %.2f faults for %.1f person-hours", pr.status.Faults, cost)
	}
	pr.status.Faults, pr.status.Since = 0, 0
	pr.outcome.Coordinations++
	pr.spend(team, cost)
}

func (pr *project) spend(team *engine.Process, cost float64) {
	pr.outcome.Cost += cost
	team.Sleep(cost / float64(pr.TeamSize))
}
