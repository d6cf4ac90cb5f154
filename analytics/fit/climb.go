package fit

import "math"

// climb returns the member of the family that maximises a log-likelihood, by Newton's method on
// finite differences. It stops when a step gains less than tolerance.
//
// A test of fit climbs a thousand times, and gonum's general methods take several times the evaluations.
func (f family) climb(logLikelihood func(law) float64, p point, tolerance float64) point {
	const mostSteps = 200
	height := logLikelihood(f.at(p))
	for range mostSteps {
		unit := min(1, math.Exp(p.spread)) // of the location
		moved := func(a, b float64) point { return point{p.location + a*unit, p.spread + b} }
		heightAt := func(a, b float64) float64 { return logLikelihood(f.at(moved(a, b))) }
		a, b, promise := newtonStep(heightAt, height, f.hasSpread)
		if !(promise > 0) {
			break
		}
		// Far from the top the bowl misleads: go a bounded way, and back off until it is uphill.
		length := min(1, 1/math.Abs(b), 5*max(1, math.Exp(p.spread))/math.Abs(a))
		next := heightAt(a*length, b*length)
		for ; !(next >= height) && length*promise > tolerance; next = heightAt(a*length, b*length) {
			length /= 4
		}
		if !(next >= height) {
			break
		}
		if p, height = moved(a*length, b*length), next; promise <= tolerance {
			break
		}
	}
	return p
}

// newtonStep returns an uphill step from (0, 0), and about twice the gain that it promises.
func newtonStep(f func(a, b float64) float64, centre float64, bothWays bool) (a, b, promise float64) {
	const h = 1e-4
	east, west := f(h, 0), f(-h, 0)
	slopeA, bendA := (east-west)/(2*h), math.Abs(2*centre-east-west)/(h*h)+1e-9
	if !bothWays {
		return slopeA / bendA, 0, finite(slopeA * slopeA / bendA)
	}
	north, south := f(0, h), f(0, -h)
	slopeB, bendB := (north-south)/(2*h), math.Abs(2*centre-north-south)/(h*h)+1e-9
	twist := (east + north - centre - f(h, h)) / (h * h)
	if limit := math.Sqrt(bendA * bendB); math.Abs(twist) >= limit { // a saddle
		twist = math.Copysign(0.9*limit, twist)
	}
	determinant := bendA*bendB - twist*twist
	a, b = (bendB*slopeA-twist*slopeB)/determinant, (bendA*slopeB-twist*slopeA)/determinant
	return a, b, finite(a*slopeA + b*slopeB)
}

// finite returns x, or 0 if that is not finite.
func finite(x float64) float64 {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return 0
	}
	return x
}
