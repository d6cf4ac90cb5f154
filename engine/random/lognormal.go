package random

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mathext"
)

// Lognormal is the distribution whose logarithm is normal with mean MeanLog and
// standard deviation SDLog >= 0.
type Lognormal struct{ MeanLog, SDLog float64 }

// LognormalWithMean returns the [Lognormal] with this mean and coefficient of
// variation (standard deviation over mean), or a [Constant] if either is 0.
func LognormalWithMean(mean, cv float64) Distribution {
	if isConstant(mean, cv) {
		return Constant{mean}
	}
	logVariance := math.Log1p(cv * cv)
	if math.IsInf(logVariance, 1) {
		logVariance = 2 * math.Log(cv)
	}
	return Lognormal{MeanLog: math.Log(mean) - logVariance/2, SDLog: math.Sqrt(logVariance)}
}

// Sample draws one value.
func (d Lognormal) Sample(s *Stream) float64 { return d.at(s.Norm()) }

// Mean returns E[X].
func (d Lognormal) Mean() float64 { return math.Exp(d.MeanLog + d.SDLog*d.SDLog/2) }

// Variance returns E[(X - Mean)^2].
func (d Lognormal) Variance() float64 {
	logVariance := d.SDLog * d.SDLog
	return -math.Expm1(-logVariance) * math.Exp(2*(d.MeanLog+logVariance))
}

// CDF returns P(X <= x).
func (d Lognormal) CDF(x float64) float64 {
	if d.SDLog == 0 {
		return Constant{d.at(0)}.CDF(x)
	}
	return normalCDF((math.Log(max(x, 0)) - d.MeanLog) / d.SDLog)
}

// Quantile is the inverse of CDF.
func (d Lognormal) Quantile(p float64) float64 {
	if d.SDLog == 0 {
		return d.at(0)
	}
	return d.at(mathext.NormalQuantile(clamp(p, 0, 1)))
}

func (d Lognormal) String() string {
	return fmt.Sprintf("lognormal(meanlog %.6g, sdlog %.6g)", d.MeanLog, d.SDLog)
}

// at returns the value that belongs to the standard normal deviate z.
func (d Lognormal) at(z float64) float64 { return math.Exp(d.MeanLog + d.SDLog*z) }

func (d Lognormal) curve() curve {
	return curve{value: d.at, logWeight: func(z float64) float64 { return -z * z / 2 }}
}
