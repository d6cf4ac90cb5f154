package random

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mathext"
)

// Weibull is the Weibull distribution with Shape > 0 and Scale > 0.
type Weibull struct{ Shape, Scale float64 }

// Sample draws one value, as a power of an exponential.
func (d Weibull) Sample(s *Stream) float64 { return d.at(math.Log(s.Exp())) }

// Mean returns E[X].
func (d Weibull) Mean() float64 { return d.Scale * math.Gamma(1+1/d.Shape) }

// Variance returns E[(X - Mean)^2].
func (d Weibull) Variance() float64 {
	mean := d.Mean()
	return mean * mean * math.Expm1(logMomentRatio(1/d.Shape))
}

// logMomentRatio returns log(Γ(1+2h) / Γ(1+h)^2). For small h the two cancel, so
// it sums the Taylor series of log Γ (Abramowitz and Stegun, 6.1.33).
func logMomentRatio(h float64) float64 {
	if h > 0.01 {
		second, _ := math.Lgamma(1 + 2*h)
		first, _ := math.Lgamma(1 + h)
		return second - 2*first
	}
	total := 0.0
	for n := 10.0; n >= 2; n-- {
		total += mathext.Zeta(n, 1) * (math.Exp2(n) - 2) * math.Pow(-h, n) / n
	}
	return total
}

// CDF returns P(X <= x).
func (d Weibull) CDF(x float64) float64 {
	return -math.Expm1(-math.Exp(d.Shape * logRatio(max(x, 0), d.Scale)))
}

// Quantile is the inverse of CDF.
func (d Weibull) Quantile(p float64) float64 { return d.at(math.Log(-math.Log1p(-clamp(p, 0, 1)))) }

func (d Weibull) String() string {
	return fmt.Sprintf("weibull(shape %.6g, scale %.6g)", d.Shape, d.Scale)
}

// at returns the value that belongs to z, the logarithm of a standard exponential.
func (d Weibull) at(z float64) float64 { return d.Scale * math.Exp(z/d.Shape) }

func (d Weibull) curve() curve {
	return curve{value: d.at, logWeight: func(z float64) float64 { return -expExcess(z) }}
}
