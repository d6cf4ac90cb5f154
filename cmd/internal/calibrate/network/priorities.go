package network

import (
	"cmp"
	"slices"
)

// findPriorities gives a pool a discipline by class if one class overtakes another there, and hardly
// ever the reverse. It then puts the classes in order, the most urgent first.
func (n *Network) findPriorities() {
	const fewestOvertakings, mostReversed = 20, 0.1
	lead := map[*class]int{}
	for _, p := range n.pools {
		if p.discipline != fifo || n.classes == nil {
			continue
		}
		counts, isInterrupted := n.overtakings(p)
		for pair, count := range counts {
			if reversed := counts[[2]*class{pair[1], pair[0]}]; count >= fewestOvertakings &&
				float64(reversed) <= mostReversed*float64(count) {
				p.discipline = byPriority
				lead[pair[0]]++
				lead[pair[1]]--
			}
		}
		// Elsewhere a pause may be for any reason, and in a shift for its end.
		if p.discipline == byPriority && isInterrupted && n.log.IsSimulated && p.shifts == nil {
			p.discipline = preemptive
		}
	}
	if !n.log.IsSimulated { // That has them in order already.
		slices.SortStableFunc(n.classes, func(a, b *class) int { return lead[b] - lead[a] })
	}
}

// overtakings counts how often a visit of one class began just before one of another that had waited longer.
func (n *Network) overtakings(p *pool) (counts map[[2]*class]int, isInterrupted bool) {
	type start struct {
		time, entered float64
		class         *class
	}
	var starts []start
	for _, s := range p.stages {
		for _, v := range s.visits {
			if len(v.Work) > 0 {
				i := slices.IndexFunc(n.classes, func(c *class) bool { return c.has(v.class) })
				starts = append(starts, start{v.Work[0].From, v.Entered, n.classes[i]})
				isInterrupted = isInterrupted || len(v.Work) > 1
			}
		}
	}
	slices.SortFunc(starts, func(a, b start) int { return cmp.Compare(a.time, b.time) })
	counts = map[[2]*class]int{}
	for i := 1; i < len(starts); i++ {
		first, next := starts[i-1], starts[i]
		if first.class != next.class && first.time < next.time && first.entered > next.entered {
			counts[[2]*class{first.class, next.class}]++
		}
	}
	return counts, isInterrupted
}
