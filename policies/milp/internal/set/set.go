// Package set holds sets of features, services or resources as values that can be map keys.
package set

import (
	"iter"
	"math/bits"

	"github.com/plansim/plansim/internal/business"
)

// A Set holds numbers from 0 to below business.MaxItems.
type Set [business.MaxItems / 64]uint64

// Of returns the set of some numbers.
func Of(members ...int) (s Set) {
	for _, i := range members {
		s.Add(i)
	}
	return s
}

// Add puts i in.
func (s *Set) Add(i int) { s[i>>6] |= 1 << (i & 63) }

// Remove takes i out.
func (s *Set) Remove(i int) { s[i>>6] &^= 1 << (i & 63) }

// Has reports whether i is in.
func (s *Set) Has(i int) bool { return s[i>>6]&(1<<(i&63)) != 0 }

// Union returns what is in either.
func (s Set) Union(other Set) Set {
	for i := range s {
		s[i] |= other[i]
	}
	return s
}

// Minus returns what is not in other.
func (s Set) Minus(other Set) Set {
	for i := range s {
		s[i] &^= other[i]
	}
	return s
}

// Shared returns what is in both.
func (s Set) Shared(other Set) Set { return s.Minus(s.Minus(other)) }

// Within reports whether all of s is in other.
func (s *Set) Within(other *Set) bool {
	for i := range s {
		if s[i]&^other[i] != 0 {
			return false
		}
	}
	return true
}

// All yields the members in rising order.
func (s Set) All() iter.Seq[int] {
	return func(yield func(int) bool) {
		for i, word := range s {
			for ; word != 0; word &= word - 1 {
				if !yield(i<<6 + bits.TrailingZeros64(word)) {
					return
				}
			}
		}
	}
}

// SumBeyond adds up the values of the members that are not in other.
func (s *Set) SumBeyond(other *Set, values []float64) (sum float64) {
	for i := 0; i<<6 < len(values); i++ {
		for word := s[i] &^ other[i]; word != 0; word &= word - 1 {
			sum += values[i<<6+bits.TrailingZeros64(word)]
		}
	}
	return sum
}
