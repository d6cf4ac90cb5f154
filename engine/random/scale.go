package random

import (
	"fmt"
	"math"
)

// Scale returns the distribution of factor * X, of the same family as d. It takes
// constant time for each part, and panics unless factor is positive and finite.
func Scale(d Distribution, factor float64) Distribution {
	if !(factor > 0) || math.IsInf(factor, 1) {
		panic(fmt.Sprintf("random: Scale needs a positive, finite factor, not %v", factor))
	}
	if factor == 1 {
		return d
	}
	switch d := d.(type) {
	case Constant:
		return Constant{d.Value * factor}
	case Exponential:
		return Exponential{d.Rate / factor}
	case Gamma:
		return Gamma{d.Shape, d.Scale * factor}
	case Lognormal:
		return Lognormal{d.MeanLog + math.Log(factor), d.SDLog}
	case Weibull:
		return Weibull{d.Shape, d.Scale * factor}
	case Uniform:
		return Uniform{d.Min * factor, d.Max * factor}
	case Triangular:
		return Triangular{d.Min * factor, d.Mode * factor, d.Max * factor}
	case PERT:
		return PERT{d.Min * factor, d.Mode * factor, d.Max * factor}
	case empirical:
		return empirical{d.data, d.factor * factor}
	case truncated:
		return truncated{
			Scale(d.whole, factor), d.limit * factor, d.kept, d.mean * factor, d.variance * factor * factor,
		}
	case *mixture:
		return d.scale(factor)
	case scaled:
		return scaled{d.original, d.factor * factor}
	}
	return scaled{d, factor}
}

// scaled wraps a distribution from outside this package.
type scaled struct {
	original Distribution
	factor   float64
}

func (d scaled) Sample(s *Stream) float64   { return d.original.Sample(s) * d.factor }
func (d scaled) Mean() float64              { return d.original.Mean() * d.factor }
func (d scaled) Variance() float64          { return d.original.Variance() * d.factor * d.factor }
func (d scaled) Quantile(p float64) float64 { return d.original.Quantile(p) * d.factor }
func (d scaled) String() string             { return fmt.Sprintf("%v times %.6g", d.original, d.factor) }

// CDF undoes the multiplication exactly, where x/factor could land just below an atom.
func (d scaled) CDF(x float64) float64 {
	unscaled := x / d.factor
	if next := math.Nextafter(unscaled, math.Inf(1)); next*d.factor <= x {
		unscaled = next
	} else if unscaled*d.factor > x {
		unscaled = math.Nextafter(unscaled, math.Inf(-1))
	}
	return d.original.CDF(unscaled)
}
