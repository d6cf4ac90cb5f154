package maintenance

import (
	"context"
	"slices"
)

// maxReviews ends the reviews of a project that runs on far beyond what its policy expected.
const maxReviews = 10_000

// reviews let a Restaffer look at the project.
type reviews struct {
	project *project
	after   int
	every   float64
	held    int
	begun   bool
	restaff func(*Status) ([]int, error)
}

func newReviews(ctx context.Context, pr *project, policy Restaffer) *reviews {
	r := &reviews{project: pr, restaff: func(status *Status) ([]int, error) { return policy.Restaff(ctx, status) }}
	r.after, r.every = policy.Reviews()
	for i := range pr.stages {
		pr.stages[i].sentTo = make([]int, len(pr.stages))
	}
	return r
}

func (r *reviews) beginIfDue() {
	if pr := r.project; !r.begun && pr.admitted >= min(r.after, pr.Total()) {
		r.begun = true
		pr.sim.After(0, r.hold)
	}
}

func (r *reviews) hold() {
	pr := r.project
	teams, err := r.restaff(pr.status())
	if err == nil {
		if pr.sim.Tracing() {
			pr.sim.Notef("review: teams %v", teams)
		}
		err = pr.staff(teams)
	}
	if err != nil {
		pr.sim.Fail(err)
	} else if r.held++; r.held < maxReviews {
		pr.sim.After(r.every, r.hold)
	}
}

func (pr *project) status() *Status {
	status := &Status{Now: pr.sim.Now(), Arrived: pr.arrived, Batches: pr.batchCount, LastArrival: pr.lastArrival}
	for i := range pr.stages {
		s := &pr.stages[i]
		seen := StageStatus{Teams: s.teams, Entered: s.entered, Done: s.done, Effort: s.effortDone, Onward: slices.Clone(s.sentTo)}
		seen.Waiting = s.line.length
		for _, r := range s.inService {
			seen.Underway = append(seen.Underway, (status.Now-r.since)/s.pace)
		}
		status.Stages = append(status.Stages, seen)
	}
	return status
}
