package threshold

import (
	"cmp"

	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/processes/coordination"
	"github.com/plansim/plansim/processes/input"
)

// DeadlineOptions are the keys of [StaffForDeadline] and [ShipForDeadline].
type DeadlineOptions struct {
	Deadline *float64 `key:"deadline" above:"0" unit:"hours" doc:"the longest expected duration; by default the project's deadline"`
}

func (o DeadlineOptions) deadline(p *coordination.Params) (float64, *input.Error) {
	deadline := cmp.Or(o.Deadline, p.Deadline)
	switch {
	case deadline == nil:
		return 0, input.Errorf("deadline", "is missing; give it in hours, for this policy or under [parameters]")
	case !(*deadline > 0 && *deadline < never):
		return 0, input.Errorf("deadline", "is %g; it must be a number of hours above 0", *deadline)
	}
	return *deadline, nil
}

// withDeadline states a solution's target, so that the simulation can judge it.
func withDeadline(s solution, deadline float64) solution {
	s.Targets = []policies.Constraint{policies.AtMost("duration", deadline)}
	return s
}

// CheckStaffForDeadline reports what [StaffForDeadline] lacks, without solving.
func CheckStaffForDeadline(p *coordination.Params, options *DeadlineOptions, report *input.Report) {
	if _, refusal := cmp.Or(options, &DeadlineOptions{}).deadline(p); refusal != nil {
		report.Errors = append(report.Errors, refusal)
	}
}

// CheckShipForDeadline reports what [ShipForDeadline] lacks, without solving.
func CheckShipForDeadline(p *coordination.Params, options *DeadlineOptions, report *input.Report) {
	CheckStaffForDeadline(p, options, report)
	if p.ResidualPenalty == nil {
		report.Errorf("residual_penalty", "is missing, so no fault may be shipped; set it for ship-for-deadline, "+
			"whose plan does not depend on its value")
	}
}
