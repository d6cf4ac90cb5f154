package builtin

import (
	"context"
	"fmt"

	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/policies/staffing"
	"github.com/plansim/plansim/processes/maintenance"
)

// chooseWarmup settles warmup = "auto" for one policy, and holds the predictions to it.
func chooseWarmup(ctx context.Context, policy solvedStaffing) error {
	if policy.Params.Warmup != maintenance.AutoWarmup {
		return nil
	}
	if _, restored := policy.Details["warmup"]; restored {
		return nil
	}
	w, err := staffing.FindWarmup(ctx, policy.Params, policy.Rule, policy.Seed)
	if err != nil {
		return err
	}
	policy.Details = map[string]float64{"warmup": float64(w.Requests)}
	arrivals := policy.Params.Total() - policy.Params.Backlog
	policy.Advice += fmt.Sprintf("; warm-up: %d of %d requests", w.Requests, arrivals)
	policy.Warnings = append(policy.Warnings, w.Warnings...)
	if policy.Assumes {
		return nil
	}
	for name, prediction := range w.Predictions {
		// Of the approximate ones, which may be a policy's own trials, only a count depends on the warm-up.
		_, known := policy.Predictions[name]
		if known && (prediction.Basis == policies.Exact || name == "lost") {
			policy.Predictions[name] = prediction
		}
	}
	return nil
}
