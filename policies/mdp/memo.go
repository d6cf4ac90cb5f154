package mdp

import (
	"bytes"
	"hash/maphash"
	"slices"
)

// A memo holds forecasts by encoded state. It stands in for a Go map, which spent most of an
// exact solve waiting for memory: here states that were found together lie together.
type memo struct {
	seed    maphash.Seed
	slots   []uint32 // open addressing; 0, or a few bits of the hash and an entry's number from 1
	entries []memoEntry
	keys    []byte
}

type memoEntry struct {
	Forecast
	from   uint32 // in keys
	length uint16
	// stale says that the forecast rests on a decision that has since changed.
	stale bool
}

// entryBits leave room for more entries than any budget allows.
const entryBits = 1<<24 - 1

func newMemo() *memo { return &memo{seed: maphash.MakeSeed(), slots: make([]uint32, 64)} }

// find returns the number of the key's entry. If there was none, it adds an empty one.
func (m *memo) find(key []byte) (entry int, known bool) {
	slot, tag := m.probe(key)
	if *slot != 0 {
		return int(*slot&entryBits) - 1, true
	}
	m.entries = append(m.entries, memoEntry{from: uint32(len(m.keys)), length: uint16(len(key))})
	m.keys = append(m.keys, key...)
	*slot = tag | uint32(len(m.entries))
	if 3*len(m.entries) > 2*len(m.slots) {
		m.slots = make([]uint32, 2*len(m.slots))
		m.index()
	}
	return len(m.entries) - 1, false
}

// dropStale leaves the entries that still hold.
func (m *memo) dropStale() {
	m.entries = slices.DeleteFunc(m.entries, func(e memoEntry) bool { return e.stale })
	keys := m.keys[:0]
	for i := range m.entries {
		key := m.key(i)
		m.entries[i].from, keys = uint32(len(keys)), append(keys, key...)
	}
	m.keys = keys
	clear(m.slots)
	m.index()
}

// index fills empty slots from the entries.
func (m *memo) index() {
	for i := range m.entries {
		slot, tag := m.probe(m.key(i))
		*slot = tag | uint32(i+1)
	}
}

func (m *memo) key(entry int) []byte {
	e := &m.entries[entry]
	return m.keys[e.from : e.from+uint32(e.length)]
}

// probe returns the slot that has the key, or the empty one where it belongs.
func (m *memo) probe(key []byte) (slot *uint32, tag uint32) {
	hash := maphash.Bytes(m.seed, key)
	tag = uint32(hash>>32) &^ entryBits
	for ; ; hash++ {
		slot = &m.slots[hash&uint64(len(m.slots)-1)]
		if *slot == 0 {
			return slot, tag
		}
		if *slot&^entryBits == tag && bytes.Equal(m.key(int(*slot&entryBits)-1), key) {
			return slot, tag
		}
	}
}

func (m *memo) len() int { return len(m.entries) }
