package allocation

// Rounding is the relative difference within which two times count as the same. A policy should
// not ask for a stint that is shorter than this share of the project.
const Rounding = 1e-11

// Status is what the manager knows. It does not show how much work a module will really take.
type Status struct {
	Time   float64 // since the project's start
	Effort float64 // the part of Time that went into building (∫ u dt)
	Built  float64 // modules, with the initial ones and the finished part of the one in hand (n)
	Faults float64 // m
}

// A Policy splits the team's effort. It is asked at the start and whenever a stint ends, until
// all is built; from then on everyone debugs. Replications share it, so it must not change.
type Policy interface {
	Decide(Status) Stint
}

// A Scheduler is a Policy that also chooses when the project ends.
type Scheduler interface {
	Policy
	// Deadline takes the place of Params.Duration.
	Deadline() float64
}

// A Stint is what the team does next: it builds if Status.Effort is short of UntilEffort, and
// otherwise only debugs, until UntilTime. Either may be infinite.
type Stint struct {
	UntilEffort float64
	UntilTime   float64
	// Mix is the debugging that goes on beside the building; nil for none.
	Mix Mix
	// Watchful ends the stint as soon as a fault is born or removed, or a module is finished.
	Watchful bool
}

// A Mix gives a share of effort u that may change smoothly with time. Both methods take
// Status.Effort, which under a given share is as good as the clock, and spares the simulation
// from solving for the time of each fault.
type Mix interface {
	// Ratio is debugging over building, (1 − u) / u. It must not fall as effort grows.
	Ratio(effort float64) float64
	// Debugging is the integral of Ratio up to effort, from any fixed start.
	Debugging(effort float64) float64
}
