package runner

import (
	"cmp"
	"context"
	"errors"
	"iter"

	"github.com/plansim/plansim/policies"
)

// HeldBytes bounds the solved points that stay in memory. The rest wait in a store.
const HeldBytes = 24 << 20

// falseAlarms bounds the chance that a correct experiment gets any "disagrees".
const falseAlarms = 0.01

// Plans are the solved policies of all the points of an experiment.
type Plans struct {
	points Points
	store  PlanStore
	held   []*SolvedPoint // the first points
	size   int            // of all points so far
	checks int            // exact predictions that can raise a false alarm
}

// SolveOptions say what SolveAll does with the solutions.
type SolveOptions struct {
	// Store is asked for each policy before it is solved, and given each after.
	Store PlanStore
	// Overflow stands in for a nil Store, and is given only what does not fit in memory.
	Overflow PlanStore
	// OnSolved, if set, sees each point in order.
	OnSolved func(*SolvedPoint)
}

// Refusals are all the points that SolveAll could not solve, in order.
type Refusals []*RefusalError

func (r Refusals) Error() string { return r[0].Error() }

// SolveAll solves all points. It goes on past a refusal, to return all as [Refusals].
func (r *Runner) SolveAll(ctx context.Context, points Points, options SolveOptions) (*Plans, error) {
	plans := &Plans{points: points, store: cmp.Or(options.Store, options.Overflow)}
	done := 0
	onPolicy := func(point *Point) {
		done++
		r.options.Progress(Solving, done, points.Count*len(point.Policies))
	}
	if points.Count > 0 {
		first, err := points.At(0)
		if err != nil {
			return nil, err
		}
		r.options.Progress(Solving, 0, points.Count*len(first.Policies))
	}
	var refusals Refusals
	for point, err := range r.solve(ctx, points, options.Store, onPolicy) {
		if refusal, ok := errors.AsType[*RefusalError](err); ok {
			refusals = append(refusals, refusal)
			continue
		} else if err != nil {
			return nil, err
		}
		if options.OnSolved != nil {
			options.OnSolved(point)
		}
		held := plans.add(point)
		if held || options.Store != nil || refusals != nil {
			continue
		}
		for j, solved := range point.Solutions {
			if err := options.Overflow.Save(point.Point, j, solved); err != nil {
				return nil, err
			}
		}
	}
	if refusals != nil {
		return nil, refusals
	}
	return plans, nil
}

// LoadPlans reads the plans of a store that has all. It calls no solver, so they can be
// shown but not simulated.
func LoadPlans(points Points, store PlanStore) (*Plans, error) {
	plans := &Plans{points: points, store: store}
	for i := range points.Count {
		point, err := plans.load(i)
		if err != nil {
			return nil, err
		}
		plans.add(point)
	}
	return plans, nil
}

// add counts the next point, and reports whether it stays in memory.
func (p *Plans) add(point *SolvedPoint) (held bool) {
	for _, solved := range point.Solutions {
		for _, prediction := range solved.Predictions {
			if prediction.Basis == policies.Exact && !prediction.Certain {
				p.checks++
			}
		}
	}
	held = p.size <= HeldBytes
	if held {
		p.held = append(p.held, point)
	}
	p.size += point.Size()
	return held
}

func (p *Plans) load(i int) (*SolvedPoint, error) {
	point, err := p.points.At(i)
	if err != nil {
		return nil, err
	}
	solutions := make([]*Solved, len(point.Policies))
	for j := range solutions {
		solutions[j], err = p.store.Load(point, j)
		if err != nil {
			return nil, err
		}
	}
	solved := &SolvedPoint{Point: point, Solutions: solutions}
	return solved, solved.settleObjective()
}

// Alpha is the level at which to judge each exact prediction. They share the chance of a false alarm.
func (p *Plans) Alpha() float64 { return falseAlarms / float64(max(p.checks, 1)) }

// Stored yields the points in order, fit to show but perhaps not to simulate.
func (p *Plans) Stored() iter.Seq2[*SolvedPoint, error] {
	return p.afterHeld(func(yield func(*SolvedPoint, error) bool) {
		for i := len(p.held); i < p.points.Count; i++ {
			point, err := p.load(i)
			if !yield(point, err) || err != nil {
				return
			}
		}
	})
}

// Restored yields the points in order, ready to simulate.
func (p *Plans) Restored(ctx context.Context, r *Runner) iter.Seq2[*SolvedPoint, error] {
	rest := Points{
		Count: p.points.Count - len(p.held),
		At:    func(i int) (*Point, error) { return p.points.At(len(p.held) + i) },
	}
	return p.afterHeld(r.Solve(ctx, rest, p.store))
}

func (p *Plans) afterHeld(rest iter.Seq2[*SolvedPoint, error]) iter.Seq2[*SolvedPoint, error] {
	return func(yield func(*SolvedPoint, error) bool) {
		for _, point := range p.held {
			if !yield(point, nil) {
				return
			}
		}
		rest(yield)
	}
}
