package fit

import (
	"math"

	"gonum.org/v1/gonum/mathext"

	"github.com/plansim/plansim/engine/random"
)

// A point picks a member of a family by the logarithms of a typical value and of a relative
// spread. The likelihood is close to quadratic in these.
type point struct{ location, spread float64 }

// A law is one member of a family. Its functions take the logarithm of a value.
type law struct {
	logDensity   func(logX float64) float64 // of the logarithm
	logSurvival  func(logX float64) float64
	distribution random.Distribution
	parameters   []Parameter
}

type family struct {
	name      string
	hasSpread bool
	at        func(point) law
	// guess is where the search starts. Without a spread, it is the estimate itself.
	guess func(summary) point
}

// A summary describes the closed values and the open ones that outlast some of those.
type summary struct {
	logAverage, meanLog, sdLog, maxLog float64
	// logExposure is of the sum of all values over the number that are closed.
	logExposure float64
}

var families = []family{
	{"exponential", false, exponential, func(s summary) point { return point{location: s.logExposure} }},
	{"gamma", true, gamma, func(s summary) point {
		return point{s.logAverage, math.Log(min(s.sdLog, math.Sqrt(s.sdLog)))}
	}},
	{"lognormal", true, lognormal, func(s summary) point { return point{s.meanLog, math.Log(s.sdLog)} }},
	// A wide start keeps an outlier from overflowing the likelihood.
	{"weibull", true, weibull, func(s summary) point {
		return point{s.meanLog, math.Log(max(s.sdLog, (s.maxLog-s.meanLog)/5))}
	}},
}

func exponential(p point) law {
	l, rate := weibull(point{location: p.location}), math.Exp(-p.location)
	l.distribution, l.parameters = random.Exponential{Rate: rate}, []Parameter{{"rate", rate}}
	return l
}

func weibull(p point) law {
	shape, scale := math.Exp(-p.spread), math.Exp(p.location)
	return law{
		logDensity: func(logX float64) float64 {
			z := (logX - p.location) * shape
			return z - math.Exp(z) - p.spread
		},
		logSurvival:  func(logX float64) float64 { return -math.Exp((logX - p.location) * shape) },
		distribution: random.Weibull{Shape: shape, Scale: scale},
		parameters:   []Parameter{{"shape", shape}, {"scale", scale}},
	}
}

const logRootTwoPi = 0.91893853320467274178

func lognormal(p point) law {
	sd := math.Exp(p.spread)
	return law{
		logDensity: func(logX float64) float64 {
			z := (logX - p.location) / sd
			return -z*z/2 - logRootTwoPi - p.spread
		},
		logSurvival: func(logX float64) float64 {
			switch z := (logX - p.location) / sd; {
			case z < 0:
				return math.Log1p(-math.Erfc(-z/math.Sqrt2) / 2)
			case z < 35:
				return math.Log(math.Erfc(z/math.Sqrt2) / 2)
			default: // Erfc underflows; this is the start of Laplace's continued fraction
				return -z*z/2 - logRootTwoPi - math.Log(z+1/(z+2/z))
			}
		},
		distribution: random.Lognormal{MeanLog: p.location, SDLog: sd},
		parameters:   []Parameter{{"meanlog", p.location}, {"sdlog", sd}},
	}
}

func gamma(p point) law {
	const largeShape = 1e4 // past it, Lgamma cancels and mathext's series run out of terms
	shape := math.Exp(-2 * p.spread)
	logScale := p.location + 2*p.spread
	peak := -p.spread - logRootTwoPi - 1/(12*shape) // by Stirling's series
	if shape < largeShape {
		logGamma, _ := math.Lgamma(shape)
		peak = shape*(math.Log(shape)-1) - logGamma
	}
	logDensity := func(logX float64) float64 {
		t := logX - p.location
		return peak - shape*(math.Expm1(t)-t)
	}
	return law{
		logDensity: logDensity,
		logSurvival: func(logX float64) float64 {
			y, standard := math.Exp(logX-logScale), random.Gamma{Shape: shape, Scale: 1}
			tail, trusted := 0.0, 1e-290
			switch {
			case !(y > shape+1):
				return math.Log1p(-standard.CDF(y))
			case shape >= largeShape:
				tail, trusted = 1-standard.CDF(y), 1e-10
			case shape > 0 && y < largest:
				tail = mathext.GammaIncRegComp(shape, y)
			}
			if tail > trusted {
				return math.Log(tail)
			}
			// The start of Legendre's continued fraction.
			return logDensity(logX) - math.Log(y+1-shape+(shape-1)/(y+3-shape))
		},
		distribution: random.Gamma{Shape: shape, Scale: math.Exp(logScale)},
		parameters:   []Parameter{{"shape", shape}, {"scale", math.Exp(logScale)}},
	}
}
