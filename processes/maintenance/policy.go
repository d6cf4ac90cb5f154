package maintenance

import "context"

// A Policy staffs the stages. Replications share it, so it must not change when asked.
type Policy interface {
	// Teams returns each stage's teams at the start.
	Teams() []int
}

// A Restaffer is a Policy that staffs again as the project goes on.
type Restaffer interface {
	Policy
	// Reviews says that the first review comes once so many requests have come in, and the
	// others every so many hours from then on.
	Reviews() (after int, every float64)
	// Restaff returns each stage's teams from now on. A team that is let go finishes its request.
	Restaff(ctx context.Context, status *Status) ([]int, error)
}

// Status is what a manager knows at a review: the past, and no request's effort before it is done.
type Status struct {
	Now         float64
	Arrived     int     // requests so far, backlog aside
	Batches     int     // the arrivals that brought them
	LastArrival float64 // 0 if there has been none
	Stages      []StageStatus
}

// StageStatus is what is known of one stage.
type StageStatus struct {
	Teams   int
	Entered int     // requests that began here, backlog included
	Done    int     // visits that are over
	Effort  float64 // of those visits
	Onward  []int   // how many of them went on to each stage
	Pending
}

// Pending is the work at a stage.
type Pending struct {
	Waiting int
	// Underway has the effort spent so far on each request in service.
	Underway []float64
}
