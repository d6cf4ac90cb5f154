package experiments

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/random"
)

// A Replication is one run of a model under one policy.
type Replication struct {
	// Sim is at time 0 with no events. The runner ends its processes afterwards.
	Sim *engine.Simulation
	// Source gives the same streams to every policy and scenario of this replication.
	Source random.Source

	metrics []Metric
	values  []float64 // NaN until recorded
	next    int       // the metric that is likely to be recorded next
	err     error
}

// Record gives a metric its value in this replication.
func (r *Replication) Record(metric string, value float64) {
	i := r.next
	if i >= len(r.metrics) || r.metrics[i].Name != metric {
		i = metricIndex(r.metrics, metric)
	}
	switch {
	case i < 0: // with a copy, so that a name that the caller joins together can stay on its stack
		r.err = fmt.Errorf("the model recorded %q, which is not among its metrics", strings.Clone(metric))
	case !isFinite(value):
		r.err = fmt.Errorf("%s came out as %v, which cannot be averaged", r.metrics[i].Name, value)
	case r.metrics[i].YesNo && value != 0 && value != 1:
		r.err = fmt.Errorf("%s is a yes/no metric, but came out as %v", r.metrics[i].Name, value)
	default:
		r.values[i], r.next = value, i+1
	}
}

func (r *Replication) simulate(ctx context.Context, policy *solved) error {
	blank(r.values)
	if err := guard(func() error { return policy.simulate(ctx, r) }); err != nil {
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
	return nil
}

// A ReplicationError is a failure of a model. [Experiment.Trace] replays it.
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
	if outside, ok := errors.AsType[*panicError](e.Err); ok {
		return outside.stack
	}
	return ""
}

// A trial is a Trial with its names looked up.
type trial struct {
	cell, policy int // from 0
	number       int // from 1
}

// replicate runs a trial. The caller gives run a fresh simulation and room for the values.
func (e *Experiment) replicate(ctx context.Context, t trial, policy *solved, run *Replication) error {
	c := e.cells[t.cell]
	run.Source, run.metrics, run.next, run.err = random.NewSource(uint64(e.seed), t.number), c.metrics, 0, nil
	err := run.simulate(ctx, policy)
	if err == nil || ctx.Err() != nil {
		return ctx.Err()
	}
	return &ReplicationError{Scenario: c.name, Policy: c.policies[t.policy].name, Replication: t.number, Err: err}
}
