package runner

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/experiments/internal/fault"
	"github.com/plansim/plansim/processes/input"
)

// Points are solved side by side in batches of at most this many for each worker, and this size.
const batchPointsPerWorker, batchBytes = 64, 8 << 20

// A PlanStore keeps solved policies. Its methods are called from many goroutines at once.
type PlanStore interface {
	// Load returns nil if the policy was not saved.
	Load(point *Point, policy int) (*Solved, error)
	Save(point *Point, policy int, solved *Solved) error
	// CheckSame refuses a policy that was solved again, for want of a way to restore it, to another plan.
	CheckSame(point *Point, policy int, stored, again *Solved) error
}

// A RefusalError says that solvers refused a point as bad input.
type RefusalError struct {
	Index  int // of the point
	Name   string
	Causes []error // each wraps an [*input.Error]
}

func (e *RefusalError) Error() string { return errors.Join(e.Causes...).Error() }

// Unwrap returns the causes.
func (e *RefusalError) Unwrap() []error { return e.Causes }

// SolvePolicy solves one policy of a point.
func (r *Runner) SolvePolicy(ctx context.Context, point *Point, policy int) (*Solved, error) {
	return r.solvePolicy(ctx, point, policy, nil)
}

func (r *Runner) solvePolicy(ctx context.Context, point *Point, j int, earlier *Solved) (solved *Solved, err error) {
	policy := point.Policies[j]
	in := SolveInput{
		// Replications count from 1, which leaves 0 to the solvers.
		Seed:        random.NewSource(uint64(point.Seed), 0).Stream("solvers").Uint64(),
		First:       random.NewSource(uint64(point.Seed), 1),
		Workers:     r.options.Workers,
		Illustrated: point.Illustrated && earlier == nil,
		Earlier:     earlier,
		Status: func(text string) {
			if r.options.Status != nil {
				r.options.Status(policy.Name + ": " + text)
			}
		},
	}
	err = fault.Guard(func() (err error) {
		solved, err = policy.Solve(ctx, in)
		if err == nil && earlier == nil {
			err = r.planSampling(ctx, point, j, solved)
		}
		return err
	})
	if err != nil {
		return nil, fmt.Errorf("scenario %q, policy %q could not be solved: %w", point.Name, policy.Name, err)
	}
	return solved, nil
}

// SolveOrRestore solves a policy and saves it. One that the store has is restored, and shown just as it was then.
func (r *Runner) SolveOrRestore(ctx context.Context, point *Point, policy int, store PlanStore) (*Solved, error) {
	if store == nil {
		return r.solvePolicy(ctx, point, policy, nil)
	}
	earlier, err := store.Load(point, policy)
	if err != nil {
		return nil, err
	}
	solved, err := r.solvePolicy(ctx, point, policy, earlier)
	if err != nil {
		return nil, err
	}
	if earlier == nil {
		return solved, store.Save(point, policy, solved)
	}
	earlier.Simulate = solved.Simulate
	return earlier, store.CheckSame(point, policy, earlier, solved)
}

// Solve yields the points in order, solved. The store may be nil. The sequence goes on after a
// [*RefusalError], which stands in the place of its point, and ends after any other error.
func (r *Runner) Solve(ctx context.Context, points Points, store PlanStore) iter.Seq2[*SolvedPoint, error] {
	return r.solve(ctx, points, store, func(*Point) {})
}

// solve calls onPolicy after each policy, never twice at once.
func (r *Runner) solve(ctx context.Context, points Points, store PlanStore,
	onPolicy func(*Point)) iter.Seq2[*SolvedPoint, error] {
	return func(yield func(*SolvedPoint, error) bool) {
		for next := 0; next < points.Count; {
			batch, err := r.solveBatch(ctx, points, next, store, onPolicy)
			if err != nil {
				yield(nil, err)
				return
			}
			next += len(batch)
			for _, attempt := range batch {
				point, err := attempt.outcome()
				if !yield(point, err) || (err != nil && !errors.As(err, new(*RefusalError))) {
					return
				}
			}
		}
	}
}

// An attempt is a point on which the solvers have been run.
type attempt struct {
	point    *SolvedPoint
	refusals []error // by policy
}

func (a attempt) outcome() (*SolvedPoint, error) {
	causes := slices.DeleteFunc(a.refusals, func(err error) bool { return err == nil })
	if len(causes) > 0 {
		return nil, &RefusalError{Index: a.point.Index, Name: a.point.Name, Causes: causes}
	}
	return a.point, a.point.settleObjective()
}

// solveBatch solves one or more points, from the first on.
func (r *Runner) solveBatch(ctx context.Context, points Points, first int, store PlanStore,
	onPolicy func(*Point)) (batch []attempt, err error) {
	var mu sync.Mutex
	var size atomic.Int64
	group, groupCtx := errgroup.WithContext(ctx)
	group.SetLimit(r.options.Workers)
	end := min(points.Count, first+batchPointsPerWorker*r.options.Workers)
	for i := first; i < end && groupCtx.Err() == nil; i++ {
		if size.Load() > batchBytes && len(batch) >= r.options.Workers {
			break
		}
		var point *Point
		point, err = points.At(i)
		if err != nil {
			break
		}
		size.Add(int64(point.Bytes))
		count := len(point.Policies)
		a := attempt{&SolvedPoint{Point: point, Solutions: make([]*Solved, count)}, make([]error, count)}
		batch = append(batch, a)
		for j := 0; j < count && groupCtx.Err() == nil; j++ {
			group.Go(func() error {
				solved, err := r.SolveOrRestore(groupCtx, point, j, store)
				switch {
				case errors.As(err, new(*input.Error)):
					a.refusals[j] = err
				case err != nil:
					return err
				default:
					a.point.Solutions[j] = solved
					size.Add(int64(solved.bytes()))
				}
				mu.Lock()
				defer mu.Unlock()
				onPolicy(point)
				return nil
			})
		}
	}
	failure := group.Wait()
	return batch, cmp.Or(ctx.Err(), failure, err)
}
