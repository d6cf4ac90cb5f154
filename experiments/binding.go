package experiments

import (
	"context"
	"encoding/json"
	"io"
	"maps"
	"slices"

	"github.com/plansim/plansim/experiments/internal/bind"
	"github.com/plansim/plansim/experiments/internal/jsonschema"
	"github.com/plansim/plansim/experiments/internal/runner"
	"github.com/plansim/plansim/experiments/internal/spec"
	"github.com/plansim/plansim/experiments/internal/tree"
	"github.com/plansim/plansim/processes/input"
)

// registered hides a model's types from package spec.
type registered[P, D any] struct {
	model *Model[P, D]
}

func (r registered[P, D]) Policies() []PolicyInfo { return r.model.policies }

func (r registered[P, D]) Info() ModelInfo {
	m := r.model
	return ModelInfo{
		Name: m.Name, Summary: m.Summary, Starter: m.Starter,
		Parameters: spec.KeysOf[P](), Policies: slices.Clone(m.policies), Metrics: m.AllMetrics,
		Series: m.AllSeries, Events: m.Events,
	}
}

func (r registered[P, D]) Places(d jsonschema.Definitions) (parameters *jsonschema.Place, options []*jsonschema.Place) {
	m := r.model
	for _, policy := range m.policies {
		options = append(options, m.kinds[policy.Kind].place(d, m.Name+".kind."+policy.Kind))
	}
	return bind.PlaceOf[P](d, m.Name+".parameter"), options
}

func (r registered[P, D]) Bind(checker *spec.Checker, point *spec.Point) {
	m := r.model
	truth := m.bindParameters(checker.Binder, point.Parameters, checker.Parameters)
	if truth != nil {
		point.Runnable.Metrics = m.Metrics(truth)
		if len(point.Runnable.Metrics) == 0 {
			panic("it declares no metric")
		}
		if m.Series != nil {
			point.Series, point.TimeUnit = m.Series(truth), m.TimeUnit
		}
		if m.Objective != nil && point.Runnable.Objective == nil {
			point.Runnable.Objective = func(targets []Constraint) Objective {
				objective := m.Objective(truth, targets)
				objective.Implied = true
				return objective
			}
		}
	}
	for _, policy := range point.Policies {
		m.bindPolicy(checker, policy, truth, point.Runnable.Metrics)
	}
}

// bindParameters returns nil if the parameters cannot be read, or if accept refuses what Check said of them.
func (m *Model[P, D]) bindParameters(binder *bind.Binder, table *tree.Node, accept func(*input.Report) bool) *P {
	params := new(P)
	if !bind.Fill(binder, table, "", params) {
		return nil
	}
	var report input.Report
	if m.Check != nil {
		m.Check(params, &report)
	}
	if !accept(&report) {
		return nil
	}
	return params
}

// bindPolicy checks a policy and readies it to be solved. The truth is nil if it is bad.
func (m *Model[P, D]) bindPolicy(checker *spec.Checker, policy *spec.Policy, truth *P, metrics []Metric) {
	bound, good := m.kinds[policy.Info.Kind].bind(checker.Binder, policy.Table, policy.Path())
	believed := truth
	if policy.Assumes {
		believed = m.bindParameters(checker.Binder, policy.Believed, func(report *input.Report) bool {
			return checker.Beliefs(policy, report, truth != nil)
		})
	}
	if !good || believed == nil {
		return
	}
	var report input.Report
	bound.check(believed, &report)
	checker.Policy(policy, &report)

	// A chart would show the decisions of the program's stand-in.
	hasProgram := len(checker.Binder.Programs(policy.Table)) > 0
	policy.Export = func(extension string) func(context.Context, io.Writer) error {
		return bound.export(extension, believed)
	}
	policy.Solve = func(ctx context.Context, in runner.SolveInput) (*runner.Solved, error) {
		solution, err := solveOrRestore(ctx, bound, believed, in)
		if err != nil {
			return nil, err
		}
		return m.finish(ctx, metrics, in.Illustrated && !hasProgram, Solved[P, D]{
			Solution: &solution, Params: truth, Assumes: policy.Assumes,
			Seed: in.Seed, First: in.First, Restored: in.Earlier != nil,
		})
	}
}

func solveOrRestore[P, D any](ctx context.Context, bound boundPolicy[P, D], believed *P,
	in runner.SolveInput) (solution Solution[D], err error) {
	problem := Problem[P, struct{}]{Params: believed, Seed: in.Seed, Workers: in.Workers, Status: in.Status}
	if in.Earlier == nil {
		return bound.solve(ctx, problem)
	}
	if bound.canRestore() {
		solution.Rule, err = bound.restore(problem, Stored{Plan: in.Earlier.Plan, State: in.Earlier.State})
	} else {
		solution, err = bound.solve(ctx, problem)
	}
	solution.Details = maps.Clone(in.Earlier.Details) // so that Adjust need not choose again
	return solution, err
}

// finish readies a solution to be simulated and shown.
func (m *Model[P, D]) finish(ctx context.Context, metrics []Metric, illustrated bool,
	policy Solved[P, D]) (*runner.Solved, error) {
	if m.Adjust != nil {
		if err := m.Adjust(ctx, policy); err != nil {
			return nil, err
		}
	}
	solved, err := runner.NewSolved(policy.Solution, metrics, policy.Assumes)
	if err != nil {
		return nil, err
	}
	params, rule := policy.Params, policy.Rule
	solved.Simulate = func(ctx context.Context, run *Replication) error { return m.Simulate(ctx, run, params, rule) }
	if program, ok := policy.Plan.(programPlan[P, D]); ok {
		solved.Simulate = func(ctx context.Context, run *Replication) error {
			return m.Simulate(ctx, run, params, program.during(run, params))
		}
	}
	if m.Charts == nil || !illustrated {
		return solved, nil
	}
	solved.Charts, err = m.Charts(ctx, policy)
	if err != nil {
		return nil, err
	}
	_, err = json.Marshal(solved.Charts) // finds a NaN now, and not after the run
	return solved, err
}
