// Package random provides named random streams and the distributions drawn from them.
//
// A [Stream] is determined by a seed, a replication number and a name, and by
// nothing else. Two policies that are run with the same [Source] therefore meet
// the same random world, in any order and on any number of cores.
//
// The numbers are for simulation, not for secrets.
package random

// A Source is the family of streams that belongs to one replication.
// It is an immutable value, safe to copy, compare and share.
type Source struct{ key key }

// NewSource returns the streams of one replication of the experiment with this seed.
func NewSource(seed uint64, replication int) Source {
	return Source{key{seed, uint64(replication)}.absorb(rootTag).absorb(rootTag)}
}

// Stream returns the stream of that name, at its start. Every call makes a new
// one, so asking twice for a name gives the same numbers twice.
func (src Source) Stream(name string) *Stream {
	// Short enough to inline, so that a stream that does not escape stays on the stack.
	s := new(Stream)
	s.startNamed(src.key, name)
	return s
}

// Sub returns a family of streams that is independent of this one and of the
// families with other names, for example for a policy's own search.
func (src Source) Sub(name string) Source {
	return Source{src.key.absorbName(subTag, name)}
}

// A key is the 128-bit identity of a source or a stream.
type key struct{ a, b uint64 }

// Tags keep the ways of deriving a key apart: Sub("x") is unrelated to Stream("x").
const (
	rootTag uint64 = (iota + 1) << 56
	streamTag
	subTag
)

// golden is 2^64 divided by the golden ratio. Adding it moves mix off its fixed point at 0.
const golden = 0x9e3779b97f4a7c15

// absorb derives a key from k and one word. It is one-to-one in the key for a
// given word, and in the word for a given key, so siblings never collide.
func (k key) absorb(word uint64) key {
	x := mix((k.a ^ word) + golden)
	return key{mix(k.b + x), x}
}

// absorbName takes the length first, so that no name is the prefix of another.
func (k key) absorbName(tag uint64, name string) key {
	k = k.absorb(tag | uint64(len(name)))
	for len(name) > 0 {
		n := min(len(name), 8)
		var word uint64
		for i := range n {
			word = word<<8 | uint64(name[i])
		}
		k, name = k.absorb(word), name[n:]
	}
	return k
}

// mix is the output function of SplitMix64 (Steele, Lea and Flood, "Fast
// splittable pseudorandom number generators", 2014; Stafford's constants): a
// bijection in which every input bit affects every output bit.
func mix(z uint64) uint64 {
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}
