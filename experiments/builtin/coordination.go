package builtin

import (
	"context"
	_ "embed" // for the starter
	"slices"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/policies/threshold"
	"github.com/plansim/plansim/processes/coordination"
)

//go:embed starters/coordination.toml
var coordinationStarter string

// Coordination is the model of Feng, Mookerjee and Sethi (2005).
var Coordination = &experiments.Model[coordination.Params, coordination.Policy]{
	Name:       "coordination",
	Summary:    "when to stop developing and integrate (Feng, Mookerjee and Sethi, 2005)",
	Starter:    coordinationStarter,
	Check:      (*coordination.Params).Check,
	Metrics:    coordinationMetrics,
	AllMetrics: coordinationMetrics(&coordination.Params{Deadline: new(1.0)}),
	Objective:  coordinationObjective,
	Series:     coordinationSeries,
	TimeUnit:   "hours",
	Events:     coordination.Events(),
	Simulate:   simulateCoordination,
	Charts:     coordinationCharts,
}

func simulateCoordination(
	ctx context.Context, run *experiments.Replication, params *coordination.Params, policy coordination.Policy,
) error {
	outcome, err := coordination.Simulate(ctx, run.Sim, run.Source, params, policy)
	run.Record("cost", outcome.Cost)
	run.Record("coordinations", float64(outcome.Coordinations))
	run.Record("duration", outcome.Duration)
	run.Record("residual_faults", outcome.ResidualFaults)
	if params.Deadline != nil {
		run.Record("on_time", yesNo(outcome.OnTime))
	}
	return err
}

func coordinationMetrics(params *coordination.Params) []experiments.Metric {
	metrics := []experiments.Metric{
		{Name: "cost", Unit: "person-hours", Better: experiments.Lower,
			Doc: "all coordinations, and the penalty for faults shipped"},
		{Name: "coordinations", Doc: "how often the team stopped to coordinate"},
		{Name: "duration", Unit: "hours", Better: experiments.Lower,
			Doc: "development and coordinations; the penalty takes no time"},
		{Name: "residual_faults", Better: experiments.Lower, Minor: true,
			Doc: "faults shipped; 0 unless residual_penalty is set"},
	}
	if params.Deadline != nil {
		metrics = append(metrics, experiments.Metric{Name: "on_time", Better: experiments.Higher, YesNo: true,
			Doc: "whether the duration is within the deadline; only with deadline"})
	}
	return metrics
}

// coordinationObjective holds the winner to the latest deadline that the file names, on average.
func coordinationObjective(params *coordination.Params, targets []experiments.Constraint) experiments.Objective {
	if params.Deadline != nil {
		targets = append(slices.Clone(targets), policies.AtMost("duration", *params.Deadline))
	}
	return experiments.Objective{Constraints: policies.Loosest(targets)}
}

func coordinationSeries(*coordination.Params) []experiments.Series {
	return []experiments.Series{
		{Name: "faults", Main: true, Doc: "faults in the system; a coordination clears them when it ends"},
		{Name: "modules", Doc: "modules released"},
		{Name: "cost", Unit: "person-hours", Doc: "the coordinations that are over, and at the end the penalty"},
	}
}

type coordinationPolicy[O any] = experiments.Policy[coordination.Params, coordination.Policy, O]

func init() {
	experiments.Register(Coordination)
	addCoordinationPolicy[*threshold.Thresholds](coordinationPolicy[struct{}]{
		Kind: "threshold", Summary: "coordinate once the faults reach the release's optimal threshold",
		Solve: threshold.Optimal,
	})
	addCoordinationPolicy[*threshold.Schedule](coordinationPolicy[struct{}]{
		Kind: "release-based", Summary: "coordinate at the best releases, chosen in advance",
		Solve: threshold.ReleaseBased,
	})
	addCoordinationPolicy[*threshold.FaultLimit](coordinationPolicy[threshold.FixedThresholdOptions]{
		Kind: "fixed-threshold", Summary: "coordinate once the faults reach one threshold",
		Solve: threshold.FixedThreshold,
	})
	addCoordinationPolicy[*threshold.Cadence](coordinationPolicy[threshold.EveryOptions]{
		Kind: "every", Summary: "coordinate every so many releases",
		Solve: threshold.Every,
	})
	addCoordinationPolicy[*threshold.Period](coordinationPolicy[threshold.PeriodicOptions]{
		Kind: "periodic", Summary: "coordinate at the first release after so many hours of development",
		Solve: threshold.Periodic,
	})
	addCoordinationPolicy[*threshold.Staffing](coordinationPolicy[threshold.DeadlineOptions]{
		Kind: "staff-for-deadline", Summary: "the smallest team that is expected to meet a deadline under threshold",
		Check: threshold.CheckStaffForDeadline, Solve: threshold.StaffForDeadline,
	})
	addCoordinationPolicy[*threshold.Shipping](coordinationPolicy[threshold.DeadlineOptions]{
		Kind: "ship-for-deadline", Summary: "ship the fewest faults with which the team is expected to meet a deadline",
		Check: threshold.CheckShipForDeadline, Solve: threshold.ShipForDeadline,
	})
	experiments.AddDecisions(Coordination, coordinationDecisions)
}

// addCoordinationPolicy adds a policy whose rule has the type R, and is its own plan.
func addCoordinationPolicy[R coordination.Policy, O any](policy coordinationPolicy[O]) {
	policy.Restore = fromPlan[R, coordination.Params, coordination.Policy, O]
	experiments.AddPolicy(Coordination, policy)
}
