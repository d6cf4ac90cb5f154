package scheduling

import (
	"iter"
	"math/bits"
)

// maxComponents is how many components a Set has room for.
const maxComponents = 64

// A Set holds components by their place in the file.
type Set uint64

// Has reports whether the component is in the set.
func (s Set) Has(c int) bool { return s&only(c) != 0 }

// With returns the set with the component added.
func (s Set) With(c int) Set { return s | only(c) }

// Without returns the set with the component taken out.
func (s Set) Without(c int) Set { return s &^ only(c) }

// Len returns the number of components.
func (s Set) Len() int { return bits.OnesCount64(uint64(s)) }

// First returns the first component of a set that is not empty.
func (s Set) First() int { return bits.TrailingZeros64(uint64(s)) }

// All yields the components in file order.
func (s Set) All() iter.Seq[int] {
	return func(yield func(int) bool) {
		for rest := s; rest != 0 && yield(rest.First()); {
			rest &= rest - 1
		}
	}
}

func only(c int) Set { return 1 << (uint(c) % maxComponents) }
