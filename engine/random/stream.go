package random

import "math/bits"

// A Stream is one sequence of random numbers, and a [math/rand/v2.Source].
//
// Get one from [Source.Stream] or [Stream.Fork]; the zero value is not a stream.
// It is not safe for concurrent use. A copy repeats the original's next draws.
type Stream struct {
	s0, s1, s2, s3 uint64
	identity       key
}

// Fork returns the stream's child with this index. The child depends only on
// which stream s is and on the index, not on how much has been drawn from s, and
// s is left unchanged. Give each request or release a fork, and it meets the
// same draws in whatever order it is served.
func (s *Stream) Fork(index int) Stream {
	var child Stream
	child.startForked(s.identity, index)
	return child
}

func (s *Stream) startNamed(parent key, name string) {
	s.start(parent.absorbName(streamTag, name))
}

func (s *Stream) startForked(parent key, index int) {
	s.start(parent.absorb(uint64(index)))
}

// start gives different keys different states. The state is never all zero,
// because s0 and s2 differ.
func (s *Stream) start(k key) {
	s.s0, s.s1 = mix(k.a), mix(k.a+k.b)
	s.s2, s.s3 = mix(k.a-golden), mix(k.a+k.b-golden)
	s.identity = k
}

// Uint64 returns 64 random bits.
func (s *Stream) Uint64() uint64 {
	// xoshiro256++: Blackman and Vigna, "Scrambled linear pseudorandom number generators", 2021.
	a, b := s.s0, s.s1
	c, d := s.s2^a, s.s3^b
	s.s0, s.s1, s.s2, s.s3 = a^d, b^c, c^b<<17, bits.RotateLeft64(d, 45)
	return bits.RotateLeft64(a+(d^b), 23) + a
}

// Float64 returns a uniform number in [0, 1).
func (s *Stream) Float64() float64 { return unit(s.Uint64()) }

// unit maps the top 53 bits of word to [0, 1).
func unit(word uint64) float64 { return float64(int64(word>>11)) * 0x1p-53 }

// IntN returns a uniform integer in [0, n). It panics if n is not positive.
func (s *Stream) IntN(n int) int {
	if n <= 0 {
		panic("random: IntN needs a positive n")
	}
	// Lemire, "Fast random integer generation in an interval", 2019.
	size := uint64(n)
	for {
		high, low := bits.Mul64(s.Uint64(), size)
		if low >= size || low >= -size%size {
			return int(high)
		}
	}
}

// Bernoulli returns true with probability p. It always takes one draw, so a
// change of p leaves the stream's later numbers as they were.
func (s *Stream) Bernoulli(p float64) bool { return s.Float64() < p }
