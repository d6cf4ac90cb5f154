package mdp

import (
	"context"
	"errors"
	"fmt"

	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/processes/input"
	"github.com/plansim/plansim/processes/scheduling"
)

// Optimal finds the best strategy by backward dynamic programming (§3.2). The rule is a
// *[Strategy]. It refuses a project that is too large with an [*input.Error].
func Optimal(
	ctx context.Context, problem policies.Problem[scheduling.Params, struct{}],
) (policies.Solution[scheduling.Policy], error) {
	j, err := newJob(problem)
	if err != nil {
		return solution{}, err
	}
	o := j.newOptimiser(ctx)
	o.decide = func(status *scheduling.Status, choice int32) (expectation, int32) {
		_, best, choice := o.improve(status, choice)
		return best, choice
	}
	forecast, err := o.run()
	if err != nil {
		return solution{}, o.refusal(err)
	}
	return o.solution(forecast, &Plan{Method: "backward dynamic programming"})
}

// PolicyIteration finds the best strategy by evaluating one and improving on it in every
// state, until nothing changes (§3.3). It has the rule and the limits of [Optimal].
func PolicyIteration(
	ctx context.Context, problem policies.Problem[scheduling.Params, struct{}],
) (policies.Solution[scheduling.Policy], error) {
	j, err := newJob(problem)
	if err != nil {
		return solution{}, err
	}
	o := j.newOptimiser(ctx)
	o.decide = func(status *scheduling.Status, choice int32) (expectation, int32) {
		held, _, choice := o.improve(status, choice)
		return held, choice
	}
	plan := &Plan{Method: "policy iteration"}
	for {
		o.revisions = 0
		forecast, err := o.run()
		if err != nil {
			return solution{}, o.refusal(err)
		}
		plan.Costs = append(plan.Costs, forecast.Cost)
		if o.revisions == 0 {
			return o.solution(forecast, plan)
		}
		o.stage = fmt.Sprintf("round %d, ", len(plan.Costs)+1)
	}
}

// An optimiser is a recursion that tries every assignment in every state.
type optimiser struct {
	*recursion
	job         *job
	stage       string                            // for the progress line
	assignments map[scheduling.Set]assignmentList // by what is ready
	listed      float64                           // how many those are
}

func (j *job) newOptimiser(ctx context.Context) *optimiser {
	limit := j.exactBudget()
	if j.handoverMatters != 0 { // the last teams multiply the states, and four components should still fit
		limit = budget{states: 2 * limit.states, steps: 3 * limit.steps}
	}
	o := &optimiser{recursion: j.newRecursion(ctx, limit), job: j, assignments: map[scheduling.Set]assignmentList{}}
	o.skipsLost = j.canWindDown
	return o
}

// improve returns the forecast of a state's old choice, and the best choice with its own.
func (o *optimiser) improve(status *scheduling.Status, old int32) (held, best expectation, choice int32) {
	// A gain must be more than rounding, or policy iteration might never stop.
	const margin = 1 - 1e-12
	if o.states.len%50_000 == 0 {
		o.job.say("%s%d states", o.stage, o.states.len)
	}
	now, options := status.Elapsed, o.options(status.Ready)
	if options == nil {
		return held, best, choice
	}
	held = o.begin(now, options[old])
	best, choice = held, old
	for i := int32(0); int(i) < len(options) && o.err == nil; i++ {
		if i == old {
			continue
		}
		forecast := o.begin(now, options[i])
		if forecast.Cost < margin*best.Cost {
			best, choice = forecast, i
		}
	}
	if choice != old {
		o.revisions++
	}
	return held, best, choice
}

func (o *optimiser) options(ready scheduling.Set) assignmentList {
	options, known := o.assignments[ready]
	if !known {
		o.listed += countAssignments(len(o.Teams), ready.Len())
		if o.listed > float64(o.limit.states/4) {
			o.err = errTooLarge
			return nil
		}
		options.addAll(len(o.Teams), ready, nil)
		o.assignments[ready] = options
	}
	return options
}

func (o *optimiser) refusal(err error) error {
	if !errors.Is(err, errTooLarge) {
		return err
	}
	return input.Errorf("kind", `this project is too large to solve exactly: `+
		`at its size the limit is %d states or %d steps between them; use kind = "simulation-based"`,
		o.limit.states, o.limit.steps)
}

// solution keeps the choices in just the states that they lead to, which are few.
func (o *optimiser) solution(forecast expectation, plan *Plan) (solution, error) {
	plan.States = o.states.len
	rule := o.job.newStrategy(o.sameList(o.longestChainFirst(), o.job.teamChoice()))
	o.decide = func(status *scheduling.Status, choice int32) (expectation, int32) {
		assignment := o.assignments[status.Ready][choice]
		rule.enter(o.stateKey(status), status.Elapsed, assignment)
		return o.begin(status.Elapsed, assignment), choice
	}
	o.states.forget(true)
	o.redesigns.forget(true)
	if _, err := o.run(); err != nil {
		return solution{}, err
	}
	return o.job.describe(o.ctx, rule, &forecast, plan)
}

// evaluate returns a rule's exact forecast, or nil if that is over the budget.
func (m *model) evaluate(ctx context.Context, rule scheduling.Policy, limit budget) (*expectation, error) {
	r := m.newRecursion(ctx, limit)
	_, windsDown := rule.(*Strategy)
	r.keysOnPrevious, r.skipsLost = true, m.Objective != scheduling.Cost || (windsDown && m.canWindDown)
	// Phases that are being followed begin at different times, so each time has its own assignment.
	nexts := make(scheduling.Assignment, m.Deadline*len(m.Teams))
	r.decide = func(status *scheduling.Status, _ int32) (expectation, int32) {
		r.err = ctx.Err() // a decision may take long
		if r.err != nil {
			return expectation{}, 0
		}
		next := nexts[status.Elapsed*len(m.Teams):][:len(m.Teams)]
		rule.Assign(status, next)
		return r.begin(status.Elapsed, next), 0
	}
	forecast, err := r.run()
	if errors.Is(err, errTooLarge) {
		return nil, nil
	}
	return &forecast, err
}
