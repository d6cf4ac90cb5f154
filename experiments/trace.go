package experiments

import (
	"context"
	"slices"
	"strconv"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/experiments/internal/fault"
	"github.com/plansim/plansim/experiments/internal/runner"
	"github.com/plansim/plansim/internal/spelling"
)

// A Trial names one replication of one policy.
type Trial struct {
	// Scenario and Policy are names, or positions from 1. Empty means the first.
	Scenario, Policy string
	// Replication counts from 1.
	Replication int
}

// A Traced is the outcome of one replication.
type Traced struct {
	Trial   // by name
	Metrics []Metric
	Values  []float64 // NaN for an optional metric that was left out
}

// Trace runs one replication exactly as Run does, and tells hook of each event.
func (e *Experiment) Trace(ctx context.Context, wanted Trial, hook func(engine.Record)) (_ *Traced, err error) {
	point, policy, err := e.find(wanted)
	if err != nil {
		return nil, err
	}
	j := newJob(e.spec, Options{})
	defer j.close(&err)
	solved := &runner.SolvedPoint{Point: point, Solutions: make([]*runner.Solved, len(point.Policies))}
	if solved.Solutions[policy], err = j.runner.SolvePolicy(ctx, point, policy); err != nil {
		return nil, e.spec.Explain(err)
	}
	sim := engine.New()
	defer sim.Close()
	sim.SetTrace(hook)
	values, err := j.runner.Replicate(ctx, sim, solved, policy, wanted.Replication)
	if err != nil {
		return nil, err
	}
	return &Traced{Trial{point.Name, point.Policies[policy].Name, wanted.Replication}, point.Metrics, values}, nil
}

func (e *Experiment) find(wanted Trial) (point *runner.Point, policy int, err error) {
	if wanted.Replication < 1 {
		return nil, 0, fault.BadInput("", "there is no replication %d; they count from 1", wanted.Replication)
	}
	index, err := e.pick("scenario", wanted.Scenario, e.Design().Scenarios)
	if err != nil {
		return nil, 0, err
	}
	if point, err = e.spec.Points().At(index); err != nil {
		return nil, 0, err
	}
	policy, err = e.pick("policy", wanted.Policy, point.PolicyNames())
	return point, policy, err
}

func (e *Experiment) pick(what, wanted string, names []string) (int, error) {
	if i := slices.Index(names, wanted); i >= 0 || wanted == "" {
		return max(i, 0), nil
	}
	if position, err := strconv.Atoi(wanted); err == nil && position >= 1 && position <= len(names) {
		return position - 1, nil
	}
	return 0, fault.BadInput(e.spec.File, "there is no %s %q; %s (a position from 1 to %d will also do)",
		what, wanted, spelling.Suggest(wanted, names), len(names))
}
