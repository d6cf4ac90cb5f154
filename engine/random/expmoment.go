package random

import "math"

// ExpMoment returns E[e^(sX)], the moment generating function, or +Inf where that
// diverges or overflows. For the distributions of this package the relative error
// is about 1e-11 or less, and so is that of the result minus 1, as far as a
// float64 near 1 can hold it.
//
// Any other distribution is known only through its Quantile method, which ends at a
// tail probability of 2^-53. Beyond that the tail is taken to be exponential, or to
// make the moment diverge if it is plainly heavier. A type can avoid the guess
// with a method ExpMoment(s float64) float64, which is then used.
func ExpMoment(d Distribution, s float64) float64 {
	switch {
	case s == 0:
		return 1
	case math.IsNaN(s) || math.IsNaN(d.Quantile(0)):
		return math.NaN()
	}
	if value, ok := singlePoint(d); ok {
		return math.Exp(s * value)
	}
	switch d := d.(type) {
	case interface{ ExpMoment(s float64) float64 }:
		return d.ExpMoment(s)
	case empirical:
		return empiricalExpMoment(d, s)
	case *mixture:
		return d.expMoment(s)
	case scaled:
		return ExpMoment(d.original, s*d.factor)
	case truncated:
		return newMeasure(d.whole, d.limit).expMoment(s)
	case Exponential:
		return gammaExpMoment(1, s/d.Rate)
	case Gamma:
		return gammaExpMoment(d.Shape, s*d.Scale)
	case Uniform:
		return uniformExpMoment(d, s)
	case Weibull:
		if d.Shape == 1 {
			return gammaExpMoment(1, s*d.Scale)
		}
	}
	if hasHeavyTail(d, s) {
		return math.Inf(1)
	}
	return newMeasure(d, math.Inf(1)).expMoment(s)
}

// hasHeavyTail reports whether the tail in which e^(sx) grows falls more slowly than any exponential.
func hasHeavyTail(d Distribution, s float64) bool {
	switch d := d.(type) {
	case Lognormal:
		return s > 0
	case Weibull:
		return s > 0 && d.Shape < 1
	case Triangular, PERT:
		return false
	}
	return s > 0 && newFarTail(d).isHeavy()
}

func gammaExpMoment(shape, scaledS float64) float64 {
	if scaledS >= 1 {
		return math.Inf(1)
	}
	return math.Exp(-shape * math.Log1p(-scaledS))
}

// uniformExpMoment factors out the larger end, so that nothing overflows early.
func uniformExpMoment(d Uniform, s float64) float64 {
	peak, span := max(s*d.Min, s*d.Max), math.Abs(s)*(d.Max-d.Min)
	switch {
	case span == 0 || math.IsInf(peak, 0):
		return math.Exp(peak)
	case span < 1:
		return math.Exp(peak + math.Log1p(-expExcess(-span)/span))
	}
	return math.Exp(peak + math.Log(-math.Expm1(-span)/span))
}

func empiricalExpMoment(d empirical, s float64) float64 {
	s *= d.factor
	values := d.data.sorted
	if excess := average(values, func(x float64) float64 { return math.Expm1(s * x) }); math.Abs(excess) < 0.5 {
		return 1 + excess
	}
	peak := max(s*values[0], s*values[len(values)-1])
	if math.IsInf(peak, 0) {
		return math.Exp(peak)
	}
	return math.Exp(peak + math.Log(average(values, func(x float64) float64 { return math.Exp(s*x - peak) })))
}
