// Package control splits effort between building and debugging, by the optimal control of
// Ji, Mookerjee and Sethi (2005) or by a simpler rule, and predicts the outcome. Equation
// numbers are those of the paper's online supplement.
//
// Every function takes parameters that have passed their Check.
package control

import (
	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/processes/allocation"
)

// A Solution is a rule, the plan behind it and what is expected of it.
type Solution struct {
	Rule     allocation.Policy
	Plan     Plan
	Advice   string
	Forecast Forecast
	Warnings []string
}

// A Plan is the course that the state equations expect of a project.
type Plan struct {
	*Theorem
	Share    *float64 `json:"share,omitempty"` // of a fixed rule
	Duration float64  `json:"duration"`
	Phases   []Phase  `json:"phases"`
	Curves   Curves   `json:"curves"`
	Births   float64  `json:"births"` // faults that are born on the way
}

// A Forecast is the end of a plan.
type Forecast struct {
	Faults, Unfinished, Duration, Cost policies.Estimate
}

// solution follows a rule's course to its end.
func (m model) solution(rule allocation.Policy, c course, advice string) Solution {
	return Solution{
		Rule: rule, Advice: advice, Forecast: m.forecast(c.end()),
		Plan: Plan{Duration: c.end().time, Phases: c.phases(), Curves: c.curves(), Births: m.births(c)},
	}
}

// forecast is exact without noise, since the rates of birth and removal are linear in the faults.
func (m model) forecast(end point) Forecast {
	const accuracy = 1e-8 // with a wide margin over the quadrature and the clock's rounding
	exact, faultless := m.params.WorkNoise == 0, m.k2 == 0 && m.k4 == 0
	faults := policies.Estimate{
		Value: end.faults, Error: accuracy * end.faults, Exact: exact || faultless, Certain: faultless, Jump: 1 + end.offspring,
	}
	delayCost, faultCost := orZero(m.params.DelayCost), orZero(m.params.FaultCost)
	return Forecast{
		Faults:     faults,
		Unfinished: policies.Estimate{Value: m.modules - end.built, Error: accuracy * m.modules, Exact: exact, Certain: exact},
		Duration:   policies.Estimate{Value: end.time, Exact: true, Certain: true},
		Cost: policies.Estimate{
			Value: delayCost*end.time + faultCost*faults.Value, Error: faultCost * faults.Error, Jump: faultCost * faults.Jump,
			Exact: faults.Exact || faultCost == 0, Certain: faultless || faultCost == 0,
		},
	}
}
