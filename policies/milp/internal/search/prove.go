package search

import (
	"cmp"
	"math"
	"slices"

	"github.com/plansim/plansim/policies/milp/internal/set"
)

// maxShortlisted bounds the memory for the shortlists of all periods together.
const maxShortlisted = 300_000

// A proof tries every plan that could beat the best one. It first finds the least that each
// period can cost by itself. The gap between their sum and the best plan then limits how dear
// a period's configuration can be, which leaves a shortlist for each. It last walks through
// the periods, taking a configuration from each list while their features fit the releases.
type proof struct {
	*solver
	gap, limit float64
	shortlists [][]*configuration // each from the cheapest up
	listed     int
	due        schedule
}

// prove reports whether it finished before the work reached a limit.
func (s *solver) prove(gap, limit float64) bool {
	p := &proof{solver: s, gap: gap, limit: limit, shortlists: make([][]*configuration, s.unplanned), due: s.nothing()}
	floors, least := make([]float64, s.unplanned), s.Sunk
	for t, release := range s.Releases {
		floors[t] = p.floor(t)
		if p.isOver() {
			return false
		}
		least += release.Weight * floors[t]
	}
	s.bound = max(s.bound, least)
	for t, release := range s.Releases {
		p.shortlists[t] = []*configuration{{}}
		if release.Weight > 0 {
			p.shortlists[t] = p.shortlist(t, floors[t]+(p.cutoff()-least)/release.Weight)
		}
	}
	p.walk(0, set.Set{}, set.Set{}, s.Sunk, p.shortlists)
	if p.isOver() {
		return false
	}
	s.bound = max(s.bound, s.bestCost*(1-s.shareOfCost(s.bestCost, gap)))
	return true
}

func (p *proof) isOver() bool { return p.isPast(p.limit) || p.listed > maxShortlisted }

// cutoff is the cost that a plan must be below to be of interest.
func (p *proof) cutoff() float64 {
	return p.bestCost * (1 - max(p.shareOfCost(p.bestCost, p.gap), 4*rounding))
}

// floor is the least daily cost of any features that fit the releases up to t.
func (p *proof) floor(t int) float64 {
	var built set.Set
	for f, release := range p.best {
		if release <= t {
			built.Add(f)
		}
	}
	ceiling := p.cheapest(t, p.openedBy(built)).cost
	p.enumerate(t, set.Set{}, p.reachable[t], &ceiling, func(found *configuration) { ceiling = found.cost })
	return ceiling
}

func (p *proof) shortlist(t int, ceiling float64) (list []*configuration) {
	seen := map[*configuration]bool{}
	p.enumerate(t, set.Set{}, p.reachable[t], &ceiling, func(found *configuration) {
		if !seen[found] {
			seen[found], list = true, append(list, found)
			p.listed++
		}
	})
	slices.SortStableFunc(list, func(a, b *configuration) int { return cmp.Compare(a.cost, b.cost) })
	return list
}

// enumerate covers the feature sets that fit the releases up to t, hold the included features,
// let only open services run, and cost less than the ceiling. For each it visits a configuration
// that the set allows and that is no dearer than the set's own.
//
// A set either allows the cheapest open configuration, or there is a first service of it that
// the set lacks. Each such service gives a branch.
func (p *proof) enumerate(t int, included, open set.Set, ceiling *float64, visit func(*configuration)) {
	p.work += 0.3 + 0.02*float64(len(p.locked))
	room := p.roomUpTo[t] - p.points(&included)
	var tooLarge set.Builder
	for _, service := range p.locked {
		if open.Has(service) && p.needs[service].SumBeyond(&included, p.sizes) > room {
			tooLarge.Add(service)
		}
	}
	open = open.Minus(tooLarge.Set())
	cheapest := p.cheapest(t, open)
	if cheapest.cost < *ceiling && cheapest.needs.SumBeyond(&included, p.sizes) <= room {
		visit(cheapest)
	}
	for service := range cheapest.services.Minus(p.free).All() {
		if cheapest.cost >= *ceiling || p.points(&included) > p.roomUpTo[t] || p.isOver() {
			return
		}
		if p.needs[service].Within(&included) {
			continue
		}
		lacking := p.needs[service].Minus(included)
		var closed set.Builder
		for _, other := range p.locked {
			if lacking.Within(&p.needs[other]) {
				closed.Add(other)
			}
		}
		p.enumerate(t, included, open.Minus(closed.Set()), ceiling, visit)
		included = included.Union(lacking)
	}
}

// walk chooses a configuration for the period after release t and for each later one. The lists
// are theirs. Cost counts each resource bought so far as paid at the last moment.
func (p *proof) walk(t int, built, bought set.Set, cost float64, lists [][]*configuration) {
	lists, later := p.narrow(t, &built, lists)
	if cost+later >= p.cutoff() {
		return
	}
	if t == p.unplanned {
		p.repack(p.due, p.cutoff()-cost, p.limit)
		return
	}
	if !p.canPack(p.due, p.limit) {
		return
	}
	release := p.Releases[t]
	later -= release.Weight * lists[0][0].cost
	room := p.roomUpTo[t] - p.points(&built)
	var tried []set.Set
	for _, candidate := range lists[0] {
		running := cost + release.Weight*candidate.cost
		p.work += 0.03 + 0.004*float64(len(tried))
		if running+later >= p.cutoff() || p.isOver() {
			return
		}
		// To add more than a cheaper configuration did cannot pay: the rest can still be added later.
		added := candidate.needs.Minus(built)
		if p.points(&added) > room || slices.ContainsFunc(tried, func(fewer set.Set) bool {
			return fewer.Within(&added)
		}) {
			continue
		}
		tried = append(tried, added)
		resources := bought
		for f := range added.All() {
			p.due[f], resources = t, resources.Union(p.Features[f].Resources)
		}
		p.walk(t+1, built.Union(added), resources, running+release.Discount*resources.SumBeyond(&bought, p.Prices),
			lists[1:])
		for f := range added.All() {
			p.due[f] = p.unplanned
		}
	}
}

// narrow drops the head of each list, from release t on, that no longer fits beside what is
// built, and returns the least that those periods can cost. That is +Inf if a list runs out.
func (p *proof) narrow(t int, built *set.Set, lists [][]*configuration) (narrowed [][]*configuration, least float64) {
	points := p.points(built)
	for i, list := range lists {
		first := slices.IndexFunc(list, func(c *configuration) bool {
			p.work += 0.02
			return points+c.needs.SumBeyond(built, p.sizes) <= p.roomUpTo[t+i]
		})
		if first < 0 {
			return nil, math.Inf(1)
		}
		narrowed = append(narrowed, list[first:])
		least += p.Releases[t+i].Weight * list[first].cost
	}
	return narrowed, least
}
