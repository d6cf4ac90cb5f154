package mdp

import (
	"context"
	"errors"
	"fmt"

	"github.com/plansim/plansim/processes/input"
	"github.com/plansim/plansim/processes/scheduling"
)

// Optimal finds the best strategy by backward dynamic programming (§3.2). It refuses a
// project that is too large with an [*input.Error].
func Optimal(ctx context.Context, params *scheduling.Params, search Search) (*Solution, error) {
	o := newOptimiser(ctx, params, search)
	o.decide = func(status *scheduling.Status, choice int32) (Forecast, int32) {
		_, best, choice := o.improve(status, choice)
		return best, choice
	}
	forecast, err := o.run()
	if err != nil {
		return nil, o.refusal(err)
	}
	return o.solution(forecast, Method{Name: "backward dynamic programming"})
}

// PolicyIteration finds the best strategy by evaluating one and improving on it in every
// state, until nothing changes (§3.3). It has the limits of Optimal.
func PolicyIteration(ctx context.Context, params *scheduling.Params, search Search) (*Solution, error) {
	o := newOptimiser(ctx, params, search)
	o.decide = func(status *scheduling.Status, choice int32) (Forecast, int32) {
		held, _, choice := o.improve(status, choice)
		return held, choice
	}
	method := Method{Name: "policy iteration"}
	for {
		o.doubts = 0
		forecast, err := o.run()
		if err != nil {
			return nil, o.refusal(err)
		}
		if method.Costs = append(method.Costs, forecast.Cost); o.doubts == 0 {
			return o.solution(forecast, method)
		}
		o.stage = fmt.Sprintf("round %d, ", len(method.Costs)+1)
	}
}

// An optimiser is a recursion that tries every assignment in every state.
type optimiser struct {
	*recursion
	search      Search
	stage       string
	assignments map[scheduling.Set]roster // by what is ready
	listed      float64                   // how many those are
}

func newOptimiser(ctx context.Context, params *scheduling.Params, search Search) *optimiser {
	m := newModel(params)
	o := &optimiser{
		recursion: m.newRecursion(ctx, m.exactBudget()), search: search,
		assignments: map[scheduling.Set]roster{},
	}
	o.skipsLost = m.canWindDown
	return o
}

// improve returns the forecast of a state's old choice, and the best choice with its own.
func (o *optimiser) improve(status *scheduling.Status, old int32) (held, best Forecast, choice int32) {
	// A gain must be more than rounding, or policy iteration might never stop.
	const margin = 1 - 1e-12
	if o.states.len%50_000 == 0 {
		o.search.Say("%s%d states", o.stage, o.states.len)
	}
	now, options := status.Elapsed, o.options(status.Ready)
	if options == nil {
		return held, best, choice
	}
	held = o.phase(now, options[old])
	best, choice = held, old
	for i := int32(0); int(i) < len(options) && o.err == nil; i++ {
		if i == old {
			continue
		}
		if forecast := o.phase(now, options[i]); forecast.Cost < margin*best.Cost {
			best, choice = forecast, i
		}
	}
	if choice != old {
		o.doubts++
	}
	return held, best, choice
}

func (o *optimiser) options(ready scheduling.Set) roster {
	options, known := o.assignments[ready]
	if !known {
		if o.listed += countAssignments(len(o.Teams), ready.Len()); o.listed > float64(o.limit.states/4) {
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
	return input.Errorf("kind", `this project is too large to solve exactly: at its size the limit is %d states or %d steps between them; use kind = "simulation-based"`,
		o.limit.states, o.limit.steps)
}

// solution keeps the choices in just the states that they lead to, which are few.
func (o *optimiser) solution(forecast Forecast, method Method) (*Solution, error) {
	method.States = o.states.len
	strategy := o.newStrategy(o.sameList(o.longestChainFirst()), o.search)
	o.decide = func(status *scheduling.Status, choice int32) (Forecast, int32) {
		assignment := o.assignments[status.Ready][choice]
		strategy.enter(o.stateKey(status.Elapsed, status.Work), status.Elapsed, assignment)
		return o.phase(status.Elapsed, assignment), choice
	}
	o.states.forget(true)
	o.redesigns.forget(true)
	if _, err := o.run(); err != nil {
		return nil, err
	}
	return o.describe(o.ctx, strategy, &forecast, method, o.search)
}

// evaluate returns a rule's exact forecast, or nil if that is over the budget.
func (m *model) evaluate(ctx context.Context, rule scheduling.Policy, limit budget) (*Forecast, error) {
	r := m.newRecursion(ctx, limit)
	_, windsDown := rule.(*strategy)
	r.minds, r.skipsLost = true, m.Objective != scheduling.Cost || (windsDown && m.canWindDown)
	// A phase takes time, so no two on the way to a state begin at once.
	nexts := make(scheduling.Assignment, m.Deadline*len(m.Teams))
	r.decide = func(status *scheduling.Status, _ int32) (Forecast, int32) {
		if r.err = ctx.Err(); r.err != nil { // a decision may take long
			return Forecast{}, 0
		}
		next := nexts[status.Elapsed*len(m.Teams):][:len(m.Teams)]
		rule.Assign(status, next)
		return r.phase(status.Elapsed, next), 0
	}
	forecast, err := r.run()
	if errors.Is(err, errTooLarge) {
		return nil, nil
	}
	return &forecast, err
}
