package search

import (
	"math"

	"github.com/plansim/plansim/policies/milp/internal/set"
)

// A relaxation bounds the cost from below by pricing two rules instead of enforcing them. A
// service may run without a feature or resource, for a toll; and the releases may be overfilled,
// for a charge per point. Each period then takes its cheapest configuration, and each feature
// or resource the release in which it collects the most tolls for its charges. Any prices
// give a valid bound, and subgradient steps raise it.
type relaxation struct {
	*solver
	items           []item
	links           [][]int // by service
	prices          [][]float64
	slopes          [][]float64 // how far each priced rule is broken
	tolls           []float64
	stride, highest float64
	stalled         int // steps since the highest bound
	directions      [][]float64
	unit            float64 // the points that a charge is for, to make it of a size with a toll
}

// An item is a feature or a resource. A link is one that some rival services need.
type item struct {
	size, price float64
	links       []int
}

// chargeLink is where a release's prices hold its charge. Its tolls follow.
const chargeLink = 0

// maxPrices bounds the memory of a relaxation, to some 50 MB.
const maxPrices = 2_000_000

func (s *solver) newRelaxation() *relaxation {
	r := &relaxation{solver: s, stride: 0.5, links: make([][]int, len(s.needs)), tolls: make([]float64, len(s.needs))}
	r.unit = max(s.reach[s.never-1]/float64(s.never), math.SmallestNonzeroFloat64)
	for _, size := range s.sizes {
		r.items = append(r.items, item{size: size})
	}
	for _, price := range s.Prices {
		r.items = append(r.items, item{price: price})
	}
	known := map[[2]int]int{}
	link := func(service, item int) {
		key := [2]int{s.Chooser.Services[service].Rivals, item}
		if known[key] == 0 {
			known[key] = len(known) + 1
			r.items[item].links = append(r.items[item].links, known[key])
		}
		r.links[service] = append(r.links[service], known[key])
	}
	for _, service := range s.gated {
		var resources set.Set
		for _, f := range s.needList[service] {
			link(service, f)
			resources = resources.Union(s.Features[f].Resources)
		}
		for resource := range resources.All() {
			link(service, len(s.sizes)+resource)
		}
	}
	if len(known)*len(s.Releases) > maxPrices {
		return &relaxation{} // which has no stride, and so takes no step
	}
	for range s.Releases {
		r.prices, r.slopes = append(r.prices, make([]float64, len(known)+1)), append(r.slopes, make([]float64, len(known)+1))
		r.directions = append(r.directions, make([]float64, len(known)+1))
	}
	return r
}

// raiseBound takes steps until the work reaches a mark, or they have become too short to matter.
// Each call goes on from the last.
func (s *solver) raiseBound(mark float64) {
	if s.relaxation == nil {
		s.relaxation = s.newRelaxation()
	}
	const memory, patience = 0.9, 100
	for r := s.relaxation; r.stride > 1e-4 && !s.isPast(mark) && !s.isSettled(0); {
		value, ok := r.evaluate(mark)
		if !ok {
			return
		}
		if r.stalled++; value > r.highest {
			r.highest, r.stalled, s.bound = value, 0, max(s.bound, value)
		} else if r.stalled == patience {
			r.stride, r.stalled = r.stride/2, 0
		}
		norm := 0.0
		for t, direction := range r.directions {
			for i, slope := range r.slopes[t] {
				if direction[i] = memory*direction[i] + slope; r.prices[t][i] > 0 || direction[i] > 0 {
					norm += direction[i] * direction[i]
				}
			}
		}
		if norm < 1e-9 {
			return
		}
		step := r.stride * (s.bestCost - value) / norm
		for t, direction := range r.directions {
			for i := range direction {
				r.prices[t][i] = max(0, r.prices[t][i]+step*direction[i])
			}
		}
	}
}

// evaluate returns the bound at the present prices, and sets the slopes.
func (r *relaxation) evaluate(mark float64) (value float64, ok bool) {
	value = r.Sunk
	for t, release := range r.Releases {
		r.work += 0.02 * float64(len(r.prices[t]))
		clear(r.slopes[t])
		value -= r.prices[t][chargeLink] * r.reach[t] / r.unit
		r.slopes[t][chargeLink] = -r.reach[t] / r.unit
		if release.Weight == 0 {
			continue
		}
		for _, service := range r.gated {
			r.tolls[service] = 0
			for _, link := range r.links[service] {
				r.tolls[service] += r.prices[t][link] / release.Weight
			}
		}
		choice := r.Chooser.AtLeast(r.ctx, r.reachable[t], r.tolls)
		if choice.Doubtful || r.isPast(mark) {
			return 0, false
		}
		value += release.Weight * choice.Cost
		for service := range choice.Services.All() {
			for _, link := range r.links[service] {
				r.slopes[t][link]++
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
	start, running := r.never, 0.0
	for t := r.never - 1; t >= 0; t-- {
		running += r.prices[t][chargeLink] * it.size / r.unit
		for _, link := range it.links {
			running -= r.prices[t][link]
		}
		if cost := running + it.price*r.Releases[t].Discount; cost < least {
			start, least = t, cost
		}
	}
	for _, slopes := range r.slopes[start:] {
		slopes[chargeLink] += it.size / r.unit
		for _, link := range it.links {
			slopes[link]--
		}
	}
	return least
}
