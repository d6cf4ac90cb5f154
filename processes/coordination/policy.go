package coordination

// Status is what the manager knows when a module has just been released and tested.
type Status struct {
	Release int     // counted from 1
	Faults  float64 // faults in the system
	Since   float64 // hours of development since the last coordination
	Elapsed float64 // hours of development since the start
}

// A Policy decides when to coordinate. It is not asked at the last release unless
// faults may be shipped. Replications share it, so it must not change when asked.
type Policy interface {
	Coordinate(Status) bool
}

// A Staffer is a Policy that also chooses the size of the team. The project then runs as
// [Params.Staffed] describes it.
type Staffer interface {
	Policy
	// Staff returns the number of developers, at least 1.
	Staff() int
}
