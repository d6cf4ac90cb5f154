// Package control splits effort between building and debugging, by the optimal control of
// Ji, Mookerjee and Sethi (2005) or by a simpler rule, and predicts the outcome. Equation
// numbers are those of the paper's online supplement.
//
// The solvers follow the contract of package policies. Each gives a [Plan], and predicts the
// metrics "faults", "unfinished", "duration" and "cost", and the series "faults", "modules",
// "share" and "effort". The methods are described in docs/maintainers/allocation.md.
package control

import (
	"slices"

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

// accuracy is relative, with a wide margin over the quadrature and the clock's rounding.
const accuracy = 1e-8

type solution = policies.Solution[allocation.Policy]

func (m model) plan(c trajectory) Plan {
	return Plan{Duration: c.end().time, Phases: c.phases(), Curves: c.curves(), Births: m.births(c)}
}

// predictions are exact without noise, since the rates of birth and removal are linear in the faults.
// That no longer holds for a rule that reacts to the faults.
func (m model) predictions(end state, reacts bool) map[string]policies.Prediction {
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

// series are the solution of the state equations over time.
func (m model) series(c trajectory, plan Plan, reacts bool) map[string]policies.SeriesPrediction {
	curve := func(scale float64, of func(state) float64) policies.SeriesPrediction {
		return policies.SeriesPrediction{
			Mean:  func(time float64) float64 { return of(c.at(time)) },
			Basis: basis(m.params.WorkNoise == 0 && !reacts), Error: accuracy * scale,
		}
	}
	return map[string]policies.SeriesPrediction{
		"faults":  curve(slices.Max(plan.Curves.Faults), func(s state) float64 { return s.faults }),
		"modules": curve(m.modules, func(s state) float64 { return s.built }),
		"share":   curve(1, func(s state) float64 { return s.share }),
		"effort":  curve(m.shortest, func(s state) float64 { return m.effortTo(s.built) }),
	}
}

func basis(exact bool) policies.Basis {
	if exact {
		return policies.Exact
	}
	return policies.Approximate
}
