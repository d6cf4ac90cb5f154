package random

import (
	"math"
	"slices"
)

// A Distribution describes a random quantity X. Those of this package are
// immutable, safe to share between goroutines, and have a String method.
//
// The structs do not check their fields: keep to the ranges in their comments.
type Distribution interface {
	// Sample draws one value.
	Sample(*Stream) float64
	// Mean returns E[X].
	Mean() float64
	// Variance returns E[(X - Mean)^2].
	Variance() float64
	// CDF returns P(X <= x).
	CDF(x float64) float64
	// Quantile returns the least x with CDF(x) >= p. Quantile(0) and Quantile(1)
	// are the ends of the support, and may be infinite.
	Quantile(p float64) float64
}

func singlePoint(d Distribution) (value float64, ok bool) {
	value = d.Quantile(0)
	return value, value == d.Quantile(1)
}

// unresolvedCV is a spread too small to move a float64 off its mean.
const unresolvedCV = 1e-18

// isConstant reports whether a mean and a coefficient of variation leave no room to vary.
func isConstant(mean, cv float64) bool { return mean == 0 || math.Abs(cv) < unresolvedCV }

// HasAtoms reports whether some single value may have a chance above 0, so that draws can tie. It is
// true for a distribution from outside this package, of which that is not known.
func HasAtoms(d Distribution) bool {
	switch d := d.(type) {
	case Exponential, Gamma, Lognormal, Weibull, Uniform, Triangular, PERT:
		_, isPoint := singlePoint(d)
		return isPoint
	case truncated:
		return HasAtoms(d.whole)
	case *mixture:
		return slices.ContainsFunc(d.parts, func(part Part) bool { return HasAtoms(part.Distribution) })
	}
	return true
}
