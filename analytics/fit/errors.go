package fit

import (
	"math"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/mat"
)

// Errors are the standard errors of a [Fit], from the curvature of its likelihood. They are in
// logarithms, and so about shares of what they are errors of.
type Errors struct {
	// Size is that of an exponential's rate, a gamma's mean, a Weibull's scale or a lognormal's median.
	Size float64
	// Spread is that of a gamma's cv, a Weibull's shape or a lognormal's sdlog, and 0 for an exponential.
	Spread float64
	// Correlation is that of the two estimates, where a larger size and a wider spread count as more.
	Correlation float64
}

// StandardErrors needs the sample that f was fitted to. It returns false if the likelihood is too flat to give any.
func (f Fit) StandardErrors(s Sample) (Errors, bool) {
	data := s.group()
	unit := min(1, math.Exp(f.point.spread)) // of the location
	var curvature mat.SymDense
	fd.Hessian(&curvature, func(x []float64) float64 {
		return -data.logLikelihood(f.family.at(point{f.point.location + x[0]*unit, f.point.spread + x[1]}))
	}, []float64{0, 0}, &fd.Settings{Formula: fd.Central, Step: 1e-3})
	size, mixed, spread := curvature.At(0, 0), curvature.At(0, 1), curvature.At(1, 1)
	if !f.family.hasSpread {
		return Errors{Size: unit / math.Sqrt(size)}, size > 0
	}
	determinant := size*spread - mixed*mixed
	return Errors{
		Size: unit * math.Sqrt(spread/determinant), Spread: math.Sqrt(size / determinant),
		Correlation: -mixed / math.Sqrt(size*spread),
	}, size > 0 && determinant > 0
}
