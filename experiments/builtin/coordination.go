package builtin

import (
	"context"
	_ "embed" // for the starter
	"fmt"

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

func simulateCoordination(ctx context.Context, run *experiments.Replication, params *coordination.Params, policy coordination.Policy) error {
	outcome, err := coordination.Simulate(ctx, run.Sim, run.Source, params, policy)
	run.Record("cost", outcome.Cost)
	run.Record("coordinations", float64(outcome.Coordinations))
	run.Record("duration", outcome.Duration)
	run.Record("residual_faults", outcome.ResidualFaults)
	return err
}

func coordinationMetrics(*coordination.Params) []experiments.Metric {
	return []experiments.Metric{
		{Name: "cost", Unit: "person-hours", Better: experiments.Lower, Doc: "all coordinations, and the penalty for faults shipped"},
		{Name: "coordinations", Doc: "how often the team stopped to coordinate"},
		{Name: "duration", Unit: "hours", Better: experiments.Lower, Doc: "development time + cost / team_size"},
		{Name: "residual_faults", Better: experiments.Lower, Minor: true, Doc: "faults shipped; 0 unless residual_penalty is set"},
	}
}

func init() {
	type params = *coordination.Params
	type fixed struct {
		Threshold *float64 `key:"threshold" min:"0" unit:"faults" doc:"by default the best"`
	}
	type every struct {
		Releases *int `key:"releases" min:"1" doc:"by default the best"`
	}
	type periodic struct {
		Hours *float64 `key:"hours" min:"0" unit:"hours" doc:"by default the best"`
	}
	type staffing struct {
		Deadline float64 `key:"deadline" above:"0" unit:"hours" doc:"the longest expected duration"`
	}

	experiments.Register(Coordination)
	addCoordinationPolicy("threshold", "coordinate once the faults reach the release's optimal threshold",
		func(ctx context.Context, p params, _ *struct{}) (threshold.Solution[*threshold.Thresholds], error) {
			return threshold.Optimal(ctx, p)
		})
	addCoordinationPolicy("release-based", "coordinate at the best releases, chosen in advance",
		func(ctx context.Context, p params, _ *struct{}) (threshold.Solution[*threshold.Schedule], error) {
			return threshold.ReleaseBased(ctx, p)
		})
	addCoordinationPolicy("fixed-threshold", "coordinate once the faults reach one threshold",
		func(ctx context.Context, p params, o *fixed) (threshold.Solution[*threshold.FaultLimit], error) {
			return threshold.FixedThreshold(ctx, p, o.Threshold)
		})
	addCoordinationPolicy("every", "coordinate every so many releases",
		func(ctx context.Context, p params, o *every) (threshold.Solution[*threshold.Cadence], error) {
			return threshold.Every(ctx, p, o.Releases)
		})
	addCoordinationPolicy("periodic", "coordinate at the first release after so many hours of development",
		func(ctx context.Context, p params, o *periodic) (threshold.Solution[*threshold.Period], error) {
			return threshold.Periodic(ctx, p, o.Hours)
		})
	addCoordinationPolicy("staff-for-deadline", "the smallest team that is expected to meet a deadline under threshold",
		func(ctx context.Context, p params, o *staffing) (threshold.Solution[*threshold.Staffing], error) {
			return threshold.StaffForDeadline(ctx, p, o.Deadline)
		})
}

type coordinationRule interface {
	coordination.Policy
	fmt.Stringer
}

func addCoordinationPolicy[O any, R coordinationRule](kind, summary string, solve func(context.Context, *coordination.Params, *O) (threshold.Solution[R], error)) {
	experiments.AddPolicy(Coordination, experiments.Policy[coordination.Params, coordination.Policy, O]{
		Kind:    kind,
		Summary: summary,
		Restore: fromPlan[R, coordination.Params, coordination.Policy, O],
		Solve: func(ctx context.Context, problem experiments.Problem[coordination.Params, O]) (experiments.Solution[coordination.Policy], error) {
			s, err := solve(ctx, problem.Params, problem.Options)
			if err != nil {
				return experiments.Solution[coordination.Policy]{}, err
			}
			return experiments.Solution[coordination.Policy]{
				Rule: s.Rule, Plan: s.Rule, Advice: s.Rule.String(), Warnings: s.Warnings, Predictions: coordinationPredictions(s.Forecast),
			}, nil
		},
	})
}

func coordinationPredictions(f threshold.Forecast) map[string]experiments.Prediction {
	return map[string]experiments.Prediction{
		"cost":            predictionOf(f.Cost),
		"coordinations":   predictionOf(f.Coordinations),
		"duration":        predictionOf(f.Duration),
		"residual_faults": predictionOf(f.ResidualFaults),
	}
}
