package builtin

import (
	"context"
	"fmt"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/policies/staffing"
	"github.com/plansim/plansim/processes/input"
	"github.com/plansim/plansim/processes/maintenance"
)

type (
	maintenancePolicy[O any]  = experiments.Policy[maintenance.Params, maintenance.Policy, O]
	maintenanceProblem[O any] = experiments.Problem[maintenance.Params, O]
	maintenanceSolution       = experiments.Solution[maintenance.Policy]
)

func init() {
	experiments.AddPolicy(Maintenance, maintenancePolicy[struct{}]{
		Kind: "fixed", Summary: "the file's teams",
		Restore: fromPlan[*staffing.Roster, maintenance.Params, maintenance.Policy, struct{}],
		Solve: func(_ context.Context, p maintenanceProblem[struct{}]) (maintenanceSolution, error) {
			return fromStaffing(p.Params, staffing.Fixed(p.Params), nil)
		},
	})
	experiments.AddPolicy(Maintenance, maintenancePolicy[staffing.WaitTarget]{
		Kind: "staff-for-wait", Summary: "the fewest people for a mean wait, by the steady-state formulas",
		Restore: fromPlan[*staffing.Search, maintenance.Params, maintenance.Policy, staffing.WaitTarget],
		Solve: func(ctx context.Context, p maintenanceProblem[staffing.WaitTarget]) (maintenanceSolution, error) {
			s, err := staffing.ForWait(ctx, p.Params, *p.Options)
			return fromStaffing(p.Params, s, err)
		},
	})
	experiments.AddPolicy(Maintenance, maintenancePolicy[staffing.DeadlineTarget]{
		Kind: "staff-for-deadline", Summary: "the fewest people who meet the deadline, by simulation",
		Restore: fromPlan[*staffing.DeadlinePlan, maintenance.Params, maintenance.Policy, staffing.DeadlineTarget],
		Check: func(p *maintenance.Params, target *staffing.DeadlineTarget, report *input.Report) {
			target.Check(p, report)
		},
		Solve: func(ctx context.Context, p maintenanceProblem[staffing.DeadlineTarget]) (maintenanceSolution, error) {
			s, err := staffing.ForDeadline(ctx, p.Params, *p.Options, settingOf(p))
			solution, err := fromStaffing(p.Params, s, err)
			if err == nil {
				solution.Tables = s.Rule.Tables()
			}
			return solution, err
		},
	})
	experiments.AddPolicy(Maintenance, maintenancePolicy[staffing.RestaffTarget]{
		Kind: "restaff", Summary: "estimate again from what has been seen, and staff again for the deadline",
		Restore: func(p maintenanceProblem[staffing.RestaffTarget], _ experiments.Stored) (maintenance.Policy, error) {
			return p.Options.Rule(p.Params, p.Seed), nil
		},
		Check: func(p *maintenance.Params, target *staffing.RestaffTarget, report *input.Report) {
			target.Check(p, report)
		},
		Solve: func(ctx context.Context, p maintenanceProblem[staffing.RestaffTarget]) (maintenanceSolution, error) {
			s, err := staffing.Restaff(ctx, p.Params, *p.Options, p.Seed)
			return fromStaffing(p.Params, s, err)
		},
	})
}

func fromStaffing[R maintenance.Policy](p *maintenance.Params, s staffing.Solution[R], err error) (maintenanceSolution, error) {
	if err != nil {
		return maintenanceSolution{}, err
	}
	return maintenanceSolution{Rule: s.Rule, Plan: s.Rule, Advice: fmt.Sprint(s.Rule), Warnings: s.Warnings, Predictions: maintenancePredictions(p, s.Forecast)}, nil
}

func maintenancePredictions(p *maintenance.Params, f staffing.Forecast) map[string]experiments.Prediction {
	predictions := map[string]experiments.Prediction{}
	predict := func(metric string, e *policies.Estimate) {
		if e != nil {
			predictions[metric] = predictionOf(*e)
		}
	}
	if p.Deadline != nil {
		predict("on_time", f.OnTime)
	}
	predict("response", f.Response)
	predict("wait", f.Wait)
	predict("finish_time", f.FinishTime)
	predict("staff_time", f.StaffTime)
	predict("lost", f.Lost)
	for i, stage := range f.Stages {
		predict(p.Stages[i].Name+".wait", stage.Wait)
		predict(p.Stages[i].Name+".queue_length", stage.QueueLength)
		predict(p.Stages[i].Name+".utilisation", stage.Utilisation)
	}
	for i, class := range f.Classes {
		predict(p.Classes[i].Name+".response", class.Response)
		predict(p.Classes[i].Name+".wait", class.Wait)
	}
	return predictions
}

func adjustMaintenance(ctx context.Context, policy experiments.Solved[maintenance.Params, maintenance.Policy]) error {
	if roster, ok := policy.Rule.(interface {
		Fit(*maintenance.Params) error
	}); ok {
		if err := roster.Fit(policy.Params); err != nil {
			return err
		}
	}
	return chooseWarmup(ctx, policy)
}
