package experiments

import (
	"context"
	"runtime"
	"time"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/experiments/internal/result"
	"github.com/plansim/plansim/experiments/internal/runner"
	"github.com/plansim/plansim/experiments/internal/workdir"
)

const (
	pilotPoints       = 5
	pilotTimePerPoint = 20 * time.Millisecond
)

// Pilot solves and briefly simulates a few scenarios, and returns the seconds that one core
// would need for the whole run. Give the context a deadline: once it passes, Pilot goes by
// the scenarios that it finished, or returns the context's error if there are none.
func (e *Experiment) Pilot(ctx context.Context) (seconds float64, err error) {
	cost, err := e.estimate(ctx, 1, External{})
	if err != nil {
		return 0, err
	}
	return cost.Seconds, nil
}

// A pointCost is what one point takes, in seconds and in bytes.
type pointCost struct {
	preparing float64 // binding and solving
	running   float64 // simulating, estimating and writing

	solved, results, abridged float64 // memory, for as long as each is held
	tally                     float64 // memory while it is simulated
	disk                      float64
}

func (e *Experiment) estimate(ctx context.Context, workers int, external External) (_ *Cost, err error) {
	if err := external.refuse(e.spec, nil); err != nil {
		return nil, err
	}
	j := newJob(e.spec, Options{Workers: 1, External: external})
	defer j.close(&err)
	count := e.spec.Count()
	sampled := min(pilotPoints, count)
	var costs []pointCost
	for i := range sampled {
		// The ends of a sweep are its extremes, so take both.
		cost, err := j.pilot(ctx, i*(count-1)/max(1, sampled-1))
		if err != nil && i > 0 && ctx.Err() != nil {
			break
		} else if err != nil {
			return nil, e.spec.Explain(err)
		}
		costs = append(costs, cost)
	}
	return extrapolate(costs, count, workers), nil
}

// extrapolate gives the cost of so many points like those tried.
func extrapolate(costs []pointCost, count, workers int) *Cost {
	var all pointCost
	each := float64(count) / float64(len(costs))
	for _, c := range costs {
		all.preparing += each * c.preparing
		all.running += each * c.running
		all.solved += each * c.solved
		all.results += each * c.results
		all.abridged += each * c.abridged
		all.disk += each * c.disk
		all.tally = max(all.tally, c.tally)
	}
	// What is not held is prepared again, or restored, before it is simulated.
	again := max(0, 1-runner.HeldBytes/all.solved)
	const inPassing = 16 << 20 // batches of points and of results, on their way
	held := min(all.solved, runner.HeldBytes) + min(all.results, result.WholeBytes+inPassing) + all.tally
	if all.results > result.WholeBytes {
		held += all.abridged
	}
	// The trial has shown what solving and simulating take of the heap. Go lets that grow to twice what is held.
	var now runtime.MemStats
	runtime.ReadMemStats(&now)
	const program = 25 << 20
	return &Cost{
		Seconds: (1+again)*all.preparing + all.running,
		Memory:  program + float64(now.HeapSys)*float64(workers+1)/2 + 2*held,
		Disk:    all.disk,
	}
}

func (j *job) pilot(ctx context.Context, index int) (cost pointCost, err error) {
	start := time.Now()
	bound, err := j.spec.Bind(j.spec.Scenario(index))
	if err != nil {
		return cost, err
	}
	point := &runner.SolvedPoint{Point: bound.Runnable}
	// Few points have charts, and this one stands for many.
	point.Illustrated = point.Illustrated && j.spec.Count() <= pilotPoints && j.spec.Design == nil
	for policy := range point.Policies {
		solved, err := j.runner.SolvePolicy(ctx, point.Point, policy)
		if err != nil {
			return cost, err
		}
		point.Solutions = append(point.Solutions, solved)
	}
	cost.preparing = time.Since(start).Seconds()
	replications := point.Length.Least()
	perRound, err := j.timeRounds(ctx, point)
	if err != nil {
		return cost, err
	}
	cost.running = perRound * float64(replications)

	// Two rounds give results of the full size, unless even they would take long.
	point.Length = runner.Length{Replications: min(2, replications)}
	if perRound > pilotTimePerPoint.Seconds() {
		point.Length.Replications = 1
	}
	start = time.Now()
	err = j.runner.Simulate(ctx, runner.Job{
		Points:     func(yield func(*runner.SolvedPoint, error) bool) { yield(point, nil) },
		KeepRounds: true,
		OnOutcome: func(outcome *runner.Outcome) (err error) {
			j.spec.Describe(bound.Scenario, &outcome.Result)
			cost.disk, err = workdir.DiskOf(j.spec, outcome, replications)
			cost.running += (time.Since(start) - outcome.Busy).Seconds()
			cost.results = float64(result.SizeOf(&outcome.Result))
			return err
		},
	})
	const abridgedPerPolicy = 2000
	cost.solved, cost.abridged = float64(point.Size()), abridgedPerPolicy*float64(len(point.Policies))
	cost.tally = float64(runner.TallyBytes(point.Point, j.spec.Count(), replications))
	if d := j.spec.Design; d != nil {
		const keptPerMean, writtenPerMean = 24, 70
		means := float64(d.Points() * len(point.Policies) * len(point.Metrics))
		cost.running += float64(d.Points()) * (cost.preparing + perRound*float64(d.Replications))
		cost.tally += keptPerMean*means + batchBytes
		cost.disk += means * (writtenPerMean + 8*float64(d.Replications))
	}
	return cost, err
}

// timeRounds simulates a point briefly, and returns the seconds that a round takes.
func (j *job) timeRounds(ctx context.Context, point *runner.SolvedPoint) (float64, error) {
	sim := engine.New()
	defer sim.Close()
	start, rounds := time.Now(), 0
	for rounds == 0 || (rounds < point.Length.Replications && time.Since(start) < pilotTimePerPoint) {
		rounds++
		for policy := range point.Policies {
			if _, err := j.runner.Replicate(ctx, sim, point, policy, rounds); err != nil {
				return 0, err
			}
			sim.Reset()
		}
	}
	return time.Since(start).Seconds() / float64(rounds), nil
}
