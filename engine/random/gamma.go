package random

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mathext"

	"github.com/plansim/plansim/internal/numeric"
)

// Gamma is the gamma distribution with Shape > 0 and Scale > 0.
type Gamma struct{ Shape, Scale float64 }

// GammaWithMean returns the [Gamma] with this mean and coefficient of variation
// (standard deviation over mean), or a [Constant] if either is 0.
func GammaWithMean(mean, cv float64) Distribution {
	if isConstant(mean, cv) {
		return Constant{mean}
	}
	return Gamma{Shape: 1 / (cv * cv), Scale: mean * cv * cv}
}

// Gamma returns a gamma number with this shape and scale 1.
// A shape of 0 or less gives 0; +Inf and NaN give themselves.
func (s *Stream) Gamma(shape float64) float64 {
	// Marsaglia and Tsang, "A simple method for generating gamma variables", 2000.
	switch {
	case shape <= 0:
		return 0
	case shape < 1:
		return s.Gamma(shape+1) * math.Exp(-s.Exp()/shape)
	case !(shape <= math.MaxFloat64):
		return shape
	}
	d := shape - 1.0/3
	c := 1 / (3 * math.Sqrt(d))
	for {
		x := s.Norm()
		step := c * x
		if step <= -1 {
			continue
		}
		u, square := s.Float64(), x*x
		// The second test is the paper's, with 1 - v + log v in a form that large shapes do not cancel.
		if u < 1-0.0331*square*square || math.Log(u) < square/2-d*expExcess(3*math.Log1p(step)) {
			return d * (1 + step) * (1 + step) * (1 + step)
		}
	}
}

// Sample draws one value.
func (d Gamma) Sample(s *Stream) float64 { return s.Gamma(d.Shape) * d.Scale }

// Mean returns Shape * Scale.
func (d Gamma) Mean() float64 { return d.Shape * d.Scale }

// Variance returns Shape * Scale^2.
func (d Gamma) Variance() float64 { return d.Shape * d.Scale * d.Scale }

// CDF returns P(X <= x).
func (d Gamma) CDF(x float64) float64 { return d.tail(x, below) }

// Quantile is the inverse of CDF.
func (d Gamma) Quantile(p float64) float64 {
	switch {
	case p <= 0:
		return 0
	case p >= 1:
		return math.Inf(1)
	case math.IsNaN(p):
		return p
	}
	// Bisection, because mathext.GammaIncRegInv fails at extreme shapes. The smaller tail keeps its digits.
	return numeric.FirstWhere(0, math.Inf(1), func(x float64) bool {
		if p > 0.5 {
			return d.tail(x, above) <= 1-p
		}
		return d.tail(x, below) >= p
	})
}

func (d Gamma) String() string {
	return fmt.Sprintf("gamma(shape %.6g, scale %.6g)", d.Shape, d.Scale)
}

// A side selects a tail; its value is the sign of the normal deviate that has that tail below it.
type side float64

const (
	below side = 1
	above side = -1
)

// largeShape is where the series in mathext starts to run out of terms.
const largeShape = 2e4

// tail returns the probability on one side of x.
func (d Gamma) tail(x float64, which side) float64 {
	y := x / d.Scale
	switch {
	case math.IsNaN(y) || !(d.Shape > 0):
		return math.NaN()
	case x <= 0:
		return float64(1-which) / 2
	case y > math.MaxFloat64:
		return float64(1+which) / 2
	case y < 1e-300:
		// y may have underflowed, yet a small shape has mass there: the series' first term.
		logGamma, _ := math.Lgamma(d.Shape + 1)
		logBelow := min(d.Shape*logRatio(x, d.Scale)-logGamma, 0)
		if which == above {
			return -math.Expm1(logBelow)
		}
		return math.Exp(logBelow)
	case d.Shape >= largeShape:
		return largeGammaTail(d.Shape, y, which)
	case which == above:
		return clamp(mathext.GammaIncRegComp(d.Shape, y), 0, 1)
	}
	return clamp(mathext.GammaIncReg(d.Shape, y), 0, 1)
}

// largeGammaTail takes two terms, with the paper's symbols, of Temme, "The
// asymptotic expansion of the incomplete gamma functions", 1979.
func largeGammaTail(a, y float64, which side) float64 {
	mu := (y - a) / a
	eta := math.Copysign(math.Sqrt(2*expExcess(logRatio(y, a))), mu)
	c0 := 1/mu - 1/eta
	c1 := 1/(eta*eta*eta) - 1/(mu*mu*mu) - 1/(mu*mu) - 1/(12*mu)
	if math.Abs(eta) < 0.01 {
		c0 = -1.0/3 + eta*(1.0/12+eta*(-2.0/135+eta*(1.0/864+eta/2835)))
		c1 = -1.0/540 + eta*(-1.0/288+eta/378)
	}
	z, sign := eta*math.Sqrt(a), float64(which)
	return clamp(normalCDF(sign*z)-sign*normCurve(z)/math.Sqrt(2*math.Pi*a)*(c0+c1/a), 0, 1)
}

func (d Gamma) curve() curve {
	centre := max(d.Shape, 1)
	width := 1 / math.Sqrt(centre)
	return curve{
		value: func(z float64) float64 { return d.Scale * centre * math.Exp(z*width) },
		logWeight: func(z float64) float64 {
			if d.Shape < 1 {
				return d.Shape*z - math.Exp(z)
			}
			return -d.Shape * expExcess(z*width)
		},
	}
}
