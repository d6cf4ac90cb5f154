package closure

import "math"

// A layer is the knapsack of the items that are done by one release.
type layer struct {
	flow
	gains grid
	place []int // of each item in free. Decided ones lie beyond its length, the latest first.
	totals

	stale       bool    // the figures below are not those of the present states
	room, price float64 // the price is per point
	// exact is the linear programme's bound on the layer's gain, and bound is that rounded down to the step.
	exact, bound, step float64
	// The programme's solution is a mix of two sets of free items, one under the room and one over it.
	under, over *subset
	trial       *subset
	overShare   float64
}

type totals struct{ inGain, inSize, possibleSize float64 }

// A subset is a closed set of free items.
type subset struct {
	has        []bool
	gain, size float64
}

func newLayer(g *graph, p *Problem, t int) *layer {
	n := len(p.Items)
	l := &layer{
		flow: flow{
			graph: g, state: make([]state, n), free: identity(n),
			amount: make([]float64, g.arcs), excess: make([]float64, n),
		},
		place: identity(n), stale: true,
		under: &subset{has: make([]bool, n)}, over: &subset{has: make([]bool, n)}, trial: &subset{has: make([]bool, n)},
	}
	earned := 0.0
	for _, item := range p.Items {
		l.gain = append(l.gain, item.Gains[t])
		l.possibleSize += item.Size
		earned += max(0, item.Gains[t])
	}
	l.gains = newGrid(l.gain)
	if l.possibleSize > 0 {
		l.price = earned / l.possibleSize
	}
	return l
}

// decide takes an item out of the free ones. The flow between it and those goes back.
func (l *layer) decide(item int, s state) {
	l.state[item], l.stale = s, true
	last := len(l.free) - 1
	moved := l.free[last]
	l.free[l.place[item]], l.free[last] = moved, item
	l.place[moved], l.place[item] = l.place[item], last
	l.free = l.free[:last]
	if s == in {
		l.inGain += l.gain[item]
		l.inSize += l.size[item]
	} else {
		l.possibleSize -= l.size[item]
	}
	for _, link := range l.links[item] {
		if link.isNeed {
			l.excess[link.other] -= l.amount[link.arc]
		} else {
			l.excess[link.other] += l.amount[link.arc]
		}
	}
	l.visits += 4 + len(l.links[item])
}

// undecide takes back the latest decision.
func (l *layer) undecide(before totals) {
	l.free = l.free[:len(l.free)+1]
	l.state[l.free[len(l.free)-1]], l.totals, l.stale = undecided, before, true
}

// relax solves the linear programme, by Newton's method on the price: each cut gives a line below
// the bound as a function of the price, and the next price is where the best two lines cross.
// It stops early, and leaves the layer stale, once the bound is below a floor.
func (l *layer) relax(room, floor float64) {
	l.room, l.step = room, l.gains.step(l.free)
	left := roundDown(room-l.inSize, l.sizes.step(l.free))
	hasUnder, hasOver, stride := false, false, 0.02
	for range 200 { // it takes five or so, and only rounding could make it cycle
		l.cut(left)
		if l.bound < floor {
			l.stale = true
			return
		}
		found := l.trial
		converged := hasUnder && hasOver &&
			found.gain-l.price*found.size <= l.under.gain-l.price*l.under.size+1e-12*math.Abs(l.exact-l.inGain)
		if converged {
			break
		}
		if found.size <= left {
			l.under, l.trial, hasUnder = found, l.under, true
		} else {
			l.over, l.trial, hasOver = found, l.over, true
		}
		if found.size == left || (!hasOver && l.price == 0) {
			hasOver = false
			break
		}
		l.price = l.nextPrice(hasUnder, hasOver, stride)
		stride *= 4
	}
	l.overShare, l.stale = 0, false
	if hasOver {
		l.overShare = (left - l.under.size) / (l.over.size - l.under.size)
	}
}

// nextPrice steps away from the price until there is a set on each side of the room.
func (l *layer) nextPrice(hasUnder, hasOver bool, stride float64) float64 {
	switch {
	case !hasOver:
		return l.price * max(0, 1-stride)
	case hasUnder:
		return max(0, (l.over.gain-l.under.gain)/(l.over.size-l.under.size))
	case l.price > 0:
		return l.price * (1 + stride)
	}
	return max(l.over.gain/l.over.size, 1e-150)
}

// cut puts the best set at the present price into trial, and sets the bound.
func (l *layer) cut(left float64) {
	l.setPrice(l.price)
	l.maximise()
	set, bound := l.trial, l.price*left
	set.gain, set.size = 0, 0
	for _, i := range l.free {
		bound += max(0, l.excess[i])
		set.has[i] = l.distance[i] == unreached
		if set.has[i] {
			set.gain += l.gain[i]
			set.size += l.size[i]
		}
	}
	l.exact, l.bound = l.inGain+bound, l.inGain+roundDown(bound, l.step)
}

// holds reports whether an item is in the layer's rounded solution.
func (l *layer) holds(item int) bool {
	return l.state[item] == in || (l.state[item] == undecided && l.under.has[item])
}
