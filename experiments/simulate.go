package experiments

import (
	"context"
	"slices"

	"github.com/plansim/plansim/engine"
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
	one.add(values)
	c.advance(one, 1)
}

func (c *campaign) advance(one *contest, rounds int) {
	c.done += rounds
	if one.advance(rounds); one.over {
		one.conclude(&c.results.Scenarios[one.index], c.alpha)
	}
}

// A round is one replication of all the policies of one cell.
type round struct {
	values []float64 // by policy, then by metric
	run    Replication
	errs   []error // by policy
}

// playRound runs a replication of the policies that are not out. A failure is left in the
// round, since it counts only if the cell still needs that replication of that policy.
func (e *Experiment) playRound(ctx context.Context, sim *engine.Simulation, t trial, policies []*solved, out []int, r *round) {
	width := len(e.cells[t.cell].metrics)
	r.values = slices.Grow(r.values[:0], width*len(policies))[:width*len(policies)]
	r.errs = append(r.errs[:0], make([]error, len(policies))...)
	for t.policy = 0; t.policy < len(policies); t.policy++ {
		r.run.Sim, r.run.values = sim, r.values[t.policy*width:(t.policy+1)*width]
		if out[t.policy] > 0 {
			blank(r.run.values)
			continue
		}
		r.errs[t.policy] = e.replicate(ctx, t, policies[t.policy], &r.run)
		sim.Reset()
	}
}
