package experiments

import (
	"cmp"
	"context"
	"slices"
	"sort"
	"time"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/montecarlo"
)

// Folding is the one part of a run that workers cannot share. Beside a round that is quicker
// than this it would hold up a large machine, so such rounds are taken and summed in blocks.
const quickRound = 400 * time.Microsecond

// A leg is one cell's part of a wave. Workers may read all of it but the contest's own state.
type leg struct {
	*contest
	from, to int   // its rounds, counted from 0
	stride   int   // rounds in a job
	firstJob int   // in the wave
	out      []int // lastOf as the wave began
	digester *digester
}

func newLeg(one *contest, firstJob int) leg {
	l := leg{contest: one, from: one.done, to: one.target(), stride: 1, firstJob: firstJob, out: slices.Clone(one.lastOf)}
	switch {
	case one.selection != nil: // it must see each round
	case one.done < roundsBeforeBlocks || one.played == 0:
		l.to = min(l.to, max(roundsBeforeBlocks, one.done+blockRounds))
	case one.busy < quickRound*time.Duration(one.played):
		l.stride, l.digester = blockRounds, one.tally.newDigester()
	}
	return l
}

func (l *leg) jobs() int { return (l.to-1)/l.stride - l.from/l.stride + 1 }

// A span is the rounds of one job.
type span struct {
	last     round // the only one that can have failed
	values   []float64
	took     time.Duration
	digest   sums
	digested bool
}

func (l *leg) play(ctx context.Context, sim *engine.Simulation, job int, s *span) {
	started, block := time.Now(), l.from/l.stride+job-l.firstJob
	from, to := max(l.from, block*l.stride), min(l.to, (block+1)*l.stride)
	s.values, s.digested = s.values[:0], false
	failed := false
	for i := from; i < to && !failed; i++ {
		l.playRound(ctx, sim, trial{cell: l.index, number: i + 1}, l.policies, l.out, &s.last)
		s.values, failed = append(s.values, s.last.values...), cmp.Or(s.last.errs...) != nil
	}
	if s.digested = to-from == blockRounds && !failed; s.digested {
		l.digester.digest(s.values, &s.digest)
	}
	s.took = time.Since(started)
}

func (c *campaign) wave(ctx context.Context, open []*contest) error {
	legs, jobs, shortest := make([]leg, len(open)), 0, 0
	total := c.done + (len(c.cells)-len(c.contests))*c.replications
	for i, one := range open {
		legs[i] = newLeg(one, jobs)
		if jobs += legs[i].jobs(); i == 0 || legs[i].jobs() < shortest {
			shortest = legs[i].jobs()
		}
		total += one.target() - one.done
	}
	legOf := func(job int) *leg {
		return &legs[sort.Search(len(legs), func(i int) bool { return legs[i].firstJob > job })-1]
	}
	c.options.report(Simulating, c.done, total)
	return montecarlo.Run(ctx, montecarlo.Job[span]{
		Replications: jobs,
		Workers:      c.options.Workers,
		MaxBatch:     max(1, shortest/(4*c.options.Workers)), // the next cell may be far slower
		Replicate: func(ctx context.Context, sim *engine.Simulation, job int, s *span) error {
			legOf(job).play(ctx, sim, job, s)
			return ctx.Err()
		},
		Fold: func(job int, s *span) error {
			err := c.foldSpan(legOf(job), s)
			c.options.report(Simulating, c.done, total)
			return err
		},
	})
}

func (c *campaign) foldSpan(l *leg, s *span) error {
	one, width := l.contest, len(s.last.values)
	if one.over {
		return nil
	}
	one.busy, one.played = one.busy+s.took, one.played+len(s.values)/width
	for j, err := range s.last.errs {
		if err != nil && one.lastOf[j] == 0 {
			return err
		}
	}
	if s.digested {
		one.tally.addDigest(s.values, &s.digest)
		c.advance(one, blockRounds)
	} else {
		for values := range slices.Chunk(s.values, width) {
			c.fold(one, values)
		}
	}
	if c.store == nil {
		return nil
	}
	return c.store.keepRounds(one.index, width, s.values)
}
