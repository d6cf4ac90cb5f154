package network

import (
	"context"
	"math"
	"slices"
)

// maxListed is the most configurations that are solved one by one for their ceilings.
const maxListed = 20_000

// Ceilings bounds the level of each service's activities, such that every configuration that
// costs no more than budget a day keeps a cheapest way to run. A bound may be +Inf.
// They mean nothing if the context has ended.
func (c *Chooser) Ceilings(ctx context.Context, budget float64) [][]float64 {
	ceilings := make([][]float64, len(c.Services))
	for s := range c.Atomic.All() {
		ceilings[s] = make([]float64, len(c.Services[s].Activities))
	}
	raise := func(services []int, levels []float64, factor float64) {
		for _, s := range services {
			for j := range ceilings[s] {
				ceilings[s][j], levels = max(ceilings[s][j], factor*levels[0]), levels[1:]
			}
		}
	}
	for _, p := range c.parts {
		for _, first := range p.stages { // whichever demand binds sets the volumes
			for queue := []*stage{first}; len(queue) > 0; queue = append(queue[1:], queue[0].next...) {
				for _, v := range queue[0].variants {
					raise(v.services, v.levels, queue[0].high*c.demand[first.link])
				}
			}
		}
		if p.stages != nil {
			continue
		}
		listed := c.configurations(p.tops, maxListed/(1+len(p.rows)*len(p.rows)/400))
		if listed == nil {
			c.boundByBudget(p, budget, ceilings)
		}
		for _, services := range listed {
			if ctx.Err() != nil {
				break
			}
			levels, cost := c.solveFlows(services, p.rows)
			if !math.IsInf(cost, 1) {
				raise(slices.Collect(services.All()), levels, 1)
			}
		}
	}
	return ceilings
}

// boundByBudget starts from what each activity could afford alone, and passes that on along the flows.
func (c *Chooser) boundByBudget(p *part, budget float64, ceilings [][]float64) {
	each := func(visit func(a Activity, ceiling *float64)) {
		for s := range p.below.All() {
			for j, a := range c.Services[s].Activities {
				visit(a, &ceilings[s][j])
			}
		}
	}
	each(func(a Activity, ceiling *float64) {
		*ceiling = math.Inf(1)
		if a.Cost > 0 {
			*ceiling = budget / a.Cost
		}
	})
	for range p.rows {
		made, used := make([]float64, c.Rows), make([]float64, c.Rows)
		each(func(a Activity, ceiling *float64) {
			for _, term := range a.Terms {
				if term.Amount > 0 {
					made[term.Row] += term.Amount * *ceiling
				} else {
					used[term.Row] -= term.Amount * *ceiling
				}
			}
		})
		each(func(a Activity, ceiling *float64) {
			for _, term := range a.Terms {
				if term.Row >= c.Demands {
					*ceiling = min(*ceiling, min(made[term.Row], used[term.Row])/math.Abs(term.Amount))
				}
			}
		})
	}
}
