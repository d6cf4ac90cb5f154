package mdp

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/plansim/plansim/processes/input"
	"github.com/plansim/plansim/processes/scheduling"
)

// Optimal finds the best strategy by backward dynamic programming (§3.2). It refuses a
// project that is too large with an [*input.Error].
func Optimal(ctx context.Context, params *scheduling.Params, search Search) (*Solution, error) {
	o := newOptimiser(ctx, params, search)
	o.decide = func(status *scheduling.Status) Forecast {
		_, best := o.improve(status)
		return best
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
	o.decide = func(status *scheduling.Status) Forecast {
		held, _ := o.improve(status)
		return held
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
	assignments map[scheduling.Set][]scheduling.Assignment // by what is ready
	listed      float64                                    // how many those are
	choices     map[string]int32                           // by state; the first assignment if left out
}

func newOptimiser(ctx context.Context, params *scheduling.Params, search Search) *optimiser {
	m := newModel(params)
	o := &optimiser{
		recursion: m.newRecursion(ctx, m.exactBudget()), search: search,
		assignments: map[scheduling.Set][]scheduling.Assignment{}, choices: map[string]int32{},
	}
	o.skipsLost = m.canWindDown
	return o
}

// improve makes the best assignment the state's choice. It returns the forecasts of the
// choice so far and of the new one.
func (o *optimiser) improve(status *scheduling.Status) (held, best Forecast) {
	// A gain must be more than rounding, or policy iteration might never stop.
	const margin = 1 - 1e-12
	if o.states.len()%50_000 == 0 {
		o.search.say("%s%d states", o.stage, o.states.len())
	}
	now, options := status.Elapsed, o.options(status.Ready)
	if options == nil {
		return held, best
	}
	key := string(o.appendState(o.key[:0], now, o.work))
	old := o.choices[key]
	held = o.phase(now, options[old])
	best, choice := held, old
	for i := int32(0); int(i) < len(options) && o.err == nil; i++ {
		if i == old {
			continue
		}
		if forecast := o.phase(now, options[i]); forecast.Cost < margin*best.Cost {
			best, choice = forecast, i
		}
	}
	if choice != old {
		o.choices[key] = choice
		o.doubts++
	}
	return held, best
}

func (o *optimiser) options(ready scheduling.Set) []scheduling.Assignment {
	options, known := o.assignments[ready]
	if !known {
		if o.listed += countAssignments(len(o.Teams), ready.Len()); o.listed > float64(o.limit.states/4) {
			o.err = errTooLarge
			return nil
		}
		options = allAssignments(len(o.Teams), ready)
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
	method.States = o.states.len()
	strategy := o.newStrategy(o.sameList(o.longestChainFirst()), o.search)
	o.decide = func(status *scheduling.Status) Forecast {
		key := string(o.appendState(nil, status.Elapsed, status.Work))
		choice := slices.Clone(o.assignments[status.Ready][o.choices[key]])
		strategy.table[key] = choice
		return o.phase(status.Elapsed, choice)
	}
	o.states, o.redesigns = newMemo(), newMemo()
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
	r.decide = func(status *scheduling.Status) Forecast {
		if r.err = ctx.Err(); r.err != nil { // a decision may take long
			return Forecast{}
		}
		next := make(scheduling.Assignment, len(m.Teams))
		rule.Assign(status, next)
		return r.phase(status.Elapsed, next)
	}
	forecast, err := r.run()
	if errors.Is(err, errTooLarge) {
		return nil, nil
	}
	return &forecast, err
}
