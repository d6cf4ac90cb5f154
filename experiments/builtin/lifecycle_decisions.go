package builtin

import (
	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/policies/parts"
	"github.com/plansim/plansim/processes/allocation"
	"github.com/plansim/plansim/processes/coordination"
	"github.com/plansim/plansim/processes/input"
	"github.com/plansim/plansim/processes/lifecycle"
	"github.com/plansim/plansim/processes/maintenance"
	"github.com/plansim/plansim/processes/releases"
	"github.com/plansim/plansim/processes/scheduling"
)

// withPrograms returns the policy of one life, in which the parts that are programs ask them.
func withPrograms(run *experiments.Replication, policy lifecycle.Policy) lifecycle.Policy {
	return parts.Replace(policy, parts.Replacements{
		Plan: during[releases.Policy](run), Integrate: during[coordination.Policy](run),
		Debug: during[allocation.Policy](run), Assign: during[scheduling.Policy](run),
		Staffing: during[maintenance.Policy](run),
	})
}

func during[D any](run *experiments.Replication) func(D) D {
	return func(part D) D { return experiments.During(run, part) }
}

func warnOfPlanningProgram(plan experiments.Choice, report *input.Report) {
	if plan.Kind() == "external" {
		report.Warnf("plan", "is a program, which is not asked before the run; so the promised NPV, lost_to_slips "+
			"and the other parts' views are those of building the features in the file's order")
	}
}
