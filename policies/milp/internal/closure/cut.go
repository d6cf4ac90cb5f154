package closure

import "math"

// A graph has an arc from each item to each that it needs. All layers share it.
type graph struct {
	size  []float64
	sizes grid
	links [][]link // by item: its arcs in both directions
	arcs  int

	// Scratch space for the walks.
	distance, next, queue []int
	via                   []link
	visits                int
}

// A link is one end of an arc.
type link struct {
	other, arc int32
	isNeed     bool // the arc leads to the other item
}

func newGraph(p *Problem) *graph {
	n := len(p.Items)
	g := &graph{links: make([][]link, n), distance: make([]int, n), next: make([]int, n), via: make([]link, n)}
	for i, item := range p.Items {
		g.size = append(g.size, item.Size)
		for _, need := range item.Needs {
			g.links[i] = append(g.links[i], link{int32(need), int32(g.arcs), true})
			g.links[need] = append(g.links[need], link{int32(i), int32(g.arcs), false})
			g.arcs++
		}
	}
	g.sizes = newGrid(g.size)
	return g
}

// A flow passes gain from items to those that they need, to pay for them. An item's excess is its
// gain, less the price of its size, plus what it gets, less what it passes on. Under any flow, no
// closed set of items earns more than the sum of the positive excesses, and under a maximum flow
// one earns as much. So the flow of an earlier problem is always a valid start.
type flow struct {
	*graph
	gain    []float64
	state   []state
	free    []int // the items whose state is undecided
	amount  []float64
	excess  []float64
	epsilon float64 // below which an amount counts as 0
}

// A state says whether an item is done by a layer's release.
type state int8

const (
	undecided state = iota
	in
	out
)

// capacity is how much more can go along a link, or against it.
func (f *flow) capacity(l link, along bool) float64 {
	if l.isNeed == along {
		return math.Inf(1)
	}
	return f.amount[l.arc]
}

// send moves an amount along a link, or against it.
func (f *flow) send(l link, along bool, amount float64) {
	if l.isNeed != along {
		amount = -amount
	}
	f.amount[l.arc] += amount
}

// setPrice works out the free items' excesses at a price per point. Arcs to decided items are left out.
func (f *flow) setPrice(price float64) {
	largest := 0.0
	for _, i := range f.free {
		excess := f.gain[i] - price*f.size[i]
		largest = max(largest, math.Abs(excess))
		for _, l := range f.links[i] {
			switch {
			case f.state[l.other] != undecided:
			case l.isNeed:
				excess -= f.amount[l.arc]
			default:
				excess += f.amount[l.arc]
			}
		}
		f.excess[i] = excess
		f.visits += 1 + len(f.links[i])
	}
	f.epsilon = 1e-13 * largest
}

const unreached = -1

// maximise moves excess to the items that lack some, by Dinic's method. Afterwards the items whose
// distance is unreached are the largest closed set with the highest gain.
func (f *flow) maximise() {
	for f.measureDistances() {
		for _, i := range f.queue {
			if f.excess[i] > f.epsilon {
				f.excess[i] -= f.push(i, f.excess[i])
			}
		}
	}
}

// measureDistances finds how far each item is from a lack, and reports whether any excess can reach one.
func (f *flow) measureDistances() (reachable bool) {
	queue := f.queue[:0]
	for _, i := range f.free {
		f.distance[i], f.next[i] = unreached, 0
		if f.excess[i] < -f.epsilon {
			f.distance[i] = 0
			queue = append(queue, i)
		}
	}
	f.visits += len(f.free)
	for head := 0; head < len(queue); head++ {
		i := queue[head]
		f.visits += len(f.links[i])
		for _, l := range f.links[i] {
			other := int(l.other)
			if f.state[other] == undecided && f.distance[other] == unreached && f.capacity(l, false) > f.epsilon {
				f.distance[other] = f.distance[i] + 1
				queue = append(queue, other)
				reachable = reachable || f.excess[other] > f.epsilon
			}
		}
	}
	f.queue = queue
	return reachable
}

// push sends up to an amount from an item towards the nearest lacks, and returns how much arrived.
func (f *flow) push(i int, amount float64) (sent float64) {
	if f.distance[i] == 0 {
		sent = max(0, min(amount, -f.excess[i]))
		f.excess[i] += sent
		return sent
	}
	for links := f.links[i]; f.next[i] < len(links); f.next[i]++ {
		f.visits++
		l := links[f.next[i]]
		if f.state[l.other] != undecided || f.distance[l.other] != f.distance[i]-1 {
			continue
		}
		arrived := f.push(int(l.other), min(amount-sent, f.capacity(l, true)))
		f.send(l, true, arrived)
		sent += arrived
		if amount-sent <= f.epsilon {
			break
		}
	}
	return sent
}

// maxGatherVisits keeps the probing of all items linear in their number. More decides few more.
const maxGatherVisits = 150

// gather draws excess to an item from others that have some, or with a sign of -1 their lack, until
// it holds more than a goal. That keeps a maximum flow maximal. If it fails, the queue has items
// that would fail too.
func (f *flow) gather(item int, sign, goal float64) bool {
	limit := f.visits + maxGatherVisits
	for sign*f.excess[item] <= goal {
		source := f.findSource(item, sign, limit)
		if source < 0 {
			return false
		}
		// An excess travels from the source to the item, along the links back. A lack goes against them.
		amount := sign * f.excess[source]
		for i := source; i != item; i = int(f.via[i].other) {
			amount = min(amount, f.capacity(f.via[i], sign > 0))
		}
		for i := source; i != item; i = int(f.via[i].other) {
			f.send(f.via[i], sign > 0, amount)
		}
		f.excess[source] -= sign * amount
		f.excess[item] += sign * amount
	}
	return true
}

// findSource returns the nearest item from which gather can draw, or -1. It needs all distances unreached.
func (f *flow) findSource(item int, sign float64, limit int) (source int) {
	source = -1
	queue := f.queue[:0]
	queue = append(queue, item)
	f.distance[item] = 0
	for head := 0; head < len(queue) && source < 0 && f.visits < limit; head++ {
		i := queue[head]
		f.visits += 1 + len(f.links[i])
		for _, l := range f.links[i] {
			other := int(l.other)
			if f.state[other] != undecided || f.distance[other] != unreached || f.capacity(l, sign < 0) <= f.epsilon {
				continue
			}
			f.distance[other], f.via[other] = 0, link{int32(i), l.arc, !l.isNeed}
			queue = append(queue, other)
			if sign*f.excess[other] > f.epsilon {
				source = other
				break
			}
		}
	}
	for _, i := range queue {
		f.distance[i] = unreached
	}
	if f.visits >= limit {
		queue = queue[:1]
	}
	f.queue = queue
	return source
}

// income is what an item earns, and what those that need it pass on to it.
func (f *flow) income(i int) float64 {
	total := max(0, f.gain[i])
	for _, l := range f.links[i] {
		if !l.isNeed && f.state[l.other] == undecided {
			total += f.amount[l.arc]
		}
	}
	return total
}
