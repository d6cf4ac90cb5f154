package runner_test

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/experiments/internal/result"
	"github.com/plansim/plansim/experiments/internal/runner"
	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/processes/input"
)

// draw is what replication n of a seed adds to a policy's offset.
func draw(seed int64, n int) float64 { return random.NewSource(uint64(seed), n).Stream("x").Float64() }

// newPoint has a policy for each offset. A negative one is refused. Each replication
// calls also, if that is set.
func newPoint(seed int64, also func(*runner.Replication) error, offsets ...float64) *runner.Point {
	point := &runner.Point{
		Name: fmt.Sprint(seed), Seed: seed, Length: runner.Length{Replications: 20},
		Metrics: []result.Metric{{Name: "x", Better: result.Lower}},
	}
	for _, offset := range offsets {
		solve := func(context.Context, runner.SolveInput) (*runner.Solved, error) {
			if offset < 0 {
				return nil, input.Errorf("offset", "is negative")
			}
			return &runner.Solved{
				Predictions: map[string]policies.Prediction{"x": {Value: offset + 0.5, Basis: policies.Exact}},
				Simulate: func(_ context.Context, run *runner.Replication) error {
					run.Record("x", offset+run.Source.Stream("x").Float64())
					if also == nil {
						return nil
					}
					return also(run)
				},
			}, nil
		}
		point.Policies = append(point.Policies, runner.Policy{Name: fmt.Sprint(offset), Solve: solve})
	}
	return point
}

// evaluate solves and simulates some points, and returns their outcomes with each replication's values.
func evaluate(ctx context.Context, r *runner.Runner, points ...*runner.Point) (outcomes []*runner.Outcome, err error) {
	all := runner.Points{Count: len(points), At: func(i int) (*runner.Point, error) { return points[i], nil }}
	err = r.Simulate(ctx, runner.Job{
		Points: r.Solve(ctx, all, nil), Count: len(points), KeepRounds: true,
		OnOutcome: func(outcome *runner.Outcome) error {
			outcomes = append(outcomes, outcome)
			return nil
		},
	})
	return outcomes, err
}

func TestEachPointHasItsOwnSeedAndGivesItsValues(t *testing.T) {
	r := runner.New(runner.Options{Workers: 3})
	later := newPoint(8, nil, 0, 2)
	later.Skip, later.Length.Replications = 100, 5000 // enough for blocks
	outcomes, err := evaluate(t.Context(), r, newPoint(7, nil, 0, 2), later)
	if err != nil {
		t.Fatal(err)
	}
	for _, outcome := range outcomes {
		values := outcome.Values(1, 0)
		for i, value := range values {
			if want := 2 + draw(outcome.Seed, outcome.Skip+i+1); value != want {
				t.Fatalf("point %s has %v in place %d, want %v", outcome.Name, value, i, want)
			}
		}
		if len(values) != outcome.Length.Replications || outcome.Result.Winner.Policy != "0" {
			t.Errorf("point %s has %d values, and the winner %+v", outcome.Name, len(values), outcome.Result.Winner)
		}
	}
}

func TestSolvingGoesOnPastARefusedPoint(t *testing.T) {
	points := runner.Points{Count: 300, At: func(i int) (*runner.Point, error) {
		return newPoint(int64(i), nil, float64(i%100-1)), nil
	}}
	var refused []string
	solved := 0
	for _, err := range runner.New(runner.Options{Workers: 2}).Solve(t.Context(), points, nil) {
		if refusal, ok := errors.AsType[*runner.RefusalError](err); ok {
			refused = append(refused, refusal.Name)
		} else if err == nil {
			solved++
		}
	}
	if !slices.Equal(refused, []string{"0", "100", "200"}) || solved != 297 {
		t.Errorf("%d solved, and %v refused", solved, refused)
	}
}

// A planMap is a store in memory.
type planMap struct{ plans sync.Map }

func (m *planMap) Load(point *runner.Point, _ int) (*runner.Solved, error) {
	stored, _ := m.plans.Load(point.Index)
	return &runner.Solved{Predictions: stored.(*runner.Solved).Predictions}, nil
}

func (m *planMap) Save(point *runner.Point, _ int, solved *runner.Solved) error {
	m.plans.Store(point.Index, solved)
	return nil
}

func (*planMap) CheckSame(*runner.Point, int, *runner.Solved, *runner.Solved) error { return nil }

func TestLargePointsAreHeldOnlyWhileInHand(t *testing.T) {
	const count = 100
	made := 0
	points := runner.Points{Count: count, At: func(i int) (*runner.Point, error) {
		point := newPoint(int64(i), nil, 1)
		point.Index, point.Bytes, made = i, runner.HeldBytes/4, i+1
		return point, nil
	}}
	r, overflow := runner.New(runner.Options{Workers: 2}), &planMap{}
	plans, err := r.SolveAll(t.Context(), points, runner.SolveOptions{Overflow: overflow})
	if _, first := overflow.plans.Load(0); err != nil || first || plans.Alpha() != 0.01/count {
		t.Fatalf("error %v; the first plan overflowed: %t; the level is %v", err, first, plans.Alpha())
	}
	made = 0
	done := 0
	err = r.Simulate(t.Context(), runner.Job{
		Points: plans.Restored(t.Context(), r), Alpha: plans.Alpha(), KeepRounds: true,
		OnOutcome: func(outcome *runner.Outcome) error {
			if outcome.Index != done || outcome.Rounds[0] != 1+draw(int64(done), 1) || made > done+4 {
				t.Errorf("outcome %d is of point %d, when %d were made", done, outcome.Index, made)
			}
			done++
			return nil
		},
	})
	if err != nil || done != count {
		t.Errorf("%d outcomes; error %v", done, err)
	}
}

type child struct {
	busy   atomic.Bool
	living *atomic.Int64
}

func (c *child) Close() error {
	c.living.Add(-1)
	return nil
}

func TestAResourceServesOneReplicationAtATimeAndIsTornDown(t *testing.T) {
	const workers = 3
	var opened, living atomic.Int64
	var failure error
	use := func(run *runner.Replication) error {
		c, err := runner.PerWorker(run, "child", func() (*child, error) {
			opened.Add(1)
			living.Add(1)
			return &child{living: &living}, nil
		})
		if c.busy.Swap(true) {
			t.Error("two replications share it")
		}
		runtime.Gosched()
		c.busy.Store(false)
		return cmp.Or(err, failure)
	}
	r := runner.New(runner.Options{Workers: workers})
	for seed := range int64(10) {
		if _, err := evaluate(t.Context(), r, newPoint(seed, use, 0, 1)); err != nil {
			t.Fatal(err)
		}
	}
	if n := opened.Load(); n < 1 || n > workers || living.Load() != n {
		t.Errorf("%d were opened, and %d live", n, living.Load())
	}
	before := living.Load()
	failure = errors.New("it died")
	if _, err := evaluate(t.Context(), r, newPoint(1, use, 0)); !errors.Is(err, failure) || living.Load() >= before {
		t.Errorf("error %v; %d of %d live on", err, living.Load(), before)
	}
	if err := r.Close(); err != nil || living.Load() != 0 {
		t.Errorf("error %v; %d outlive the runner", err, living.Load())
	}
}
