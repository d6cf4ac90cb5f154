package closure

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A reduction is a smaller problem that holds every schedule of an original one that is still of interest.
type reduction struct {
	Problem
	// standIn gives for each original item the item that decides it, or doneFirst or dropped.
	standIn []int
	certain []float64 // by release: the gain of what is done first
}

// What may stand in for an item, besides another.
const (
	doneFirst = -1
	dropped   = -2
)

func newReduction(p *Problem) *reduction {
	r := &reduction{Problem: *p, standIn: identity(len(p.Items)), certain: make([]float64, len(p.Rooms))}
	largest, hopeless := slices.Max(p.newSpace().left), identity(len(p.Items))
	for i, item := range p.Items {
		if item.Size > largest || slices.ContainsFunc(item.Needs, func(need int) bool {
			return hopeless[need] == dropped
		}) {
			hopeless[i] = dropped
		}
	}
	r.reduce(hopeless)
	return r
}

func identity(n int) []int {
	numbers := make([]int, n)
	for i := range numbers {
		numbers[i] = i
	}
	return numbers
}

// expand turns a schedule of the reduction into one of the original problem.
func (r *reduction) expand(s Schedule) Schedule {
	whole := make(Schedule, len(r.standIn))
	for i, standIn := range r.standIn {
		switch standIn {
		case doneFirst:
		case dropped:
			whole[i] = r.unplanned()
		default:
			whole[i] = s[standIn]
		}
	}
	return whole
}

// reduce replaces items by their stand-ins, and then merges those that no good schedule parts.
func (r *reduction) reduce(standIn []int) {
	r.replace(standIn)
	for range 10 { // later passes find little
		before := len(r.Items)
		r.replace(r.mergedIntoNeeds())
		r.replace(r.mergedIntoDependants())
		if len(r.Items) == before {
			return
		}
	}
}

// mergedIntoNeeds has each item that costs nothing done as soon as it can be.
func (r *reduction) mergedIntoNeeds() []int {
	standIn := identity(len(r.Items))
	for i := range r.Items {
		item := &r.Items[i]
		switch {
		case !item.neverCosts():
		case len(item.Needs) == 0:
			standIn[i] = doneFirst
		case len(item.Needs) == 1:
			standIn[i] = standIn[item.Needs[0]]
		}
	}
	return standIn
}

// mergedIntoDependants has each item that earns nothing done only when it must be. Without carry it
// may have to fill an earlier release, and then stays apart.
func (r *reduction) mergedIntoDependants() []int {
	const none, several = dropped, -3
	standIn, needer := identity(len(r.Items)), slices.Repeat([]int{none}, len(r.Items))
	for i := len(r.Items) - 1; i >= 0; i-- {
		item := &r.Items[i]
		canWait := r.Carry || len(r.Rooms) == 1 || item.Size == 0
		if item.neverEarns() && (needer[i] == none || (needer[i] != several && canWait)) {
			standIn[i] = needer[i]
		}
		for _, need := range item.Needs {
			switch {
			case standIn[i] == dropped:
			case needer[need] == none:
				needer[need] = standIn[i]
			case needer[need] != standIn[i]:
				needer[need] = several
			}
		}
	}
	return standIn
}

// replace keeps the items that stand for themselves, and adds the others to their stand-ins.
func (r *reduction) replace(standIn []int) {
	number, kept := make([]int, len(standIn)), 0
	for i := range standIn {
		if standIn[i] == i {
			number[i] = kept
			kept++
		}
	}
	if kept == len(standIn) {
		return
	}
	renumber := func(i int) int {
		if i < 0 {
			return i
		}
		if standIn[i] < 0 {
			return standIn[i]
		}
		return number[standIn[i]]
	}
	items, releases := make([]Item, kept), len(r.Rooms)
	gains := make([]float64, kept*releases)
	for i := range items {
		items[i].Gains = gains[i*releases : (i+1)*releases]
	}
	// Copies of the reduction keep theirs.
	r.Rooms, r.certain, r.standIn = slices.Clone(r.Rooms), slices.Clone(r.certain), slices.Clone(r.standIn)
	for i, old := range r.Items {
		switch to := renumber(i); to {
		case dropped:
		case doneFirst:
			r.Rooms[0] -= old.Size
			floats.Add(r.certain, old.Gains)
		default:
			items[to].absorb(&old, to, renumber)
		}
	}
	for i := range items {
		slices.Sort(items[i].Needs)
		items[i].Needs = slices.Compact(items[i].Needs)
	}
	for i, old := range r.standIn {
		r.standIn[i] = renumber(old)
	}
	r.Items = items
}

func (it *Item) absorb(other *Item, own int, renumber func(int) int) {
	it.Size += other.Size
	floats.Add(it.Gains, other.Gains)
	for _, old := range other.Needs {
		need := renumber(old)
		if need >= 0 && need != own {
			it.Needs = append(it.Needs, need)
		}
	}
}
