// Package control splits effort between building and debugging, by the optimal control of
// Ji, Mookerjee and Sethi (2005) or by a simpler rule, and predicts the outcome. Equation
// numbers are those of the paper's online supplement.
//
// Every function takes parameters that have passed their Check.
package control

import (
	"fmt"

	"github.com/plansim/plansim/processes/allocation"
	"github.com/plansim/plansim/processes/input"
)

// Each fault is simulated, so the faults that a plan expects to be born set the work of a run.
const (
	manyBirths = 200_000
	maxBirths  = 10_000_000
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
}

// A Forecast is the end of a plan.
type Forecast struct {
	Faults, Unfinished, Duration, Cost Estimate
}

// An Estimate is the expected value of a metric.
type Estimate struct {
	Value float64
	Error float64 // numerical
	// Exact says that Value is the mean of the simulation, and Certain that it never varies.
	Exact, Certain bool
	// Jump is how far one rare outcome would move a replication.
	Jump float64
}

// solution follows a rule's course to its end, and refuses one with too many faults to simulate.
func (m model) solution(rule allocation.Policy, c course, advice string) (Solution, error) {
	s := Solution{Rule: rule, Advice: advice, Forecast: m.forecast(c.end())}
	s.Plan = Plan{Duration: c.end().time, Phases: c.phases(), Curves: c.curves()}
	switch births := m.births(c); {
	case births > maxBirths:
		return Solution{}, m.tooManyFaults(births)
	case births > manyBirths:
		s.Warnings = append(s.Warnings, fmt.Sprintf("about %.2g faults are born in each replication, "+
			"and each is simulated, so a run will be slow", births))
	}
	return s, nil
}

func (m model) tooManyFaults(births float64) error {
	const limit = "about %.2g faults would be born in one project, and at most %.0e can be simulated"
	if m.k2*m.modules+m.k4*m.modules*m.modules/2 > births/2 {
		return input.Errorf("", limit+"; lower modules, faults_per_module or interface_faults", births, float64(maxBirths))
	}
	return input.Errorf("", "the fault count explodes: "+limit+"; faults breed by up to e^(fault_propagation × modules) "+
		"= e^%.4g, so lower that product, or debug more while building", births, float64(maxBirths), m.k3*m.modules)
}

// forecast is exact without noise, since the rates of birth and removal are linear in the faults.
func (m model) forecast(end point) Forecast {
	const accuracy = 1e-8 // with a wide margin over the quadrature and the clock's rounding
	exact, faultless := m.params.WorkNoise == 0, m.k2 == 0 && m.k4 == 0
	faults := Estimate{
		Value: end.faults, Error: accuracy * end.faults, Exact: exact || faultless, Certain: faultless, Jump: 1 + end.offspring,
	}
	delayCost, faultCost := m.params.Costs()
	return Forecast{
		Faults:     faults,
		Unfinished: Estimate{Value: m.modules - end.built, Error: accuracy * m.modules, Exact: exact, Certain: exact},
		Duration:   Estimate{Value: end.time, Exact: true, Certain: true},
		Cost: Estimate{
			Value: delayCost*end.time + faultCost*faults.Value, Error: faultCost * faults.Error, Jump: faultCost * faults.Jump,
			Exact: faults.Exact || faultCost == 0, Certain: faultless || faultCost == 0,
		},
	}
}
