package search

import (
	"math"
	"slices"

	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/policies/milp/internal/set"
)

// stop ends the part of an order that is built.
const stop = -1

// A firstFit turns an order of features into a schedule: each in turn, after its prerequisites,
// goes into the first release that has room.
type firstFit struct {
	*solver
	plan  schedule
	left  []float64
	taken []bool
}

func (s *solver) newFirstFit() *firstFit {
	return &firstFit{solver: s, plan: s.nothing(), taken: make([]bool, len(s.Features))}
}

func (fl *firstFit) fill(order []int) schedule {
	fl.work += 0.015 * float64(len(order))
	fl.left = fl.rooms(fl.left)
	clear(fl.taken)
	for _, f := range fl.useful {
		fl.plan[f] = fl.unplanned
	}
	for _, f := range order {
		if f == stop {
			break
		}
		fl.place(f)
	}
	return fl.plan
}

func (fl *firstFit) place(f int) {
	if fl.taken[f] {
		return
	}
	fl.taken[f] = true
	for _, before := range fl.after[f] {
		fl.place(before)
	}
	for t := fl.earliest(fl.plan, f); t < fl.unplanned; t++ {
		if fl.fits(fl.left, t, fl.sizes[f]) {
			fl.plan[f] = t
			fl.take(fl.left, t, fl.sizes[f])
			return
		}
	}
}

// greedy keeps adding the upgrade that saves the most a day per point, of those that fit and lower the cost.
func (s *solver) greedy(limit float64) {
	var bundles []set.Set
	last, listed := s.unplanned-1, map[set.Set]bool{}
	ideal := s.cheapest(last, s.reachable[last]).services
	for _, services := range slices.Concat(s.Chooser.Upgrades, []set.Set{ideal}) {
		bundle := s.needsOf(services)
		if services.Within(&s.reachable[last]) && !listed[bundle] {
			listed[bundle] = true
			bundles = append(bundles, bundle)
		}
	}
	var order []int
	var chosen set.Set
	firstFit := s.newFirstFit()
	cost := s.offer(firstFit.fill(order))
	for !s.isPast(limit) {
		best := s.bestPerPoint(bundles, chosen, limit)
		if best < 0 {
			return
		}
		longer := slices.AppendSeq(order, bundles[best].Minus(chosen).All())
		plan := firstFit.fill(longer)
		if !slices.ContainsFunc(longer, func(f int) bool { return plan[f] == s.unplanned }) {
			lower := s.offer(plan)
			if lower < cost {
				order, cost, chosen = longer, lower, chosen.Union(bundles[best])
			}
		}
		bundles = slices.Delete(bundles, best, best+1)
	}
}

func (s *solver) bestPerPoint(bundles []set.Set, chosen set.Set, limit float64) int {
	best, most, now := -1, 0.0, s.dailyCostWith(chosen)
	for i, bundle := range bundles {
		if s.isPast(limit) {
			break
		}
		saving := now - s.dailyCostWith(chosen.Union(bundle))
		if perPoint := saving / bundle.SumBeyond(&chosen, s.sizes); saving > now*rounding && perPoint > most {
			best, most = i, perPoint
		}
	}
	return best
}

// dailyCostWith is the cost of a day on which some features are built, as a weighted mean over the periods.
func (s *solver) dailyCostWith(features set.Set) (cost float64) {
	open := s.openedBy(features)
	for _, d := range s.demands {
		cost += d.share * s.cheapestFor(d, open).cost
	}
	return cost
}

// openedBy returns the services that can run once some features are built.
func (s *solver) openedBy(features set.Set) set.Set {
	s.work += 0.01 * float64(len(s.locked))
	var open set.Builder
	open.AddAll(&s.free)
	for _, service := range s.locked {
		if s.needs[service].Within(&features) {
			open.Add(service)
		}
	}
	return open.Set()
}

// anneal searches over orders, from that of the best plan, until the work reaches a limit.
func (s *solver) anneal(stream *random.Stream, limit float64) {
	order := slices.Concat(s.plan()...)
	order = append(order, stop)
	for _, f := range s.useful {
		if s.best[f] == s.unplanned {
			order = append(order, f)
		}
	}
	firstFit, trial := s.newFirstFit(), slices.Clone(order)
	cost := s.offer(firstFit.fill(order))
	// Temperatures are shares of what a feature is worth on average. The first is drawn, so that
	// some runs stay near the best plan and others forget it.
	idle, _ := s.price(s.nothing(), nil)
	worth, start := (idle-s.bound)/float64(len(order)), s.spent()
	hot, cold := 0.5*math.Pow(0.1, stream.Float64()), 0.008
	for !s.isPast(limit) {
		temperature := worth * hot * math.Pow(cold/hot, (s.spent()-start)/(limit-start))
		trial = s.vary(stream, order, trial[:0])
		other := s.offer(firstFit.fill(trial))
		if other-cost <= temperature*stream.Exp() {
			order, trial, cost = trial, order, other
		}
	}
}

// vary appends to trial an order in which two items are swapped, or else one item, or the
// features of one service, are moved to a random place.
func (s *solver) vary(stream *random.Stream, order, trial []int) []int {
	from, to := stream.IntN(len(order)), stream.IntN(len(order))
	kind := stream.IntN(4)
	trial = append(trial, order...)
	switch kind {
	case 0:
		trial[from], trial[to] = trial[to], trial[from]
		return trial
	case 1:
		return slices.Insert(slices.Delete(trial, from, from+1), to, order[from])
	}
	// The service's features on one side of the place gather at it, in their order.
	needs, side := &s.needs[s.locked[stream.IntN(len(s.locked))]], trial[to:]
	if kind == 3 {
		side = trial[:to+1]
		slices.Reverse(side)
		defer slices.Reverse(side)
	}
	gathered := 0
	for i, f := range side {
		if f != stop && needs.Has(f) {
			copy(side[gathered+1:i+1], side[gathered:i])
			side[gathered] = f
			gathered++
		}
	}
	return trial
}
