// Package builtin registers the models that ship with plansim. Import it for that effect,
// or to give one of them another policy with [experiments.AddPolicy].
package builtin

import (
	"encoding/json"
	"fmt"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/policies"
)

// fromPlan is the Restore of a policy whose plan is the JSON of its rule R.
func fromPlan[R, P, D, O any](_ experiments.Problem[P, O], stored experiments.Stored) (rule D, err error) {
	var decoded R
	if err := json.Unmarshal(stored.Plan, &decoded); err != nil {
		return rule, fmt.Errorf("reading its saved plan: %w", err)
	}
	return any(decoded).(D), nil // Go has no way to say that R implements a type parameter
}

func settingOf[P, O any](problem experiments.Problem[P, O]) policies.Setting {
	return policies.Setting{Seed: problem.Seed, Workers: problem.Workers, Status: problem.Status}
}

func predictionOf(e policies.Estimate) experiments.Prediction {
	prediction := experiments.Prediction{Value: e.Value, Basis: experiments.Approximate, Error: e.Error, Certain: e.Certain, Jump: e.Jump}
	if e.Exact {
		prediction.Basis = experiments.Exact
	}
	return prediction
}

func yesNo(yes bool) float64 {
	if yes {
		return 1
	}
	return 0
}
