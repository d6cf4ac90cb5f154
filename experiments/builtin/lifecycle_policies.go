package builtin

import (
	"context"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/policies/parts"
	"github.com/plansim/plansim/processes/input"
	"github.com/plansim/plansim/processes/lifecycle"
)

type partsKeys struct {
	Plan      experiments.Choice `key:"plan" default:"optimal" doc:"any policy of releases"`
	Integrate experiments.Choice `key:"integrate" default:"never" doc:"any policy of coordination, or never"`
	Debug     experiments.Choice `key:"debug" default:"build-first" doc:"any policy of allocation"`
	Assign    experiments.Choice `key:"assign,optional" doc:"any policy of scheduling; by default a list in the order of the plan"`
	Staffing  experiments.Choice `key:"staffing" default:"fixed" doc:"any policy of maintenance"`
	Capacity  float64            `key:"capacity" above:"0" max:"2" default:"1" doc:"the share of the capacity that plan counts on"`
}

func (k *partsKeys) options() *parts.Options {
	return &parts.Options{
		Plan: partOf(Releases, k.Plan, ""), Integrate: partOf(Coordination, k.Integrate, "never"),
		Debug: partOf(Allocation, k.Debug, "build-first"), Assign: partOf(Scheduling, k.Assign, ""),
		Staffing: partOf(Maintenance, k.Staffing, "fixed"), Capacity: k.Capacity,
	}
}

func checkParts(params *lifecycle.Params, keys *partsKeys, report *input.Report) {
	if keys.Integrate.Kind() == "never" && !isBare(keys.Integrate, "never") {
		report.Errorf("integrate", `"never" has no keys; leave them out`)
		return
	}
	warnOfPlanningProgram(keys.Plan, report)
	keys.options().Check(params, report)
}

type jointKeys struct {
	Plan   experiments.Choice `key:"plan,optional" doc:"any policy of releases; by default optimal, with or without work_ahead"`
	Assign experiments.Choice `key:"assign,optional" doc:"any policy of scheduling; by default a list in the order of the plan"`
	Effort float64            `key:"effort" above:"0" max:"100" default:"1" doc:"multiplies the number of lives simulated"`
}

func (k *jointKeys) options() *parts.JointOptions {
	return &parts.JointOptions{
		Plan: partOf(Releases, k.Plan, ""), Assign: partOf(Scheduling, k.Assign, ""), Effort: k.Effort,
	}
}

// partOf makes a part of any registered policy of a model. A choice that was left out, or that is
// just the plain kind, is what a life does anyway, and gives the zero part.
func partOf[P, D any](model *experiments.Model[P, D], choice experiments.Choice, plain string) parts.Part[P, D] {
	if choice.Kind() == "" || isBare(choice, plain) {
		return parts.Part[P, D]{}
	}
	return parts.Part[P, D]{
		Kind:  choice.Kind(),
		Check: func(view *P, report *input.Report) { model.CheckPolicy(view, choice, report) },
		Solve: func(ctx context.Context, problem experiments.Problem[P, struct{}]) (experiments.Solution[D], error) {
			return model.SolvePolicy(ctx, withOptions(problem, &choice))
		},
		Restore: func(ctx context.Context, p experiments.Problem[P, struct{}], stored experiments.Stored) (D, error) {
			return model.RestorePolicy(ctx, withOptions(p, &choice), stored)
		},
	}
}

// isBare reports whether a choice is a kind without keys.
func isBare(choice experiments.Choice, kind string) bool {
	bare, err := experiments.Choose(kind)
	return err == nil && choice.String() == bare.String()
}

func withOptions[P, From, To any](p experiments.Problem[P, From], options *To) experiments.Problem[P, To] {
	return experiments.Problem[P, To]{
		Params: p.Params, Options: options, Seed: p.Seed, Workers: p.Workers, Status: p.Status,
	}
}

type (
	lifecyclePolicy[O any]  = experiments.Policy[lifecycle.Params, lifecycle.Policy, O]
	lifecycleProblem[O any] = experiments.Problem[lifecycle.Params, O]
	lifecycleSolution       = experiments.Solution[lifecycle.Policy]
)

func init() {
	experiments.Register(Lifecycle)
	experiments.AddPolicy(Lifecycle, lifecyclePolicy[partsKeys]{
		Kind: "parts", Summary: "a policy of each model, solved for its own paper's view of the product",
		Check: checkParts,
		Solve: func(ctx context.Context, p lifecycleProblem[partsKeys]) (lifecycleSolution, error) {
			return parts.Combine(ctx, withOptions(p, p.Options.options()))
		},
		Restore: func(p lifecycleProblem[partsKeys], stored experiments.Stored) (lifecycle.Policy, error) {
			return parts.Restore(context.Background(), withOptions(p, p.Options.options()), stored)
		},
	})
	experiments.AddPolicy(Lifecycle, lifecyclePolicy[jointKeys]{
		Kind: "joint", Summary: "the capacity, the removal of faults and the support, chosen together by simulation",
		Check: func(p *lifecycle.Params, keys *jointKeys, report *input.Report) {
			warnOfPlanningProgram(keys.Plan, report)
			keys.options().Check(p, report)
		},
		Solve: func(ctx context.Context, p lifecycleProblem[jointKeys]) (lifecycleSolution, error) {
			return parts.Joint(ctx, withOptions(p, p.Options.options()))
		},
		Restore: func(p lifecycleProblem[jointKeys], stored experiments.Stored) (lifecycle.Policy, error) {
			return parts.RestoreJoint(context.Background(), withOptions(p, p.Options.options()), stored)
		},
	})
}
