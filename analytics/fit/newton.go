package fit

import "math"

// maximise returns the member of the family that maximises a log-likelihood, by Newton's method on
// finite differences. It stops when a step gains less than tolerance.
//
// A test of fit does this a thousand times, and gonum's general methods take several times the evaluations.
func (f family) maximise(logLikelihood func(law) float64, p point, tolerance float64) point {
	const mostSteps = 200
	value := logLikelihood(f.at(p))
	for range mostSteps {
		unit := min(1, math.Exp(p.spread)) // of the location
		moved := func(a, b float64) point { return point{p.location + a*unit, p.spread + b} }
		valueAt := func(a, b float64) float64 { return logLikelihood(f.at(moved(a, b))) }
		a, b, gain := newtonStep(valueAt, value, f.hasSpread)
		if !(gain > 0) {
			break
		}
		// Far from the maximum the quadratic model is poor, so bound the step and shorten it until it gains.
		length := min(1, 1/math.Abs(b), 5*max(1, math.Exp(p.spread))/math.Abs(a))
		next := valueAt(a*length, b*length)
		for !(next >= value) && length*gain > tolerance {
			length /= 4
			next = valueAt(a*length, b*length)
		}
		if !(next >= value) {
			break
		}
		p, value = moved(a*length, b*length), next
		if gain <= tolerance {
			break
		}
	}
	return p
}

// newtonStep returns an ascending step from (0, 0), and about twice its expected gain.
// Unless inBoth is set, it moves only in a.
func newtonStep(f func(a, b float64) float64, centre float64, inBoth bool) (a, b, gain float64) {
	const h = 1e-4
	aboveA, belowA := f(h, 0), f(-h, 0)
	slopeA := (aboveA - belowA) / (2 * h)
	curvatureA := math.Abs(2*centre-aboveA-belowA)/(h*h) + 1e-9
	if !inBoth {
		return slopeA / curvatureA, 0, finite(slopeA * slopeA / curvatureA)
	}
	aboveB, belowB := f(0, h), f(0, -h)
	slopeB := (aboveB - belowB) / (2 * h)
	curvatureB := math.Abs(2*centre-aboveB-belowB)/(h*h) + 1e-9
	mixed := (aboveA + aboveB - centre - f(h, h)) / (h * h)
	if limit := math.Sqrt(curvatureA * curvatureB); math.Abs(mixed) >= limit { // a saddle
		mixed = math.Copysign(0.9*limit, mixed)
	}
	determinant := curvatureA*curvatureB - mixed*mixed
	a = (curvatureB*slopeA - mixed*slopeB) / determinant
	b = (curvatureA*slopeB - mixed*slopeA) / determinant
	return a, b, finite(a*slopeA + b*slopeB)
}

// finite returns x, or 0 if that is not finite.
func finite(x float64) float64 {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return 0
	}
	return x
}
