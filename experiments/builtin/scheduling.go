package builtin

import (
	"context"
	_ "embed" // for the starter

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/policies/mdp"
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
	Charts:   schedulingCharts,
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
	schedulingPolicy[O any]  = experiments.Policy[scheduling.Params, scheduling.Policy, O]
	schedulingProblem[O any] = experiments.Problem[scheduling.Params, O]
	schedulingSolution       = experiments.Solution[scheduling.Policy]
	schedulingSolver         func(context.Context, *scheduling.Params, mdp.Search) (*mdp.Solution, error)
)

func init() {
	type searching struct {
		Effort float64 `key:"effort" above:"0" max:"100" default:"1" doc:"multiplies the number of projects that the search simulates"`
	}
	type list struct {
		Order []string `key:"order" doc:"every component once, the most urgent first"`
	}
	addPlain := func(kind, summary string, solve schedulingSolver) {
		addSchedulingPolicy(kind, summary, nil, func(*struct{}) (schedulingSolver, float64) { return solve, 1 })
	}
	addSearching := func(kind, summary string, solve schedulingSolver) {
		addSchedulingPolicy(kind, summary, nil, func(o *searching) (schedulingSolver, float64) { return solve, o.Effort })
	}

	experiments.Register(Scheduling)
	addPlain("optimal", "the best strategy, by backward dynamic programming; for small projects", mdp.Optimal)
	addPlain("policy-iteration", "the best strategy, by policy iteration; for small projects", mdp.PolicyIteration)
	addSearching("simulation-based", "policy iteration with simulated costs; for projects of any size", mdp.SimulationBased)
	addSchedulingPolicy("list", "free teams take the first ready component of a given order",
		func(p *scheduling.Params, o *list, report *input.Report) { mdp.CheckOrder(p, o.Order, report) },
		func(o *list) (schedulingSolver, float64) {
			return func(ctx context.Context, p *scheduling.Params, search mdp.Search) (*mdp.Solution, error) {
				return mdp.List(ctx, p, o.Order, search)
			}, 1
		})
	addSearching("best-list", "the list with the best order", mdp.BestList)
	addPlain("closest-to-completion", "staff the components with the least expected work left", mdp.ClosestToCompletion)
	addPlain("longest-worked", "staff the components that have been worked on longest", mdp.LongestWorked)
	addPlain("coupled-first", "the list that begins with the most strongly coupled components", mdp.CoupledFirst)
	addPlain("coupled-last", "the list that ends with the most strongly coupled components", mdp.CoupledLast)
}

func addSchedulingPolicy[O any](kind, summary string, check func(*scheduling.Params, *O, *input.Report),
	method func(*O) (solve schedulingSolver, effort float64),
) {
	experiments.AddPolicy(Scheduling, schedulingPolicy[O]{
		Kind: kind, Summary: summary, Check: check,
		Restore: func(problem schedulingProblem[O], stored experiments.Stored) (scheduling.Policy, error) {
			_, effort := method(problem.Options)
			return mdp.Restore(problem.Params, mdp.Search{Setting: settingOf(problem), Effort: effort}, stored.State)
		},
		Solve: func(ctx context.Context, problem schedulingProblem[O]) (schedulingSolution, error) {
			solve, effort := method(problem.Options)
			s, err := solve(ctx, problem.Params, mdp.Search{Setting: settingOf(problem), Effort: effort})
			if err != nil {
				return schedulingSolution{}, err
			}
			state, err := s.State()
			return schedulingSolution{
				Rule: s.Rule, Plan: s.Plan, State: state, Advice: s.Plan.String(), Tables: s.Plan.Tables(), Predictions: schedulingPredictions(s),
			}, err
		},
	})
}

func schedulingPredictions(s *mdp.Solution) map[string]experiments.Prediction {
	if s.Forecast == nil {
		return nil
	}
	return map[string]experiments.Prediction{
		"cost":     {Value: s.Forecast.Cost, Basis: experiments.Exact, Jump: s.Setback.Cost},
		"duration": {Value: s.Forecast.Duration, Basis: experiments.Exact, Jump: s.Setback.Duration},
		"on_time":  {Value: s.Forecast.OnTime, Basis: experiments.Exact},
	}
}
