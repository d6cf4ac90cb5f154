package closure

import (
	"container/heap"
	"math"
	"slices"
)

// Greedy keeps adding the item that earns the most per point, with all that it needs, if they fit
// and raise the gain.
func (p *Problem) Greedy() Schedule {
	s, _ := p.greedy()
	return s
}

func (p *Problem) greedy() (s Schedule, visits int) {
	s, room := p.nothing(), p.newSpace()
	before := make([]float64, len(room.left))
	visits = p.rank(func(bundle []int) bool {
		copy(before, room.left)
		gain, fits := 0.0, true
		for _, i := range bundle {
			item := &p.Items[i]
			s[i] = room.firstFit(p.earliest(s, i), item.Size)
			room.take(s[i], item.Size)
			gain += item.gainFrom(s[i])
			fits = fits && s[i] < p.unplanned()
		}
		if fits && gain > 0 {
			return true
		}
		copy(room.left, before)
		for _, i := range bundle {
			s[i] = p.unplanned()
		}
		return false
	})
	p.tidy(s)
	return s, visits
}

// Order lists a tidy schedule's items by release. Within each, what earns the most per point comes
// first, behind what it needs.
func (p *Problem) Order(s Schedule) (order []int) {
	p.rank(func(bundle []int) bool {
		isPlanned := s[bundle[len(bundle)-1]] < p.unplanned()
		if isPlanned {
			order = append(order, bundle...)
		}
		return isPlanned
	})
	slices.SortStableFunc(order, func(a, b int) int { return s[a] - s[b] })
	return order
}

// A ranking keeps the gain and the size of each item's bundle: itself and all that it still needs.
type ranking struct {
	*Problem
	dependants [][]int
	gain, size []float64
	taken      []bool
	queue      []int // a heap of the items still to offer, the best bundle on top
	place      []int // of each item in the queue, or -1

	lastWalk     []int // that came to each item
	walk, visits int
}

// rank offers the bundle of each item that earns something, the best per point first, and with the
// item last. What take accepts is no longer part of any bundle. It returns its visits to items.
func (p *Problem) rank(take func(bundle []int) bool) (visits int) {
	n := len(p.Items)
	r := &ranking{
		Problem: p, dependants: p.dependants(), gain: make([]float64, n), size: make([]float64, n),
		taken: make([]bool, n), place: slices.Repeat([]int{-1}, n), lastWalk: make([]int, n),
	}
	for i := range p.Items {
		r.addToBundles(i, 1)
	}
	for i := range p.Items {
		if !p.Items[i].neverEarns() {
			heap.Push(r, i)
		}
	}
	var bundle []int
	for len(r.queue) > 0 {
		r.walk++
		bundle = r.collect(heap.Pop(r).(int), bundle[:0])
		if len(bundle) == 0 || !take(bundle) {
			continue
		}
		for _, i := range bundle {
			r.taken[i] = true
			r.addToBundles(i, -1)
		}
	}
	return r.visits
}

func (r *ranking) collect(item int, bundle []int) []int {
	r.visits++
	if r.taken[item] || r.lastWalk[item] == r.walk {
		return bundle
	}
	r.lastWalk[item] = r.walk
	for _, need := range r.Items[item].Needs {
		bundle = r.collect(need, bundle)
	}
	return append(bundle, item)
}

// addToBundles adds a multiple of an item to each bundle that holds it.
func (r *ranking) addToBundles(item int, times float64) {
	r.walk++
	r.spread(item, times*max(0, r.Items[item].gainFrom(0)), times*r.Items[item].Size)
}

func (r *ranking) spread(item int, gain, size float64) {
	r.visits++
	if r.lastWalk[item] == r.walk {
		return
	}
	r.lastWalk[item] = r.walk
	r.gain[item] += gain
	r.size[item] += size
	if r.place[item] >= 0 {
		heap.Fix(r, r.place[item])
	}
	for _, dependant := range r.dependants[item] {
		r.spread(dependant, gain, size)
	}
}

func (r *ranking) rate(item int) float64 {
	if r.size[item] <= 0 {
		return math.Inf(1)
	}
	return r.gain[item] / r.size[item]
}

func (r *ranking) Len() int { return len(r.queue) }

func (r *ranking) Less(i, j int) bool {
	r.visits++
	a, b := r.rate(r.queue[i]), r.rate(r.queue[j])
	return a > b || (a == b && r.queue[i] < r.queue[j])
}

func (r *ranking) Swap(i, j int) {
	r.queue[i], r.queue[j] = r.queue[j], r.queue[i]
	r.place[r.queue[i]], r.place[r.queue[j]] = i, j
}

func (r *ranking) Push(item any) {
	r.place[item.(int)] = len(r.queue)
	r.queue = append(r.queue, item.(int))
}

func (r *ranking) Pop() any {
	item := r.queue[len(r.queue)-1]
	r.queue, r.place[item] = r.queue[:len(r.queue)-1], -1
	return item
}
