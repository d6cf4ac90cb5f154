package control

import (
	"context"
	"fmt"
	"math"

	"github.com/plansim/plansim/internal/numeric"
	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/processes/allocation"
	"github.com/plansim/plansim/processes/input"
)

// CheckOptimalDuration reports the costs that [OptimalDuration] lacks, without solving.
func CheckOptimalDuration(p *allocation.Params, _ *struct{}, report *input.Report) {
	if p.FaultCost == nil {
		report.Errorf("fault_cost", "is missing; optimal-duration weighs it against delay_cost")
	}
	if orZero(p.DelayCost) == 0 {
		report.Errorf("delay_cost", "must be given and above 0 for optimal-duration; "+
			"if time is free, no duration is long enough")
	}
}

// Scheduled is a [Timetable] that also ends the project, at the duration that it was made for.
type Scheduled struct{ *Timetable }

// Deadline implements allocation.Scheduler.
func (s Scheduled) Deadline() float64 { return s.duration }

// OptimalDuration is [Optimal] for the duration at which delay and faults together cost least
// (Appendix G). It needs both costs. The rule is a [Scheduled].
func OptimalDuration(
	ctx context.Context, problem policies.Problem[allocation.Params, struct{}],
) (policies.Solution[allocation.Policy], error) {
	if err := ctx.Err(); err != nil {
		return solution{}, err
	}
	p := problem.Params
	var report input.Report
	CheckOptimalDuration(p, nil, &report)
	if len(report.Errors) > 0 {
		return solution{}, report.Errors[0]
	}
	a := newArc(newModel(p))
	duration := a.bestDuration()
	if duration > p.LongestDuration() {
		return solution{}, input.Errorf("delay_cost", "is so low beside fault_cost that the best duration is over "+
			"a million times the %.12g that building takes, which is the limit", p.ShortestDuration())
	}
	t := a.timetable(duration)
	s := t.solution()
	s.Rule = Scheduled{t}
	s.Advice = fmt.Sprintf("end at time %s, which makes it %s", figure(duration), s.Advice)
	return s, nil
}

// bestDuration solves A.37: one more unit of time saves faults that are worth just its cost.
// The saving falls as the duration grows, so there is one answer.
func (a *arc) bestDuration() float64 {
	delayCost, faultCost := orZero(a.params.DelayCost), orZero(a.params.FaultCost)
	// Debugging at the start saves k5 m / n, and each fault removed would have multiplied until the end.
	if first := a.initial; a.cleaned.time > 0 {
		worthwhile := delayCost * first.built / (faultCost * a.k5 * math.Exp(a.k3*(a.modules-first.built)))
		if worthwhile >= a.cleaned.faults {
			return a.shortest + max(first.built/a.k5*math.Log(first.faults/worthwhile), 0)
		}
	}
	shortest, atFinish := a.cleaned.time+a.shortest, a.arcFaults(a.modules)
	if a.modules <= a.start {
		atFinish = a.building(a.cleaned, a.modules).at(a.modules).faults
	}
	// Once all is built the saving is k5 m / N, and decays as m does.
	if saving := faultCost * a.k5 * atFinish / a.modules; saving >= delayCost {
		return a.relaxedFinish() + a.modules/a.k5*(math.Log(saving)-math.Log(delayCost))
	}
	if a.modules <= a.start {
		return shortest
	}
	// In a tight project the time goes into debugging at N2, and each fault removed there
	// would have multiplied until the end.
	leave := numeric.FirstWhere(a.start, a.modules, func(built float64) bool {
		return faultCost*a.k5*a.freshFaults(built)*math.Exp(a.k3*(a.modules-built)) <= delayCost
	})
	return shortest + max(a.debuggingTo(leave), 0)
}
