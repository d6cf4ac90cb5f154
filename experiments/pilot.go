package experiments

import (
	"context"
	"time"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/experiments/internal/runner"
)

const (
	pilotPoints       = 5
	pilotTimePerPoint = 20 * time.Millisecond
)

// Pilot solves and briefly simulates a few scenarios, and returns the seconds that one core
// would need for the whole run. Give the context a deadline: once it passes, Pilot goes by
// the scenarios that it finished, or returns the context's error if there are none.
func (e *Experiment) Pilot(ctx context.Context) (seconds float64, err error) {
	j := newJob(e.spec, Options{Workers: 1})
	defer j.close(&err)
	count := e.spec.Count()
	sampled, finished := min(pilotPoints, count), 0
	for ; finished < sampled; finished++ {
		// The ends of a sweep are its extremes, so take both.
		cost, err := j.pilot(ctx, finished*(count-1)/max(1, sampled-1))
		if err != nil && finished > 0 && ctx.Err() != nil {
			break
		} else if err != nil {
			return 0, e.spec.Explain(err)
		}
		seconds += cost
	}
	return seconds / float64(finished) * float64(count), nil
}

func (j *job) pilot(ctx context.Context, index int) (seconds float64, err error) {
	start := time.Now()
	point, err := j.spec.Points().At(index)
	if err != nil {
		return 0, err
	}
	solved := &runner.SolvedPoint{Point: point, Solutions: make([]*runner.Solved, len(point.Policies))}
	for policy := range point.Policies {
		if solved.Solutions[policy], err = j.runner.SolvePolicy(ctx, point, policy); err != nil {
			return 0, err
		}
	}
	solving := time.Since(start)
	sim := engine.New()
	defer sim.Close()
	start, rounds := time.Now(), 0
	for rounds == 0 || (rounds < point.Length.Replications && time.Since(start) < pilotTimePerPoint) {
		rounds++
		for policy := range point.Policies {
			if _, err := j.runner.Replicate(ctx, sim, solved, policy, rounds); err != nil {
				return 0, err
			}
			sim.Reset()
		}
	}
	return solving.Seconds() + time.Since(start).Seconds()/float64(rounds)*float64(point.Length.Least()), nil
}
