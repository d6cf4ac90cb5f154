package experiments

import (
	"context"
	"slices"
	"strconv"

	"github.com/plansim/plansim/engine"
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

func (c *cell) policyNames() (names []string) {
	for _, policy := range c.policies {
		names = append(names, policy.name)
	}
	return names
}

// Trace runs one replication exactly as Run does, and tells hook of each event.
func (e *Experiment) Trace(ctx context.Context, wanted Trial, hook func(engine.Record)) (*Traced, error) {
	t, err := e.find(wanted)
	if err != nil {
		return nil, err
	}
	c := e.cells[t.cell]
	policy, err := e.solveOne(ctx, c, c.policies[t.policy], Options{})
	if err != nil {
		return nil, err
	}
	run := &Replication{Sim: engine.New(), values: make([]float64, len(c.metrics))}
	defer run.Sim.Close()
	run.Sim.SetTrace(hook)
	if err := e.replicate(ctx, t, policy, run); err != nil {
		return nil, err
	}
	return &Traced{Trial{c.name, c.policies[t.policy].name, t.number}, c.metrics, run.values}, nil
}

func (e *Experiment) find(wanted Trial) (t trial, err error) {
	if t.number = wanted.Replication; t.number < 1 {
		return t, badInput("", "there is no replication %d; they count from 1", t.number)
	}
	if t.cell, err = e.pick("scenario", wanted.Scenario, e.Design().Scenarios); err == nil {
		t.policy, err = e.pick("policy", wanted.Policy, e.cells[t.cell].policyNames())
	}
	return t, err
}

func (e *Experiment) pick(what, wanted string, names []string) (int, error) {
	if i := slices.Index(names, wanted); i >= 0 || wanted == "" {
		return max(i, 0), nil
	}
	if position, err := strconv.Atoi(wanted); err == nil && position >= 1 && position <= len(names) {
		return position - 1, nil
	}
	return 0, badInput(e.file, "there is no %s %q; %s (a position from 1 to %d will also do)", what, wanted, spelling.Suggest(wanted, names), len(names))
}
