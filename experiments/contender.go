package experiments

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/plansim/plansim/experiments/internal/bind"
	"github.com/plansim/plansim/experiments/internal/tree"
	"github.com/plansim/plansim/internal/spelling"
	"github.com/plansim/plansim/processes/input"
)

// policyKeys are the keys that every policy has.
var policyKeys = []string{"name", "kind", "assumes"}

type policyOutline struct {
	Name    *string    `key:"name" doc:"by default the kind"`
	Kind    string     `key:"kind" doc:"plansim models MODEL lists them"`
	Assumes *tree.Node `key:"assumes" default:"{}" doc:"parameters as the policy believes them; it is solved with these, and run with the true ones"`
}

// A contender is one policy in one cell.
type contender struct {
	name, kind string
	table      *tree.Node // its entry in the file
	info       PolicyInfo
	believed   *tree.Node // the parameters with its assumes applied
	assumes    bool
	solve      func(context.Context, setting) (*solved, error)
	export     func(extension string) func(context.Context, io.Writer) error
}

func (c *contender) path() string { return "policy." + c.name }

// locate finds the place of what a policy said about one of its own keys, or about a parameter.
func (c *contender) locate(found *input.Error) bind.Fault {
	head, _, _ := strings.Cut(found.Key, ".")
	if found.Key == "" || slices.ContainsFunc(c.info.Keys, func(key KeyInfo) bool { return key.Path == head }) {
		key := strings.TrimSuffix(c.path()+"."+found.Key, ".")
		return bind.Fault{Origin: c.table.Nearest(found.Key).Origin, Key: key, Message: found.Message}
	}
	return locate(c.believed, found)
}

func locate(parameters *tree.Node, found *input.Error) bind.Fault {
	return bind.Fault{Origin: parameters.Nearest(found.Key).Origin, Key: found.Key, Message: found.Message}
}

// bindCell checks a cell's parameters and policies, and readies them to be solved.
func (m *Model[P, D]) bindCell(l *loader, c *cell) {
	truth, report := m.bindParameters(l, c.parameters)
	l.record(report, c, func(found *input.Error) bind.Fault { return locate(c.parameters, found) })
	if truth != nil {
		if c.metrics = m.Metrics(truth); len(c.metrics) == 0 {
			panic("it declares no metric")
		}
	}
	taken := map[string]bool{}
	for i, table := range c.policyList.Items {
		var head policyOutline
		if table.Kind != tree.Table {
			l.refuse(table.Origin, "policy."+c.policyList.Label(i), "must be a table, not %s", table.Describe())
			continue
		}
		if !m.bindOutline(l, table, "policy."+c.policyList.Label(i), &head) {
			continue
		}
		policy := &contender{name: head.Kind, kind: head.Kind, table: table, believed: l.replace(c.parameters, head.Assumes)}
		if policy.assumes = len(head.Assumes.Fields) > 0; head.Name != nil {
			policy.name = *head.Name
		}
		l.checkName(policy.name, table.Nearest("name").Origin, "policy", taken)
		m.bindPolicy(l, c, policy, truth)
		c.policies = append(c.policies, policy)
	}
}

// bindParameters returns nil if the parameters cannot be used.
func (m *Model[P, D]) bindParameters(l *loader, table *tree.Node) (*P, *input.Report) {
	params, report := new(P), &input.Report{}
	if !bind.Fill(l.binder, table, "", params) {
		return nil, report
	}
	if m.Check != nil {
		m.Check(params, report)
	}
	if len(report.Errors) > 0 {
		return nil, report
	}
	return params, report
}

func (m *Model[P, D]) bindOutline(l *loader, table *tree.Node, path string, head *policyOutline) bool {
	// The other keys are the kind's, but a slip for "kind" must not hide behind them.
	common := table.Filter(func(key string) bool {
		nearest, _ := spelling.Nearest(key, policyKeys)
		return nearest == key || (nearest == "kind" && table.Get("kind") == nil)
	})
	if !bind.Fill(l.binder, common, path, head) {
		return false
	}
	if !slices.Contains(m.kinds(), head.Kind) {
		l.refuse(table.Get("kind").Origin, path+".kind", "model %q has no policy %.40q; %s", m.Name, head.Kind, spelling.Suggest(head.Kind, m.kinds()))
		return false
	}
	return true
}

func (m *Model[P, D]) bindPolicy(l *loader, c *cell, policy *contender, truth *P) {
	kind := m.policies[slices.Index(m.kinds(), policy.kind)]
	policy.info = kind.info
	bound, ok := kind.bind(l.binder, policy)
	believed := truth
	if policy.assumes {
		var report *input.Report
		if believed, report = m.bindParameters(l, policy.believed); truth != nil {
			for _, found := range report.Errors {
				fault := locate(policy.believed, found)
				fault.Message += fmt.Sprintf(" (under what policy %q assumes)", policy.name)
				l.errors.add(fault, c)
			}
		}
	}
	if !ok || believed == nil {
		return
	}
	var report input.Report
	bound.check(believed, &report)
	l.record(&report, c, policy.locate)

	policy.export = func(extension string) func(context.Context, io.Writer) error {
		return bound.export(extension, believed)
	}
	policy.solve = func(ctx context.Context, in setting) (*solved, error) {
		solution, err := bound.solve(ctx, believed, in)
		if err != nil {
			return nil, err
		}
		return m.finish(ctx, Solved[P, D]{&solution, truth, policy.assumes, in.seed, in.first, in.earlier != nil}, c.metrics, in.illustrated && in.earlier == nil)
	}
}

func (l *loader) record(report *input.Report, in *cell, locate func(*input.Error) bind.Fault) {
	for _, found := range report.Errors {
		l.errors.add(locate(found), in)
	}
	for _, found := range report.Warnings {
		l.warnings.add(locate(found), in)
	}
}
