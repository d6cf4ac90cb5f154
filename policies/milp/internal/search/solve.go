package search

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/policies/milp/internal/set"
)

// Limits say when a search may end without a proof.
type Limits struct {
	Work     float64   // in steps of about a microsecond
	Deadline time.Time // zero for none
	Gap      float64   // a share of the NPV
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

// A problem of up to fewFeatures gets the general search first, for briefWork, which mostly settles it.
const fewFeatures, briefWork = 40, 200_000

// Solve searches until it has a proof or meets a limit. It uses minimum cuts where the savings add
// up, and otherwise the general search. The hint, which may be nil, is an order of features to try.
func Solve(ctx context.Context, p *Problem, limits Limits, hint []int) Result {
	isFew := len(p.Features) <= fewFeatures && !p.isLarge()
	if isFew && limits.Work <= briefWork {
		return newSolver(ctx, p).solve(limits, hint)
	}
	a := newAdditive(p)
	p.Chooser.Work = 0
	if a == nil || (a.partial && !p.isLarge()) {
		return newSolver(ctx, p).solve(limits, hint)
	}
	start := a.spread(hint)
	if isFew {
		brief := limits
		brief.Work = briefWork
		r := newSolver(ctx, p).solve(brief, hint)
		if p.isWithin(r.Cost, r.Bound, limits.Gap) {
			return r
		}
		start = r.Plan
	}
	if !a.partial && (len(p.Releases) == 1 || p.isLarge()) {
		r, _ := a.solve(ctx, limits, start)
		return r
	}
	// The general search knows all alternatives, and is better at packing large features into several releases.
	first := limits.half()
	if a.partial {
		first.Progress = nil
	}
	r, work := a.solve(ctx, first, start)
	if a.partial {
		r.Bound, r.Proved = 0, false
	}
	if r.Proved || p.isWithin(r.Cost, r.Bound, limits.Gap) {
		return r
	}
	p.Chooser.Work = work
	s := newSolver(ctx, p)
	s.offerPlan(r.Plan)
	s.bound = max(s.bound, r.Bound)
	return s.solve(limits, hint)
}

func (l Limits) half() Limits {
	l.Work /= 2
	if !l.Deadline.IsZero() {
		l.Deadline = l.Deadline.Add(-time.Until(l.Deadline) / 2)
	}
	return l
}

// solve searches in rounds, each with twice the work of the last.
func (s *solver) solve(limits Limits, hint []int) Result {
	s.deadline = limits.Deadline
	useful := set.Of(s.useful...)
	hint = slices.DeleteFunc(slices.Clone(hint), func(f int) bool { return !useful.Has(f) })
	s.offer(s.newFirstFit().fill(hint))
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

// largeAdditive returns nil unless the choices are independent, and the general search would be slow.
func largeAdditive(p *Problem) *additive {
	if !p.isLarge() {
		return nil
	}
	return newAdditive(p)
}

// Greedy builds first what saves the most a day per point.
func Greedy(ctx context.Context, p *Problem, work float64) Result {
	if a := largeAdditive(p); a != nil {
		r := a.result(a.backlog.Greedy(), a.backlog.MostGain())
		if a.partial {
			return Tidy(ctx, p, r.Plan)
		}
		return r
	}
	s := newSolver(ctx, p)
	s.greedy(work)
	return s.result()
}

// Tidy rids another solver's plan, which must be possible, of what it can do without.
func Tidy(ctx context.Context, p *Problem, plan Plan) Result {
	if a := largeAdditive(p); a != nil && !a.partial {
		return a.result(a.backlog.Repair(a.wish(plan)), a.backlog.MostGain())
	}
	s := newSolver(ctx, p)
	s.offerPlan(plan)
	return s.result()
}

func (s *solver) offerPlan(plan Plan) {
	given := s.nothing()
	for t, features := range plan {
		for _, f := range features {
			given[f] = t
		}
	}
	s.offer(given)
}

// shareOfCost turns a share of the NPV into one of the cost.
func (p *Problem) shareOfCost(cost, gap float64) float64 {
	if cost == 0 {
		return gap
	}
	return gap * (math.Abs(p.Offset-cost) / cost)
}

// isWithin reports whether a bound is within a share of the NPV of a cost, or within rounding.
func (p *Problem) isWithin(cost, bound, gap float64) bool {
	return bound >= cost*(1-max(p.shareOfCost(cost, gap), 100*rounding))
}

func (s *solver) isSettled(gap float64) bool { return s.isWithin(s.bestCost, s.bound, gap) }

func (s *solver) result() Result {
	s.tidy()
	return Result{
		Plan: s.plan(), Cost: s.bestCost, Bound: min(s.bound, s.bestCost),
		Proved: s.isSettled(0) && !s.incomplete, Incomplete: s.incomplete,
	}
}
