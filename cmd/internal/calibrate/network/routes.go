package network

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/plansim/plansim/cmd/internal/calibrate"
	"github.com/plansim/plansim/cmd/internal/stagelog"
	"github.com/plansim/plansim/cmd/internal/tickets"
)

// routes count the moves of cases. Each list is by stage, with those that left at its end.
type routes struct {
	entry []float64
	next  [][]float64
}

func (n *Network) countRoutes(isOfClass func(int32) bool) routes {
	exit := len(n.stages)
	r := routes{make([]float64, exit+1), make([][]float64, exit)}
	for from := range r.next {
		r.next[from] = make([]float64, exit+1)
	}
	for _, c := range n.cases {
		if !isOfClass(c.Class) {
			continue
		}
		moves := r.entry
		for _, v := range c.Visits {
			place := n.byIndex[v.Stage].place
			moves[place]++
			moves = r.next[place]
		}
		if c.Outcome != tickets.Open {
			moves[exit]++
		}
	}
	r.openDeadEnds()
	return r
}

// openDeadEnds lets a case leave from each stage that has no way out, since all who reached it are open.
func (r routes) openDeadEnds() {
	exit := len(r.next)
	leadsOut := make([]bool, exit+1)
	leadsOut[exit] = true
	for range r.next {
		for from, moves := range r.next {
			for to, count := range moves {
				leadsOut[from] = leadsOut[from] || (count > 0 && leadsOut[to])
			}
		}
	}
	for from, moves := range r.next {
		if !leadsOut[from] {
			moves[exit]++
		}
	}
}

// A class is a kind of case, with what sets it apart from the others.
type class struct {
	name, logged string
	cases        int
	has          func(logged int32) bool
	times        map[*stage]calibrate.Spread
	// routes is nil if those of all cases serve.
	routes *routes
}

// clearDifference is in standard errors. It is high, since each stage and route of each class is tried.
const clearDifference = 3.5

// fitClasses keeps the commonest classes, and puts the rest together.
func (n *Network) fitClasses(ctx context.Context) {
	const maxClasses, fewestOfClass = 8, 20
	counts := map[int32]int{}
	for _, c := range n.cases {
		counts[c.Class]++
	}
	var kept []int32
	for index := range int32(len(n.log.Classes)) {
		if counts[index] >= fewestOfClass {
			kept = append(kept, index)
		}
	}
	slices.SortStableFunc(kept, func(a, b int32) int { return counts[b] - counts[a] })
	kept = kept[:min(len(kept), maxClasses)]
	if n.log.IsSimulated { // Their names are their places, the most urgent first.
		slices.SortFunc(kept, func(a, b int32) int { return cmp.Compare(n.log.Classes[a], n.log.Classes[b]) })
	}
	rest := len(n.cases)
	for _, index := range kept {
		rest -= counts[index]
	}
	if len(kept) == 0 || (len(kept) == 1 && rest < fewestOfClass) {
		return
	}
	for _, index := range kept {
		n.addClass(ctx, n.log.Classes[index], counts[index], func(c int32) bool { return c == index })
	}
	if rest > 0 {
		n.addClass(ctx, "other", rest, func(c int32) bool { return c == stagelog.None || !slices.Contains(kept, c) })
	}
}

func (n *Network) addClass(ctx context.Context, name string, count int, has func(int32) bool) {
	const fewestVisits = 10
	c := &class{logged: name, cases: count, has: has, times: map[*stage]calibrate.Spread{}}
	lacks := func(index int32) bool { return !has(index) }
	for _, s := range n.stages {
		own, others := s.times(has), s.times(lacks)
		if len(own.Values) < fewestVisits || len(others.Values) < fewestVisits {
			continue
		}
		a, b := summarise(own), summarise(others)
		se := math.Sqrt(a.sd*a.sd/float64(len(own.Values)) + b.sd*b.sd/float64(len(others.Values)))
		if a.curve != nil && math.Abs(a.mean-b.mean) > clearDifference*se+1e-4*b.mean {
			c.times[s] = spreadOf(ctx, own)
		}
	}
	// A class takes all its routes or none, since a mix of its own and the others' might have no way out.
	own, others := n.countRoutes(has), n.countRoutes(lacks)
	differ := sharesDiffer(own.entry, others.entry)
	for place := range n.stages {
		differ = differ || sharesDiffer(own.next[place], others.next[place])
	}
	if differ && floats.Sum(own.entry) > 0 {
		c.routes = &own
	}
	n.classes = append(n.classes, c)
}

func sharesDiffer(a, b []float64) bool {
	const fewestMoves = 10
	totalA, totalB := floats.Sum(a), floats.Sum(b)
	for i := 0; i < len(a) && min(totalA, totalB) >= fewestMoves; i++ {
		both := (a[i] + b[i]) / (totalA + totalB)
		se := math.Sqrt(both * (1 - both) * (1/totalA + 1/totalB))
		if math.Abs(a[i]/totalA-b[i]/totalB) > clearDifference*se {
			return true
		}
	}
	return false
}
