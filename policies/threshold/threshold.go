// Package threshold decides when a team should stop to coordinate, in the model of Feng,
// Mookerjee and Sethi (2005), and predicts what each rule will cost.
//
// Every solver takes parameters that have passed their Check. It returns an *input.Error
// for a problem that is too large, and the context's error if that ends first. The
// method is described in docs/coordination.md.
package threshold

import (
	"encoding/json"
	"math"

	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/processes/coordination"
)

// A Forecast is what a rule is predicted to achieve.
type Forecast struct {
	Cost, Coordinations, Duration, ResidualFaults policies.Estimate
}

// A Solution is a rule and its forecast. The JSON form of the rule is its plan.
type Solution[R coordination.Policy] struct {
	Rule     R
	Forecast Forecast
	Warnings []string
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
