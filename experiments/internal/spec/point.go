package spec

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/plansim/plansim/experiments/internal/bind"
	"github.com/plansim/plansim/experiments/internal/fault"
	"github.com/plansim/plansim/experiments/internal/result"
	"github.com/plansim/plansim/experiments/internal/runner"
	"github.com/plansim/plansim/experiments/internal/tree"
	"github.com/plansim/plansim/internal/spelling"
	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/processes/input"
)

// MostIllustrated is how many of the first points get the charts of their policies.
const MostIllustrated = 12

// PolicyKeys are the keys that every policy has.
var PolicyKeys = []string{"name", "kind", "assumes"}

type policyOutline struct {
	Name    *string    `key:"name" doc:"by default the kind"`
	Kind    string     `key:"kind" doc:"plansim models MODEL lists them"`
	Assumes *tree.Node `key:"assumes" default:"{}" doc:"parameters as the policy believes them; it is solved with these, and run with the true ones"`
}

// A Point is a scenario that is bound to its model.
type Point struct {
	Scenario
	Policies []*Policy
	Runnable *runner.Point
	// Series are those that the model has here, on a clock of that TimeUnit.
	Series   []result.Series
	TimeUnit string
}

// A Policy is one item of a point's [[policy]].
type Policy struct {
	Name string
	Info PolicyInfo
	// Table is the item, and Believed the parameters with its assumes applied.
	Table, Believed *tree.Node
	Assumes         bool

	// Solve and Export are set by the model's Bind. Export returns nil for an extension that is not written.
	Solve  func(context.Context, runner.SolveInput) (*runner.Solved, error)
	Export func(extension string) func(context.Context, io.Writer) error
}

// Path is the policy's dotted path from the top of the file.
func (p *Policy) Path() string { return "policy." + p.Name }

// locate finds the place of what a policy said about one of its own keys, or about a parameter.
func (p *Policy) locate(found *input.Error) bind.Fault {
	head, _, _ := strings.Cut(found.Key, ".")
	if found.Key == "" || slices.ContainsFunc(p.Info.Keys, func(key KeyInfo) bool { return key.Path == head }) {
		key := strings.TrimSuffix(p.Path()+"."+found.Key, ".")
		return bind.Fault{Origin: p.Table.Nearest(found.Key).Origin, Key: key, Message: found.Message}
	}
	return locate(p.Believed, found)
}

func locate(parameters *tree.Node, found *input.Error) bind.Fault {
	return bind.Fault{Origin: parameters.Nearest(found.Key).Origin, Key: found.Key, Message: found.Message}
}

// Placed adds to a policy's refusal the place in the file, for [Spec.Explain]. Other errors stay as they are.
func (p *Point) Placed(err error, policy *Policy) error {
	if refusal, ok := errors.AsType[*input.Error](err); ok {
		return &placedError{err, policy.locate(refusal), p.Index, p.Name}
	}
	return err
}

// A Checker takes what a model finds while it binds a point.
type Checker struct {
	Binder *bind.Binder

	point   *Point
	found   *findings
	lenient bool
}

// Parameters records what the model said of the point's parameters, and reports whether they can be used.
func (c *Checker) Parameters(report *input.Report) bool {
	return c.record(report, func(found *input.Error) bind.Fault { return locate(c.point.Parameters, found) })
}

// Beliefs is Parameters for those that a policy assumes. Warnings are dropped, and so are errors
// if the true parameters are bad, which may be their cause.
func (c *Checker) Beliefs(policy *Policy, report *input.Report, truthIsGood bool) bool {
	if !truthIsGood {
		return len(report.Errors) == 0
	}
	return c.record(&input.Report{Errors: report.Errors}, func(found *input.Error) bind.Fault {
		placed := locate(policy.Believed, found)
		placed.Message += fmt.Sprintf(" (under what policy %q assumes)", policy.Name)
		return placed
	})
}

// Policy records what a policy said of its keys and of the parameters.
func (c *Checker) Policy(policy *Policy, report *input.Report) { c.record(report, policy.locate) }

func (c *Checker) record(report *input.Report, locate func(*input.Error) bind.Fault) (good bool) {
	if c.lenient {
		return true
	}
	for _, found := range report.Errors {
		c.found.errors.AddIn(locate(found), c.point.Index, c.point.Name)
	}
	for _, found := range report.Warnings {
		c.found.warnings.AddIn(locate(found), c.point.Index, c.point.Name)
	}
	return len(report.Errors) == 0
}

// bind makes a point, which is fit to run only if no error was found. It returns an error if the model panics.
func (s *Spec) bind(scenario Scenario, found *findings) (*Point, error) {
	found.listenTo(s.binder)
	return s.bindHeard(scenario, found)
}

// bindHeard is bind for a caller that listens to the binder itself.
func (s *Spec) bindHeard(scenario Scenario, found *findings) (*Point, error) {
	point := &Point{Scenario: scenario, Runnable: &runner.Point{
		Index: scenario.Index, Name: scenario.Name, Seed: s.Seed, Length: s.Length,
		Illustrated: scenario.Index < MostIllustrated,
	}}
	if s.Objective != nil {
		point.Runnable.Objective = func([]policies.Constraint) result.Objective { return *s.Objective }
	}
	taken := map[string]bool{}
	for i := range scenario.policyList.Items {
		if policy := s.readPolicy(scenario, i, found); policy != nil {
			found.checkName(policy.Name, policy.Table.Nearest("name").Origin, "policy", taken)
			point.Policies = append(point.Policies, policy)
		}
	}
	err := fault.Guard(func() error {
		s.model.Bind(&Checker{Binder: s.binder, point: point, found: found, lenient: s.lenient}, point)
		return nil
	})
	if err != nil {
		return nil, fmt.Errorf("model %q failed while checking scenario %q: %w", s.Model, scenario.Name, err)
	}
	for _, policy := range point.Policies {
		point.Runnable.Policies = append(point.Runnable.Policies, runner.Policy{
			Name: policy.Name, Kind: policy.Info.Kind,
			Solve: func(ctx context.Context, in runner.SolveInput) (*runner.Solved, error) {
				solved, err := policy.Solve(ctx, in)
				return solved, point.Placed(err, policy)
			},
		})
	}
	point.Runnable.Recording = s.chooseRecording(point, found)
	point.Runnable.Bytes = point.bytes()
	return point, nil
}

// bytes is about how much memory the point takes.
func (p *Point) bytes() int {
	const perPolicy, perValue, perMetric = 1000, 100, 200
	copies := 1
	for _, policy := range p.Policies {
		if policy.Assumes {
			copies++
		}
	}
	return perPolicy*len(p.Policies) + perValue*copies*p.Parameters.Size() + perMetric*len(p.Runnable.Metrics)
}

// readPolicy reads the keys that all policies have. It returns nil if those are bad.
func (s *Spec) readPolicy(scenario Scenario, i int, found *findings) *Policy {
	table, path := scenario.policyList.Items[i], "policy."+scenario.policyList.Label(i)
	if table.Kind != tree.Table {
		found.refuse(table.Origin, path, "must be a table, not %s", table.Describe())
		return nil
	}
	// The other keys are the kind's, but a slip for "kind" must not hide behind them.
	common := table.Filter(func(key string) bool {
		if slices.Contains(PolicyKeys, key) || table.Get("kind") != nil {
			return slices.Contains(PolicyKeys, key)
		}
		nearest, _ := spelling.Nearest(key, PolicyKeys)
		return nearest == "kind"
	})
	var head policyOutline
	if !bind.Fill(s.binder, common, path, &head) {
		return nil
	}
	kinds := s.model.Policies()
	k := slices.IndexFunc(kinds, func(info PolicyInfo) bool { return info.Kind == head.Kind })
	if k < 0 {
		found.refuse(table.Get("kind").Origin, path+".kind", "%s", UnknownKind(s.Model, head.Kind, kinds))
		return nil
	}
	return &Policy{
		Name: *cmp.Or(head.Name, &head.Kind), Info: kinds[k], Table: table,
		Believed: found.replace(scenario.Parameters, head.Assumes), Assumes: len(head.Assumes.Fields) > 0,
	}
}

// UnknownKind says that a model with these policies has none of that kind.
func UnknownKind(model, kind string, known []PolicyInfo) string {
	kinds := make([]string, len(known))
	for i, info := range known {
		kinds[i] = info.Kind
	}
	return fmt.Sprintf("model %q has no policy %.40q; %s", model, kind, spelling.Suggest(kind, kinds))
}
