package experiments

import (
	"context"
	"slices"
	"sort"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/montecarlo"
)

// samplesAtOnce bounds the memory of the cells that are simulated together, which each have
// a sample for every policy and metric.
const samplesAtOnce = 1024

// A campaign simulates all cells. It takes them in groups, so that a sweep of short runs
// keeps all cores busy, and a group in waves, between which each cell says how much more it needs.
type campaign struct {
	*Experiment
	options  Options
	results  *Results
	store    *store // nil without a folder
	alpha    float64
	contests []*contest
	done     int // replications of all cells
}

func (e *Experiment) simulateAll(ctx context.Context, options Options, solutions [][]*solved, results *Results, store *store) ([]*contest, error) {
	c := &campaign{Experiment: e, options: options, results: results, store: store, alpha: alphaPerCheck(solutions)}
	for len(c.contests) < len(e.cells) {
		first := len(c.contests)
		for samples := 0; samples < samplesAtOnce && len(c.contests) < len(e.cells); {
			i := len(c.contests)
			c.contests, samples = append(c.contests, e.newContest(i, solutions[i])), samples+len(solutions[i])*len(e.cells[i].metrics)
			if err := c.resume(ctx, c.contests[i]); err != nil {
				return nil, err
			}
		}
		for open := slices.Clone(c.contests[first:]); ; {
			if open = slices.DeleteFunc(open, func(one *contest) bool { return one.over }); len(open) == 0 {
				break
			}
			if err := c.wave(ctx, open); err != nil {
				return nil, err
			}
		}
	}
	return c.contests, nil
}

// resume folds what the folder has of a cell, just as if it had been simulated now.
func (c *campaign) resume(ctx context.Context, one *contest) error {
	if c.store == nil {
		return nil
	}
	return c.store.replay(one.index, func(values []float64) (bool, error) {
		if one.lacks(values) {
			return false, badInput(c.options.Out, "its run dropped a policy that this lower select.max_replications keeps; raise that again, or choose another folder")
		}
		c.fold(one, values)
		return !one.over, ctx.Err()
	})
}

func (c *campaign) fold(one *contest, values []float64) {
	c.done++
	if one.add(values); one.over {
		one.conclude(&c.results.Scenarios[one.index], c.alpha)
	}
}

// A round is one replication of all the policies of one cell.
type round struct {
	values []float64 // by policy, then by metric
	run    Replication
	errs   []error // by policy
}

// A leg is one cell's part of a wave.
type leg struct {
	*contest
	end    int   // of its jobs in the wave
	offset int   // from a job to its replication's number
	out    []int // lastOf as the wave began; the workers may not read the contest's own
}

func (c *campaign) wave(ctx context.Context, open []*contest) error {
	legs, jobs, shortest := make([]leg, len(open)), 0, 0
	for i, one := range open {
		length := one.target() - one.done
		legs[i] = leg{one, jobs + length, one.done + 1 - jobs, slices.Clone(one.lastOf)}
		if jobs += length; i == 0 || length < shortest {
			shortest = length
		}
	}
	legOf := func(job int) *leg {
		return &legs[sort.Search(len(legs), func(i int) bool { return legs[i].end > job })]
	}
	total := c.done + jobs + (len(c.cells)-len(c.contests))*c.replications
	c.options.report(Simulating, c.done, total)
	return montecarlo.Run(ctx, montecarlo.Job[round]{
		Replications: jobs,
		Workers:      c.options.Workers,
		MaxBatch:     max(1, shortest/(4*c.options.Workers)), // the next cell may be far slower
		Replicate: func(ctx context.Context, sim *engine.Simulation, job int, r *round) error {
			l := legOf(job)
			c.playRound(ctx, sim, trial{cell: l.index, number: job + l.offset}, l.policies, l.out, r)
			return ctx.Err()
		},
		Fold: func(job int, r *round) error {
			one := legOf(job).contest
			if one.over {
				return nil
			}
			for j, err := range r.errs {
				if err != nil && one.lastOf[j] == 0 {
					return err
				}
			}
			c.fold(one, r.values)
			if c.options.report(Simulating, c.done, total); c.store != nil {
				return c.store.keep(one.index, r.values)
			}
			return nil
		},
	})
}

// playRound runs a replication of the policies that are not out. A failure is left in the
// round, since it counts only if the cell still needs that replication of that policy.
func (e *Experiment) playRound(ctx context.Context, sim *engine.Simulation, t trial, policies []*solved, out []int, r *round) {
	width := len(e.cells[t.cell].metrics)
	r.values = slices.Grow(r.values[:0], width*len(policies))[:width*len(policies)]
	r.errs = append(r.errs[:0], make([]error, len(policies))...)
	for t.policy = 0; t.policy < len(policies); t.policy++ {
		if out[t.policy] == 0 {
			r.run.Sim, r.run.values = sim, r.values[t.policy*width:(t.policy+1)*width]
			r.errs[t.policy] = e.replicate(ctx, t, policies[t.policy], &r.run)
			sim.Reset()
		}
	}
}
