package random

import (
	"math"
	"slices"

	"github.com/plansim/plansim/internal/numeric"
)

// A curve describes X as a rising function of a variable z on the whole real line,
// whose density has one hump, near 0 and about 1 wide. In z, narrow distributions,
// infinite densities and far tails all look alike to the quadrature.
type curve struct {
	value     func(z float64) float64
	logWeight func(z float64) float64 // log density of z, up to a constant
}

// curveOf names the types, because a user's type that embeds one inherits its curve
// method but need not have its distribution.
func curveOf(d Distribution) curve {
	switch d.(type) {
	case Exponential, Gamma, Lognormal, Weibull, Uniform, Triangular, PERT:
		return d.(interface{ curve() curve }).curve()
	}
	return quantileCurve(d)
}

// A measure takes expectations of a distribution, given that X is at most a limit.
type measure struct {
	curve
	top      float64 // the z at the limit
	logTotal float64 // turns logWeight into a log density
}

// farthestZ bounds the integrals. Only a gamma with a cv above 1e16 has weight beyond it.
const farthestZ = 0x1p120

func newMeasure(d Distribution, limit float64) measure {
	m := measure{curve: curveOf(d)}
	m.top = numeric.FirstWhere(-farthestZ, farthestZ, func(z float64) bool { return m.value(z) > limit })
	m.top = math.Nextafter(m.top, math.Inf(-1))
	// A first guess keeps the weights from underflowing when little is kept.
	m.logTotal = m.logWeight(min(m.top, 0))
	m.logTotal += math.Log(m.expect(func(float64) float64 { return 1 }))
	return m
}

// expect returns E[f(X)].
func (m measure) expect(f func(x float64) float64) float64 {
	return m.integrate(func(x, logDensity float64) float64 {
		if density := math.Exp(logDensity); density > 0 {
			return f(x) * density
		}
		return 0
	})
}

func (m measure) expMoment(s float64) float64 {
	// Adding the exponents lets a huge e^(sx) meet a density that would underflow alone.
	weighted := func(x, logDensity float64) float64 { return math.Exp(s*x + logDensity) }
	excess := m.integrate(func(x, logDensity float64) float64 {
		if s*x > 1 {
			return weighted(x, logDensity) - math.Exp(logDensity)
		}
		return math.Expm1(s*x) * math.Exp(logDensity)
	})
	if excess > -0.5 {
		return 1 + excess
	}
	return m.integrate(weighted)
}

var quadrature = numeric.NewRule(16)

// integrate sums term over z, on panels that double in length away from the hump.
func (m measure) integrate(term func(x, logDensity float64) float64) float64 {
	logDensity := func(z float64) float64 { return m.logWeight(z) - m.logTotal }
	f := func(z float64) float64 {
		if l := logDensity(z); !math.IsInf(l, -1) {
			return term(m.value(z), l)
		}
		return 0
	}
	vanished := func(z float64) bool { return math.Exp(logDensity(z)) == 0 && f(z) == 0 }

	centre := min(m.top, 0)
	edges := []float64{centre}
	for step := 1.0; step < farthestZ && !vanished(centre-step/2); step *= 2 {
		edges = append(edges, centre-step)
	}
	slices.Reverse(edges)
	for z := 1.0; z < m.top && !vanished(z/2); z *= 2 {
		edges = append(edges, z)
	}
	// Under a heavy tail the terms may vanish and then return just below the limit.
	if m.top > 0 && (m.top < farthestZ/2 || !vanished(edges[len(edges)-1])) {
		edges = append(edges, m.top)
	}
	return quadrature.Integrate(f, 0, edges...)
}
