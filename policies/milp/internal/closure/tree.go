package closure

import (
	"math"
	"slices"
)

// A tree is a branch and bound over whether each item is done by each release.
type tree struct {
	*solver
	*graph
	layers []*layer
	trail  []decision
	tried  []bool // by item, in probing
	limit  float64
	cutOff bool // the limit ended the search
}

type variable struct{ layer, item int }

type decision struct {
	layer  *layer
	before totals
}

func (s *solver) newTree() *tree {
	p := &s.reduced.Problem
	tr := &tree{solver: s, graph: newGraph(p), tried: make([]bool, len(p.Items))}
	for t := range p.Rooms {
		tr.layers = append(tr.layers, newLayer(tr.graph, p, t))
	}
	tr.visits += 20 * (len(p.Items) + tr.arcs) * len(p.Rooms)
	return tr
}

// decide sets a variable and all that follow from it, and reports whether none was set otherwise.
func (tr *tree) decide(v variable, s state) bool {
	if v.layer < 0 || v.layer == len(tr.layers) {
		return true
	}
	l := tr.layers[v.layer]
	if l.state[v.item] != undecided {
		return l.state[v.item] == s
	}
	tr.trail = append(tr.trail, decision{l, l.totals})
	l.decide(v.item, s)
	for _, link := range l.links[v.item] {
		if link.isNeed == (s == in) && !tr.decide(variable{v.layer, int(link.other)}, s) {
			return false
		}
	}
	if s == in {
		return tr.decide(variable{v.layer + 1, v.item}, in)
	}
	return tr.decide(variable{v.layer - 1, v.item}, out)
}

func (tr *tree) backtrack(depth int) {
	for _, d := range slices.Backward(tr.trail[depth:]) {
		d.layer.undecide(d.before)
	}
	tr.trail = tr.trail[:depth]
}

// layerBound is the most that the items done by release t can earn for it, with those that the reduction has settled.
func (tr *tree) layerBound(t int) float64 {
	return min(tr.ceilings[t], tr.reduced.certain[t]+tr.layers[t].bound)
}

// relax bounds the gain under the present decisions. Below the goal it may stop early, or return -Inf.
func (tr *tree) relax() (bound float64) {
	defer tr.charge()
	room := 0.0
	for t, l := range tr.layers {
		if t > 0 && !tr.reduced.Carry {
			room = min(room, roundDown(room, tr.sizes.unit)*(1+1e-12), tr.layers[t-1].possibleSize)
		}
		room += tr.reduced.Rooms[t]
		if l.inSize > room {
			return math.Inf(-1)
		}
		floor := math.Inf(-1)
		if t == len(tr.layers)-1 {
			floor = tr.goal() - bound - tr.reduced.certain[t]
		}
		if l.stale || l.room != room {
			l.relax(room, floor)
		}
		bound += tr.layerBound(t)
	}
	return bound
}

func (tr *tree) charge() {
	tr.budget.spend(tr.visits)
	tr.visits = 0
}

// tighten relaxes, offers the rounded solution, and decides what no schedule that reaches the goal
// has otherwise. It returns the bound, which is below the goal if there is nothing to find.
func (tr *tree) tighten() float64 {
	for previous := math.Inf(1); ; {
		bound := tr.relax()
		if bound >= tr.goal() {
			tr.offerRounded()
		}
		if bound < tr.goal() || bound >= previous-tr.tolerance {
			return bound
		}
		if !tr.probe(bound) {
			return math.Inf(-1)
		}
		previous = bound
	}
}

// offerRounded offers the sets that are under the layers' rooms, if they could be the best schedule.
func (tr *tree) offerRounded() {
	gain := 0.0
	for t, l := range tr.layers {
		gain += tr.reduced.certain[t] + l.inGain + l.under.gain
	}
	if gain > tr.bestGain+tr.tolerance {
		tr.offerReduced(tr.rounded())
	}
}

func (tr *tree) rounded() Schedule {
	s := tr.reduced.nothing()
	for t, l := range slices.Backward(tr.layers) {
		for i := range s {
			if l.holds(i) {
				s[i] = t
			}
		}
	}
	return s
}

// probe decides each variable whose other value would, at the present prices, bring the bound below
// the goal. That loss is the most excess, or lack, that can be gathered at its item. It reports
// whether the decisions agree.
func (tr *tree) probe(bound float64) bool {
	slacks := make([]float64, 0, 8)
	for t, l := range tr.layers {
		needed := tr.goal() - (bound - tr.layerBound(t)) - tr.reduced.certain[t] - l.inGain // of the layer's free items
		slacks = append(slacks, l.exact-l.inGain+roundDown(-needed, l.step)+tr.tolerance)
	}
	for t, l := range tr.layers {
		if l.stale { // an earlier layer's decisions have changed its flow
			continue
		}
		for _, i := range l.free {
			tr.distance[i], tr.tried[i] = unreached, false
		}
		for _, i := range slices.Clone(l.free) {
			if l.state[i] == undecided && !tr.probeItem(variable{t, i}, max(slacks[t], l.epsilon)) {
				return false
			}
		}
	}
	return true
}

func (tr *tree) probeItem(v variable, slack float64) bool {
	l, i := tr.layers[v.layer], v.item
	if l.inSize+l.size[i] > l.room {
		return tr.decide(v, out)
	}
	if tr.tried[i] || (l.overShare > 0 && l.over.has[i] != l.under.has[i]) {
		return true
	}
	sign, likely := -1.0, out
	if l.under.has[i] {
		sign, likely = 1, in
	}
	if l.gather(i, sign, slack) {
		return tr.decide(v, likely)
	}
	for _, other := range tr.queue {
		tr.tried[other] = true
	}
	return true
}

// search tries all schedules below the present decisions, unless it is cut off.
func (tr *tree) search() {
	if tr.budget.isOver(tr.limit) {
		tr.cutOff = true
		return
	}
	if tr.tighten() < tr.goal() {
		return
	}
	v, ok := tr.chooseVariable()
	if !ok {
		return
	}
	depth, branches := len(tr.trail), [2]state{in, out}
	if tr.layers[v.layer].overShare < 0.5 {
		branches = [2]state{out, in}
	}
	for _, s := range branches {
		if !tr.cutOff && tr.decide(v, s) {
			tr.search()
		}
		tr.backtrack(depth)
	}
}

// chooseVariable takes the fractional variable that the most gain depends on.
func (tr *tree) chooseVariable() (best variable, ok bool) {
	highest := 0.0
	for t, l := range tr.layers {
		if l.overShare == 0 {
			continue
		}
		for _, i := range l.free {
			if l.over.has[i] == l.under.has[i] {
				continue
			}
			score := l.income(i) * math.Sqrt(l.overShare*(1-l.overShare))
			if !ok || score > highest {
				best, highest, ok = variable{t, i}, score, true
			}
		}
	}
	if ok {
		return best, true
	}
	return tr.conflict()
}

// conflict is for whole solutions of the layers that make no schedule together. It returns the largest
// item that is done and then undone, or else one that could relieve an overfull release, or else any.
func (tr *tree) conflict() (v variable, ok bool) {
	bestUrgency, bestSize := 0, 0.0
	for t, l := range tr.layers {
		next := tr.layers[min(t+1, len(tr.layers)-1)]
		overfull := next.inSize+next.under.size-l.inSize-l.under.size > tr.reduced.Rooms[min(t+1, len(tr.layers)-1)]
		for _, i := range l.free {
			urgency := 1
			switch {
			case l.holds(i) && !next.holds(i):
				urgency = 3
			case overfull && !l.holds(i) && next.holds(i):
				urgency = 2
			}
			if urgency > bestUrgency || (urgency == bestUrgency && l.size[i] > bestSize) {
				v, bestUrgency, bestSize = variable{t, i}, urgency, l.size[i]
			}
		}
	}
	return v, bestUrgency > 0
}

// standIns tells which items are decided for all releases, and how many.
func (tr *tree) standIns() (standIn []int, decided int) {
	standIn = identity(len(tr.size))
	for i := range standIn {
		switch {
		case tr.layers[0].state[i] == in:
			standIn[i] = doneFirst
		case tr.layers[len(tr.layers)-1].state[i] == out:
			standIn[i] = dropped
		default:
			continue
		}
		decided++
	}
	return standIn, decided
}
