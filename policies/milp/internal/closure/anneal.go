package closure

import (
	"math"

	"github.com/plansim/plansim/engine/random"
)

// An annealing adds and removes the items of one release at random. It lets the size stray to
// either side of the room, at a price per point and a penalty on the square of the distance.
type annealing struct {
	items      []Item
	dependants [][]int
	gains      []float64

	has        []bool
	needers    []int // of each item, among those that are in
	gain, size float64
	flipped    []int // by the move in hand
	visits     int
}

// The first and the last temperature, as shares of what an item typically earns.
const hot, cold = 0.2, 0.02

// anneal starts from a schedule of the reduced problem, and offers the best that it meets.
func (s *solver) anneal(stream *random.Stream, start Schedule, price, work float64) {
	p := &s.reduced.Problem
	a := &annealing{
		items: p.Items, dependants: p.dependants(), has: make([]bool, len(p.Items)), needers: make([]int, len(p.Items)),
	}
	var earners []int
	earned := 0.0
	for i, item := range p.Items {
		a.gains = append(a.gains, item.Gains[0])
		if item.Gains[0] > 0 {
			earners = append(earners, i)
			earned += item.Gains[0]
		}
	}
	if len(earners) == 0 || price == 0 {
		return
	}
	for i, t := range start {
		if t == 0 {
			a.add(i)
		}
	}
	typicalGain := earned / float64(len(earners))
	typicalSize := typicalGain / price
	room, record := p.Rooms[0], s.bestGain-s.reduced.certain[0]+s.tolerance
	const stages = 50
	var best []bool
	begin := s.budget.spent
	for stage := 0.0; stage < stages && !s.budget.isOver(math.Inf(1)); stage++ {
		temperature := typicalGain * hot * math.Pow(cold/hot, stage/(stages-1))
		stiffness := temperature / (typicalSize * typicalSize)
		energy := func() float64 { return a.gain - (a.size-room)*(price+stiffness*(a.size-room)) }
		for !s.budget.isOver(begin + work*(stage+1)/stages) {
			for range 200 {
				before := energy()
				a.move(earners[stream.IntN(len(earners))])
				if a.size <= room && a.gain > record {
					best, record = append(best[:0], a.has...), a.gain+s.tolerance
				}
				if before-energy() > temperature*stream.Exp() {
					a.undo()
				}
			}
			price += 0.1 * stiffness * (a.size - room)
			s.budget.spend(a.visits)
			a.visits = 0
		}
	}
	if best != nil {
		found := p.nothing()
		for i, has := range best {
			if has {
				found[i] = 0
			}
		}
		s.offerReduced(found)
	}
}

func (a *annealing) move(item int) {
	a.flipped = a.flipped[:0]
	a.visits += 5
	if a.has[item] {
		a.remove(item)
	} else {
		a.add(item)
	}
}

func (a *annealing) undo() {
	for _, item := range a.flipped {
		a.flip(item)
	}
}

func (a *annealing) flip(item int) {
	a.has[item] = !a.has[item]
	sign := -1
	if a.has[item] {
		sign = 1
	}
	a.gain += float64(sign) * a.gains[item]
	a.size += float64(sign) * a.items[item].Size
	for _, need := range a.items[item].Needs {
		a.needers[need] += sign
	}
	a.visits += 2 + len(a.items[item].Needs)
}

// add puts an item in, with all that it needs.
func (a *annealing) add(item int) {
	if a.has[item] {
		return
	}
	a.flip(item)
	a.flipped = append(a.flipped, item)
	for _, need := range a.items[item].Needs {
		a.add(need)
	}
}

// remove takes an item out, with all that need it, and all that were in for their sake alone.
func (a *annealing) remove(item int) {
	if !a.has[item] {
		return
	}
	a.flip(item)
	a.flipped = append(a.flipped, item)
	for i := 0; a.needers[item] > 0; i++ {
		a.remove(a.dependants[item][i])
	}
	for _, need := range a.items[item].Needs {
		if a.needers[need] == 0 && a.gains[need] <= 0 {
			a.remove(need)
		}
	}
}
