package builtin

import (
	"encoding/json"
	"fmt"
	"strings"

	"github.com/plansim/plansim/experiments"
)

// planOf reads a plan back from the results. Like the two functions below it panics on results
// that a paper's own experiment cannot give, which the reproduce package reports as an error.
func planOf[T any](policy experiments.PolicyResult) (plan T) {
	if err := json.Unmarshal(policy.Plan, &plan); err != nil {
		panic(fmt.Sprintf("the plan of %q: %v", policy.Name, err))
	}
	return plan
}

func predictedMean(policy experiments.PolicyResult, metric string) float64 {
	return *policy.Metrics[metric].Analytic
}

func simulatedMean(policy experiments.PolicyResult, metric string) float64 {
	return *policy.Metrics[metric].Mean
}

// countAgreeing counts the policies whose simulation bears out their prediction of a metric.
func countAgreeing(scenarios []experiments.ScenarioResult, metric string) (agreeing, all int) {
	for _, scenario := range scenarios {
		for _, policy := range scenario.Policies {
			all++
			if policy.Metrics[metric].Verdict == experiments.Agrees {
				agreeing++
			}
		}
	}
	return agreeing, all
}

// policiesOfKinds is the change that gives an experiment these policies.
func policiesOfKinds(kinds ...string) string {
	return `policy=[{kind="` + strings.Join(kinds, `"},{kind="`) + `"}]`
}

func strictlyFalling(values []float64) bool {
	for i := 1; i < len(values); i++ {
		if !(values[i] < values[i-1]) {
			return false
		}
	}
	return len(values) > 1
}

func listNumbers(format string, values []float64) string {
	texts := make([]string, len(values))
	for i, value := range values {
		texts[i] = fmt.Sprintf(format, value)
	}
	return strings.Join(texts, ", ")
}
