package staffing

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/montecarlo"
	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/internal/queues"
	"github.com/plansim/plansim/processes/maintenance"
)

// closeEnough is how near a staffing must come to the best when the target is out of reach.
const closeEnough = 1.01

// closerLook is how many times the trials a close call gets.
const closerLook = 5

// A Reach is how one staffing did in a policy's own trials.
type Reach struct {
	Teams      []int   `json:"teams,omitempty"` // in the order of the stages
	People     int     `json:"people,omitempty"`
	Likelihood float64 `json:"likelihood"`  // of meeting the deadline
	FinishTime float64 `json:"finish_time"` // on average
	Trials     int     `json:"trials"`

	finishes []float64 // by trial, if a deadlineTest may follow
	spread   float64   // of the finish time
	date     float64   // by which the project is over with the likelihood wanted, or else on average
	lost     float64   // the share of requests
}

// trials judge staffings by simulation, all on the same random projects.
type trials struct {
	project     *maintenance.Params
	pending     []maintenance.Pending
	deadline    float64
	likelihood  *float64
	count       int
	lookCloser  bool // at a close call
	verdictOnly bool // only a yes or no is wanted of each staffing
	seed        uint64
	workers     int

	tried map[string]Reach
	spent int // trials
	err   error
}

func (t *trials) reach(ctx context.Context, teams []int) Reach {
	key := shorthand(teams)
	if known, ok := t.tried[key]; ok || t.err != nil {
		return known
	}
	r := t.simulate(ctx, teams, t.count)
	if t.lookCloser && t.isCloseCall(r) {
		r = t.simulate(ctx, teams, closerLook*t.count)
	}
	if t.tried == nil {
		t.tried = map[string]Reach{}
	}
	t.tried[key] = r
	return r
}

// isCloseCall reports whether a staffing is within three standard errors of the target.
func (t *trials) isCloseCall(r Reach) bool {
	distance, sd := r.FinishTime-t.deadline, r.spread
	if want := t.likelihood; want != nil {
		distance, sd = r.Likelihood-*want, math.Sqrt(*want*(1-*want))
	}
	return math.Abs(distance) < 3*sd/math.Sqrt(float64(t.count))
}

func (t *trials) simulate(ctx context.Context, teams []int, count int) Reach {
	r := Reach{Teams: slices.Clone(teams), People: people(t.project, teams), Trials: count}
	finishes, onTime := make([]float64, 0, count), 0
	t.spent += count
	t.err = cmp.Or(t.err, montecarlo.Run(ctx, montecarlo.Job[maintenance.Outcome]{
		Replications: count, Workers: t.workers,
		Replicate: func(ctx context.Context, sim *engine.Simulation, trial int, o *maintenance.Outcome) (err error) {
			*o, err = t.play(ctx, sim, teams, trial)
			return err
		},
		Fold: func(_ int, outcome *maintenance.Outcome) error {
			finishes = append(finishes, outcome.FinishTime)
			if queues.IsOnTime(outcome.FinishTime, t.deadline) {
				onTime++
			}
			r.lost += float64(outcome.Lost)
			return nil
		},
	}))
	if t.err != nil {
		return r
	}
	r.Likelihood = float64(onTime) / float64(count)
	r.FinishTime, r.spread = stat.PopMeanStdDev(finishes, nil)
	requests := t.project.Total() - max(t.project.Warmup, 0)
	for _, work := range t.pending {
		requests += work.Waiting + len(work.Underway)
	}
	r.lost /= float64(count) * float64(max(1, requests))
	if t.verdictOnly {
		r.finishes = slices.Clone(finishes)
	}
	r.date = r.FinishTime
	if t.likelihood != nil {
		slices.Sort(finishes)
		r.date = finishes[t.needed(count)-1]
	}
	return r
}

func (t *trials) play(
	ctx context.Context, sim *engine.Simulation, teams []int, trial int,
) (maintenance.Outcome, error) {
	return maintenance.Continue(ctx, sim, random.NewSource(t.seed, trial), t.project, teamList(teams), t.pending)
}

// needed is how many of so many trials must be on time for the likelihood.
func (t *trials) needed(count int) int {
	return max(1, int(math.Ceil(*t.likelihood*float64(count)-1e-9)))
}

// setTarget sets a search's target: the deadline if unlimited staff can meet it, and else nearly
// what they reach. It may spend so many trials. It returns their reach.
func (t *trials) setTarget(ctx context.Context, s *search, maxLost float64, budget int) (unlimited Reach) {
	unlimited = t.reach(ctx, s.most)
	if unlimited.lost > maxLost {
		unlimited = t.throttle(ctx, s, unlimited, maxLost)
	}
	date := t.deadline
	if !queues.IsOnTime(unlimited.date, date) {
		date = unlimited.date * closeEnough
	}
	if unlimited.lost > maxLost {
		maxLost = unlimited.lost * closeEnough
	}
	s.mustStop = func() bool { return t.err != nil || t.spent >= budget }
	s.meets = func(teams []int) bool {
		r := t.reach(ctx, teams)
		return t.err != nil || (queues.IsOnTime(r.date, date) && r.lost <= maxLost)
	}
	if t.verdictOnly && t.likelihood != nil && maxLost >= 1 && t.err == nil {
		test := t.newDeadlineTest(unlimited, date)
		s.meets = func(teams []int) bool { return test.meets(ctx, teams) }
	}
	return unlimited
}

// feedsLosses tells which stages send work to a lossy one, where more of their teams can mean more losses.
func feedsLosses(p *maintenance.Params) []bool {
	feeds := make([]bool, len(p.Stages))
	for i := range feeds {
		for j, downstream := range reachedFrom(p, p.Stages[i].Onward) {
			feeds[i] = feeds[i] || (downstream && j != i && isLossy(p, j))
		}
	}
	return feeds
}

// throttle halves the most teams of the stages that flood a lossy one, until few enough
// requests are lost. It leaves the search with the ceiling that lost the fewest.
func (t *trials) throttle(ctx context.Context, s *search, best Reach, maxLost float64) Reach {
	feeds, teams := feedsLosses(t.project), slices.Clone(s.most)
	for changed := true; changed && best.lost > maxLost && t.err == nil; {
		changed = false
		for i, count := range teams {
			if feeds[i] && count > 1 {
				teams[i], changed = count/2, true
			}
		}
		r := t.reach(ctx, teams)
		if r.lost < best.lost && t.err == nil {
			best, s.most = r, slices.Clone(teams)
		}
	}
	return best
}

// outOfReach says what the most staff achieve, if that is not the target.
func (t *trials) outOfReach(unlimited Reach) (warning string, missed bool) {
	reached := fmt.Sprintf("finish after %.5g hours on average", unlimited.date)
	if t.likelihood != nil {
		reached = fmt.Sprintf("need %.5g hours for the likelihood wanted", unlimited.date)
	}
	warning = fmt.Sprintf("no staffing meets the target: unlimited staff would meet the deadline "+
		"with a likelihood of %s, and %s", percent(unlimited.Likelihood), reached)
	return warning, !queues.IsOnTime(unlimited.date, t.deadline)
}

// percent rounds a likelihood down, so that it never claims a target that was just missed.
func percent(likelihood float64) string {
	return fmt.Sprintf("%.0f%%", math.Floor(100*likelihood+1e-9))
}
