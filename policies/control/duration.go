package control

import (
	"fmt"
	"math"

	"github.com/plansim/plansim/internal/numeric"
	"github.com/plansim/plansim/internal/stints"
	"github.com/plansim/plansim/processes/allocation"
	"github.com/plansim/plansim/processes/input"
)

// CheckCosts reports what [OptimalDuration] lacks.
func CheckCosts(p *allocation.Params, report *input.Report) {
	if p.FaultCost == nil {
		report.Errorf("fault_cost", "is missing; optimal-duration weighs it against delay_cost")
	}
	if orZero(p.DelayCost) == 0 {
		report.Errorf("delay_cost", "must be given and above 0 for optimal-duration; if time is free, no duration is long enough")
	}
}

// A scheduled rule ends the project at a time of its own.
type scheduled struct {
	allocation.Policy
	duration float64
}

func (s scheduled) Deadline() float64 { return s.duration }

// OptimalDuration is [Optimal] for the duration at which delay and faults together cost least
// (Appendix G). The parameters must have passed [CheckCosts].
func OptimalDuration(p *allocation.Params) (Solution, error) {
	a := newArc(newModel(p))
	duration := a.bestDuration()
	if duration > stints.MaxStretch*shortestOf(p) {
		return Solution{}, input.Errorf("delay_cost", "is so low beside fault_cost that the best duration is over "+
			"a million times the %.12g that building takes, which is the limit", shortestOf(p))
	}
	s := a.optimal(duration)
	s.Rule = scheduled{s.Rule, duration}
	s.Advice = fmt.Sprintf("end at time %s, which makes it %s", Figure(duration), s.Advice)
	return s, nil
}

// bestDuration solves A.37: one more unit of time saves faults that are worth just its cost.
// The saving falls as the duration grows, so there is one answer.
func (a *arc) bestDuration() float64 {
	delayCost, faultCost := orZero(a.params.DelayCost), orZero(a.params.FaultCost)
	shortest, atFinish := a.shortest, a.freshFaults(a.modules)*a.modules
	if a.modules <= a.start {
		atFinish = a.building(point{}, a.modules).at(a.modules).faults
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
