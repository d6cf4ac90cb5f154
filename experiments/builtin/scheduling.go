package builtin

import (
	"context"
	_ "embed" // for the starter

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/policies/mdp"
	"github.com/plansim/plansim/processes/scheduling"
)

//go:embed starters/scheduling.toml
var schedulingStarter string

// Scheduling is the model of Padberg.
var Scheduling = &experiments.Model[scheduling.Params, scheduling.Policy]{
	Name:     "scheduling",
	Summary:  "which team works on which component (Padberg)",
	Starter:  schedulingStarter,
	Check:    (*scheduling.Params).Check,
	Metrics:  schedulingMetrics,
	Series:   schedulingSeries,
	TimeUnit: "slices",
	Events:   scheduling.EventKinds(),
	Simulate: simulateScheduling,
	Charts:   schedulingCharts,
}

func simulateScheduling(
	ctx context.Context, run *experiments.Replication, params *scheduling.Params, policy scheduling.Policy,
) error {
	if err := mdp.CheckFit(policy, params); err != nil {
		return err
	}
	outcome, err := scheduling.Simulate(ctx, run.Sim, run.Source, params, policy)
	run.Record("cost", outcome.Cost)
	run.Record("duration", float64(outcome.Duration))
	run.Record("on_time", yesNo(outcome.OnTime))
	return err
}

func schedulingMetrics(p *scheduling.Params) []experiments.Metric {
	return []experiments.Metric{
		{
			Name: "cost", Better: experiments.Lower, Jump: p.CancellationPenalty,
			Doc: "of all slices under the objective, and the penalty if cancelled",
		},
		{
			Name: "duration", Unit: "slices", Better: experiments.Lower,
			Doc: "until the project is finished or cancelled",
		},
		{
			Name: "on_time", Better: experiments.Higher, YesNo: true, Caveat: true,
			Doc: "whether it was finished by the deadline",
		},
	}
}

func schedulingSeries(*scheduling.Params) []experiments.Series {
	return []experiments.Series{
		{Name: "closed", Unit: "components", Main: true, Doc: "that are complete, with no rework left"},
		{Name: "rework", Unit: "slices", Doc: "owed to design changes and handovers, over all components"},
	}
}

func init() {
	experiments.Register(Scheduling)
	addSchedulingPolicy("optimal", "the best strategy, by backward dynamic programming; for small projects",
		mdp.Optimal)
	addSchedulingPolicy("policy-iteration", "the best strategy, by policy iteration; for small projects",
		mdp.PolicyIteration)
	addSchedulingPolicy("simulation-based", "policy iteration with simulated costs; for projects of any size",
		mdp.SimulationBased)
	addSchedulingPolicy("list", "free teams take the first ready component of a given order", mdp.List)
	addSchedulingPolicy("best-list", "the list with the best order of components and of teams", mdp.BestList)
	addSchedulingPolicy("closest-to-completion", "staff the components with the least expected work left",
		mdp.ClosestToCompletion)
	addSchedulingPolicy("longest-worked", "staff the components that have been worked on longest", mdp.LongestWorked)
	addSchedulingPolicy("coupled-first", "the list that begins with the most strongly coupled components",
		mdp.CoupledFirst)
	addSchedulingPolicy("coupled-last", "the list that ends with the most strongly coupled components", mdp.CoupledLast)
	experiments.AddDecisions(Scheduling, schedulingDecisions)
}

func addSchedulingPolicy[O any](kind, summary string, solve schedulingSolver[O]) {
	experiments.AddPolicy(Scheduling, experiments.Policy[scheduling.Params, scheduling.Policy, O]{
		Kind: kind, Summary: summary, Check: mdp.Check[O], Solve: solve, Restore: mdp.Restore[O],
	})
}

type schedulingSolver[O any] = func(
	context.Context, experiments.Problem[scheduling.Params, O],
) (experiments.Solution[scheduling.Policy], error)
