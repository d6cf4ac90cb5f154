package numeric

import (
	"math"

	"gonum.org/v1/gonum/integrate/quad"
)

const (
	// quadratureTolerance bounds the misfit relative to the integral of |f|. For a
	// smooth f the true error is far smaller.
	quadratureTolerance = 1e-12
	// maxPanels ends the work on an integrand whose rounding noise exceeds the tolerance.
	maxPanels = 8192
)

// A Rule is Gauss–Legendre quadrature with some number of nodes on a panel. Many suit an
// integrand that is wanted to the last digit, and few one that is nearly a polynomial.
type Rule []node

// A node lies on [0, 1]. Beside its weight it has the Lagrange coefficients that extend the
// polynomial through the nodes to either end.
type node struct{ at, weight, toStart, toEnd float64 }

// NewRule returns the rule with so many nodes.
func NewRule(size int) Rule {
	places, weights := make([]float64, size), make([]float64, size)
	quad.Legendre{}.FixedLocations(places, weights, 0, 1)
	rule := make(Rule, size)
	for i, x := range places {
		rule[i] = node{x, weights[i], 1, 1}
		for j, other := range places {
			if j != i {
				rule[i].toStart *= -other / (x - other)
				rule[i].toEnd *= (1 - other) / (x - other)
			}
		}
	}
	return rule
}

type panel struct{ from, to, area, misfit float64 }

// newPanel judges the rule by how well its polynomial predicts f at the two ends.
// Unlike a second Gauss rule, this notices a jump or a spike next to an end.
func (r Rule) newPanel(f func(float64) float64, from, to float64) panel {
	length := to - from
	var mean, start, end float64
	for _, n := range r {
		y := f(from + n.at*length)
		mean += n.weight * y
		start += n.toStart * y
		end += n.toEnd * y
	}
	return panel{from, to, mean * length, (math.Abs(start-f(from)) + math.Abs(end-f(to))) * length}
}

// Integrate returns the integral of f from the first edge to the last. It halves the panels
// that fit badly, and so finds the corners and cliffs that gonum's fixed rules miss. A misfit
// of slack is allowed however small the integral. An f that overflows gives +Inf.
func (r Rule) Integrate(f func(float64) float64, slack float64, edges ...float64) float64 {
	panels := make([]panel, 0, 8)
	for i := 1; i < len(edges); i++ {
		panels = append(panels, r.newPanel(f, edges[i-1], edges[i]))
	}
	for {
		var area Sum
		var size, misfit float64
		for _, p := range panels {
			area.Add(p.area)
			size += math.Abs(p.area)
			misfit += p.misfit
		}
		if !(misfit <= math.MaxFloat64) {
			return math.Inf(1)
		}
		count, allowed := len(panels), max(slack, quadratureTolerance*size)
		if misfit <= allowed || count >= maxPanels {
			return area.Total()
		}
		for i, p := range panels {
			middle := p.from + (p.to-p.from)/2
			if p.misfit > allowed/float64(count) && middle > p.from && middle < p.to {
				panels[i] = r.newPanel(f, p.from, middle)
				panels = append(panels, r.newPanel(f, middle, p.to))
			}
		}
		if len(panels) == count {
			return area.Total()
		}
	}
}
