package search

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/plansim/plansim/engine/random"
)

// Limits say when a search may end without a proof.
type Limits struct {
	Work     float64   // in steps of about a microsecond
	Deadline time.Time // zero for none
	Gap      float64   // a share of the cost
	Seed     uint64
	Progress func(cost, bound float64) // may be nil
}

// A Result is the best plan that a search found.
type Result struct {
	Plan        Plan
	Cost, Bound float64
	// Proved says that no plan is cheaper.
	Proved bool
	// Incomplete says that the network could not always find its cheapest configuration. Then
	// the plan is possible, but the bound is void.
	Incomplete bool
}

// Solve searches in rounds, each with twice the work of the last, until it has a proof or
// meets a limit. The hint, which may be nil, is an order of features to try.
func Solve(ctx context.Context, p *Problem, limits Limits, hint []int) Result {
	s := newSolver(ctx, p)
	s.deadline = limits.Deadline
	s.offer(s.newFirstFit().fill(slices.DeleteFunc(slices.Clone(hint), func(f int) bool {
		return !slices.Contains(s.useful, f)
	})))
	s.greedy(limits.Work / 2)
	stream := random.NewSource(limits.Seed, 0).Stream("annealing")
	isDone := func() bool {
		if limits.Progress != nil {
			limits.Progress(s.bestCost, min(s.bound, s.bestCost))
		}
		return s.isSettled(limits.Gap) || s.isPast(limits.Work)
	}
	limit := func(work float64) float64 { return min(limits.Work, s.spent()+work) }
	pairs := float64(1 + len(s.useful)*len(s.useful))
	for effort := pairs; !isDone(); effort *= 2 {
		// Many short annealings do better than a long one.
		run := min(effort, 64*pairs)
		for left := effort; left > 0 && !isDone(); left -= run {
			s.anneal(stream, limit(run))
			s.repack(s.deadlines(), math.Inf(1), limit(run/50))
		}
		s.raiseBound(limit(effort / 2))
		if !isDone() {
			s.prove(limits.Gap, limit(effort/2))
		}
	}
	return s.result()
}

// Greedy builds first what saves the most a day per point.
func Greedy(ctx context.Context, p *Problem, work float64) Result {
	s := newSolver(ctx, p)
	s.greedy(work)
	return s.result()
}

// Tidy rids another solver's plan, which must be possible, of what it can do without.
func Tidy(ctx context.Context, p *Problem, plan Plan) Result {
	s := newSolver(ctx, p)
	given := s.nothing()
	for t, features := range plan {
		for _, f := range features {
			given[f] = t
		}
	}
	s.offer(given)
	return s.result()
}

func (s *solver) isSettled(gap float64) bool { return s.bound >= s.bestCost*(1-max(gap, 100*rounding)) }

func (s *solver) result() Result {
	s.tidy()
	return Result{Plan: s.plan(), Cost: s.bestCost, Bound: min(s.bound, s.bestCost), Proved: s.isSettled(0) &&
		!s.incomplete, Incomplete: s.incomplete}
}
