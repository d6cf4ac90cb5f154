package builtin

import (
	"context"
	_ "embed" // for the starter

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/policies/control"
	"github.com/plansim/plansim/processes/allocation"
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
	Objective:  allocationObjective,
	Series:     allocationSeries,
	Events:     allocation.Events(),
	Simulate:   simulateAllocation,
	Adjust:     checkBirths,
	Charts:     allocationCharts,
}

func simulateAllocation(
	ctx context.Context, run *experiments.Replication, params *allocation.Params, policy allocation.Policy,
) error {
	outcome, err := allocation.Simulate(ctx, run.Sim, run.Source, params, policy)
	run.Record("faults", outcome.Faults)
	run.Record("unfinished", outcome.Unfinished)
	if params.DelayCost != nil || params.FaultCost != nil {
		run.Record("duration", outcome.Duration)
		run.Record("cost", outcome.Cost)
	}
	return err
}

func allocationMetrics(params *allocation.Params) []experiments.Metric {
	faults := experiments.Metric{Name: "faults", Better: experiments.Lower, Doc: "faults left at the end"}
	unfinished := experiments.Metric{Name: "unfinished", Unit: "modules", Better: experiments.Lower, Caveat: true,
		Doc: "modules not built at the end; building less also makes fewer faults"}
	duration := experiments.Metric{Name: "duration", Better: experiments.Lower,
		Doc: "when the project ended; only with delay_cost or fault_cost"}
	cost := experiments.Metric{Name: "cost", Better: experiments.Lower,
		Doc: "delay_cost * duration + fault_cost * faults; only with either, and first only with fault_cost"}
	switch {
	case params.FaultCost != nil:
		return []experiments.Metric{cost, faults, unfinished, duration}
	case params.DelayCost != nil: // the cost ignores faults, so it cannot pick the winner
		return []experiments.Metric{faults, unfinished, duration, cost}
	default:
		return []experiments.Metric{faults, unfinished}
	}
}

// allocationObjective keeps a policy from winning by building less.
func allocationObjective(*allocation.Params, []experiments.Constraint) experiments.Objective {
	return experiments.Objective{Constraints: []experiments.Constraint{policies.AtMost("unfinished", 0)}}
}

func allocationSeries(*allocation.Params) []experiments.Series {
	return []experiments.Series{
		{Name: "faults", Main: true, Doc: "faults in the system (m)"},
		{Name: "modules", Doc: "modules built, with the finished part of the one in hand (n)"},
		{Name: "share", Doc: "the share of the effort that is on building (u)"},
		{Name: "effort", Unit: "time", Doc: "the time that has gone into building"},
	}
}

type allocationPolicy[O any] = experiments.Policy[allocation.Params, allocation.Policy, O]

func init() {
	experiments.Register(Allocation)
	experiments.AddPolicy(Allocation, allocationPolicy[struct{}]{
		Kind: "optimal", Summary: "the control that leaves the fewest faults, followed by the clock",
		Solve: control.Optimal,
	})
	experiments.AddPolicy(Allocation, allocationPolicy[control.FixedOptions]{
		Kind: "fixed", Summary: "one share of the effort on building throughout", Solve: control.Fixed,
	})
	experiments.AddPolicy(Allocation, allocationPolicy[struct{}]{
		Kind: "build-first", Summary: "build everything, then debug", Solve: control.BuildFirst,
	})
	experiments.AddPolicy(Allocation, allocationPolicy[control.FeedbackOptions]{
		Kind: "feedback", Summary: "debug while the real faults are above the optimal path and the remaining work fits",
		Check: control.CheckFeedback, Solve: control.Feedback,
	})
	experiments.AddPolicy(Allocation, allocationPolicy[struct{}]{
		Kind:    "optimal-duration",
		Summary: "optimal, for the duration with the least delay_cost and fault_cost together",
		Check:   control.CheckOptimalDuration, Solve: control.OptimalDuration,
	})
	experiments.AddDecisions(Allocation, allocationDecisions)
}
