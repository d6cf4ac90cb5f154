package staffing

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/plansim/plansim/internal/queues"
	"github.com/plansim/plansim/processes/maintenance"
)

// closerLook is how many times the trials a close call gets.
const closerLook = 5

// A finishing is how one policy did against the deadline in some trials.
type finishing struct {
	trials       int
	failed       bool
	likelihood   float64 // of meeting the deadline
	mean, spread float64 // of the finish time
	date         float64 // by which the project is over with the likelihood wanted, or else on average
	lost         float64 // the share of requests that are lost or give up

	staffTime, staffCost float64
}

// deadlineTrials judge staffings by when they finish.
type deadlineTrials struct {
	trials
	deadline   float64
	likelihood *float64
	count      int
	lookCloser bool // at a close call
	tried      map[string]finishing
}

// finishOf tries a staffing, unless it has been tried.
func (t *deadlineTrials) finishOf(ctx context.Context, teams []int) finishing {
	key := shorthand(teams)
	if known, ok := t.tried[key]; ok {
		return known
	}
	f := t.simulate(ctx, teamList(teams), t.count)
	if t.lookCloser && t.isCloseCall(f) {
		f = t.simulate(ctx, teamList(teams), closerLook*t.count)
	}
	if t.tried == nil {
		t.tried = map[string]finishing{}
	}
	t.tried[key] = f
	return f
}

// isCloseCall reports whether a staffing is within three standard errors of the target.
func (t *deadlineTrials) isCloseCall(f finishing) bool {
	distance, sd := f.mean-t.deadline, f.spread
	if want := t.likelihood; want != nil {
		distance, sd = f.likelihood-*want, math.Sqrt(*want*(1-*want))
	}
	return !f.failed && math.Abs(distance) < 3*sd/math.Sqrt(float64(t.count))
}

func (t *deadlineTrials) simulate(ctx context.Context, policy maintenance.Policy, count int) finishing {
	f := finishing{trials: count}
	finishes := make([]float64, 0, count)
	var onTime, lost, gaveUp float64
	ended := t.run(ctx, policy, 0, count, func(outcome *maintenance.Outcome) {
		finishes = append(finishes, outcome.FinishTime)
		if queues.IsOnTime(outcome.FinishTime, t.deadline) {
			onTime++
		}
		lost += float64(outcome.Lost)
		gaveUp += outcome.GaveUp / float64(count)
		f.staffTime += outcome.StaffTime / float64(count)
		f.staffCost += outcome.StaffCost / float64(count)
	})
	if !ended {
		return finishing{failed: true, mean: math.Inf(1), date: math.Inf(1), lost: math.Inf(1)}
	}
	f.likelihood = onTime / float64(count)
	f.mean, f.spread = stat.PopMeanStdDev(finishes, nil)
	f.lost = lost/(float64(count)*t.requests()) + gaveUp
	f.date = f.mean
	if t.likelihood != nil {
		slices.Sort(finishes)
		needed := max(1, int(math.Ceil(*t.likelihood*float64(count)-1e-9)))
		f.date = finishes[needed-1]
	}
	return f
}

// unlimited tries the most teams that the search allows, or fewer where those would lose too many requests.
func (t *deadlineTrials) unlimited(ctx context.Context, s *search, maxLost float64) finishing {
	s.throttle(maxLost, func(teams []int) float64 { return t.finishOf(ctx, teams).lost })
	best := t.finishOf(ctx, s.most)
	if best.failed && t.err == nil {
		t.err = t.deadlock
	}
	return best
}

// withinReach returns the date and the losses to aim for: those asked if the best can meet them,
// and else nearly what it reaches.
func (t *deadlineTrials) withinReach(best finishing, maxLost float64) (date, lost float64) {
	date, lost = t.deadline, maxLost
	if !queues.IsOnTime(best.date, date) {
		date = best.date * closeEnough
	}
	if best.lost > maxLost {
		lost = best.lost * closeEnough
	}
	return date, lost
}

// setTarget has a search aim for what is within reach, until so many trials are spent.
func (t *deadlineTrials) setTarget(ctx context.Context, s *search, maxLost float64, budget int) {
	date, lost := t.withinReach(t.unlimited(ctx, s, maxLost), maxLost)
	s.mustStop = func() bool { return t.err != nil || t.spent >= budget }
	s.judge = func(teams []int) bool {
		f := t.finishOf(ctx, teams)
		return t.err != nil || (queues.IsOnTime(f.date, date) && f.lost <= lost)
	}
}

// shortfall says what the most staff achieve, when that is not the target.
func (t *deadlineTrials) shortfall(unlimited finishing) string {
	reached := fmt.Sprintf("finish after %.5g hours on average", unlimited.date)
	if t.likelihood != nil {
		reached = fmt.Sprintf("need %.5g hours for the likelihood wanted", unlimited.date)
	}
	return fmt.Sprintf("no staffing meets the target: unlimited staff would meet the deadline "+
		"with a likelihood of %s, and %s", percent(unlimited.likelihood), reached)
}

// percent rounds a likelihood down, so that it never claims a target that was just missed.
func percent(likelihood float64) string {
	return fmt.Sprintf("%.0f%%", math.Floor(100*likelihood+1e-9))
}
