package builtin

import (
	"context"
	_ "embed" // for the starter

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/policies/control"
	"github.com/plansim/plansim/processes/allocation"
	"github.com/plansim/plansim/processes/input"
)

//go:embed starters/allocation.toml
var allocationStarter string

// Allocation is the model of Ji, Mookerjee and Sethi (2005).
var Allocation = &experiments.Model[allocation.Params, allocation.Policy]{
	Name:       "allocation",
	Summary:    "how to split effort between building and debugging (Ji, Mookerjee and Sethi, 2005)",
	Starter:    allocationStarter,
	Check:      (*allocation.Params).Check,
	Metrics:    allocationMetrics,
	AllMetrics: allocationMetrics(&allocation.Params{FaultCost: new(1.0)}),
	Simulate:   simulateAllocation,
	Adjust:     adjustAllocation,
	Charts:     allocationCharts,
}

func simulateAllocation(ctx context.Context, run *experiments.Replication, params *allocation.Params, policy allocation.Policy) error {
	outcome, err := allocation.Simulate(ctx, run.Sim, run.Source, params, policy)
	run.Record("faults", outcome.Faults)
	run.Record("unfinished", outcome.Unfinished)
	if params.DelayCost != nil || params.FaultCost != nil {
		run.Record("duration", outcome.Duration)
		run.Record("cost", outcome.Cost)
	}
	return err
}

func adjustAllocation(ctx context.Context, policy experiments.Solved[allocation.Params, allocation.Policy]) error {
	if policy.Restored {
		return nil // it has been tried out
	}
	planned := 0.0
	if plan, ok := policy.Plan.(control.Plan); ok && !policy.Assumes {
		planned = plan.Births
	}
	warnings, err := control.CheckBirths(ctx, policy.Params, policy.Rule, planned, policy.Seed)
	policy.Warnings = append(policy.Warnings, warnings...)
	return err
}

func allocationMetrics(params *allocation.Params) []experiments.Metric {
	faults := experiments.Metric{Name: "faults", Better: experiments.Lower, Doc: "faults left at the end"}
	unfinished := experiments.Metric{Name: "unfinished", Unit: "modules", Better: experiments.Lower, Caveat: true,
		Doc: "modules not built at the end; building less also makes fewer faults"}
	duration := experiments.Metric{Name: "duration", Better: experiments.Lower, Doc: "when the project ended; only with delay_cost or fault_cost"}
	cost := experiments.Metric{Name: "cost", Better: experiments.Lower, Doc: "delay_cost * duration + fault_cost * faults; only with either, and first only with fault_cost"}
	switch {
	case params.FaultCost != nil:
		return []experiments.Metric{cost, faults, unfinished, duration}
	case params.DelayCost != nil: // the cost ignores faults, so it cannot pick the winner
		return []experiments.Metric{faults, unfinished, duration, cost}
	default:
		return []experiments.Metric{faults, unfinished}
	}
}

func init() {
	type params = *allocation.Params
	type fixed struct {
		Share *float64 `key:"share" min:"0" max:"1" doc:"of the effort on building; by default the one that finishes just in time"`
	}
	type feedback struct {
		Reserve float64 `key:"reserve" min:"0" default:"0" unit:"time" doc:"aim to have all built this long before the end"`
	}

	experiments.Register(Allocation)
	addAllocationPolicy("optimal", "the control that leaves the fewest faults, followed by the clock", nil,
		func(p params, _ *struct{}) (control.Solution, error) { return control.Optimal(p), nil })
	addAllocationPolicy("fixed", "one share of the effort on building throughout", nil,
		func(p params, o *fixed) (control.Solution, error) { return control.Fixed(p, o.Share), nil })
	addAllocationPolicy("build-first", "build everything, then debug", nil,
		func(p params, _ *struct{}) (control.Solution, error) { return control.BuildFirst(p), nil })
	addAllocationPolicy("feedback", "debug while the real faults are above the optimal path and the remaining work fits",
		func(p params, o *feedback, report *input.Report) { control.CheckReserve(p, o.Reserve, report) },
		func(p params, o *feedback) (control.Solution, error) { return control.Feedback(p, o.Reserve), nil })
	addAllocationPolicy("optimal-duration", "optimal, for the duration with the least delay_cost and fault_cost together",
		func(p params, _ *struct{}, report *input.Report) { control.CheckCosts(p, report) },
		func(p params, _ *struct{}) (control.Solution, error) { return control.OptimalDuration(p) })
}

func addAllocationPolicy[O any](kind, summary string, check func(*allocation.Params, *O, *input.Report), solve func(*allocation.Params, *O) (control.Solution, error)) {
	experiments.AddPolicy(Allocation, experiments.Policy[allocation.Params, allocation.Policy, O]{
		Kind:    kind,
		Summary: summary,
		Check:   check,
		Solve: func(_ context.Context, problem experiments.Problem[allocation.Params, O]) (experiments.Solution[allocation.Policy], error) {
			s, err := solve(problem.Params, problem.Options)
			return experiments.Solution[allocation.Policy]{
				Rule: s.Rule, Plan: s.Plan, Advice: s.Advice, Warnings: s.Warnings, Tables: s.Plan.Tables(), Predictions: allocationPredictions(s.Forecast),
			}, err
		},
	})
}

func allocationPredictions(f control.Forecast) map[string]experiments.Prediction {
	return map[string]experiments.Prediction{
		"faults":     predictionOf(f.Faults),
		"unfinished": predictionOf(f.Unfinished),
		"duration":   predictionOf(f.Duration),
		"cost":       predictionOf(f.Cost),
	}
}
