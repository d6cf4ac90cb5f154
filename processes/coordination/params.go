// Package coordination simulates the project of Feng, Mookerjee and Sethi (2005):
// modules are released one by one, faults compound while development goes on, and
// at each release a policy decides whether the team stops to integrate.
//
// Fill in [Params], call its Check, and pass it to [Simulate] with a [Policy]. [Start] runs the
// same project on a clock that others share.
package coordination

import (
	"slices"

	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/internal/numeric"
	"github.com/plansim/plansim/processes/internal/laws"
)

// FaultCounts says how faults accumulate between coordinations.
type FaultCounts string

const (
	// ExpectedFaults follow the paper's curve exactly (eq. 1).
	ExpectedFaults FaultCounts = "expected"
	// RandomFaults are whole faults from a birth process whose mean is that curve.
	RandomFaults FaultCounts = "random"
)

// Params describes a project. Times are in hours and costs in person-hours.
//
// A short comment on a field is its symbol in the paper. The defaults in the tags are those of an
// experiment file; a Go program must set such fields itself.
type Params struct {
	// M
	Modules int `key:"modules" min:"1" max:"100000" doc:"modules to release"`
	// S
	TeamSize int `key:"team_size" min:"1" max:"100000" unit:"people" doc:"developers"`
	// k_a, eq. 9
	SwitchingCost float64 `key:"switching_cost" min:"0" unit:"hours" doc:"what each developer loses by stopping to coordinate"`
	// k_b, eq. 9
	ComprehensionCost float64 `key:"comprehension_cost" min:"0" default:"0" unit:"hours" doc:"understanding one module, times team_size squared; 0 for off-the-shelf projects"`
	// k_c, eq. 1
	FaultScale float64 `key:"fault_scale" min:"0" unit:"faults" doc:"scale of the fault curve"`
	// k_d, eq. 1
	FaultCompounding float64 `key:"fault_compounding" min:"0" unit:"per person-hour" doc:"how fast faults breed faults"`
	// c_m, eq. 2
	FixCost []float64 `key:"fix_cost,single" min:"0" unit:"person-hours" doc:"fixing one fault; one number, or one per release"`
	// Φ, §2.1
	InterRelease []Pace `key:"inter_release,single" doc:"time between releases; in a list, the last entry whose start is reached applies"`
	// d, §3.4.3
	ResidualPenalty *float64 `key:"residual_penalty" above:"0" unit:"person-hours" doc:"cost of each fault shipped; if set, the last release need not coordinate"`
	// L, §3.6
	DevelopmentEffort *float64 `key:"development_effort" above:"0" unit:"person-hours" doc:"if set, times between releases are scaled to the mean development_effort / (modules * team_size)"`
	// T, §3.6
	Deadline *float64 `key:"deadline" above:"0" unit:"hours" doc:"when the product is due; adds the metric on_time"`

	FaultCounts FaultCounts `key:"fault_counts" oneof:"expected,random" default:"expected" doc:"the paper's fault curve, or whole faults born at random with that mean"`
}

// A Pace is the time between releases from some point of the project on.
type Pace struct {
	Gap         random.Distribution `key:",inline" min:"0" unit:"hours" doc:"time to the next release"`
	FromRelease int                 `key:"from_release" min:"1" default:"1" doc:"the first release that takes this long"`
	FromTime    float64             `key:"from_time" min:"0" default:"0" unit:"hours" doc:"development time that must have passed when work on the release begins"`
}

// PaceAt returns the index in InterRelease of the entry that applies to a release
// whose work begins after elapsed hours of development, or -1 if none does.
func (p *Params) PaceAt(release int, elapsed float64) int {
	for i := len(p.InterRelease) - 1; i >= 0; i-- {
		if pace := &p.InterRelease[i]; release >= pace.FromRelease && numeric.Reached(elapsed, pace.FromTime) {
			return i
		}
	}
	return -1
}

// Staffed returns the project as a team of the given size meets it, which is what a policy
// should plan for. Its InterRelease is scaled so that the team spends the DevelopmentEffort,
// which is then unset, or else the effort that TeamSize and InterRelease imply.
func (p *Params) Staffed(teamSize int) *Params {
	staffed, stretch := *p, p.stretch(teamSize)
	staffed.TeamSize, staffed.DevelopmentEffort, staffed.InterRelease = teamSize, nil, slices.Clone(p.InterRelease)
	for i, pace := range p.InterRelease {
		staffed.InterRelease[i].Gap = random.Scale(pace.Gap, stretch)
	}
	return &staffed
}

// stretch is the factor on every gap for a team of the given size. It goes by the entries
// that apply at time 0.
func (p *Params) stretch(teamSize int) float64 {
	if p.DevelopmentEffort == nil {
		return float64(p.TeamSize) / float64(teamSize)
	}
	hours, until := 0.0, p.Modules+1
	for _, pace := range slices.Backward(p.InterRelease) {
		if from := max(pace.FromRelease, 1); from < until && pace.FromTime == 0 {
			hours, until = hours+float64(until-from)*pace.Gap.Mean(), from
		}
	}
	return *p.DevelopmentEffort / (hours * float64(teamSize))
}

// Compounding is the rate at which faults breed, per hour of development (β = k_d S). With B
// faults in the system, more are born at the rate β (B + k_c).
func (p *Params) Compounding() float64 { return p.FaultCompounding * float64(p.TeamSize) }

// Overhead is the person-hours of a coordination that finds no faults, at a release counted
// from 1 (K_m in eq. 9).
func (p *Params) Overhead(release int) float64 {
	return laws.Overhead(p.SwitchingCost, p.ComprehensionCost, float64(p.TeamSize), float64(release))
}

// FixCostAt is the person-hours of fixing one fault, at a release counted from 1 (c_m).
func (p *Params) FixCostAt(release int) float64 {
	return p.FixCost[min(release, len(p.FixCost))-1]
}
