package control

import (
	"context"
	"fmt"
	"math"

	"github.com/plansim/plansim/internal/numeric"
	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/processes/allocation"
)

// A Regime is one of the cases of Theorem 1.
type Regime string

// The regimes.
const (
	Small   Regime = "small"   // all is built before debugging pays
	Relaxed Regime = "relaxed" // build, then do both until all is built, then debug
	Tight   Regime = "tight"   // build, then do both, then build again to finish on time
)

// A Theorem is what Theorem 1 says of a project.
type Theorem struct {
	Regime Regime `json:"regime"`
	// DebugFromModule is nil if debugging never pays before the end, however large the project.
	DebugFromModule *float64 `json:"n0,omitempty"`
	DebugFrom       float64  `json:"t1"`
	// RelaxedFinish is when all is built if there is no hurry. In a tight project it is too late.
	// It is 0 if debugging the initial faults never stops paying.
	RelaxedFinish float64 `json:"t0,omitzero"`
	// A Tight project stops debugging here.
	RushFromModule *float64 `json:"n2,omitempty"`
	RushFrom       *float64 `json:"t2,omitempty"`
	// Derivatives are left out if the project has initial modules.
	Derivatives Derivatives `json:"derivatives,omitzero"`
}

// Optimal is the control of Theorem 1, which leaves the fewest faults among those that finish
// on time. The rule is a [*Timetable].
func Optimal(
	ctx context.Context, problem policies.Problem[allocation.Params, struct{}],
) (policies.Solution[allocation.Policy], error) {
	if err := ctx.Err(); err != nil {
		return solution{}, err
	}
	return newArc(newModel(problem.Params)).timetable(problem.Params.Duration).solution(), nil
}

func (t *Timetable) solution() solution {
	c := t.finish(t.trajectory(), t.duration)
	plan := t.plan(c)
	plan.Theorem = t.theorem()
	return solution{
		Rule: t, Plan: plan, Tables: plan.tables(), Predictions: t.predictions(c.end(), false),
		Series: t.series(c, plan, false), Advice: fmt.Sprintf("a %s project: %s", t.regime, c.describe()),
	}
}

// A Timetable follows Theorem 1 by the clock, whatever has really been built.
type Timetable struct {
	*arc
	regime      Regime
	duration    float64
	join, leave float64 // the modules between which it follows the arc
	slack       float64 // the time that building and the pause leave for debugging
	pause       float64 // the time that goes into the initial faults, before anything is built
}

// timetable stays on the arc for as long as the slack lasts (A.15, A.16).
func (a *arc) timetable(duration float64) *Timetable {
	slack := max(duration-a.shortest, 0)
	pause := min(a.cleaned.time, slack)
	t := &Timetable{
		arc: a, duration: duration, pause: pause, slack: slack - pause,
		join: min(a.start, a.modules), leave: a.modules,
	}
	switch {
	case pause < a.cleaned.time*(1-allocation.Rounding):
		t.regime, t.join, t.leave = Tight, a.initial.built, a.initial.built
	case a.modules <= a.start:
		t.regime = Small
	case t.slack >= a.debuggingTo(a.modules)*(1-allocation.Rounding):
		t.regime = Relaxed
	default:
		t.regime = Tight
		usesSlack := func(built float64) bool { return a.debuggingTo(built) >= t.slack }
		t.leave = numeric.FirstWhere(a.start, a.modules, usesSlack)
	}
	return t
}

// Decide implements allocation.Policy.
func (t *Timetable) Decide(status allocation.Status) allocation.Stint {
	switch join, leave := t.effortTo(t.join), t.effortTo(t.leave); {
	case status.Time < t.pause:
		return allocation.Stint{UntilTime: t.pause}
	case status.Effort < join:
		return allocation.Stint{UntilEffort: join}
	case status.Effort < leave:
		return allocation.Stint{UntilEffort: leave, Mix: arcMix{t}}
	default:
		return allocation.Stint{UntilEffort: t.shortest, UntilTime: math.Inf(1)}
	}
}

// At returns the share of effort that the plan puts on building, at a status's time and effort.
func (t *Timetable) At(status allocation.Status) float64 {
	switch stint := t.Decide(status); {
	case stint.UntilEffort <= status.Effort:
		return 0
	case stint.Mix == nil:
		return 1
	default:
		return 1 / (1 + stint.Mix.Ratio(status.Effort))
	}
}

// An arcMix debugs just enough to keep the expected faults on the arc.
type arcMix struct{ *Timetable }

func (m arcMix) Ratio(effort float64) float64 { return m.ratioAt(m.builtWith(effort)) }

func (m arcMix) Debugging(effort float64) float64 { return m.spentBy(m.builtWith(effort)) }

// spentBy keeps debuggingTo within the slack, which its rounding would overrun if k5 is tiny.
func (t *Timetable) spentBy(built float64) float64 {
	return min(max(t.debuggingTo(built), 0), t.slack)
}

// trajectory runs until all is built.
func (t *Timetable) trajectory() trajectory {
	c := trajectory{start: t.initial}.then(t.debugging(t.initial, t.pause))
	if t.spentBy(t.leave) == 0 { // there is no slack, or building alone stays on the arc
		return c.then(t.building(c.end(), t.modules))
	}
	c = c.then(t.building(c.end(), t.join))
	c = c.then(t.following(c.end()))
	return c.then(t.building(c.end(), t.modules))
}

// following goes along the arc (A.6, A.8, A.11).
func (t *Timetable) following(from state) segment {
	time := func(built float64) float64 { return t.pause + t.effortTo(built) + t.spentBy(built) }
	return segment{Both, t.join, t.leave, time, func(built float64) state {
		more := built - t.join
		w := t.interfaceGrowth(t.join) * more
		return state{
			time: time(built), share: 1 / (1 + t.ratioAt(built)), built: built,
			faults:    t.arcFaults(built),
			offspring: (1 + w) * (from.offspring + t.k3*more*(1-w*logTail(w))),
		}
	}}
}

func (t *Timetable) theorem() *Theorem {
	theorem := &Theorem{Regime: t.regime, DebugFrom: t.pause + t.effortTo(t.join)}
	if finish := t.relaxedFinish(); !math.IsInf(finish, 1) {
		theorem.RelaxedFinish = finish
	}
	if t.initial.built == 0 {
		theorem.Derivatives = t.derivatives()
	}
	if !math.IsInf(t.start, 1) {
		theorem.DebugFromModule = new(t.start)
	}
	if t.regime == Tight {
		theorem.RushFromModule, theorem.RushFrom = new(t.leave), new(t.pause+t.effortTo(t.leave)+t.slack)
	}
	return theorem
}

// finish debugs for the time that a trajectory leaves, unless that is only rounding.
func (m model) finish(c trajectory, duration float64) trajectory {
	if end := c.end(); end.time < duration*(1-allocation.Rounding/2) {
		return c.then(m.debugging(end, duration))
	}
	return c
}
