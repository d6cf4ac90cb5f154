package maintenance

import (
	"context"
	"math"
	"slices"

	"github.com/plansim/plansim/engine"
)

// maxReviews ends the reviews of a project that runs on far beyond what its policy expected.
const maxReviews = 10_000

// reviews let a Restaffer look at the project.
type reviews struct {
	run         *Run
	policy      Restaffer
	after       int
	every       float64
	held        int
	begun, over bool
	timer       engine.Timer
}

func newReviews(run *Run, policy Restaffer) *reviews {
	r := &reviews{run: run, policy: policy}
	r.after, r.every = policy.Reviews()
	if p := run.params; p.Requests != nil && !run.open {
		r.after = min(r.after, p.Total())
	}
	for i := range run.stages {
		run.stages[i].sentTo = make([]int, len(run.stages))
	}
	return r
}

func (r *reviews) beginIfDue() {
	run, a := r.run, &r.run.arrivals
	if !r.begun && !run.over && (a.admitted+a.submitted >= r.after || (a.over && !run.open)) {
		r.begun = true
		r.timer = run.sim.After(0, r.hold)
	}
}

func (r *reviews) hold() {
	run, ctx := r.run, r.run.options.Context
	if ctx == nil {
		ctx = context.Background()
	}
	teams, err := r.policy.Restaff(ctx, run.status())
	if err == nil {
		err = run.staff(teams)
	}
	if err != nil {
		run.sim.Fail(err)
		return
	}
	r.held++
	r.over = r.held == maxReviews || math.IsInf(r.every, 1)
	if r.over {
		run.failIfStranded()
	} else {
		r.timer = run.sim.At(run.align(run.sim.Now()+r.every), r.hold)
	}
}

func (run *Run) status() *Status {
	a := &run.arrivals
	status := &Status{
		Now: run.sim.Now() - run.start, Arrived: a.count + a.submitted, Batches: a.batches + a.submitted,
		LastArrival: a.last - run.start, Teams: run.staffing(),
	}
	for i := range run.stages {
		s := &run.stages[i]
		seen := StageStatus{Entered: s.entered, Done: s.done, Effort: s.effortDone, Onward: slices.Clone(s.sentTo)}
		if s.station.teamSize > 0 {
			seen.Teams = s.station.teams
		}
		seen.Pending = s.pending()
		status.Stages = append(status.Stages, seen)
	}
	return status
}

// staffing returns the teams of each group, or nil if those are just the stages.
func (run *Run) staffing() []int {
	var onShifts []int
	for i := range run.stations {
		onShifts = append(onShifts, run.stations[i].shiftTeams...)
	}
	if onShifts == nil && len(run.stations) == len(run.stages) {
		return nil
	}
	teams := make([]int, len(run.stations))
	for i := range run.stations {
		if st := &run.stations[i]; st.shifts == nil && st.teamSize > 0 {
			teams[i] = st.teams
		}
	}
	return append(teams, onShifts...)
}
