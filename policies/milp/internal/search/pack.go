package search

import (
	"cmp"
	"math"
	"slices"
)

// A packing puts features into releases, each by its deadline and none before a prerequisite.
// A resource that is bought before its deadline loses interest, which is the packing's cost.
type packing struct {
	*solver
	due      schedule
	limit    float64
	order    []int
	smallest []float64 // of the features from each place in the order on
	spare    []float64 // the room up to each release that the deadlines leave over
	plan     schedule
	left     []float64
	boughtIn []int

	ceiling float64
	found   func(cost float64)
}

// canPack reports whether deadlines can be met, given that the points due by each release fit
// the releases up to it. With Carry that is all it takes.
func (s *solver) canPack(due schedule, limit float64) (can bool) {
	if s.Carry {
		return true
	}
	p := s.newPacking(due, limit)
	p.ceiling, p.found = math.Inf(1), func(float64) { can, p.ceiling = true, 0 }
	p.place(0, 0)
	return can
}

// repack offers the cheapest way to meet the deadlines, if it loses less interest than the ceiling.
func (s *solver) repack(due schedule, ceiling, limit float64) {
	if s.Carry {
		s.offer(due)
		return
	}
	p := s.newPacking(due, limit)
	p.ceiling, p.found = ceiling, func(cost float64) {
		p.ceiling = cost - s.bestCost*rounding
		s.offer(p.plan)
	}
	p.place(0, 0)
}

func (s *solver) newPacking(due schedule, limit float64) *packing {
	s.work += 1 + 0.05*float64(len(s.useful))
	p := &packing{
		solver: s, due: due, limit: limit, spare: slices.Clone(s.roomUpTo), plan: s.nothing(), left: s.rooms(nil),
		boughtIn: slices.Repeat([]int{s.unplanned}, len(s.Prices)),
	}
	// What is due first and is largest has the least choice, and so goes first, behind its prerequisites.
	urgent := slices.DeleteFunc(slices.Clone(s.useful), func(f int) bool { return due[f] == s.unplanned })
	slices.SortStableFunc(urgent, func(a, b int) int {
		return cmp.Or(due[a]-due[b], cmp.Compare(s.sizes[b], s.sizes[a]))
	})
	for _, f := range urgent {
		p.enlist(f)
	}
	p.smallest = slices.Repeat([]float64{math.Inf(1)}, len(p.order)+1)
	for i, f := range slices.Backward(p.order) {
		p.smallest[i] = min(p.smallest[i+1], s.sizes[f])
	}
	return p
}

func (p *packing) enlist(f int) {
	if slices.Contains(p.order, f) {
		return
	}
	for _, before := range p.after[f] {
		p.enlist(before)
	}
	p.order = append(p.order, f)
	for t := p.due[f]; t < p.unplanned; t++ {
		p.spare[t] -= p.sizes[f]
	}
	for resource := range p.Features[f].Resources.All() {
		p.boughtIn[resource] = min(p.boughtIn[resource], p.due[f])
	}
}

// place tries each release for the feature at a place in the order, the latest first.
func (p *packing) place(i int, cost float64) {
	p.work += 0.1
	if cost >= p.ceiling || p.isPast(p.limit) {
		return
	}
	if i == len(p.order) {
		p.found(cost)
		return
	}
	if p.wastesTooMuch(i) {
		return
	}
	f := p.order[i]
	type purchase struct{ resource, was int }
	var undo []purchase
	for t, first := p.due[f], p.earliest(p.plan, f); t >= first; t-- {
		left := p.left[t]
		if p.sizes[f] > left {
			continue
		}
		for resource := range p.Features[f].Resources.All() {
			if was := p.boughtIn[resource]; t < was {
				cost += p.Prices[resource] * (p.Releases[t].Discount - p.Releases[was].Discount)
				p.boughtIn[resource], undo = t, append(undo, purchase{resource, was})
			}
		}
		p.plan[f], p.left[t] = t, left-p.sizes[f]
		p.place(i+1, cost)
		p.left[t] = left
	}
	for _, u := range slices.Backward(undo) {
		p.boughtIn[u.resource] = u.was
	}
}

// wastesTooMuch reports whether the gaps that no remaining feature fits exceed the spare room.
func (p *packing) wastesTooMuch(i int) bool {
	wasted := 0.0
	for t := p.due[p.order[i]]; t >= 0; t-- {
		if p.left[t] < p.smallest[i] {
			wasted += p.left[t]
		}
	}
	return wasted > slices.Min(p.spare[p.due[p.order[i]]:])+rounding*p.roomUpTo[p.unplanned-1]
}
