// Package lifecycle simulates one product from its plan to its support, with all five papers on one
// clock. A release plan is built module by module. Faults grow meanwhile, and are removed by stopping
// to integrate, by debugging on the side, or not at all. Those that ship come back as tickets, and
// fixing them takes developers from the next release. It all ends in one net present value.
//
// No paper joins the five; the joining is this package's own. The business is that of package
// releases, the teams those of scheduling, the support that of maintenance, and the laws of faults
// those of coordination and allocation.
//
// Fill in [Params], call its Check, and pass it with a [Policy] to [Simulate], or to [Start] on a
// simulation that others share. The package policies/parts makes policies.
package lifecycle

import (
	"github.com/plansim/plansim/processes/maintenance"
	"github.com/plansim/plansim/processes/releases"
	"github.com/plansim/plansim/processes/scheduling"
)

// Params describes a product's life. Times are in working hours, but for the business's days. A table
// that is nil switches its part off.
//
// A short comment on a field is its symbol. The defaults in the tags are those of an experiment
// file; a Go program must set such fields itself.
type Params struct {
	HoursPerDay float64 `key:"hours_per_day" min:"0.01" max:"24" default:"8" unit:"hours" doc:"working hours in a day of the business"`

	Business releases.Params `key:"business" doc:"the backlog, the developers and the services, with the keys of releases"`
	Modules  *Modules        `key:"modules" doc:"the pieces in which a release is built"`
	Faults   *Faults         `key:"faults" doc:"how faults are born, and what removing them takes; needs modules"`
	Teams    *Teams          `key:"teams" doc:"teams that build the features as components, with the keys of scheduling"`
	Support  *Support        `key:"support" doc:"who serves the tickets, with the keys of maintenance"`

	checked bool
}

// Modules are the pieces in which a release is built. They count from 0 in each release.
type Modules struct {
	Size float64 `key:"size" min:"1e-9" max:"1e12" unit:"points" doc:"of each module"`
	// of ξ
	Noise float64 `key:"noise" min:"0" max:"10" default:"0" unit:"cv" doc:"of a gamma factor, of mean 1, on each module's work"`
	// g
	Growth float64 `key:"growth" min:"0" max:"1000" default:"0" doc:"the share of a module's work that each earlier module of the release adds"`
}

// Faults are born by Feng's law and Ji's together.
type Faults struct {
	// k_c
	FaultScale float64 `key:"fault_scale" min:"0" default:"0" unit:"faults" doc:"scale of the fault curve"`
	// k_d
	FaultCompounding float64 `key:"fault_compounding" min:"0" default:"0" unit:"per person-hour" doc:"how fast faults breed faults"`
	// k_a
	SwitchingCost float64 `key:"switching_cost" min:"0" default:"0" unit:"hours" doc:"what each developer loses by stopping to integrate"`
	// k_b
	ComprehensionCost float64 `key:"comprehension_cost" min:"0" default:"0" unit:"hours" doc:"understanding one module, times team_size squared"`
	// c
	FixCost float64 `key:"fix_cost" min:"0" default:"0" unit:"person-hours" doc:"fixing one fault in an integration"`
	// k2
	FaultsPerModule float64 `key:"faults_per_module" min:"0" default:"0" unit:"faults" doc:"a new module's own faults"`
	// k3
	FaultPropagation float64 `key:"fault_propagation" min:"0" default:"0" doc:"faults in a new module for each fault in the release"`
	// k4
	InterfaceFaults float64 `key:"interface_faults" min:"0" default:"0" doc:"faults in a new module for each module built"`
	// k5
	DebugRate float64 `key:"debug_rate" min:"0" default:"0" unit:"modules/hour" doc:"the whole team finds each fault at this rate, divided by the modules built"`
}

// Teams build the backlog as one project of Padberg's. Each feature is the component of its name.
type Teams struct {
	SliceHours float64 `key:"slice_hours" above:"0" unit:"hours" doc:"of building by all developers, for each slice"`

	Teams         []scheduling.Team      `key:"team" doc:"who can work"`
	Components    []scheduling.Component `key:"component" doc:"one for each feature, of the same name"`
	CouplingScale float64                `key:"coupling_scale" min:"0" default:"1" doc:"multiplies every coupling, up to a chance of 1; for sweeps"`
	Redesigns     []scheduling.Redesign  `key:"redesign,optional" doc:"what problems change, outcome by outcome, in place of coupling"`
	Handover      scheduling.Handover    `key:"handover" oneof:"literal,scaled" default:"literal" doc:"a new team keeps the progress in slices, or scaled to its own pace"`
	HandoverTime  int                    `key:"handover_time" min:"0" max:"1000" default:"0" unit:"slices" doc:"rework for a team that takes an incomplete component from another"`

	project   *scheduling.Params
	features  []int // by component
	component []int // by feature; -1 for one that is built already and has none
}

// Project returns the checked backlog as one project, whose deadline is the slices of all releases.
// It must not be changed.
func (t *Teams) Project() *scheduling.Params { return t.project }

// Support is a network of stages, which serves the faults that escape beside its own arrivals.
type Support struct {
	// Check fills in the network's stages and pools from those below, and their wages.
	maintenance.Params `key:",embed"`

	Stages []Stage `key:"stage" doc:"the steps that a ticket passes"`
	Pools  []Pool  `key:"pool,optional" doc:"teams that serve several stages from one queue"`

	DiscoveryTime float64 `key:"discovery_time" min:"0" default:"0" unit:"hours" doc:"the mean of the exponential time from shipping a fault to its ticket"`
	Wage          float64 `key:"wage" min:"0" max:"1e15" default:"0" unit:"per person-hour" doc:"of each stage and pool that has no wage of its own"`
	TicketCost    float64 `key:"ticket_cost" min:"0" max:"1e15" default:"0" unit:"per ticket and day" doc:"while a ticket is open"`

	onPayroll *maintenance.Params // the network, with no wage for the developers
	wages     []float64           // by stage and then by pool
}

// A Stage is a step of the support.
type Stage struct {
	maintenance.Stage `key:",embed"`

	Borrowed bool `key:"borrowed" default:"false" doc:"its teams are developers, taken only while they serve a ticket"`
}

// A Pool is teams that serve several stages.
type Pool struct {
	maintenance.Pool `key:",embed"`

	Borrowed bool `key:"borrowed" default:"false" doc:"its teams are developers, taken only while they serve a ticket"`
}

// isBorrowed reports whether the teams of a stage or pool are developers. The pools count on from the stages.
func (s *Support) isBorrowed(group int) bool {
	if group < len(s.Stages) {
		return s.Stages[group].Borrowed
	}
	return s.Pools[group-len(s.Stages)].Borrowed
}

// MostBorrowed is how many developers a staffing takes if every borrowed stage and pool is at its busiest.
func (s *Support) MostBorrowed(teams []int) (people int) {
	for group, onDuty := range s.MostOnDuty(teams) {
		if s.isBorrowed(group) {
			people += onDuty
		}
	}
	return people
}

// Developers is the size of the team in a release, counted from 0 (S).
func (p *Params) Developers(release int) float64 {
	sizes := p.Business.Development.TeamSize
	return sizes[min(release, len(sizes)-1)]
}

// ReleaseHours is the length of a release, counted from 0.
func (p *Params) ReleaseHours(release int) float64 {
	return float64(p.Business.ReleaseDays[release]) * p.HoursPerDay
}

// MostPoints is the most that a release, counted from 0, is expected to build: its capacity, unless the
// whole backlog is less. Teams go by their paces, and not by the backlog's points.
func (p *Params) MostPoints(release int) float64 {
	if p.Teams != nil {
		return p.Business.Capacity(release)
	}
	backlog := 0.0
	for _, feature := range p.Business.Features {
		backlog += feature.Size
	}
	return min(p.Business.Capacity(release), backlog)
}

// HorizonHours is the length of the life.
func (p *Params) HorizonHours() float64 { return float64(p.Business.Horizon) * p.HoursPerDay }

// ModuleHours is the time in which all developers are expected to build the first module of a release (W).
// There must be Modules.
func (p *Params) ModuleHours(release int) float64 {
	return p.Modules.Size * p.ReleaseHours(release) / p.Business.Capacity(release)
}
