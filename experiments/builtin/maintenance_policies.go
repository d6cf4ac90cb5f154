package builtin

import (
	"context"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/policies/staffing"
	"github.com/plansim/plansim/processes/input"
	"github.com/plansim/plansim/processes/maintenance"
)

type maintenancePolicy[O any] = experiments.Policy[maintenance.Params, maintenance.Policy, O]

func init() {
	experiments.AddPolicy(Maintenance, maintenancePolicy[staffing.FixedOptions]{
		Kind: "fixed", Summary: "the file's teams, or those that it is given",
		Check:   checkStaffing[staffing.FixedOptions],
		Solve:   staffing.Fixed,
		Restore: fromPlan[*staffing.Roster, maintenance.Params, maintenance.Policy, staffing.FixedOptions],
	})
	experiments.AddPolicy(Maintenance, maintenancePolicy[staffing.WaitOptions]{
		Kind: "staff-for-wait", Summary: "the cheapest staffing for a mean wait, by formulas and simulation",
		Check:   checkStaffing[staffing.WaitOptions],
		Solve:   staffing.ForWait,
		Restore: fromPlan[*staffing.WaitPlan, maintenance.Params, maintenance.Policy, staffing.WaitOptions],
	})
	experiments.AddPolicy(Maintenance, maintenancePolicy[staffing.DeadlineOptions]{
		Kind: "staff-for-deadline", Summary: "the cheapest staffing that meets the deadline, by simulation",
		Check:   checkStaffing[staffing.DeadlineOptions],
		Solve:   staffing.ForDeadline,
		Restore: fromPlan[*staffing.DeadlinePlan, maintenance.Params, maintenance.Policy, staffing.DeadlineOptions],
	})
	experiments.AddPolicy(Maintenance, maintenancePolicy[staffing.ServiceOptions]{
		Kind: "staff-for-service", Summary: "the cheapest staffing that serves enough within target, by simulation",
		Check:   checkStaffing[staffing.ServiceOptions],
		Solve:   staffing.ForService,
		Restore: fromPlan[*staffing.ServicePlan, maintenance.Params, maintenance.Policy, staffing.ServiceOptions],
	})
	experiments.AddPolicy(Maintenance, maintenancePolicy[staffing.RestaffOptions]{
		Kind: "restaff", Summary: "estimate again from what has been seen, and staff again for the deadline",
		Check:   checkStaffing[staffing.RestaffOptions],
		Solve:   staffing.Restaff,
		Restore: staffing.RestoreRestaffing,
	})
	experiments.AddDecisions(Maintenance, maintenanceDecisions)
}

type staffingOptions interface {
	Check(*maintenance.Params, *input.Report)
}

func checkStaffing[O staffingOptions](params *maintenance.Params, options *O, report *input.Report) {
	(*options).Check(params, report)
}

type solvedStaffing = experiments.Solved[maintenance.Params, maintenance.Policy]

func adjustMaintenance(ctx context.Context, policy solvedStaffing) error {
	type fitter interface {
		Fit(*maintenance.Params) error
	}
	if roster, ok := policy.Rule.(fitter); ok {
		if err := roster.Fit(policy.Params); err != nil {
			return err
		}
	}
	return chooseWarmup(ctx, policy)
}
