package control

import (
	"fmt"
	"math"

	"github.com/plansim/plansim/internal/numeric"
	"github.com/plansim/plansim/internal/stints"
	"github.com/plansim/plansim/processes/allocation"
)

// A regime is one of the cases of Theorem 1.
type regime string

const (
	small   regime = "small"   // all is built before debugging pays
	relaxed regime = "relaxed" // build, then do both until all is built, then debug
	tight   regime = "tight"   // build, then do both, then build again to finish on time
)

// A Theorem is what Theorem 1 says of a project.
type Theorem struct {
	Regime regime `json:"regime"`
	// DebugFromModule is nil if debugging never pays before the end, however large the project.
	DebugFromModule *float64 `json:"n0,omitempty"`
	DebugFrom       float64  `json:"t1"`
	// RelaxedFinish is when all is built if there is no hurry. In a tight project it is too late.
	RelaxedFinish float64 `json:"t0"`
	// A tight project stops debugging here.
	RushFromModule *float64    `json:"n2,omitempty"`
	RushFrom       *float64    `json:"t2,omitempty"`
	Derivatives    Derivatives `json:"derivatives"`
}

// Optimal is the control of Theorem 1, which leaves the fewest faults among those that finish on time.
func Optimal(p *allocation.Params) Solution {
	return newArc(newModel(p)).optimal(p.Duration)
}

func (a *arc) optimal(duration float64) Solution {
	t := a.timetable(duration)
	c := a.finish(t.course(), duration)
	s := a.solution(t, c, fmt.Sprintf("a %s project: %s", t.regime, c.describe()))
	s.Plan.Theorem = t.theorem()
	return s
}

// A timetable follows Theorem 1 by the clock, whatever has really been built.
type timetable struct {
	*arc
	regime      regime
	join, leave float64 // the modules between which it follows the arc
	slack       float64 // the time that building leaves for debugging
}

// timetable stays on the arc for as long as the slack lasts (A.15, A.16).
func (a *arc) timetable(duration float64) *timetable {
	t := &timetable{arc: a, join: min(a.start, a.modules), leave: a.modules, slack: max(duration-a.shortest, 0)}
	switch {
	case a.modules <= a.start:
		t.regime = small
	case t.slack >= a.debuggingTo(a.modules)*(1-stints.Rounding):
		t.regime = relaxed
	default:
		t.regime = tight
		t.leave = numeric.FirstWhere(a.start, a.modules, func(built float64) bool { return a.debuggingTo(built) >= t.slack })
	}
	return t
}

func (t *timetable) Decide(status allocation.Status) allocation.Stint {
	switch join, leave := t.params.Work(0, t.join), t.params.Work(0, t.leave); {
	case status.Effort < join:
		return allocation.Stint{UntilEffort: join}
	case status.Effort < leave:
		return allocation.Stint{UntilEffort: leave, Mix: t}
	default:
		return allocation.Stint{UntilEffort: t.shortest, UntilTime: math.Inf(1)}
	}
}

func (t *timetable) Ratio(effort float64) float64 { return t.ratioAt(t.builtWith(effort)) }

func (t *timetable) Debugging(effort float64) float64 { return t.spentBy(t.builtWith(effort)) }

// spentBy keeps debuggingTo within the slack, which its rounding would overrun if k5 is tiny.
func (t *timetable) spentBy(built float64) float64 {
	return min(max(t.debuggingTo(built), 0), t.slack)
}

// course runs until all is built.
func (t *timetable) course() course {
	if t.spentBy(t.leave) == 0 { // there is no slack, or building alone stays on the arc
		return course{t.building(point{}, t.modules)}
	}
	c := course{}.then(t.building(point{}, t.join))
	c = c.then(t.following(c.end()))
	return c.then(t.building(c.end(), t.modules))
}

// following goes along the arc (A.6, A.8, A.11).
func (t *timetable) following(from point) leg {
	return leg{Both, t.join, t.leave, func(built float64) point {
		more := built - t.join
		w := t.interfaceGrowth(t.join) * more
		return point{
			time: t.params.Work(0, built) + t.spentBy(built), share: 1 / (1 + t.ratioAt(built)), built: built,
			faults:    t.freshFaults(built) * built,
			offspring: (1 + w) * (from.offspring + t.k3*more*(1-w*logTail(w))),
		}
	}}
}

func (t *timetable) theorem() *Theorem {
	theorem := &Theorem{
		Regime: t.regime, DebugFrom: t.params.Work(0, t.join), RelaxedFinish: t.relaxedFinish(), Derivatives: t.derivatives(),
	}
	if !math.IsInf(t.start, 1) {
		theorem.DebugFromModule = new(t.start)
	}
	if t.regime == tight {
		theorem.RushFromModule, theorem.RushFrom = new(t.leave), new(t.params.Work(0, t.leave)+t.slack)
	}
	return theorem
}

// finish debugs for the time that a course leaves, unless that is only rounding.
func (m model) finish(c course, duration float64) course {
	if end := c.end(); end.time < duration*(1-stints.Rounding/2) {
		return c.then(m.debugging(end, duration))
	}
	return c
}
