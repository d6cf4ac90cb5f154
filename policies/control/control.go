// Package control splits effort between building and debugging, by the optimal control of
// Ji, Mookerjee and Sethi (2005) or by a simpler rule, and predicts the outcome. Equation
// numbers are those of the paper's online supplement.
//
// The solvers follow the contract of package policies. Each gives a [Plan], and predicts the
// metrics "faults", "unfinished", "duration" and "cost". The methods are described in
// docs/maintainers/allocation.md.
package control

import (
	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/processes/allocation"
)

// A Plan is the course that the state equations expect of a project.
type Plan struct {
	*Theorem          // of [Optimal] and [OptimalDuration]
	Share    *float64 `json:"share,omitempty"` // of [Fixed]
	Duration float64  `json:"duration"`
	Phases   []Phase  `json:"phases"`
	Curves   Curves   `json:"curves"`
	Births   float64  `json:"births"` // faults that are born on the way
}

type solution = policies.Solution[allocation.Policy]

func (m model) plan(c trajectory) Plan {
	return Plan{Duration: c.end().time, Phases: c.phases(), Curves: c.curves(), Births: m.births(c)}
}

// predictions are exact without noise, since the rates of birth and removal are linear in the faults.
// That no longer holds for a rule that reacts to the faults.
func (m model) predictions(end state, reacts bool) map[string]policies.Prediction {
	const accuracy = 1e-8 // with a wide margin over the quadrature and the clock's rounding
	noiseless, faultless := m.params.WorkNoise == 0, m.k2 == 0 && m.k4 == 0 && m.initial.faults == 0
	exact := noiseless && !reacts || faultless
	faults := policies.Prediction{
		Value: end.faults, Error: accuracy * end.faults, Basis: basis(exact), Certain: faultless,
		Jump: 1 + end.offspring,
	}
	delayCost, faultCost := orZero(m.params.DelayCost), orZero(m.params.FaultCost)
	return map[string]policies.Prediction{
		"faults": faults,
		"unfinished": {
			Value: m.modules - end.built, Error: accuracy * m.modules, Basis: basis(noiseless), Certain: noiseless,
		},
		"duration": {Value: end.time, Basis: policies.Exact, Certain: true},
		"cost": {
			Value: delayCost*end.time + faultCost*faults.Value,
			Error: faultCost * faults.Error, Jump: faultCost * faults.Jump,
			Basis: basis(exact || faultCost == 0), Certain: faultless || faultCost == 0,
		},
	}
}

func basis(exact bool) policies.Basis {
	if exact {
		return policies.Exact
	}
	return policies.Approximate
}
