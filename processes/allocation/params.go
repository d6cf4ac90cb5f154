// Package allocation simulates the project of Ji, Mookerjee and Sethi (2005): a team splits
// its effort between building modules, which breeds faults, and debugging, which removes them.
//
// Fill in [Params], call its Check, and pass it to [Simulate] with a [Policy]. [Start] runs the
// same project on a clock that others share.
package allocation

import "github.com/plansim/plansim/processes/internal/laws"

// Params describes a project. Any unit of time will do, if all keys use the same.
//
// A short comment on a field is its symbol in the paper. The defaults in the tags are those of an
// experiment file; a Go program must set such fields itself.
type Params struct {
	// N
	Modules int `key:"modules" min:"1" max:"100000" doc:"modules at the end, with any initial_modules"`
	// T
	Duration float64 `key:"duration" above:"0" unit:"time" doc:"when the project ends and its faults are counted"`
	// k0
	BuildTime float64 `key:"build_time" above:"0" unit:"time" doc:"what the whole team needs for a module at the start"`
	// k1
	BuildTimeGrowth float64 `key:"build_time_growth" min:"0" unit:"time" doc:"what each module built adds to build_time"`
	// k2
	FaultsPerModule float64 `key:"faults_per_module" min:"0" unit:"faults" doc:"a new module's own faults"`
	// k3
	FaultPropagation float64 `key:"fault_propagation" min:"0" doc:"faults in a new module for each fault in the system"`
	// k4
	InterfaceFaults float64 `key:"interface_faults" min:"0" doc:"faults in a new module for each module built"`
	// k5
	DebugRate float64 `key:"debug_rate" above:"0" unit:"modules/time" doc:"the whole team finds each fault at this rate, divided by the modules built"`

	// n(0)
	InitialModules *int `key:"initial_modules" min:"0" doc:"modules that exist at the start; by default none"`
	// m(0)
	InitialFaults *int `key:"initial_faults" min:"0" max:"100000" doc:"faults in the initial_modules; by default none"`

	WorkNoise float64 `key:"work_noise" min:"0" max:"10" default:"0" doc:"cv of a gamma factor, of mean 1, on each module's work"`
	// the slope of G, Appendix G
	DelayCost *float64 `key:"delay_cost" min:"0" doc:"cost of each unit of time that the project takes; adds the metrics cost and duration"`
	// the slope of h, Appendix G
	FaultCost *float64 `key:"fault_cost" min:"0" doc:"cost of each fault left at the end; cost then decides the winner"`
}

// Initial is the status at the start.
func (p *Params) Initial() (status Status) {
	if p.InitialModules != nil {
		status.Built = float64(*p.InitialModules)
	}
	if p.InitialFaults != nil {
		status.Faults = float64(*p.InitialFaults)
	}
	return status
}

// Work is the time that the whole team needs, on average, to build from one number of modules
// to another. A policy needs it to turn modules into [Stint.UntilEffort].
func (p *Params) Work(from, to float64) float64 {
	return laws.Work(p.BuildTime, p.BuildTimeGrowth, from, to)
}

// BirthRate is the faults that are born for each further module, with so many modules built
// and so many faults in them (k2 + k3 m + k4 n).
func (p *Params) BirthRate(built, faults float64) float64 {
	return laws.Births(p.FaultsPerModule, p.FaultPropagation, p.InterfaceFaults, built, faults)
}

// ShortestDuration is the duration of a project that only builds.
func (p *Params) ShortestDuration() float64 { return p.Work(p.Initial().Built, float64(p.Modules)) }

// LongestDuration is a million times the shortest. Beyond it the clock is too coarse to tell
// whether the last module was built.
func (p *Params) LongestDuration() float64 { return p.ShortestDuration() * 1e6 }

// cost prices a project's duration and the faults that it leaves.
func (p *Params) cost(duration, faults float64) (cost float64) {
	if p.DelayCost != nil {
		cost += *p.DelayCost * duration
	}
	if p.FaultCost != nil {
		cost += *p.FaultCost * faults
	}
	return cost
}
