package parts

import (
	"slices"

	"github.com/plansim/plansim/processes/allocation"
	"github.com/plansim/plansim/processes/coordination"
	"github.com/plansim/plansim/processes/lifecycle"
	"github.com/plansim/plansim/processes/maintenance"
	"github.com/plansim/plansim/processes/releases"
	"github.com/plansim/plansim/processes/scheduling"
)

// Replacements are each given the rule of a part, and return the rule to use. Any may be nil.
type Replacements struct {
	Plan      func(releases.Policy) releases.Policy
	Integrate func(coordination.Policy) coordination.Policy // called for each release
	Debug     func(allocation.Policy) allocation.Policy     // likewise
	Assign    func(scheduling.Policy) scheduling.Policy
	Staffing  func(maintenance.Policy) maintenance.Policy // only of a part that restaffs, as the result must
}

// Replace returns a copy of a rule of [Combine] or [Joint] with other rules for its parts, as a
// replication needs whose parts keep a state. Any other policy is returned as it is.
func Replace(policy lifecycle.Policy, with Replacements) lifecycle.Policy {
	original, ok := policy.(*rule)
	if !ok {
		return policy
	}
	r := *original
	r.plan, r.assign = replaced(r.plan, with.Plan), replaced(r.assign, with.Assign)
	r.integrate, r.debug = slices.Clone(r.integrate), slices.Clone(r.debug)
	for release := range r.integrate {
		r.integrate[release] = replaced(r.integrate[release], with.Integrate)
	}
	for release := range r.debug {
		r.debug[release].rule = replaced(r.debug[release].rule, with.Debug)
	}
	if capped, ok := r.staffing.(cappedRestaffer); ok {
		capped.Restaffer = replaced[maintenance.Policy](capped.Restaffer, with.Staffing).(maintenance.Restaffer)
		r.staffing = capped
	}
	return &r
}

func replaced[D comparable](rule D, replace func(D) D) D {
	var none D
	if replace == nil || rule == none {
		return rule
	}
	return replace(rule)
}
