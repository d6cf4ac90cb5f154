package runner

import (
	"context"
	"math"
	"slices"
	"sort"
	"time"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/montecarlo"
)

// Tallying is the one part of a run that workers cannot share. Beside a round that is quicker
// than this it would hold up a large machine, so such rounds are taken and summed in blocks.
const quickRound = 400 * time.Microsecond

// A segment is one point's rounds in a pass. Workers may read all of it, but of its run only the point.
type segment struct {
	run          *pointRun
	from, to     int // its rounds, counted from 0
	taskRounds   int // 1, or a block
	firstTask    int // in the pass
	eliminatedAt []int
	summer       *blockSummer // nil unless tasks are blocks
}

func newSegment(p *pointRun, firstTask int) segment {
	s := segment{
		run: p, from: p.done, to: p.target(), taskRounds: 1, firstTask: firstTask,
		eliminatedAt: slices.Clone(p.eliminatedAt),
	}
	switch {
	case p.selection != nil: // it must see each round
	case p.noResult: // there is nothing to sum
	case p.done < roundsBeforeBlocks || p.simulated == 0:
		s.to = min(s.to, max(roundsBeforeBlocks, p.done+blockRounds))
	case p.done < p.point.sampledRounds(): // a block of them could take much memory
		s.to = min(s.to, p.point.sampledRounds())
	case p.busy < quickRound*time.Duration(p.simulated):
		s.taskRounds, s.summer = blockRounds, p.tally.newSummer()
	}
	return s
}

func (s *segment) tasks() int { return (s.to-1)/s.taskRounds - s.from/s.taskRounds + 1 }

// A taskResult is the rounds that a worker simulated in one go.
type taskResult struct {
	last   round // the only one that can have failed
	values []float64
	took   time.Duration
	sums   sums
	summed bool // the rounds are a whole block, and sums has them
}

func (r *Runner) simulateTask(ctx context.Context, sim *engine.Simulation, s *segment, task int, into *taskResult) {
	started, point := time.Now(), s.run.point
	block := s.from/s.taskRounds + task - s.firstTask
	from, to := max(s.from, block*s.taskRounds), min(s.to, (block+1)*s.taskRounds)
	into.values = into.values[:0]
	failed := false
	for i := from; i < to && !failed; i++ {
		r.simulateRound(ctx, sim, point, point.Skip+i+1, s.eliminatedAt, &into.last)
		into.values = append(into.values, into.last.values...)
		failed = into.last.failure() != nil
	}
	into.summed = to-from == blockRounds && !failed
	if into.summed {
		s.summer.sum(into.values, &into.sums)
	}
	into.took = time.Since(started)
}

// pass simulates each of some points up to its next target, on all workers.
func (j *jobRun) pass(ctx context.Context, open []*pointRun) error {
	segments, tasks, shortest := make([]segment, len(open)), 0, math.MaxInt
	total := j.done + max(0, j.job.Count-j.taken)*open[0].point.Length.Replications
	for i, p := range open {
		segments[i] = newSegment(p, tasks)
		tasks += segments[i].tasks()
		shortest = min(shortest, segments[i].tasks())
		total += p.target() - p.done
	}
	segmentOf := func(task int) *segment {
		return &segments[sort.Search(len(segments), func(i int) bool { return segments[i].firstTask > task })-1]
	}
	progress := j.runner.options.Progress
	progress(Simulating, j.done, total)
	return montecarlo.Run(ctx, montecarlo.Job[taskResult]{
		Replications: tasks,
		Workers:      j.runner.Workers(),
		MaxBatch:     j.runner.maxBatch(shortest),
		Replicate: func(ctx context.Context, sim *engine.Simulation, task int, into *taskResult) error {
			j.runner.simulateTask(ctx, sim, segmentOf(task), task, into)
			return ctx.Err()
		},
		Fold: func(task int, from *taskResult) error {
			err := j.tally(segmentOf(task).run, from)
			progress(Simulating, j.done, total)
			return err
		},
	})
}

// maxBatch keeps a worker's batch well within the shortest point, since the next point may be far slower.
func (r *Runner) maxBatch(shortest int) int { return max(1, shortest/(4*r.Workers())) }

func (j *jobRun) tally(p *pointRun, task *taskResult) error {
	if p.isOver() {
		return nil
	}
	width := len(task.last.values)
	p.busy += task.took
	p.simulated += len(task.values) / width
	for policy, err := range task.last.errs {
		if err != nil && p.eliminatedAt[policy] == 0 {
			return err
		}
	}
	p.addSamples(task.last.samples)
	if task.summed {
		p.addBlock(task.values, &task.sums)
		j.advance(p, blockRounds)
	} else {
		for values := range slices.Chunk(task.values, width) {
			p.add(values)
			j.advance(p, 1)
		}
	}
	if j.job.Store == nil {
		return nil
	}
	if len(task.last.samples) > 0 {
		return j.job.Store.AppendRound(p.point.Point, task.last.stored())
	}
	return j.job.Store.Append(p.point.Point, task.values)
}
