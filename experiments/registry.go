package experiments

import (
	"context"
	"fmt"
	"io"
	"maps"
	"slices"

	"github.com/plansim/plansim/experiments/internal/bind"
	"github.com/plansim/plansim/experiments/internal/jsonschema"
	"github.com/plansim/plansim/experiments/internal/spec"
	"github.com/plansim/plansim/experiments/internal/tree"
	"github.com/plansim/plansim/internal/spelling"
	"github.com/plansim/plansim/processes/input"
)

// Register makes a model available to experiment files. Call it from an init function.
// It panics if the name is taken or the model is incomplete.
func Register[P, D any](model *Model[P, D]) {
	if model.Name == "" || model.Metrics == nil || model.Simulate == nil {
		panic(fmt.Sprintf("plansim: model %q needs a Name, Metrics and Simulate", model.Name))
	}
	bind.Keys[P]() // panics now on a bad tag
	if !spec.Register(model.Name, registered[P, D]{model}) {
		panic(fmt.Sprintf("plansim: model %q is registered twice", model.Name))
	}
}

// A policyKind is a Policy with options of any type.
type policyKind[P, D any] struct {
	// bind reads the policy's own keys from a table at that path, and reports whether they are good.
	bind func(binder *bind.Binder, table *tree.Node, path string) (boundPolicy[P, D], bool)
	// place describes those keys for editors.
	place func(jsonschema.Definitions, string) *jsonschema.Place
	// yields lets a plug-in's own policy of the same kind take its place.
	yields bool
}

// A boundPolicy is a Policy with its options.
type boundPolicy[P, D any] interface {
	check(*P, *input.Report)
	solve(context.Context, Problem[P, struct{}]) (Solution[D], error)
	canRestore() bool
	restore(Problem[P, struct{}], Stored) (D, error)
	// export returns nil for an extension that the policy does not write.
	export(extension string, params *P) func(context.Context, io.Writer) error
}

// AddPolicy gives a model one more policy. The first is the one that a file without any
// gets. Call it from an init function. It panics if the kind is taken or the policy is incomplete.
func AddPolicy[P, D, O any](model *Model[P, D], policy Policy[P, D, O]) {
	if policy.Kind == "" || policy.Solve == nil {
		panic(fmt.Sprintf("plansim: policy %q of model %q needs Solve and a Kind of its own", policy.Kind, model.Name))
	}
	info := PolicyInfo{
		Kind: policy.Kind, Summary: policy.Summary, Keys: spec.KeysOf[O](),
		Exports: slices.Sorted(maps.Keys(policy.Exports)),
	}
	addKind(model, info, policyKind[P, D]{
		place: bind.PlaceOf[O],
		bind: func(binder *bind.Binder, table *tree.Node, path string) (boundPolicy[P, D], bool) {
			options := new(O)
			good := bind.Fill(binder, table, path, options, spec.PolicyKeys...)
			return withOptions[P, D, O]{&policy, options}, good
		},
	})
}

func addKind[P, D any](model *Model[P, D], info PolicyInfo, kind policyKind[P, D]) {
	other, taken := model.kinds[info.Kind]
	switch {
	case taken && kind.yields:
		return
	case taken && other.yields:
		model.policies = slices.DeleteFunc(slices.Clone(model.policies), func(p PolicyInfo) bool {
			return p.Kind == info.Kind
		})
	case taken:
		panic(fmt.Sprintf("plansim: policy %q of model %q needs Solve and a Kind of its own", info.Kind, model.Name))
	}
	if slices.ContainsFunc(info.Keys, func(key KeyInfo) bool { return slices.Contains(spec.PolicyKeys, key.Path) }) {
		panic(fmt.Sprintf("plansim: policy %q may not have a key called %s",
			info.Kind, spelling.Choices(spec.PolicyKeys)))
	}
	// A copy of a Model shares these with the original, so they are replaced and not changed.
	model.policies = append(slices.Clip(model.policies), info)
	kinds := map[string]policyKind[P, D]{}
	maps.Copy(kinds, model.kinds)
	kinds[info.Kind] = kind
	model.kinds = kinds
}

type withOptions[P, D, O any] struct {
	policy  *Policy[P, D, O]
	options *O
}

func (w withOptions[P, D, O]) check(params *P, report *input.Report) {
	if w.policy.Check != nil {
		w.policy.Check(params, w.options, report)
	}
}

func (w withOptions[P, D, O]) problem(p Problem[P, struct{}]) Problem[P, O] {
	return Problem[P, O]{Params: p.Params, Options: w.options, Seed: p.Seed, Workers: p.Workers, Status: p.Status}
}

func (w withOptions[P, D, O]) solve(ctx context.Context, problem Problem[P, struct{}]) (Solution[D], error) {
	return w.policy.Solve(ctx, w.problem(problem))
}

func (w withOptions[P, D, O]) canRestore() bool { return w.policy.Restore != nil }

func (w withOptions[P, D, O]) restore(problem Problem[P, struct{}], stored Stored) (D, error) {
	return w.policy.Restore(w.problem(problem), stored)
}

func (w withOptions[P, D, O]) export(extension string, params *P) func(context.Context, io.Writer) error {
	write := w.policy.Exports[extension]
	if write == nil {
		return nil
	}
	return func(ctx context.Context, out io.Writer) error { return write(ctx, out, params, w.options) }
}

// ModelNames lists the registered models in alphabetical order.
func ModelNames() []string { return spec.ModelNames() }

// Describe documents a registered model.
func Describe(name string) (ModelInfo, error) { return spec.Describe(name) }

// Schema returns a JSON Schema (draft 7) for the experiment files of a registered model, or of
// all if the name is empty. It knows keys, types and ranges; how values fit together is left to [Load].
func Schema(model string) ([]byte, error) { return spec.Schema(model) }
