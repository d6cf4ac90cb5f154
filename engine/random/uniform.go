package random

import "fmt"

// Uniform is the even distribution between Min <= Max.
type Uniform struct{ Min, Max float64 }

// Sample draws one value.
func (d Uniform) Sample(s *Stream) float64 { return d.Min + s.Float64()*(d.Max-d.Min) }

// Mean returns the midpoint.
func (d Uniform) Mean() float64 { return d.Min + (d.Max-d.Min)/2 }

// Variance returns (Max - Min)^2 / 12.
func (d Uniform) Variance() float64 { return (d.Max - d.Min) * (d.Max - d.Min) / 12 }

// CDF returns P(X <= x).
func (d Uniform) CDF(x float64) float64 {
	if x >= d.Max {
		return 1
	}
	return max((x-d.Min)/(d.Max-d.Min), 0)
}

// Quantile is the inverse of CDF.
func (d Uniform) Quantile(p float64) float64 {
	if p >= 1 {
		return d.Max
	}
	return clamp(d.Min+p*(d.Max-d.Min), d.Min, d.Max)
}

func (d Uniform) String() string { return fmt.Sprintf("uniform(min %.6g, max %.6g)", d.Min, d.Max) }

func (d Uniform) curve() curve { return d.betaCurve(1, 1) }

// betaCurve is the curve of a beta distribution stretched over d. The variable is
// the log odds of the position, in which a density that is infinite at an end is smooth.
func (d Uniform) betaCurve(alpha, beta float64) curve {
	return curve{
		value: func(z float64) float64 {
			if z > 0 {
				return d.Max - logistic(-z)*(d.Max-d.Min)
			}
			return d.Min + logistic(z)*(d.Max-d.Min)
		},
		logWeight: func(z float64) float64 { return alpha*logLogistic(z) + beta*logLogistic(-z) },
	}
}
