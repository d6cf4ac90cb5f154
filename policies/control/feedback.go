package control

import (
	"fmt"
	"math"

	"github.com/plansim/plansim/internal/stints"
	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/processes/allocation"
	"github.com/plansim/plansim/processes/input"
)

// A watchful rule steers by the real state, with the whole team on one thing at a time.
type watchful struct {
	model
	finishBy float64
}

func (w *watchful) Decide(status allocation.Status) allocation.Stint {
	if status.Faults > w.freshFaults(status.Built)*status.Built {
		latest := w.finishBy - max(w.params.Work(status.Built, w.modules), 0)
		if latest > status.Time+stints.Rounding*w.finishBy {
			return allocation.Stint{UntilTime: latest, Watchful: true}
		}
	}
	return allocation.Stint{UntilEffort: math.Inf(1), Watchful: true}
}

// CheckReserve warns of a reserve that leaves [Feedback] no time to act.
func CheckReserve(p *allocation.Params, reserve float64, report *input.Report) {
	if slack := max(p.Duration-shortestOf(p), 0); reserve > slack {
		report.Warnf("reserve", "is %v, but building leaves only %s to spare, so the policy will "+
			"do much as build-first does", reserve, Figure(slack))
	}
}

// Feedback debugs while the faults are above the arc of A.6 and the expected remaining work
// still fits, with some time in reserve. Its plan is the optimal control that it would follow
// if faults were a fluid, so its forecast of them is approximate.
func Feedback(p *allocation.Params, reserve float64) Solution {
	a := newArc(newModel(p))
	c := a.finish(a.timetable(p.Duration-reserve).course(), p.Duration)
	advice := fmt.Sprintf("with n modules built, debug while there are more than (%v + %v n) n faults "+
		"and the rest can still be built by time %s", a.k2, a.k4, Figure(max(p.Duration-reserve, 0)))
	s := a.solution(&watchful{a.model, p.Duration - reserve}, c, advice)
	for _, e := range []*policies.Estimate{&s.Forecast.Faults, &s.Forecast.Cost} {
		e.Exact = e.Certain
	}
	return s
}
