package builtin

import (
	"context"
	"math"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/policies/control"
	"github.com/plansim/plansim/processes/allocation"
)

type allocationStatus struct {
	Time   float64 `key:"time"`
	Effort float64 `key:"effort"`
	Built  float64 `key:"built"`
	Faults float64 `key:"faults"`
	// Slack is the time that is left beyond the expected building.
	Slack float64 `key:"slack"`
}

// An allocationRule puts the whole team on one thing, until a fault is born or removed, a module is
// finished, or the slack is used up.
type allocationRule struct {
	experiments.Decider[allocationStatus]
	params *allocation.Params
}

func (r allocationRule) Decide(s allocation.Status) allocation.Stint {
	p := r.params
	until := p.Duration - max(p.Work(s.Built, float64(p.Modules)), 0)
	slack := until - s.Time
	if !(until > s.Time+allocation.Rounding*p.Duration) {
		slack, until = min(slack, 0), math.Inf(1)
	}
	if s.Faults > 0 && r.Yes(allocationStatus{s.Time, s.Effort, s.Built, s.Faults, slack}) {
		return allocation.Stint{UntilTime: until, Watchful: true}
	}
	return allocation.Stint{UntilEffort: math.Inf(1), Watchful: true}
}

var allocationDecisions = experiments.Decisions[allocation.Params, allocation.Policy, allocationStatus, struct{}]{
	Key: "when", Doc: "whether to debug, and not to build", Answer: experiments.YesNoAnswer,
	Rule: func(p *allocation.Params, _ *struct{}, d experiments.Decider[allocationStatus]) allocation.Policy {
		return allocationRule{d, p}
	},
	Optimal: optimalFaults, OptimalDoc: "the faults of the optimal path with so much built",
	Growth: func(_ *allocation.Params, metric string, before *allocationStatus, _ []float64,
		after *allocationStatus) float64 {
		if metric != "faults" {
			return 0
		}
		return after.Faults - before.Faults
	},
	StandIn: func(s *allocationStatus, answers []float64) { answers[0] = yesNo(s.Slack > 0) },
}

func optimalFaults(
	ctx context.Context, problem experiments.Problem[allocation.Params, struct{}],
) (experiments.Advisor[allocationStatus], error) {
	solution, err := control.Feedback(ctx, withOptions(problem, &control.FeedbackOptions{}))
	if err != nil {
		return nil, err
	}
	limit := solution.Rule.(*control.FaultLimit)
	return func(s *allocationStatus, values []float64) {
		values[0] = limit.At(allocation.Status{Time: s.Time, Effort: s.Effort, Built: s.Built, Faults: s.Faults})
	}, nil
}
