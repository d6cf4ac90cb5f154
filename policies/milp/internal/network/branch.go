package network

import (
	"context"
	"math"

	"github.com/plansim/plansim/policies/milp/internal/set"
)

// maxBranchingWork bounds the search for one part's configuration.
const maxBranchingWork = 1e6

// A branching narrows the open services down to one configuration, a one_of at a time.
type branching struct {
	*Chooser
	part  *part
	limit float64
	best  Choice
}

// A relaxation is a bound on what some open services cost, and the services that it uses.
type relaxation struct {
	cost float64
	busy set.Set
}

func (c *Chooser) cheapestByBranching(ctx context.Context, p *part, open set.Set) Choice {
	b := branching{Chooser: c, part: p, limit: c.Work + maxBranchingWork, best: Choice{Cost: math.Inf(1)}}
	b.explore(ctx, open.Shared(p.below), nil)
	return b.best
}

func (b *branching) explore(ctx context.Context, open set.Set, wider *relaxation) {
	if b.Work > b.limit || ctx.Err() != nil {
		b.best.Incomplete = true
		return
	}
	b.Work += 0.3 * float64(len(b.part.tops))
	fixed := 0.0
	for _, top := range b.part.tops {
		fixed += b.leastFixed(top, &open)
	}
	if b.part.stages != nil { // whose bound holds the fixed costs already
		fixed = 0
	}
	if math.IsInf(fixed, 1) || (wider != nil && fixed+wider.cost >= b.best.Cost) {
		return
	}
	var flows relaxation
	switch {
	case b.part.stages != nil:
		flows = b.relaxDemands(open)
	case wider == nil || !wider.busy.Within(&open):
		flows = b.relaxChoices(open)
	default:
		flows = *wider
	}
	if fixed+flows.cost >= b.best.Cost {
		return
	}
	choice := b.undecided(b.part.tops, &open)
	if choice == nil {
		b.best.Cost, b.best.Services = fixed+flows.cost, open
		return
	}
	// The alternatives that carry flow come first, since one of them is usually the best.
	for _, wanted := range []bool{true, false} {
		for _, alternative := range choice.Parts {
			below := b.Services[alternative].Below
			if meets(below, open) && meets(below, flows.busy) == wanted {
				b.explore(ctx, open.Minus(choice.Below.Minus(below)), &flows)
			}
		}
	}
}

func meets(a, b set.Set) bool { return a.Shared(b) != set.Set{} }

// relaxDemands bounds the cost by the dearest demand, whose configuration is also a candidate.
func (b *branching) relaxDemands(open set.Set) relaxation {
	bound := b.dearestDemand(b.part, open)
	if bound.Cost < b.best.Cost {
		candidate := b.dearestDemand(b.part, bound.Services)
		if candidate.Cost < b.best.Cost {
			b.best.Cost, b.best.Services = candidate.Cost, candidate.Services
		}
	}
	return relaxation{bound.Cost, bound.Services}
}

// relaxChoices lets the flows split between all open services. It leaves out the fixed costs.
func (b *branching) relaxChoices(open set.Set) relaxation {
	levels, cost := b.solveFlows(open, b.part.rows)
	r := relaxation{cost: cost}
	if math.IsInf(cost, 1) {
		return r
	}
	for s := range open.All() {
		for range b.Services[s].Activities {
			if levels[0] > 0 {
				r.busy.Add(s)
			}
			levels = levels[1:]
		}
	}
	return r
}

// leastFixed is the least fixed cost at which a service can run, or +Inf. It closes what is
// under any service that cannot.
func (b *branching) leastFixed(service int, open *set.Set) (cost float64) {
	s := &b.Services[service]
	switch {
	case s.Parts == nil && open.Has(service):
		return b.fixed(service)
	case s.Parts == nil:
		return math.Inf(1)
	case s.OneOf:
		cost = math.Inf(1)
		for _, part := range s.Parts {
			cost = min(cost, b.leastFixed(part, open))
		}
		return cost
	}
	for _, part := range s.Parts {
		cost += b.leastFixed(part, open)
	}
	if math.IsInf(cost, 1) {
		*open = open.Minus(s.Below)
	}
	return cost
}

// undecided returns a one_of, at or under some services, that runs and has several alternatives open.
func (b *branching) undecided(services []int, open *set.Set) *Service {
	for _, service := range services {
		s, alternatives := &b.Services[service], 0
		for _, part := range s.Parts {
			if meets(b.Services[part].Below, *open) {
				alternatives++
			}
		}
		if s.OneOf && alternatives > 1 {
			return s
		}
		if lower := b.undecided(s.Parts, open); lower != nil {
			return lower
		}
	}
	return nil
}
