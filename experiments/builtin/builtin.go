// Package builtin registers the models that ship with plansim. Import it for that effect,
// or to give one of them another policy with [experiments.AddPolicy].
package builtin

import (
	"encoding/json"
	"fmt"

	"github.com/plansim/plansim/experiments"
)

// fromPlan is the Restore of a policy whose plan is the JSON of its rule R.
func fromPlan[R, P, D, O any](_ experiments.Problem[P, O], stored experiments.Stored) (rule D, err error) {
	var decoded R
	if err := json.Unmarshal(stored.Plan, &decoded); err != nil {
		return rule, fmt.Errorf("reading its saved plan: %w", err)
	}
	return any(decoded).(D), nil // Go has no way to say that R implements a type parameter
}

func yesNo(yes bool) float64 {
	if yes {
		return 1
	}
	return 0
}
