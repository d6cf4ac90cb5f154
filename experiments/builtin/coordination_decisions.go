package builtin

import (
	"context"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/policies/threshold"
	"github.com/plansim/plansim/processes/coordination"
)

// coordinationStatus is a [coordination.Status] with its names in files.
type coordinationStatus struct {
	Release int     `key:"release"`
	Faults  float64 `key:"faults"`
	Since   float64 `key:"since"`
	Elapsed float64 `key:"elapsed"`
}

type coordinationRule struct {
	experiments.Decider[coordinationStatus]
}

func (r coordinationRule) Coordinate(status coordination.Status) bool {
	return r.Yes(coordinationStatus(status))
}

var coordinationDecisions = experiments.Decisions[
	coordination.Params, coordination.Policy, coordinationStatus, struct{},
]{
	Key: "when", Doc: "whether to coordinate at a release", Answer: experiments.YesNoAnswer,
	Rule: func(_ *coordination.Params, _ *struct{}, d experiments.Decider[coordinationStatus]) coordination.Policy {
		return coordinationRule{d}
	},
	Optimal: optimalThreshold, OptimalDoc: "the faults from which threshold coordinates there",
	Growth:  coordinationGrowth,
	StandIn: func(_ *coordinationStatus, answers []float64) { answers[0] = 1 },
}

func optimalThreshold(
	ctx context.Context, problem experiments.Problem[coordination.Params, struct{}],
) (experiments.Advisor[coordinationStatus], error) {
	solution, err := threshold.Optimal(ctx, problem)
	if err != nil {
		return nil, err
	}
	thresholds := solution.Rule.(*threshold.Thresholds)
	return func(status *coordinationStatus, values []float64) {
		values[0] = thresholds.At(coordination.Status(*status))
	}, nil
}

func coordinationGrowth(
	p *coordination.Params, metric string, before *coordinationStatus, answers []float64, after *coordinationStatus,
) float64 {
	cost := 0.0
	if answers[0] == 1 {
		cost = p.Overhead(before.Release) + p.FixCostAt(before.Release)*before.Faults
	}
	switch metric {
	case "cost":
		return cost
	case "coordinations":
		return answers[0]
	case "duration":
		return after.Elapsed - before.Elapsed + cost/float64(p.TeamSize)
	default:
		return 0
	}
}
