package parts

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/processes/input"
	"github.com/plansim/plansim/processes/lifecycle"
)

// A combiner solves parts for one product, and each only once for each view.
type combiner struct {
	problem policies.Problem[lifecycle.Params, struct{}]
	params  *lifecycle.Params
	solved  map[string]solvedPart
	earlier *state[json.RawMessage] // nil unless a rule is being restored
}

// A solvedPart is a solution whose rule is of its own model's type.
type solvedPart = policies.Solution[any]

// A state is what restoring a rule needs. Its plans are of type T.
type state[T any] struct {
	Promise float64
	Tickets int // that the staffing was solved for
	Parts   map[string]storedPart[T]
}

type storedPart[T any] struct {
	Plan  T
	State []byte
}

// A combination is solved parts.
type combination struct {
	options *Options
	rule    *rule
	state   state[any]

	plan             solvedPart
	points           []float64    // planned, by release
	integrate, debug []solvedPart // by release
	assign, staffing solvedPart
	warnings         []string
}

func newCombiner[O any](
	problem policies.Problem[lifecycle.Params, O], check func(*lifecycle.Params, *input.Report),
) (*combiner, error) {
	p := problem.Params
	if p == nil || !p.IsChecked() {
		return nil, errors.New("the parameters have not passed their Check")
	}
	var report input.Report
	check(p, &report)
	if len(report.Errors) > 0 {
		return nil, report.Errors[0]
	}
	c := &combiner{params: p, solved: map[string]solvedPart{}}
	c.problem.Seed, c.problem.Workers, c.problem.Status = problem.Seed, problem.Workers, problem.Status
	return c, nil
}

// solvePart solves or restores a part for a view. Views with the same description must be the same.
func solvePart[P, D any](
	ctx context.Context, c *combiner, into *combination, key string, part Part[P, D], view *P, description string,
) (rule D, solved solvedPart, err error) {
	name := fmt.Sprintf("%s %s, %s", key, part.Kind, description)
	solved, known := c.solved[name]
	if !known {
		problem := policies.Problem[P, struct{}]{
			Params: view, Seed: c.problem.Seed, Workers: c.problem.Workers, Status: c.problem.Status,
		}
		var s policies.Solution[D]
		if c.earlier != nil && part.Restore != nil {
			s.Rule, err = part.Restore(ctx, problem, policies.Stored(c.earlier.Parts[name]))
		} else {
			s, err = part.Solve(ctx, problem)
		}
		if err != nil {
			return rule, solved, err
		}
		solved = solvedPart{
			Rule: s.Rule, Plan: s.Plan, State: s.State, Advice: s.Advice, Tables: s.Tables,
			Predictions: s.Predictions, Series: s.Series, Warnings: s.Warnings,
		}
		c.solved[name] = solved
	}
	rule, ok := solved.Rule.(D)
	if !ok {
		return rule, solved, fmt.Errorf("the part %s = %q gave no rule", key, part.Kind)
	}
	into.state.Parts[name] = storedPart[any]{solved.Plan, solved.State}
	for _, warning := range solved.Warnings {
		into.warn(key + ": " + warning)
	}
	return rule, solved, nil
}

func (m *combination) warn(warning string) {
	if !slices.Contains(m.warnings, warning) {
		m.warnings = append(m.warnings, warning)
	}
}

// combine solves the parts in turn, since each one's view rests on those before it.
func (c *combiner) combine(ctx context.Context, options *Options) (*combination, error) {
	m := &combination{options: options, rule: &rule{}, state: state[any]{Parts: map[string]storedPart[any]{}}}
	for _, solve := range []func(context.Context, *combination) error{
		c.solvePlan, c.solveIntegration, c.solveDebugging, c.solveAssignment, c.solveStaffing,
	} {
		if err := solve(ctx, m); err != nil {
			return nil, err
		}
	}
	return m, nil
}

func (c *combiner) restore(ctx context.Context, options *Options, stored policies.Stored) (lifecycle.Policy, error) {
	if err := json.Unmarshal(stored.State, &c.earlier); err != nil {
		return nil, fmt.Errorf("reading its saved parts: %w", err)
	}
	m, err := c.combine(ctx, options)
	if err != nil {
		return nil, err
	}
	return m.rule, nil
}
