package maintenance

import "context"

// A Policy staffs the stages. Replications share it, so it must not change when asked.
type Policy interface {
	// Teams returns the teams at the start, for each of the [Params.Groups]. A list that has
	// only the stages leaves the pools and shifts as the parameters have them.
	Teams() []int
}

// A Restaffer is a Policy that staffs again as the project goes on.
type Restaffer interface {
	Policy
	// Reviews says that the first review comes once so many requests have come in, and the
	// others every so many hours from then on.
	Reviews() (after int, every float64)
	// Restaff returns the teams from now on, as Teams does. A team that is let go finishes its request.
	Restaff(ctx context.Context, status *Status) ([]int, error)
}

// Status is what a manager knows at a review: the past, and no request's effort before it is done.
// Its times count from the project's start.
type Status struct {
	Now         float64
	Arrived     int     // requests so far, backlog aside
	Batches     int     // the arrivals that brought them
	LastArrival float64 // 0 if there has been none
	Stages      []StageStatus
	// Teams is the present staffing of each of the [Params.Groups]. It is nil without pools and shifts.
	Teams []int
}

// StageStatus is what is known of one stage.
type StageStatus struct {
	Teams   int     // on duty, in its pool if it has one; 0 for a delay
	Entered int     // requests that began here, backlog included
	Done    int     // visits that are over
	Effort  float64 // of those visits
	Onward  []int   // how many of them went on to each stage
	Pending
}

// Pending is the work at a stage.
type Pending struct {
	Waiting int
	// Underway has the effort spent so far on each request that is in service or paused.
	Underway []float64
	// Blocked requests are done here, and wait for room at their next stage.
	Blocked int
	// Classes has the class of each request: those underway, then those blocked, then those waiting.
	// It is nil unless the classes differ in more than priority, and the classes are then drawn.
	Classes []int
}
