package experiments

import (
	"context"
	"fmt"
	"io"
	"maps"
	"slices"

	"github.com/plansim/plansim/experiments/internal/bind"
	"github.com/plansim/plansim/experiments/internal/jsonschema"
	"github.com/plansim/plansim/internal/spelling"
	"github.com/plansim/plansim/processes/input"
)

// A registered is a Model of any types.
type registered interface {
	kinds() []string
	bindCell(*loader, *cell)
	describe() ModelInfo
	places(jsonschema.Definitions) (parameters *jsonschema.Place, options []*jsonschema.Place)
}

var models = map[string]registered{}

// Register makes a model available to experiment files. Call it from an init function.
// It panics if the name is taken or the model is incomplete.
func Register[P, D any](model *Model[P, D]) {
	if model.Name == "" || model.Metrics == nil || model.Simulate == nil {
		panic(fmt.Sprintf("plansim: model %q needs a Name, Metrics and Simulate", model.Name))
	}
	if models[model.Name] != nil {
		panic(fmt.Sprintf("plansim: model %q is registered twice", model.Name))
	}
	bind.Keys[P]() // panics now on a bad tag
	models[model.Name] = model
}

// A policyKind is a Policy with options of any type.
type policyKind[P, D any] struct {
	info PolicyInfo
	// bind reads the policy's keys. What it returns checks and solves for given parameters.
	bind func(*bind.Binder, *contender) (boundPolicy[P, D], bool)
	// place describes those keys for editors.
	place func(jsonschema.Definitions, string) *jsonschema.Place
}

type boundPolicy[P, D any] struct {
	check func(*P, *input.Report)
	solve func(context.Context, *P, setting) (Solution[D], error)
	// export returns nil for an extension that the policy does not write.
	export func(extension string, params *P) func(context.Context, io.Writer) error
}

// AddPolicy gives a model one more policy. The first is the one that a file without any
// gets. Call it from an init function. It panics if the kind is taken or the policy is incomplete.
func AddPolicy[P, D, O any](model *Model[P, D], policy Policy[P, D, O]) {
	if policy.Kind == "" || policy.Solve == nil || slices.Contains(model.kinds(), policy.Kind) {
		panic(fmt.Sprintf("plansim: policy %q of model %q needs Solve and a Kind of its own", policy.Kind, model.Name))
	}
	keys := keyInfo(bind.Keys[O]())
	if slices.ContainsFunc(keys, func(key KeyInfo) bool { return slices.Contains(policyKeys, key.Path) }) {
		panic(fmt.Sprintf("plansim: policy %q may not have a key called %s", policy.Kind, spelling.Choices(policyKeys)))
	}
	model.policies = append(model.policies, policyKind[P, D]{
		info:  PolicyInfo{Kind: policy.Kind, Summary: policy.Summary, Keys: keys, Exports: slices.Sorted(maps.Keys(policy.Exports))},
		place: bind.PlaceOf[O],
		bind: func(b *bind.Binder, c *contender) (boundPolicy[P, D], bool) {
			options := new(O)
			return boundPolicy[P, D]{
				check: func(params *P, report *input.Report) {
					if policy.Check != nil {
						policy.Check(params, options, report)
					}
				},
				solve: func(ctx context.Context, params *P, in setting) (Solution[D], error) {
					problem := Problem[P, O]{Params: params, Options: options, Seed: in.seed, Workers: in.workers, Status: in.status}
					if in.earlier == nil {
						return policy.Solve(ctx, problem)
					} else if policy.Restore == nil {
						solution, err := policy.Solve(ctx, problem)
						solution.Details = maps.Clone(in.earlier.Details) // so that Adjust need not choose again
						return solution, err
					}
					rule, err := policy.Restore(problem, Stored{Plan: in.earlier.Plan, State: in.earlier.State})
					return Solution[D]{Rule: rule, Details: in.earlier.Details}, err
				},
				export: func(extension string, params *P) func(context.Context, io.Writer) error {
					if write := policy.Exports[extension]; write != nil {
						return func(ctx context.Context, w io.Writer) error { return write(ctx, w, params, options) }
					}
					return nil
				},
			}, bind.Fill(b, c.table, c.path(), options, policyKeys...)
		},
	})
}

func (m *Model[P, D]) kinds() (kinds []string) {
	for _, policy := range m.policies {
		kinds = append(kinds, policy.info.Kind)
	}
	return kinds
}
