package experiments

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"runtime"
	"slices"
	"strings"

	"github.com/plansim/plansim/experiments/internal/bind"
	"github.com/plansim/plansim/experiments/internal/spec"
	"github.com/plansim/plansim/experiments/internal/tree"
	"github.com/plansim/plansim/processes/input"
)

// A Choice is one of a model's policies: its kind, with its keys and perhaps its assumes. As a field
// among a policy's own keys, it lets that policy build on others:
//
//	plan = { kind = "optimal", assumes = { discount_rate = 0 } }
//	plan = "optimal"
//
// Its Kind is "" if the key was left out. [Choose] makes one in Go.
type Choice = bind.Choice

// Choose reads a choice as a file would give it: a bare kind such as threshold, or an inline table
// such as { kind = "fixed-threshold", faults = 30 }.
func Choose(text string) (Choice, error) {
	value, err := tree.ParseValue(strings.TrimSpace(text), "")
	if err != nil {
		return Choice{}, &input.Error{Message: err.Error()}
	}
	return bind.NewChoice(value)
}

// CheckPolicy tells the report what is wrong with a choice of one of the model's policies, for
// parameters that have passed the model's Check. Call it from the Check of the policy that has the
// choice among its keys, and each fault is shown at its own line.
func (m *Model[P, D]) CheckPolicy(params *P, choice Choice, report *input.Report) {
	m.choose(params, choice, report)
}

// SolvePolicy solves the model's policy that is the problem's Options. It refuses what CheckPolicy
// would with an [*input.Error]. The model's Adjust and Charts are not called.
func (m *Model[P, D]) SolvePolicy(ctx context.Context, problem Problem[P, Choice]) (Solution[D], error) {
	c, err := m.chooseToSolve(problem)
	if err != nil {
		return Solution[D]{}, err
	}
	solution, err := c.policy.solve(ctx, c.problem)
	if c.assumes != nil {
		solution.Predictions, solution.Series = maps.Clone(solution.Predictions), maps.Clone(solution.Series)
		for metric, prediction := range solution.Predictions {
			prediction.Basis = Assumed
			solution.Predictions[metric] = prediction
		}
		for name, prediction := range solution.Series {
			prediction.Basis = Assumed
			solution.Series[name] = prediction
		}
	}
	return solution, c.place(err)
}

// RestorePolicy makes the rule that SolvePolicy gave again, from the JSON of its Plan and from its
// State. A policy without Restore is solved again.
func (m *Model[P, D]) RestorePolicy(ctx context.Context, problem Problem[P, Choice],
	stored Stored) (rule D, err error) {
	c, err := m.chooseToSolve(problem)
	if err != nil {
		return rule, err
	}
	if c.policy.canRestore() {
		rule, err = c.policy.restore(c.problem, stored)
		return rule, c.place(err)
	}
	solution, err := c.policy.solve(ctx, c.problem)
	return solution.Rule, c.place(err)
}

// A chosen is a Choice that has been read.
type chosen[P, D any] struct {
	key     string // the choice's path among the keys of the policy that has it
	info    PolicyInfo
	assumes *tree.Node // nil if it assumes nothing
	policy  boundPolicy[P, D]
	problem Problem[P, struct{}]
}

func (m *Model[P, D]) chooseToSolve(problem Problem[P, Choice]) (*chosen[P, D], error) {
	var report input.Report
	c := m.choose(problem.Params, *cmp.Or(problem.Options, new(Choice)), &report)
	if len(report.Errors) > 0 {
		return nil, report.Errors[0]
	}
	c.problem.Seed = problem.Seed
	c.problem.Workers = cmp.Or(problem.Workers, runtime.GOMAXPROCS(0))
	c.problem.Status = func(text string) { problem.Say("%s", text) }
	return c, nil
}

// choose reads and checks a choice. The zero Choice stands for the model's first policy.
// The result is of use only if the report has got no error.
func (m *Model[P, D]) choose(params *P, choice Choice, report *input.Report) *chosen[P, D] {
	if choice.Kind() == "" && len(m.policies) > 0 {
		choice, _ = bind.NewChoice(&tree.Node{Kind: tree.Text, Text: m.policies[0].Kind}) // any text is a choice
	}
	binder, table, key := bind.Open(choice, report)
	k := slices.IndexFunc(m.policies, func(info PolicyInfo) bool { return info.Kind == choice.Kind() })
	if k < 0 {
		report.Errorf(tree.Join(key, "kind"), "%s", spec.UnknownKind(m.Name, choice.Kind(), m.policies))
		return nil
	}
	c := &chosen[P, D]{key: key, info: m.policies[k], problem: Problem[P, struct{}]{Params: params}}
	var good bool
	c.policy, good = m.kinds[choice.Kind()].bind(binder, table, key)
	var found input.Report
	switch assumes := table.Get("assumes"); {
	case assumes != nil && assumes.Kind != tree.Table:
		report.Errorf(tree.Join(key, "assumes"), "must be a table, not %s", assumes.Describe())
		return nil
	case assumes != nil && len(assumes.Fields) > 0:
		believed, usable := bind.Assume(binder, params, assumes, tree.Join(key, "assumes"))
		if usable && m.Check != nil {
			m.Check(believed, &found)
		}
		c.assumes, c.problem.Params, found.Warnings = assumes, believed, nil
		good = good && usable && len(found.Errors) == 0
	}
	if good {
		c.policy.check(c.problem.Params, &found)
	}
	for _, e := range found.Errors {
		report.Errors = append(report.Errors, c.rekey(e))
	}
	for _, e := range found.Warnings {
		report.Warnings = append(report.Warnings, c.rekey(e))
	}
	return c
}

func (c *chosen[P, D]) place(err error) error {
	if refusal, ok := errors.AsType[*input.Error](err); ok {
		return c.rekey(refusal)
	}
	return err
}

// rekey turns what the chosen policy said of a key into a fault of the policy that has the choice.
func (c *chosen[P, D]) rekey(found *input.Error) *input.Error {
	head, _, _ := strings.Cut(found.Key, ".")
	isAssumed := func(field tree.Field) bool {
		return strings.HasPrefix(found.Key+".", field.Key+".") || strings.HasPrefix(field.Key, found.Key+".")
	}
	switch {
	case found.Key == "":
		return &input.Error{Key: c.key, Message: found.Message}
	case slices.ContainsFunc(c.info.Keys, func(key KeyInfo) bool { return key.Path == head }):
		return &input.Error{Key: tree.Join(c.key, found.Key), Message: found.Message}
	case c.assumes != nil && slices.ContainsFunc(c.assumes.Fields, isAssumed):
		return &input.Error{Key: tree.Join(c.key, "assumes."+found.Key), Message: found.Message}
	case c.key == "":
		return found
	default: // the caller may have made the parameter, so the file need not have its key
		return &input.Error{Key: c.key, Message: found.Error()}
	}
}
