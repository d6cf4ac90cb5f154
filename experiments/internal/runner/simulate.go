package runner

import (
	"context"
	"errors"
	"iter"
	"slices"
	"time"

	"github.com/plansim/plansim/analytics/stats"
	"github.com/plansim/plansim/experiments/internal/result"
)

// samplesAtOnce bounds the memory of the points that are simulated together, which each have
// a sample for every policy and metric.
const samplesAtOnce = 1024

// A Job is points to simulate.
type Job struct {
	// Points are taken a group at a time, so some are taken before earlier ones have their outcomes.
	// An error among them ends the job.
	Points iter.Seq2[*SolvedPoint, error]
	// Count is how many points there are, for the progress.
	Count int
	// Alpha is the level at which exact predictions are judged. At 0 they get no verdict.
	Alpha float64
	// Store, if set, keeps the rounds, and those that it has already are not simulated again.
	Store RoundStore
	// KeepRounds puts all values into the outcomes.
	KeepRounds bool
	// NoResult leaves the outcomes' Result empty, which spares a short point most of its cost. It is
	// for points of a fixed length, since precision and selection are judged from the result's tally.
	NoResult bool
	// OnOutcome is given each point's outcome, in order.
	OnOutcome func(*Outcome) error
}

// A RoundStore keeps the rounds of each point in order. Its methods are never called at once.
type RoundStore interface {
	// Replay shows visit a point's rounds, each with any samples, for as long as it returns true.
	Replay(point *Point, visit func(round []float64) (more bool, err error)) error
	// Append adds one or more rounds.
	Append(point *Point, rounds []float64) error
	// AppendRound adds one round, whose values may be followed by samples.
	AppendRound(point *Point, round []float64) error
}

// ErrPolicyDropped says that stored rounds lack a policy which the point's selection still needs.
var ErrPolicyDropped = errors.New("the stored rounds lack a policy that is still needed")

// An Outcome is what the replications of a point gave.
type Outcome struct {
	*SolvedPoint
	// Result lacks the parameters, which are left to whoever made the point.
	Result result.ScenarioResult
	// Replications counts the rounds.
	Replications int
	// EliminatedAt has each policy's last replication if a selection dropped it, and else 0.
	EliminatedAt []int
	// Busy is the time that workers spent on the rounds.
	Busy time.Duration
	// Rounds has all values, one round after another, if the job asked for them.
	Rounds []float64
}

// Values returns one policy's metric in each replication, from the Rounds.
func (o *Outcome) Values(policy, metric int) []float64 {
	values := make([]float64, 0, o.Replications)
	for round := range slices.Chunk(o.Rounds, len(o.Policies)*len(o.Metrics)) {
		values = append(values, round[policy*len(o.Metrics)+metric])
	}
	return values
}

// A jobRun is a job in progress. It takes the points in groups, so that a sweep of short runs keeps
// all cores busy. A group is simulated in passes, between which each point says how much more it needs.
type jobRun struct {
	runner *Runner
	job    Job
	taken  int // points
	done   int // rounds of all points
}

// Simulate does a job. The outcomes do not depend on the workers, or on what the store had.
func (r *Runner) Simulate(ctx context.Context, job Job) error {
	run := &jobRun{runner: r, job: job}
	var group []*pointRun
	samples, size := 0, 0
	for point, err := range job.Points {
		if err != nil {
			return err
		}
		p := newPointRun(point, &job)
		if err := run.replay(ctx, p); err != nil {
			return err
		}
		run.taken++
		group = append(group, p)
		samples += len(point.Policies)*len(point.Metrics) + point.samplesWidth()
		size += point.Size()
		if samples < samplesAtOnce && size < batchBytes {
			continue
		}
		if err := run.finish(ctx, group); err != nil {
			return err
		}
		group, samples, size = nil, 0, 0
	}
	return run.finish(ctx, group)
}

// replay tallies what the store has of a point, just as if it had been simulated now.
func (j *jobRun) replay(ctx context.Context, p *pointRun) error {
	if j.job.Store == nil {
		return nil
	}
	return j.job.Store.Replay(p.point.Point, func(round []float64) (bool, error) {
		values := round[:len(p.point.Policies)*len(p.point.Metrics)]
		if p.lacksPolicy(values) {
			return false, ErrPolicyDropped
		}
		p.addSamples(round[len(values):])
		p.add(values)
		j.advance(p, 1)
		return !p.isOver(), ctx.Err()
	})
}

// advance counts rounds that have been tallied, and concludes the point if they are enough.
func (j *jobRun) advance(p *pointRun, rounds int) {
	j.done += rounds
	if p.advance(rounds) {
		p.conclude(j.job.Alpha)
	}
}

// finish simulates a group to its end, and hands on the outcomes.
func (j *jobRun) finish(ctx context.Context, group []*pointRun) error {
	open := slices.DeleteFunc(slices.Clone(group), (*pointRun).isOver)
	for len(open) > 0 {
		if err := j.pass(ctx, open); err != nil {
			return err
		}
		open = slices.DeleteFunc(open, (*pointRun).isOver)
	}
	for _, p := range group {
		if err := j.job.OnOutcome(p.outcome); err != nil {
			return err
		}
	}
	return nil
}

// TallyBytes is about how much memory a job takes to tally so many points like this one, each with
// so many replications.
func TallyBytes(point *Point, points, replications int) int {
	samples := len(point.Policies) * len(point.Metrics)
	together := min(points, samplesAtOnce/samples+1)
	return together * samples * (300 + 8*min(replications, stats.ExactQuantiles))
}
