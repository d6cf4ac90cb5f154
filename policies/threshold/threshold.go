// Package threshold decides when a team should stop to coordinate, in the model of Feng,
// Mookerjee and Sethi (2005), and predicts what each rule will cost.
//
// The solvers follow the contract of package policies. Each predicts the metrics "cost",
// "coordinations", "duration" and "residual_faults", and "on_time" where the duration cannot vary.
// Its plan is its rule, which encoding/json stores and restores exactly. The methods are
// described in docs/maintainers/coordination.md.
package threshold

import (
	"encoding/json"
	"fmt"
	"math"

	"github.com/plansim/plansim/internal/numeric"
	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/processes/coordination"
)

type (
	solution = policies.Solution[coordination.Policy]

	// A describedRule says in a sentence what it does.
	describedRule interface {
		coordination.Policy
		fmt.Stringer
	}
)

func solutionOf(rule describedRule, f forecast) solution {
	predictions := map[string]policies.Prediction{
		"cost": f.cost, "coordinations": f.coordinations, "duration": f.duration, "residual_faults": f.residual,
	}
	if f.deadline != nil && f.duration.Certain { // the passes give means only
		onTime := policies.Prediction{Basis: f.duration.Basis, Certain: true}
		if numeric.Reached(*f.deadline, f.duration.Value) {
			onTime.Value = 1
		}
		predictions["on_time"] = onTime
	}
	return solution{Rule: rule, Plan: rule, Advice: rule.String(), Warnings: f.warnings, Predictions: predictions}
}

// optionsOf returns a problem's options, or the defaults if it has none.
func optionsOf[O any](problem policies.Problem[coordination.Params, O]) (options O) {
	if problem.Options != nil {
		return *problem.Options
	}
	return options
}

// A Limit is a number of faults or hours that may be infinite. JSON has null for that.
type Limit float64

var never = math.Inf(1)

// MarshalJSON implements json.Marshaler.
func (l Limit) MarshalJSON() ([]byte, error) {
	if float64(l) == never {
		return []byte("null"), nil
	}
	return json.Marshal(float64(l))
}

// UnmarshalJSON implements json.Unmarshaler.
func (l *Limit) UnmarshalJSON(data []byte) error {
	*l = Limit(never) // null leaves this in place
	return json.Unmarshal(data, (*float64)(l))
}
