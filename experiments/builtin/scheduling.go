package builtin

import (
	"context"
	_ "embed" // for the starter

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/internal/policies/mdp"
	"github.com/plansim/plansim/processes/input"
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
	Simulate: simulateScheduling,
}

func simulateScheduling(ctx context.Context, run *experiments.Replication, params *scheduling.Params, policy scheduling.Policy) error {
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
		{Name: "cost", Better: experiments.Lower, Jump: p.CancellationPenalty, Doc: "of all slices under the objective, and the penalty if cancelled"},
		{Name: "duration", Unit: "slices", Better: experiments.Lower, Doc: "until the project is finished or cancelled"},
		{Name: "on_time", Better: experiments.Higher, YesNo: true, Caveat: true, Doc: "whether it was finished by the deadline"},
	}
}

type (
	schedulingSolver func(context.Context, *scheduling.Params, mdp.Search) (*mdp.Solution, error)
	schedulingResult = experiments.Solution[scheduling.Policy]
	schedulingEffort struct {
		Effort float64 `key:"effort" above:"0" max:"100" default:"1" doc:"multiplies the number of projects that the search simulates"`
	}
	schedulingOrder struct {
		Order []string `key:"order" doc:"every component once, the most urgent first"`
	}
)

func init() {
	experiments.Register(Scheduling)
	addSchedulingPolicy[struct{}]("optimal", "the best strategy, by backward dynamic programming; for small projects", mdp.Optimal)
	addSchedulingPolicy[struct{}]("policy-iteration", "the best strategy, by policy iteration; for small projects", mdp.PolicyIteration)
	addSchedulingPolicy[schedulingEffort]("simulation-based", "policy iteration with simulated costs; for projects of any size", mdp.SimulationBased)
	experiments.AddPolicy(Scheduling, experiments.Policy[scheduling.Params, scheduling.Policy, schedulingOrder]{
		Kind:    "list",
		Summary: "free teams take the first ready component of a given order",
		Check: func(params *scheduling.Params, options *schedulingOrder, report *input.Report) {
			mdp.CheckOrder(params, options.Order, report)
		},
		Solve: func(ctx context.Context, problem experiments.Problem[scheduling.Params, schedulingOrder]) (schedulingResult, error) {
			return solveScheduling(ctx, problem, func(ctx context.Context, params *scheduling.Params, search mdp.Search) (*mdp.Solution, error) {
				return mdp.List(ctx, params, problem.Options.Order, search)
			})
		},
		Restore: restoreScheduling[schedulingOrder],
	})
	addSchedulingPolicy[schedulingEffort]("best-list", "the list with the best order", mdp.BestList)
	addSchedulingPolicy[struct{}]("closest-to-completion", "staff the components with the least expected work left", mdp.ClosestToCompletion)
	addSchedulingPolicy[struct{}]("longest-worked", "staff the components that have been worked on longest", mdp.LongestWorked)
	addSchedulingPolicy[struct{}]("coupled-first", "the list that begins with the most strongly coupled components", mdp.CoupledFirst)
	addSchedulingPolicy[struct{}]("coupled-last", "the list that ends with the most strongly coupled components", mdp.CoupledLast)
}

func addSchedulingPolicy[O any](kind, summary string, solve schedulingSolver) {
	experiments.AddPolicy(Scheduling, experiments.Policy[scheduling.Params, scheduling.Policy, O]{
		Kind: kind, Summary: summary, Restore: restoreScheduling[O],
		Solve: func(ctx context.Context, problem experiments.Problem[scheduling.Params, O]) (schedulingResult, error) {
			return solveScheduling(ctx, problem, solve)
		},
	})
}

func schedulingSearch[O any](problem experiments.Problem[scheduling.Params, O]) mdp.Search {
	search := mdp.Search{Seed: problem.Seed, Workers: problem.Workers, Status: problem.Status}
	if options, ok := any(problem.Options).(*schedulingEffort); ok {
		search.Effort = options.Effort
	}
	return search
}

func restoreScheduling[O any](problem experiments.Problem[scheduling.Params, O], stored experiments.Stored) (scheduling.Policy, error) {
	return mdp.Restore(problem.Params, schedulingSearch(problem), stored.State)
}

func solveScheduling[O any](ctx context.Context, problem experiments.Problem[scheduling.Params, O], solve schedulingSolver) (schedulingResult, error) {
	s, err := solve(ctx, problem.Params, schedulingSearch(problem))
	if err != nil {
		return schedulingResult{}, err
	}
	table := experiments.Table{Title: "Decisions in the likeliest situations"}
	table.Columns, table.Rows = s.Plan.Table()
	result := schedulingResult{Rule: s.Rule, Plan: s.Plan, Advice: s.Plan.String(), Tables: []experiments.Table{table}}
	if f := s.Forecast; f != nil {
		result.Predictions = map[string]experiments.Prediction{
			"cost":     {Value: f.Cost, Basis: experiments.Exact, Jump: s.Setback.Cost},
			"duration": {Value: f.Duration, Basis: experiments.Exact, Jump: s.Setback.Duration},
			"on_time":  {Value: f.OnTime, Basis: experiments.Exact},
		}
	}
	result.State, err = s.State()
	return result, err
}
