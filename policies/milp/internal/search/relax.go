package search

import (
	"math"

	"github.com/plansim/plansim/policies/milp/internal/set"
)

// A relaxation is the Lagrangian bound on the cost. Two kinds of constraint get a multiplier each:
// that a service needs a feature or resource (a link), and the room up to each release. Each
// period's configuration, and each feature's or resource's release, can then be chosen alone.
// Any multipliers give a valid bound, and subgradient steps raise it.
type relaxation struct {
	*solver
	items             []item
	links             [][]int // by service
	multipliers       [][]float64
	gradients         [][]float64 // the subgradient: how far each constraint is broken
	surcharges        []float64
	stepSize, highest float64
	stalled           int // steps since the highest bound
	directions        [][]float64
	unit              float64 // of points, which scales the room's multiplier to those of the links
}

// An item is a feature or a resource. A link is one that some mutually exclusive services need.
type item struct {
	size, price float64
	links       []int
}

// roomPlace is the place of the room among a release's multipliers. The links follow.
const roomPlace = 0

// maxMultipliers bounds the memory of a relaxation, to some 50 MB.
const maxMultipliers = 2_000_000

func (s *solver) newRelaxation() *relaxation {
	r := &relaxation{
		solver: s, stepSize: 0.5, links: make([][]int, len(s.needs)), surcharges: make([]float64, len(s.needs)),
	}
	r.unit = max(s.roomUpTo[s.unplanned-1]/float64(s.unplanned), math.SmallestNonzeroFloat64)
	for _, size := range s.sizes {
		r.items = append(r.items, item{size: size})
	}
	for _, price := range s.Prices {
		r.items = append(r.items, item{price: price})
	}
	known := map[[2]int]int{}
	link := func(service, item int) {
		key := [2]int{s.Chooser.Services[service].Exclusive, item}
		if known[key] == 0 {
			known[key] = len(known) + 1
			r.items[item].links = append(r.items[item].links, known[key])
		}
		r.links[service] = append(r.links[service], known[key])
	}
	for _, service := range s.locked {
		var resources set.Set
		for _, f := range s.needList[service] {
			link(service, f)
			resources = resources.Union(s.Features[f].Resources)
		}
		for resource := range resources.All() {
			link(service, len(s.sizes)+resource)
		}
	}
	if len(known)*len(s.Releases) > maxMultipliers {
		return &relaxation{} // its step size is 0, so it takes no step
	}
	for range s.Releases {
		r.multipliers = append(r.multipliers, make([]float64, len(known)+1))
		r.gradients = append(r.gradients, make([]float64, len(known)+1))
		r.directions = append(r.directions, make([]float64, len(known)+1))
	}
	return r
}

// raiseBound takes steps until the work reaches a limit, or they have become too short to matter.
// Each call goes on from the last.
func (s *solver) raiseBound(limit float64) {
	if s.relaxation == nil {
		s.relaxation = s.newRelaxation()
	}
	const memory, patience = 0.9, 100
	for r := s.relaxation; r.stepSize > 1e-4 && !s.isPast(limit) && !s.isSettled(0); {
		value, ok := r.evaluate(limit)
		if !ok {
			return
		}
		r.stalled++
		if value > r.highest {
			r.highest, r.stalled, s.bound = value, 0, max(s.bound, value)
		} else if r.stalled == patience {
			r.stepSize, r.stalled = r.stepSize/2, 0
		}
		norm := 0.0
		for t, direction := range r.directions {
			for i, slope := range r.gradients[t] {
				direction[i] = memory*direction[i] + slope
				if r.multipliers[t][i] > 0 || direction[i] > 0 {
					norm += direction[i] * direction[i]
				}
			}
		}
		if norm < 1e-9 {
			return
		}
		step := r.stepSize * (s.bestCost - value) / norm
		for t, direction := range r.directions {
			for i := range direction {
				r.multipliers[t][i] = max(0, r.multipliers[t][i]+step*direction[i])
			}
		}
	}
}

// evaluate returns the bound at the present multipliers, and sets the gradients.
func (r *relaxation) evaluate(limit float64) (value float64, ok bool) {
	value = r.Sunk
	for t, release := range r.Releases {
		r.work += 0.02 * float64(len(r.multipliers[t]))
		clear(r.gradients[t])
		value -= r.multipliers[t][roomPlace] * r.roomUpTo[t] / r.unit
		r.gradients[t][roomPlace] = -r.roomUpTo[t] / r.unit
		if release.Weight == 0 {
			continue
		}
		for _, service := range r.locked {
			r.surcharges[service] = 0
			for _, link := range r.links[service] {
				r.surcharges[service] += r.multipliers[t][link] / release.Weight
			}
		}
		r.Chooser.SetDemand(release.Demand)
		choice := r.Chooser.AtLeast(r.ctx, r.reachable[t], r.surcharges)
		if choice.Incomplete || r.isPast(limit) {
			return 0, false
		}
		value += release.Weight * choice.Cost
		for service := range choice.Services.All() {
			for _, link := range r.links[service] {
				r.gradients[t][link]++
			}
		}
	}
	for _, it := range r.items {
		value += r.timeItem(it)
	}
	return value, value <= math.MaxFloat64
}

// timeItem gives an item its best release, if any is worth it, and returns what that costs.
func (r *relaxation) timeItem(it item) (least float64) {
	start, running := r.unplanned, 0.0
	for t := r.unplanned - 1; t >= 0; t-- {
		running += r.multipliers[t][roomPlace] * it.size / r.unit
		for _, link := range it.links {
			running -= r.multipliers[t][link]
		}
		if cost := running + it.price*r.Releases[t].Discount; cost < least {
			start, least = t, cost
		}
	}
	for _, gradients := range r.gradients[start:] {
		gradients[roomPlace] += it.size / r.unit
		for _, link := range it.links {
			gradients[link]--
		}
	}
	return least
}
