package control

import (
	"context"
	"fmt"
	"math"

	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/processes/allocation"
	"github.com/plansim/plansim/processes/input"
)

// A FaultLimit steers by the real state, with the whole team on one thing at a time. It debugs
// while the faults are above the arc of A.6, unless the rest could then not be built in time.
type FaultLimit struct {
	model
	finishBy float64
}

// At returns the faults above which the rule debugs, with a status's modules built.
func (r *FaultLimit) At(status allocation.Status) float64 {
	return r.arcFaults(status.Built)
}

// Decide implements allocation.Policy.
func (r *FaultLimit) Decide(status allocation.Status) allocation.Stint {
	if status.Faults > r.At(status) {
		latest := r.finishBy - max(r.params.Work(status.Built, r.modules), 0)
		if latest > status.Time+allocation.Rounding*r.finishBy {
			return allocation.Stint{UntilTime: latest, Watchful: true}
		}
	}
	return allocation.Stint{UntilEffort: math.Inf(1), Watchful: true}
}

// FeedbackOptions are the keys of [Feedback].
type FeedbackOptions struct {
	Reserve float64 `key:"reserve" min:"0" default:"0" unit:"time" doc:"aim to have all built this long before the end"`
}

// CheckFeedback warns of a reserve that leaves [Feedback] no time to act.
func CheckFeedback(p *allocation.Params, options *FeedbackOptions, report *input.Report) {
	if slack := max(p.Duration-p.ShortestDuration(), 0); options != nil && options.Reserve > slack {
		report.Warnf("reserve", "is %v, but building leaves only %s to spare, so the policy will "+
			"do much as build-first does", options.Reserve, figure(slack))
	}
}

// Feedback debugs while the faults are above the arc of A.6 and the expected remaining work
// still fits, with some time in reserve. Its plan is the course that it would take if faults
// were a fluid, so its prediction of them is approximate. The rule is a [*FaultLimit].
func Feedback(
	ctx context.Context, problem policies.Problem[allocation.Params, FeedbackOptions],
) (policies.Solution[allocation.Policy], error) {
	if err := ctx.Err(); err != nil {
		return solution{}, err
	}
	p, reserve := problem.Params, 0.0
	if problem.Options != nil {
		reserve = problem.Options.Reserve
	}
	if !(reserve >= 0) {
		return solution{}, input.Errorf("reserve", "is %v; it must be at least 0", reserve)
	}
	a, finishBy := newArc(newModel(p)), p.Duration-reserve
	if a.initial.built > 0 { // the rule debugs down to the arc at the start too, which may be more than pays
		a = a.arcFrom(a.arcFaults(a.initial.built))
	}
	c := a.finish(a.timetable(finishBy).trajectory(), p.Duration)
	plan := a.plan(c)
	return solution{
		Rule: &FaultLimit{a.model, finishBy}, Plan: plan,
		Predictions: a.predictions(c.end(), true), Series: a.series(c, plan, true),
		Advice: fmt.Sprintf("with n modules built, debug while there are more than (%v + %v n) n faults "+
			"and the rest can still be built by time %s", a.k2, a.k4, figure(max(finishBy, 0))),
	}, nil
}
