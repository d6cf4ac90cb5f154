package random

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mathext"
)

// PERT is the beta distribution on [Min, Max] with mean (Min + 4 Mode + Max)/6 and
// variance (Max - Min)^2/36, with Min <= Mode <= Max.
//
// These are the moments of classical PERT. The "beta-PERT" of many risk tools has
// the same mean but another variance. The density peaks near Mode, not exactly at it.
type PERT struct{ Min, Mode, Max float64 }

// shapes matches the beta's parameters to the two moments. Both lie between 2/3 and 5.
func (d PERT) shapes() (alpha, beta float64) {
	mean := (1 + 4*d.span().CDF(d.Mode)) / 6
	total := 36*mean*(1-mean) - 1
	return mean * total, (1 - mean) * total
}

func (d PERT) span() Uniform { return Uniform{d.Min, d.Max} }

// Sample draws one value, as a ratio of gammas (Devroye, "Non-uniform random variate generation", 1986, IX.4).
func (d PERT) Sample(s *Stream) float64 {
	alpha, beta := d.shapes()
	part := s.Gamma(alpha)
	return d.span().Quantile(part / (part + s.Gamma(beta)))
}

// Mean returns (Min + 4 Mode + Max) / 6.
func (d PERT) Mean() float64 { return d.Min + (4*(d.Mode-d.Min)+(d.Max-d.Min))/6 }

// Variance returns (Max - Min)^2 / 36.
func (d PERT) Variance() float64 { return (d.Max - d.Min) * (d.Max - d.Min) / 36 }

// CDF returns P(X <= x).
func (d PERT) CDF(x float64) float64 {
	position := d.span().CDF(x)
	if !(position > 0 && position < 1) {
		return position
	}
	alpha, beta := d.shapes()
	return mathext.RegIncBeta(alpha, beta, position)
}

// Quantile is the inverse of CDF.
func (d PERT) Quantile(p float64) float64 {
	if !(p > 0 && p < 1) || d.Min == d.Max {
		return d.span().Quantile(p)
	}
	alpha, beta := d.shapes()
	// Far down, where mathext gives up, the distribution function is a plain power.
	position := math.Exp((math.Log(p) + math.Log(alpha) + mathext.Lbeta(alpha, beta)) / alpha)
	if position > 1e-15 {
		position = mathext.InvRegIncBeta(alpha, beta, p)
	}
	return d.span().Quantile(position)
}

func (d PERT) String() string {
	return fmt.Sprintf("pert(min %.6g, mode %.6g, max %.6g)", d.Min, d.Mode, d.Max)
}

func (d PERT) curve() curve { return d.span().betaCurve(d.shapes()) }
