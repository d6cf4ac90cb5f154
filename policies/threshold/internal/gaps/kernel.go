package gaps

import (
	"context"
	"math"
	"sort"

	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/internal/numeric"
)

// A Tap is the chance that a gap is Shift grid steps long.
type Tap struct {
	Shift  int
	Weight float64
	Growth float64 // e^(β Shift step) − 1
}

// A Kernel is a gap rounded at random to the two nearest nodes of a grid, in the
// proportion that preserves E e^(βT). What is linear in the fault count is then exact,
// and what is smooth is off by the square of the step.
type Kernel struct {
	*Gap
	OnNodes bool // every value lies on a node, so nothing is rounded

	// decay is the ratio of each weight to the one before, from Shift 1 on, if the gap is
	// exponential. For any other it is 0.
	decay  float64
	step   float64
	taps   []Tap
	cell   float64 // the next cell of a continuous gap; a float, since it may overflow an int
	beyond float64 // the chance of being rounded to that cell's first node or past it
	atom   int     // the next atom of a discrete gap
}

// On returns the gap's kernel on a grid of this step.
func (g *Gap) On(step float64) *Kernel {
	if g.last != nil && g.last.step == step {
		return g.last
	}
	k := &Kernel{Gap: g, OnNodes: g.Atoms != nil, step: step, cell: math.Floor(g.Shortest / step), beyond: 1}
	for _, atom := range g.Atoms {
		k.OnNodes = k.OnNodes && whole(atom.Value/step, 1e-12)
	}
	if d, ok := g.dist.(random.Exponential); ok && k.cell == 0 {
		k.decay = math.Exp(-d.Rate * step)
	}
	g.last = k
	return k
}

// Below returns the taps whose Shift is less than n, in ascending order. They are worked
// out on demand, since a gap may be far longer than the grid. If ctx ends, some are missing.
func (k *Kernel) Below(ctx context.Context, n int) []Tap {
	if k.Atoms != nil {
		k.roundAtoms(float64(n))
	} else {
		k.roundCells(ctx, float64(n))
	}
	return k.taps[:sort.Search(len(k.taps), func(i int) bool { return k.taps[i].Shift >= n })]
}

func (k *Kernel) roundAtoms(n float64) {
	for ; k.atom < len(k.Atoms) && k.Atoms[k.atom].Value/k.step < n; k.atom++ {
		atom := k.Atoms[k.atom]
		if k.OnNodes {
			k.add(math.Round(atom.Value/k.step), atom.Chance)
			continue
		}
		cell := math.Floor(atom.Value / k.step)
		up := k.share(atom.Value - cell*k.step)
		k.add(cell, atom.Chance*(1-up))
		k.add(cell+1, atom.Chance*up)
	}
}

// quadrature has few nodes, since a distribution function is all but straight across most cells.
var quadrature = numeric.NewRule(7)

// roundCells works from the distribution function, since a density may be infinite.
func (k *Kernel) roundCells(ctx context.Context, n float64) {
	for ; k.cell < n && k.beyond > 0 && ctx.Err() == nil; k.cell++ {
		start := k.cell * k.step
		if k.decay > 0 && k.cell > 0 {
			k.add(k.cell, k.beyond*(1-k.decay))
			k.beyond *= k.decay
			if start > k.Longest {
				k.beyond = 0
			}
			continue
		}
		from, to := k.share(k.Shortest-start), k.share(k.Longest-start)
		longer := func(share float64) float64 { return 1 - k.dist.CDF(start+k.offset(share)) }
		past := from + quadrature.Integrate(longer, 1e-9*(to-from), from, to)
		past = min(past, k.beyond)
		k.add(k.cell, k.beyond-past)
		k.beyond = past
	}
}

func (k *Kernel) add(node, weight float64) {
	if weight <= 0 {
		return
	}
	shift := int(node)
	for i := len(k.taps) - 1; i >= 0 && k.taps[i].Shift >= shift; i-- {
		if k.taps[i].Shift == shift {
			k.taps[i].Weight += weight
			return
		}
	}
	k.taps = append(k.taps, Tap{Shift: shift, Weight: weight, Growth: math.Expm1(k.beta * node * k.step)})
}

// straight is the β·step below which e^(βt) is a straight line across a cell.
const straight = 1e-14

// share is the chance that a gap which ends offset hours into a cell is rounded up.
func (k *Kernel) share(offset float64) float64 {
	offset = min(max(offset, 0), k.step)
	if k.beta*k.step < straight {
		return offset / k.step
	}
	return math.Expm1(k.beta*offset) / math.Expm1(k.beta*k.step)
}

// offset is the inverse of share.
func (k *Kernel) offset(share float64) float64 {
	if k.beta*k.step < straight {
		return share * k.step
	}
	return math.Log1p(share*math.Expm1(k.beta*k.step)) / k.beta
}
