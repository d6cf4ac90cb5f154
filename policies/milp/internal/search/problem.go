// Package search chooses the features of each release.
//
// A plan is a chain of nested feature sets, and the network prices each set. Annealing
// finds a good plan, a Lagrangian relaxation bounds the best, and an enumeration of the
// few configurations that could beat the plan closes the gap. That general search gives way to
// package closure where the savings add up.
package search

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/plansim/plansim/policies/milp/internal/network"
	"github.com/plansim/plansim/policies/milp/internal/set"
)

// A Problem is the releases that are still to plan. Costs are present values, to be minimised.
type Problem struct {
	Features []Feature
	Built    set.Set
	Requires []set.Set // the features of each service
	Prices   []float64 // of the resources; 0 if already bought
	Releases []Release
	Sunk     float64 // what no plan changes
	Offset   float64 // the NPV is this less the cost
	Chooser  *network.Chooser
	// Carry lets work on a feature start in the room that earlier releases leave over.
	Carry bool
}

func (p *Problem) isLarge() bool { return max(len(p.Features), len(p.Requires)) > set.Small }

// A Feature refers to other features, and to resources, by number.
type Feature struct {
	Size      float64
	After     []int
	Resources set.Set
}

// A Release is a release and the period after it.
type Release struct {
	Room     float64   // points
	Discount float64   // on its first day
	Weight   float64   // the present cost of spending 1 on each day of the period after it
	Demand   []float64 // in that period
}

// A Plan lists the features of each release.
type Plan [][]int

// A schedule gives each feature's release, or the number of releases if it has none.
type schedule []int

// maxCached bounds the memory for the costs of sets of services, to some 60 MB.
const maxCached = 200_000

// A configuration is the cheapest way to run some open services.
type configuration struct {
	cost            float64 // per day
	services, needs set.Set
}

// A demand is that of one or more periods.
type demand struct {
	amounts []float64
	share   float64 // of the weight of all periods
	cache   map[set.Set]*configuration
}

// A use is a feature's need of a resource.
type use struct{ feature, resource int }

// A solver is the state that the searches share.
type solver struct {
	*Problem
	ctx       context.Context
	unplanned int // the release of a feature that has none

	sizes     []float64
	useful    []int     // features that some service needs, each after its prerequisites
	after     [][]int   // each feature's prerequisites that are not built
	needs     []set.Set // each service's missing features, with their prerequisites
	needList  [][]int
	uses      []use     // of the useful features
	free      set.Set   // services that need nothing
	locked    []int     // the others, if they can ever run
	roomUpTo  []float64 // the room in the releases up to each
	reachable []set.Set // services that could run after each release

	demands     []*demand // those that differ
	demandAfter []*demand // by release
	cached      int
	opening     []set.Builder
	paidIn      []int
	incomplete  bool

	best       schedule
	bestCost   float64
	bestPoints float64
	bound      float64
	relaxation *relaxation

	work, nextCheck float64
	deadline        time.Time
	stopped         bool
}

func newSolver(ctx context.Context, p *Problem) *solver {
	s := &solver{
		Problem: p, ctx: ctx, unplanned: len(p.Releases),
		opening: make([]set.Builder, len(p.Releases)+1), paidIn: make([]int, len(p.Prices)), bestCost: math.Inf(1),
	}
	s.groupDemands()
	order := s.findNeeds()
	s.findReachable()
	wanted := s.needsOf(set.Of(s.locked...))
	s.useful = slices.DeleteFunc(order, func(f int) bool { return !wanted.Has(f) })
	for _, f := range s.useful {
		for resource := range p.Features[f].Resources.All() {
			s.uses = append(s.uses, use{f, resource})
		}
	}
	s.best = s.nothing()
	s.offer(s.nothing())
	s.bound = p.Sunk
	for t, release := range p.Releases {
		if !s.incomplete { // otherwise the bound would be void, and slow to find
			s.bound += release.Weight * s.cheapest(t, s.reachable[t]).cost
		}
	}
	return s
}

// groupDemands lets the periods with the same demand share their configurations.
func (s *solver) groupDemands() {
	total := 0.0
	for _, release := range s.Releases {
		i := slices.IndexFunc(s.demands, func(d *demand) bool { return slices.Equal(d.amounts, release.Demand) })
		if i < 0 {
			i = len(s.demands)
			s.demands = append(s.demands, &demand{amounts: release.Demand, cache: map[set.Set]*configuration{}})
		}
		s.demandAfter = append(s.demandAfter, s.demands[i])
		s.demands[i].share += release.Weight
		total += release.Weight
	}
	for _, d := range s.demands {
		if total > 0 {
			d.share /= total
		}
	}
}

// findNeeds returns the features that any service needs, each after its prerequisites.
func (s *solver) findNeeds() (order []int) {
	for _, f := range s.Features {
		s.sizes = append(s.sizes, f.Size)
		s.after = append(s.after, slices.DeleteFunc(slices.Clone(f.After), s.Built.Has))
	}
	closures := make([]set.Set, len(s.Features))
	var closure func(f int) set.Set
	closure = func(f int) set.Set {
		if !closures[f].Has(f) {
			closures[f].Add(f)
			for _, before := range s.after[f] {
				closures[f] = closures[f].Union(closure(before))
			}
			order = append(order, f)
		}
		return closures[f]
	}
	s.needs, s.needList = make([]set.Set, len(s.Requires)), make([][]int, len(s.Requires))
	for service := range s.Chooser.Atomic.All() {
		for f := range s.Requires[service].Minus(s.Built).All() {
			s.needs[service] = s.needs[service].Union(closure(f))
		}
		s.needList[service] = slices.Collect(s.needs[service].All())
		if s.needList[service] == nil {
			s.free.Add(service)
		}
	}
	return order
}

func (s *solver) findReachable() {
	roomUpTo, largest, open := 0.0, 0.0, s.free
	isTooLarge := func(f int) bool { return s.sizes[f] > largest }
	for _, release := range s.Releases {
		roomUpTo, largest = roomUpTo+release.Room, max(largest, release.Room)
		for service := range s.Chooser.Atomic.Minus(open).All() {
			if s.points(&s.needs[service]) <= roomUpTo && !slices.ContainsFunc(s.needList[service], isTooLarge) {
				open.Add(service)
			}
		}
		s.roomUpTo = append(s.roomUpTo, roomUpTo)
		s.reachable = append(s.reachable, open)
	}
	s.locked = slices.Collect(open.Minus(s.free).All())
}

func (s *solver) needsOf(services set.Set) set.Set {
	var needs set.Builder
	for service := range services.All() {
		needs.AddAll(&s.needs[service])
	}
	return needs.Set()
}

func (s *solver) points(features *set.Set) float64 { return features.SumBeyond(&set.Set{}, s.sizes) }

func (s *solver) nothing() schedule { return slices.Repeat(schedule{s.unplanned}, len(s.Features)) }

func (s *solver) spent() float64 { return s.work + s.Chooser.Work }

// isPast reports whether the work has passed a limit, or all work must stop.
func (s *solver) isPast(limit float64) bool {
	if s.spent() >= s.nextCheck {
		s.nextCheck = s.spent() + 500
		s.stopped = s.ctx.Err() != nil || (!s.deadline.IsZero() && time.Now().After(s.deadline))
	}
	return s.stopped || s.incomplete || s.spent() > limit
}

// cheapest returns the best configuration for the period after release t.
func (s *solver) cheapest(t int, open set.Set) *configuration {
	return s.cheapestFor(s.demandAfter[t], open)
}

func (s *solver) cheapestFor(d *demand, open set.Set) *configuration {
	if known := d.cache[open]; known != nil {
		return known
	}
	s.Chooser.SetDemand(d.amounts)
	choice := s.Chooser.Cheapest(s.ctx, open)
	s.incomplete = s.incomplete || choice.Incomplete
	found := &configuration{cost: choice.Cost, services: choice.Services}
	found.needs = s.needsOf(choice.Services.Minus(s.free))
	if s.cached >= maxCached {
		for _, other := range s.demands {
			clear(other.cache)
		}
		s.cached = 0
	}
	d.cache[open] = found
	s.cached += max(open.Bulk(), found.needs.Bulk())
	return found
}

// price returns a schedule's cost once it is rid of the features that no configuration uses,
// and the features that are left. If due is not nil, it gets the release by which each is needed.
func (s *solver) price(plan, due schedule) (cost float64, needed set.Set) {
	s.work += 0.5 + 0.03*float64(len(s.locked)) + 0.05*float64(s.unplanned)
	clear(s.opening)
	for _, service := range s.locked {
		ready := 0
		for _, f := range s.needList[service] {
			ready = max(ready, plan[f])
		}
		s.opening[ready].Add(service)
	}
	cost, open := s.Sunk, s.free
	var cheapest *configuration // nil if it may have changed
	for t := range s.Releases {
		release := &s.Releases[t]
		if !s.opening[t].IsEmpty() {
			open, cheapest = open.Union(s.opening[t].Set()), nil
		}
		if t > 0 && s.demandAfter[t] != s.demandAfter[t-1] {
			cheapest = nil
		}
		if release.Weight == 0 {
			continue
		}
		if cheapest != nil {
			cost += release.Weight * cheapest.cost
			continue
		}
		cheapest = s.cheapest(t, open)
		cost += release.Weight * cheapest.cost
		if due != nil {
			for f := range cheapest.needs.Minus(needed).All() {
				due[f] = t
			}
		}
		needed = needed.Union(cheapest.needs)
	}
	return cost + s.resourceCost(plan, &needed), needed
}

func (s *solver) resourceCost(plan schedule, features *set.Set) (cost float64) {
	for resource := range s.paidIn {
		s.paidIn[resource] = s.unplanned
	}
	for _, use := range s.uses {
		if features.Has(use.feature) {
			s.paidIn[use.resource] = min(s.paidIn[use.resource], plan[use.feature])
		}
	}
	for resource, t := range s.paidIn {
		if t < s.unplanned {
			cost += s.Prices[resource] * s.Releases[t].Discount
		}
	}
	return cost
}

// rounding is the share of a cost within which two plans tie.
const rounding = 1e-12

// offer returns a schedule's cost, and keeps it if it is the best so far. Of two that tie,
// the one that builds less is better.
func (s *solver) offer(plan schedule) float64 {
	cost, needed := s.price(plan, nil)
	if cost < s.bestCost*(1-rounding) ||
		(cost <= s.bestCost*(1+rounding) && s.points(&needed) < s.bestPoints*(1-rounding)) {
		s.best, s.bestCost, s.bestPoints = s.nothing(), cost, s.points(&needed)
		for f := range needed.All() {
			s.best[f] = plan[f]
		}
	}
	return cost
}

// tidy drops what the best plan can do without, and moves features forward where that is free.
// Each trial prices the whole plan, so on a large problem it stops after some seconds' work.
func (s *solver) tidy() {
	limit := math.Inf(1)
	if s.isLarge() {
		limit = s.spent() + 3e6
	}
	mayGoOn := func() bool { return !s.incomplete && s.ctx.Err() == nil && s.spent() < limit }
	for _, f := range slices.Backward(s.useful) {
		if s.best[f] < s.unplanned && mayGoOn() {
			without := slices.Clone(s.best)
			without[f] = s.unplanned
			s.offer(without)
		}
	}
	rooms := s.rooms(nil)
	for _, f := range s.useful {
		if s.best[f] < s.unplanned {
			s.take(rooms, s.best[f], s.sizes[f])
		}
	}
	for _, f := range s.useful {
		if s.best[f] < s.unplanned && mayGoOn() {
			s.take(rooms, s.best[f], -s.sizes[f])
			s.moveForward(f, rooms)
			s.take(rooms, s.best[f], s.sizes[f])
		}
	}
	s.bestCost = math.Inf(1)
	s.offer(s.best)
}

func (s *solver) moveForward(f int, rooms []float64) {
	was := s.best[f]
	for t := s.earliest(s.best, f); t < was; t++ {
		s.best[f] = t
		if s.fits(rooms, t, s.sizes[f]) {
			cost, _ := s.price(s.best, nil)
			if cost <= s.bestCost*(1+rounding) {
				return
			}
		}
	}
	s.best[f] = was
}

// rooms gives the room in each empty release, or with Carry in all the releases up to it.
func (s *solver) rooms(reuse []float64) []float64 {
	rooms := reuse[:0]
	if s.Carry {
		return append(rooms, s.roomUpTo...)
	}
	for _, release := range s.Releases {
		rooms = append(rooms, release.Room)
	}
	return rooms
}

// drawnOn returns the rooms that a feature of release t uses up.
func (s *solver) drawnOn(rooms []float64, t int) []float64 {
	if s.Carry {
		return rooms[t:]
	}
	return rooms[t : t+1]
}

func (s *solver) fits(rooms []float64, t int, size float64) bool {
	return size <= rooms[t] && size <= slices.Min(s.drawnOn(rooms, t))
}

func (s *solver) take(rooms []float64, t int, size float64) {
	for i := range s.drawnOn(rooms, t) {
		rooms[t+i] -= size
	}
}

// earliest is the first release that a feature's prerequisites allow.
func (s *solver) earliest(plan schedule, feature int) (t int) {
	for _, before := range s.after[feature] {
		t = max(t, plan[before])
	}
	return t
}

// deadlines gives the release by which the best plan needs each feature.
func (s *solver) deadlines() schedule {
	due := s.nothing()
	s.price(s.best, due)
	return due
}

// plan lists the best schedule, with what is needed soonest at the head of each release.
func (s *solver) plan() Plan {
	plan, due := make(Plan, s.unplanned), s.deadlines()
	for _, f := range s.useful {
		if t := s.best[f]; t < s.unplanned {
			plan[t] = append(plan[t], f)
		}
	}
	for _, features := range plan {
		slices.SortStableFunc(features, func(a, b int) int { return due[a] - due[b] })
	}
	return plan
}
