// Package closure plans releases for a backlog whose gains add up: each item earns its own amount
// once it is done, and may need others to be done first.
//
// With one release that is the precedence-constrained knapsack problem. A price on the room turns
// it into a maximum closure, which a minimum cut solves (Picard, 1976), and the best price gives
// the bound of the linear programme. With several releases, the items that are done by each are
// such a knapsack, and the bounds add up.
package closure

import "slices"

// A Problem asks for the schedule with the highest gain.
type Problem struct {
	Items []Item    // each after those that it needs
	Rooms []float64 // by release
	// Carry lets an item use the room that earlier releases leave over.
	Carry bool
}

// An Item is a feature, a resource, or a saving that some features bring together.
type Item struct {
	Size  float64
	Needs []int     // items that must be in the same release or an earlier one
	Gains []float64 // by release: what the item earns by being done by then, or costs if negative
}

// A Schedule gives each item's release, or the number of releases if it has none.
type Schedule []int

// gainFrom is what an item earns in all if it is done in release t.
func (it *Item) gainFrom(t int) (gain float64) {
	for _, g := range it.Gains[t:] {
		gain += g
	}
	return gain
}

func (it *Item) neverEarns() bool { return slices.Max(it.Gains) <= 0 }

func (it *Item) neverCosts() bool { return it.Size == 0 && slices.Min(it.Gains) >= 0 }

// unplanned is the release of an item that has none.
func (p *Problem) unplanned() int { return len(p.Rooms) }

func (p *Problem) nothing() Schedule { return slices.Repeat(Schedule{p.unplanned()}, len(p.Items)) }

// Gain adds up what a schedule earns.
func (p *Problem) Gain(s Schedule) (gain float64) {
	for i := range p.Items {
		gain += p.Items[i].gainFrom(s[i])
	}
	return gain
}

// earliest is the first release that the schedule of an item's needs allows.
func (p *Problem) earliest(s Schedule, item int) (t int) {
	for _, need := range p.Items[item].Needs {
		t = max(t, s[need])
	}
	return t
}

// dependants lists for each item those that need it.
func (p *Problem) dependants() [][]int {
	lists := make([][]int, len(p.Items))
	for i := range p.Items {
		for _, need := range p.Items[i].Needs {
			lists[need] = append(lists[need], i)
		}
	}
	return lists
}

// A space is the room that is left in each release.
type space struct {
	left  []float64 // with carry, in all releases up to each
	carry bool
}

func (p *Problem) newSpace() space {
	s := space{left: slices.Clone(p.Rooms), carry: p.Carry}
	for t := 1; s.carry && t < len(s.left); t++ {
		s.left[t] += s.left[t-1]
	}
	return s
}

// drawnOn returns the rooms that an item of release t uses up.
func (s space) drawnOn(t int) []float64 {
	if s.carry || t == len(s.left) {
		return s.left[t:]
	}
	return s.left[t : t+1]
}

func (s space) take(t int, size float64) {
	for i := range s.drawnOn(t) {
		s.left[t+i] -= size
	}
}

// firstFit returns the first release from t on that has room for a size, or the number of releases.
func (s space) firstFit(t int, size float64) int {
	for size > 0 && t < len(s.left) && size > slices.Min(s.drawnOn(t)) {
		t++
	}
	return t
}

// fit makes a wish possible. It takes the items in the order of their releases, and puts each that
// does not fit into the first later release that has room.
func (p *Problem) fit(wish Schedule) Schedule {
	s, room := p.nothing(), p.newSpace()
	byRelease := make([][]int, p.unplanned()+1)
	due := slices.Clone(wish)
	for i := range p.Items {
		due[i] = max(due[i], p.earliest(due, i))
		byRelease[due[i]] = append(byRelease[due[i]], i)
	}
	for _, i := range slices.Concat(byRelease[:p.unplanned()]...) {
		s[i] = room.firstFit(max(due[i], p.earliest(s, i)), p.Items[i].Size)
		room.take(s[i], p.Items[i].Size)
	}
	return s
}

// Repair returns a tidy schedule that fits, and is as near to a wish as it can be.
func (p *Problem) Repair(wish Schedule) Schedule {
	s := p.fit(wish)
	p.tidy(s)
	return s
}

// MostGain is a quick bound: all that the items can earn.
func (p *Problem) MostGain() (gain float64) {
	for _, item := range p.Items {
		for _, g := range item.Gains {
			gain += max(0, g)
		}
	}
	return gain
}

// tidy improves a possible schedule in place. It drops what earns nothing and is not needed, and
// then does each item as early as costs nothing.
func (p *Problem) tidy(s Schedule) {
	p.advance(s, true) // the savings that the schedule's features bring must count before any is dropped
	p.dropUseless(s)
	p.advance(s, false)
	p.dropUseless(s)
}

func (p *Problem) dropUseless(s Schedule) {
	neededBy := p.nothing()
	for i := len(p.Items) - 1; i >= 0; i-- {
		item := &p.Items[i]
		if neededBy[i] == p.unplanned() && item.gainFrom(s[i]) <= 0 {
			s[i] = p.unplanned()
		}
		if item.Size == 0 && item.neverEarns() { // a resource is bought no sooner than it must be
			s[i] = neededBy[i]
		}
		for _, need := range item.Needs {
			neededBy[need] = min(neededBy[need], s[i])
		}
	}
}

func (p *Problem) advance(s Schedule, onlyWithoutSize bool) {
	room := p.newSpace()
	for i := range p.Items {
		room.take(s[i], p.Items[i].Size)
	}
	for i := range p.Items {
		item := &p.Items[i]
		if (onlyWithoutSize && item.Size > 0) || (s[i] == p.unplanned() && item.Size > 0 && item.neverEarns()) {
			continue
		}
		room.take(s[i], -item.Size)
		for t := room.firstFit(p.earliest(s, i), item.Size); t < s[i]; t = room.firstFit(t+1, item.Size) {
			if item.gainFrom(t) >= item.gainFrom(s[i]) {
				s[i] = t
			}
		}
		room.take(s[i], item.Size)
	}
}
