package numeric

import (
	"math"

	"gonum.org/v1/gonum/integrate/quad"
)

const (
	// ruleSize is the number of Gauss–Legendre nodes on a panel.
	ruleSize = 16
	// quadratureTolerance bounds the misfit relative to the integral of |f|. For a
	// smooth f the true error is far smaller.
	quadratureTolerance = 1e-12
	// maxPanels ends the work on an integrand whose rounding noise exceeds the tolerance.
	maxPanels = 8192
)

// rule holds the nodes and weights on [0, 1], and the Lagrange coefficients that
// extend the polynomial through the nodes to either end.
var rule = func() (r struct{ node, weight, atStart, atEnd [ruleSize]float64 }) {
	quad.Legendre{}.FixedLocations(r.node[:], r.weight[:], 0, 1)
	for i, x := range r.node {
		r.atStart[i], r.atEnd[i] = 1, 1
		for j, other := range r.node {
			if j != i {
				r.atStart[i] *= -other / (x - other)
				r.atEnd[i] *= (1 - other) / (x - other)
			}
		}
	}
	return r
}()

type panel struct{ from, to, area, misfit float64 }

// newPanel judges the rule by how well its polynomial predicts f at the two ends.
// Unlike a second Gauss rule, this notices a jump or a spike next to an end.
func newPanel(f func(float64) float64, from, to float64) panel {
	length := to - from
	var mean, start, end float64
	for i, node := range &rule.node {
		y := f(from + node*length)
		mean += rule.weight[i] * y
		start += rule.atStart[i] * y
		end += rule.atEnd[i] * y
	}
	return panel{from, to, mean * length, (math.Abs(start-f(from)) + math.Abs(end-f(to))) * length}
}

// Integrate returns the integral of f from the first edge to the last. It halves the panels
// that fit badly, and so finds the corners and cliffs that gonum's fixed rules miss. A misfit
// of slack is allowed however small the integral. An f that overflows gives +Inf.
func Integrate(f func(float64) float64, slack float64, edges ...float64) float64 {
	panels := make([]panel, 0, 8)
	for i := 1; i < len(edges); i++ {
		panels = append(panels, newPanel(f, edges[i-1], edges[i]))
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
				panels[i] = newPanel(f, p.from, middle)
				panels = append(panels, newPanel(f, middle, p.to))
			}
		}
		if len(panels) == count {
			return area.Total()
		}
	}
}
