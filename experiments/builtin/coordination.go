package builtin

import (
	"context"
	_ "embed" // for the starter

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/policies/threshold"
	"github.com/plansim/plansim/processes/coordination"
)

//go:embed starters/coordination.toml
var coordinationStarter string

// Coordination is the model of Feng, Mookerjee and Sethi (2005).
var Coordination = &experiments.Model[coordination.Params, coordination.Policy]{
	Name:     "coordination",
	Summary:  "when to stop developing and integrate (Feng, Mookerjee and Sethi, 2005)",
	Starter:  coordinationStarter,
	Check:    (*coordination.Params).Check,
	Metrics:  coordinationMetrics,
	Simulate: simulateCoordination,
	Charts:   coordinationCharts,
}

func simulateCoordination(
	ctx context.Context, run *experiments.Replication, params *coordination.Params, policy coordination.Policy,
) error {
	outcome, err := coordination.Simulate(ctx, run.Sim, run.Source, params, policy)
	run.Record("cost", outcome.Cost)
	run.Record("coordinations", float64(outcome.Coordinations))
	run.Record("duration", outcome.Duration)
	run.Record("residual_faults", outcome.ResidualFaults)
	return err
}

func coordinationMetrics(*coordination.Params) []experiments.Metric {
	return []experiments.Metric{
		{Name: "cost", Unit: "person-hours", Better: experiments.Lower,
			Doc: "all coordinations, and the penalty for faults shipped"},
		{Name: "coordinations", Doc: "how often the team stopped to coordinate"},
		{Name: "duration", Unit: "hours", Better: experiments.Lower, Doc: "development time + cost / team_size"},
		{Name: "residual_faults", Better: experiments.Lower, Minor: true,
			Doc: "faults shipped; 0 unless residual_penalty is set"},
	}
}

func init() {
	experiments.Register(Coordination)
	addCoordinationPolicy[*threshold.Thresholds]("threshold", threshold.Optimal,
		"coordinate once the faults reach the release's optimal threshold")
	addCoordinationPolicy[*threshold.Schedule]("release-based", threshold.ReleaseBased,
		"coordinate at the best releases, chosen in advance")
	addCoordinationPolicy[*threshold.FaultLimit]("fixed-threshold", threshold.FixedThreshold,
		"coordinate once the faults reach one threshold")
	addCoordinationPolicy[*threshold.Cadence]("every", threshold.Every,
		"coordinate every so many releases")
	addCoordinationPolicy[*threshold.Period]("periodic", threshold.Periodic,
		"coordinate at the first release after so many hours of development")
	addCoordinationPolicy[*threshold.Staffing]("staff-for-deadline", threshold.StaffForDeadline,
		"the smallest team that is expected to meet a deadline under threshold")
}

type coordinationSolver[O any] = func(
	context.Context, experiments.Problem[coordination.Params, O],
) (experiments.Solution[coordination.Policy], error)

// addCoordinationPolicy adds a solver whose rule has the type R, and is its own plan.
func addCoordinationPolicy[R coordination.Policy, O any](kind string, solve coordinationSolver[O], summary string) {
	experiments.AddPolicy(Coordination, experiments.Policy[coordination.Params, coordination.Policy, O]{
		Kind: kind, Summary: summary, Solve: solve, Restore: fromPlan[R, coordination.Params, coordination.Policy, O],
	})
}
