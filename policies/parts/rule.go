package parts

import (
	"math"

	"github.com/plansim/plansim/internal/numeric"
	"github.com/plansim/plansim/processes/allocation"
	"github.com/plansim/plansim/processes/coordination"
	"github.com/plansim/plansim/processes/lifecycle"
	"github.com/plansim/plansim/processes/maintenance"
	"github.com/plansim/plansim/processes/releases"
	"github.com/plansim/plansim/processes/scheduling"
)

// A rule is the solved parts. A life with more releases than they were solved for keeps the last one's.
type rule struct {
	plan      releases.Policy
	promise   float64
	integrate []coordination.Policy // by release; empty for never
	debug     []debugRule           // by release; empty for building first
	assign    scheduling.Policy
	staffing  maintenance.Policy
}

func (r *rule) Plan() releases.Policy        { return r.plan }
func (r *rule) Promise() float64             { return r.promise }
func (r *rule) Assign() scheduling.Policy    { return r.assign }
func (r *rule) Staffing() maintenance.Policy { return r.staffing }

func (r *rule) Integrate(scope lifecycle.Scope) coordination.Policy {
	if len(r.integrate) == 0 {
		return nil
	}
	return r.integrate[min(scope.Release, len(r.integrate)-1)]
}

func (r *rule) Debug(scope lifecycle.Scope) allocation.Policy {
	if len(r.debug) == 0 {
		return nil
	}
	debug := r.debug[min(scope.Release, len(r.debug)-1)]
	if debug.rule == nil {
		return nil
	}
	planned := float64(debug.view.Modules)
	debug.carried = debug.view.Work(planned, max(scope.Points/debug.moduleSize, planned))
	return &debug
}

// A debugRule follows a rule of allocation in a release that may hold more than the rule was told.
type debugRule struct {
	rule       allocation.Policy
	view       *allocation.Params
	moduleSize float64
	carried    float64 // the hours of building that were carried over
}

// Decide shows the rule a clock that is ahead by the work carried over, since that time is spoken
// for. Once the rule thinks that all is built, the team builds what is really left.
func (d *debugRule) Decide(status allocation.Status) allocation.Stint {
	buildTheRest := allocation.Stint{UntilEffort: math.Inf(1)}
	seen, planned := status, float64(d.view.Modules)
	seen.Time += d.carried
	stint := d.rule.Decide(seen)
	if stint.UntilEffort > status.Effort {
		return stint
	}
	if d.isDoneBuilding(stint, status.Effort) || status.Built >= planned {
		return buildTheRest
	}
	if stint.UntilTime > seen.Time { // rounding must not make it a stint that is over
		stint.UntilTime = max(stint.UntilTime-d.carried, math.Nextafter(status.Time, math.Inf(1)))
	} else {
		stint.UntilTime = status.Time
	}
	return stint
}

// isDoneBuilding reports whether a stint of debugging is for good, because the effort that should have
// built everything is spent. A rule that assumes less work than the view's names that effort itself.
func (d *debugRule) isDoneBuilding(stint allocation.Stint, effort float64) bool {
	hasOwnEnd := stint.UntilEffort > 0 && !stint.Watchful
	return math.IsInf(stint.UntilTime, 1) && (hasOwnEnd || numeric.Reached(effort, d.view.ShortestDuration()))
}
