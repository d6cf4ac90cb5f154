// Package numeric has the numerical methods that several packages need and gonum lacks.
package numeric

import "math"

// Reached reports whether a sum has come to a mark. It forgives the rounding of the sum,
// so that ten steps of 0.1 reach 1.
func Reached(sum, mark float64) bool {
	return sum >= mark*(1-1e-10)
}

// FirstWhere returns the least float in [low, high] at which holds is true, or
// high. Once true, holds must stay true. It halves the count of floats rather
// than the distance, so it ends within 64 steps on any range.
func FirstWhere(low, high float64, holds func(float64) bool) float64 {
	if holds(low) { // rounding may undo it just above
		return low
	}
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

// A Sum adds without losing low digits (Neumaier, "Rundungsfehleranalyse einiger
// Verfahren zur Summation endlicher Summen", 1974).
type Sum struct{ rounded, lost float64 }

// Add adds a term.
func (s *Sum) Add(x float64) {
	next := s.rounded + x
	if math.Abs(s.rounded) >= math.Abs(x) {
		s.lost += (s.rounded - next) + x
	} else {
		s.lost += (x - next) + s.rounded
	}
	s.rounded = next
}

// Total returns the sum of the terms so far.
func (s *Sum) Total() float64 {
	if math.IsInf(s.rounded, 0) {
		return s.rounded
	}
	return s.rounded + s.lost
}
