package runner

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/experiments/internal/fault"
	"github.com/plansim/plansim/experiments/internal/protocol"
	"github.com/plansim/plansim/experiments/internal/result"
)

// A Replication is one run of a model under one policy.
type Replication struct {
	// Sim is at time 0 with no events. The runner ends its processes afterwards.
	Sim *engine.Simulation
	// Source gives the same streams to every policy and scenario of this replication.
	Source random.Source

	solved  *Solved
	metrics []result.Metric
	ignored []string
	values  []float64 // NaN until recorded
	next    int       // the metric that is likely to be recorded next
	err     error

	pool     *resourcePool
	borrowed []resource

	// For policies that are programs.
	ctx      context.Context //nolint:containedctx // a policy's methods are given none
	launcher *protocol.Launcher
	point    *SolvedPoint
	number   int
	atEnd    []func(metrics map[string]float64) error
}

// Record gives a metric its value in this replication.
func (r *Replication) Record(metric string, value float64) {
	i := r.next
	if i >= len(r.metrics) || r.metrics[i].Name != metric {
		i = result.MetricIndex(r.metrics, metric)
	}
	switch {
	case i < 0 && slices.Contains(r.ignored, metric):
	case i < 0:
		// The copy lets a name that the caller joins together stay on its stack.
		r.err = fmt.Errorf("the model recorded %q, which is not among its metrics", strings.Clone(metric))
	case !isFinite(value):
		r.err = fmt.Errorf("%s came out as %v, which cannot be averaged", r.metrics[i].Name, value)
	case r.metrics[i].YesNo && value != 0 && value != 1:
		r.err = fmt.Errorf("%s is a yes/no metric, but came out as %v", r.metrics[i].Name, value)
	default:
		r.values[i], r.next = value, i+1
	}
}

// Detail returns one of the Details of the policy's solution, such as a warm-up that Adjust chose.
func (r *Replication) Detail(name string) (value float64, ok bool) {
	value, ok = r.solved.Details[name]
	return value, ok
}

func (r *Replication) simulate(ctx context.Context) error {
	blank(r.values)
	if err := fault.Guard(func() error { return r.solved.Simulate(ctx, r) }); err != nil {
		return err
	}
	// Deferred calls may record or panic too.
	if err := r.Sim.Finish(); err != nil || r.err != nil {
		return cmp.Or(err, r.err)
	}
	for i, value := range r.values {
		if math.IsNaN(value) && !r.metrics[i].Optional {
			return fmt.Errorf("the model did not record %q", r.metrics[i].Name)
		}
	}
	return r.end()
}

func blank(values []float64) {
	for i := range values {
		values[i] = math.NaN()
	}
}

// A ReplicationError is a failure of a model. Tracing that replication replays it.
type ReplicationError struct {
	Scenario    string
	Policy      string
	Replication int // from 1
	Err         error
}

func (e *ReplicationError) Error() string {
	return fmt.Sprintf("scenario %q, policy %q, replication %d: %v", e.Scenario, e.Policy, e.Replication, e.Err)
}

// Unwrap returns the cause.
func (e *ReplicationError) Unwrap() error { return e.Err }

// Stack returns the Go stack if the failure was a panic, and else "".
func (e *ReplicationError) Stack() string {
	if inEngine, ok := errors.AsType[*engine.Error](e.Err); ok {
		return inEngine.Stack
	}
	if outside, ok := errors.AsType[*fault.PanicError](e.Err); ok {
		return outside.Stack
	}
	return ""
}

// replicate runs one policy's replication of that number. The caller gives run a fresh
// simulation and room for the values.
func (r *Runner) replicate(ctx context.Context, point *SolvedPoint, policy, number int, run *Replication) error {
	run.Source = random.NewSource(uint64(point.Seed), number)
	run.solved, run.metrics, run.pool = point.Solutions[policy], point.Metrics, &r.resources
	run.ignored, run.next, run.err = point.Ignored, 0, nil
	run.ctx, run.launcher, run.point, run.number, run.atEnd = ctx, r.options.Launcher, point, number, nil
	err := run.simulate(ctx)
	if len(run.borrowed) > 0 {
		r.resources.takeBack(run, err != nil)
	}
	if err == nil || ctx.Err() != nil {
		return ctx.Err()
	}
	return &ReplicationError{Scenario: point.Name, Policy: point.Policies[policy].Name, Replication: number, Err: err}
}

// Replicate runs one replication of one policy, on a fresh simulation that the caller may watch,
// and returns a value for each metric. The point needs no other policy solved.
func (r *Runner) Replicate(ctx context.Context, sim *engine.Simulation, point *SolvedPoint,
	policy, number int) ([]float64, error) {
	run := &Replication{Sim: sim, values: make([]float64, len(point.Metrics))}
	return run.values, r.replicate(ctx, point, policy, number, run)
}

// A round is one replication of all the policies of one point.
type round struct {
	values []float64 // by policy, then by metric
	errs   []error   // by policy
	run    Replication
	roundSampler
}

// stored returns the round as a store keeps it: its values, and then any samples.
func (r *round) stored() []float64 {
	r.values = append(r.values, r.samples...)
	return r.values
}

// failure returns the first policy's error, if any failed.
func (r *round) failure() error { return cmp.Or(r.errs...) }

// recall takes a policy's replication from what the point knows, and reports whether it could.
func (r *round) recall(point *SolvedPoint, policy, number int) bool {
	before := len(r.samples)
	if r.active {
		r.samples = append(r.samples, make([]float64, point.Solutions[policy].Sampling.Width())...)
	}
	known := point.Known(policy, number, r.run.values, r.samples[before:])
	if !known {
		r.samples = r.samples[:before]
	}
	return known
}

// simulateRound runs a replication of the policies that are not eliminated; eliminatedAt may be nil.
// A failure is left in the round, since it counts only if that replication of that policy is still needed.
func (r *Runner) simulateRound(ctx context.Context, sim *engine.Simulation, point *SolvedPoint,
	number int, eliminatedAt []int, into *round) {
	policies, width := len(point.Solutions), len(point.Metrics)
	into.values = slices.Grow(into.values[:0], width*policies)[:width*policies]
	into.errs = append(into.errs[:0], make([]error, policies)...)
	into.beginRound(point, number)
	for j := range policies {
		into.watch(sim, j)
		into.run.Sim, into.run.values = sim, into.values[j*width:(j+1)*width]
		if eliminatedAt != nil && eliminatedAt[j] > 0 {
			blank(into.run.values)
			_ = into.collect(j, number) // it has none
		} else if point.Known == nil || !into.recall(point, j, number) {
			into.errs[j] = r.replicate(ctx, point, j, number, &into.run)
			if into.active {
				into.errs[j] = cmp.Or(into.errs[j], into.collect(j, number))
			}
		}
		sim.Reset()
	}
}
