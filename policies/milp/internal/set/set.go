// Package set holds sets of features, services or resources as values that can be map keys.
package set

import (
	"iter"
	"math/bits"
	"slices"
)

// Small is the count of the lowest numbers, which a set holds as bits. Work on those alone allocates nothing.
const Small = 512

// A Set holds numbers from 0 on.
type Set struct {
	low  [Small / 64]uint64
	high list
}

// Of returns the set of some numbers.
func Of(members ...int) Set {
	var b Builder
	for _, i := range members {
		b.Add(i)
	}
	return b.Set()
}

// Add puts i in. A [Builder] is quicker for many.
func (s *Set) Add(i int) {
	if i < Small {
		s.low[i>>6] |= 1 << (i & 63)
	} else {
		s.high = s.high.with(i)
	}
}

// Has reports whether i is in.
func (s *Set) Has(i int) bool {
	if i < Small {
		return s.low[i>>6]&(1<<(i&63)) != 0
	}
	return s.high.has(i)
}

// Union returns what is in either.
func (s Set) Union(other Set) Set {
	for i := range s.low {
		s.low[i] |= other.low[i]
	}
	if other.high != "" {
		s.high = s.high.union(other.high)
	}
	return s
}

// Minus returns what is not in other.
func (s Set) Minus(other Set) Set {
	for i := range s.low {
		s.low[i] &^= other.low[i]
	}
	if other.high != "" {
		s.high = s.high.filter(other.high, false)
	}
	return s
}

// Shared returns what is in both.
func (s Set) Shared(other Set) Set {
	for i := range s.low {
		s.low[i] &= other.low[i]
	}
	if s.high != "" {
		s.high = s.high.shared(other.high)
	}
	return s
}

// Within reports whether all of s is in other.
func (s *Set) Within(other *Set) bool {
	for i := range s.low {
		if s.low[i]&^other.low[i] != 0 {
			return false
		}
	}
	return s.high == "" || s.high.within(other.high)
}

// All yields the members in rising order.
func (s Set) All() iter.Seq[int] {
	return func(yield func(int) bool) {
		for i, word := range s.low {
			for ; word != 0; word &= word - 1 {
				if !yield(i<<6 + bits.TrailingZeros64(word)) {
					return
				}
			}
		}
		for k := range s.high.len() {
			if !yield(s.high.at(k)) {
				return
			}
		}
	}
}

// SumBeyond adds up the values of the members that are not in other.
func (s *Set) SumBeyond(other *Set, values []float64) (sum float64) {
	for i := range min(len(s.low), (len(values)+63)>>6) {
		for word := s.low[i] &^ other.low[i]; word != 0; word &= word - 1 {
			sum += values[i<<6+bits.TrailingZeros64(word)]
		}
	}
	for k := range s.high.len() {
		if i := s.high.at(k); !other.high.has(i) {
			sum += values[i]
		}
	}
	return sum
}

// Bulk is about how many small sets take the memory of this one.
func (s *Set) Bulk() int { return 1 + len(s.high)/(Small/8) }

// A Builder gathers the members of a set, in any order. The zero Builder has none.
type Builder struct {
	low  [Small / 64]uint64
	high []int
}

// Add puts i in.
func (b *Builder) Add(i int) {
	if i < Small {
		b.low[i>>6] |= 1 << (i & 63)
	} else {
		b.high = append(b.high, i)
	}
}

// AddAll puts the members of a set in.
func (b *Builder) AddAll(s *Set) {
	for i := range b.low {
		b.low[i] |= s.low[i]
	}
	for k := range s.high.len() {
		b.high = append(b.high, s.high.at(k))
	}
}

// IsEmpty reports whether nothing was added.
func (b *Builder) IsEmpty() bool { return b.low == [Small / 64]uint64{} && len(b.high) == 0 }

// Set returns the members so far.
func (b *Builder) Set() Set {
	if len(b.high) == 0 {
		return Set{low: b.low}
	}
	slices.Sort(b.high)
	b.high = slices.Compact(b.high)
	return Set{b.low, newList(b.high)}
}
