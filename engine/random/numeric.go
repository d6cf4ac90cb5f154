package random

import "math"

// firstWhere returns the least float in [low, high] at which holds is true, or
// high. Once true, holds must stay true. It halves the count of floats rather
// than the distance, so it ends within 64 steps on any range.
func firstWhere(low, high float64, holds func(float64) bool) float64 {
	from, to := rank(low), rank(high)
	for from < to {
		if middle := from + (to-from)/2; holds(unrank(middle)) {
			to = middle
		} else {
			from = middle + 1
		}
	}
	return unrank(to)
}

const signBit = 1 << 63

// rank numbers the floats in ascending order.
func rank(x float64) uint64 {
	if math.Signbit(x) {
		return ^math.Float64bits(x)
	}
	return math.Float64bits(x) | signBit
}

func unrank(r uint64) float64 {
	if r&signBit == 0 {
		return math.Float64frombits(^r)
	}
	return math.Float64frombits(r &^ signBit)
}

// expExcess returns e^x - 1 - x without cancellation near 0.
func expExcess(x float64) float64 {
	if !(math.Abs(x) < 0.25) {
		return math.Expm1(x) - x
	}
	series := 1.0
	for n := 14.0; n > 2; n-- {
		series = 1 + series*x/n
	}
	return series * x * x / 2
}

// logRatio returns log(x/y) for positive x and y, to full precision when they are close.
func logRatio(x, y float64) float64 {
	if x > y/2 && x < 2*y {
		return math.Log1p((x - y) / y)
	}
	return math.Log(x) - math.Log(y)
}

func logistic(z float64) float64 { return math.Exp(logLogistic(z)) }

func logLogistic(z float64) float64 { return min(z, 0) - math.Log1p(math.Exp(-math.Abs(z))) }

func normalCDF(z float64) float64 { return math.Erfc(-z/math.Sqrt2) / 2 }

// clamp keeps NaN as it is.
func clamp(x, low, high float64) float64 { return max(low, min(x, high)) }

// A sum adds without losing low digits (Neumaier, "Rundungsfehleranalyse einiger
// Verfahren zur Summation endlicher Summen", 1974).
type sum struct{ rounded, lost float64 }

func (s *sum) add(x float64) {
	next := s.rounded + x
	if math.Abs(s.rounded) >= math.Abs(x) {
		s.lost += (s.rounded - next) + x
	} else {
		s.lost += (x - next) + s.rounded
	}
	s.rounded = next
}

func (s *sum) total() float64 {
	if math.IsInf(s.rounded, 0) {
		return s.rounded
	}
	return s.rounded + s.lost
}
