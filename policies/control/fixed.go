package control

import (
	"context"
	"fmt"
	"math"

	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/processes/allocation"
	"github.com/plansim/plansim/processes/input"
)

// A Share gives building this share of the effort, from 0 to 1, until all is built.
type Share float64

// Decide implements allocation.Policy.
func (s Share) Decide(allocation.Status) allocation.Stint {
	switch s {
	case 0:
		return allocation.Stint{UntilTime: math.Inf(1)}
	case 1:
		return allocation.Stint{UntilEffort: math.Inf(1)}
	default:
		return allocation.Stint{UntilEffort: math.Inf(1), Mix: s}
	}
}

// Ratio implements allocation.Mix.
func (s Share) Ratio(float64) float64 { return float64((1 - s) / s) }

// Debugging implements allocation.Mix.
func (s Share) Debugging(effort float64) float64 { return s.Ratio(effort) * effort }

// BuildFirst builds everything and then debugs. The rule is the [Share] 1.
func BuildFirst(
	ctx context.Context, problem policies.Problem[allocation.Params, struct{}],
) (policies.Solution[allocation.Policy], error) {
	if err := ctx.Err(); err != nil {
		return solution{}, err
	}
	s, _ := newModel(problem.Params).keepShare(1)
	return s, nil
}

// FixedOptions are the keys of [Fixed].
type FixedOptions struct {
	Share *float64 `key:"share" min:"0" max:"1" doc:"of the effort on building; by default the one that finishes just in time"`
}

// Fixed keeps one share of the effort on building (Appendix F). Without a share, it takes the
// one that finishes just in time. The rule is a [Share].
func Fixed(
	ctx context.Context, problem policies.Problem[allocation.Params, FixedOptions],
) (policies.Solution[allocation.Policy], error) {
	if err := ctx.Err(); err != nil {
		return solution{}, err
	}
	p := problem.Params
	needed := min(p.ShortestDuration()/p.Duration, 1)
	share := needed
	if problem.Options != nil && problem.Options.Share != nil {
		share = *problem.Options.Share
	}
	if !(share >= 0 && share <= 1) {
		return solution{}, input.Errorf("share", "is %v; it must be from 0 to 1", share)
	}
	if share < 1e-30 { // its ratio would overflow
		share = 0
	}
	s, plan := newModel(p).keepShare(share)
	plan.Share = &share
	s.Plan = plan
	if unfinished := s.Predictions["unfinished"]; unfinished.Value > unfinished.Error {
		s.Warnings = append(s.Warnings, fmt.Sprintf("a share of %v leaves %s of %d modules unfinished; "+
			"it takes %.6g to finish on time", share, figure(unfinished.Value), p.Modules, needed))
	}
	return s, nil
}

func (m model) keepShare(share float64) (solution, Plan) {
	built := m.modules
	if effort := share * m.params.Duration; effort < m.shortest*(1-2*allocation.Rounding) {
		built = m.builtWith(effort)
	}
	first := m.building(m.initial, built)
	if share < 1 {
		first = m.sharing(share, built)
	}
	c := m.finish(trajectory{start: m.initial}.then(first), m.params.Duration)
	plan := m.plan(c)
	return solution{
		Rule: Share(share), Plan: plan, Advice: c.describe(), Predictions: m.predictions(c.end(), false),
		Series: m.series(c, plan, false),
	}, plan
}
