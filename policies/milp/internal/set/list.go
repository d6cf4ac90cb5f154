package set

import (
	"encoding/binary"
	"sort"
)

// A list is numbers in rising order. It is a string so that it can be compared and never changes.
type list string

const bytesEach = 4

func appendNumber(bytes []byte, i int) []byte { return binary.BigEndian.AppendUint32(bytes, uint32(i)) }

func newList(sorted []int) list {
	bytes := make([]byte, 0, bytesEach*len(sorted))
	for _, i := range sorted {
		bytes = appendNumber(bytes, i)
	}
	return list(bytes)
}

func (l list) len() int { return len(l) / bytesEach }

func (l list) at(k int) int {
	b := l[k*bytesEach : (k+1)*bytesEach]
	return int(b[0])<<24 | int(b[1])<<16 | int(b[2])<<8 | int(b[3])
}

// find returns the place of i, or of the first number above it.
func (l list) find(i int) int {
	return sort.Search(l.len(), func(k int) bool { return l.at(k) >= i })
}

func (l list) has(i int) bool {
	place := l.find(i)
	return place < l.len() && l.at(place) == i
}

func (l list) with(i int) list { return l.union(newList([]int{i})) }

func (l list) within(other list) bool {
	for k := range l.len() {
		if !other.has(l.at(k)) {
			return false
		}
	}
	return true
}

func (l list) union(other list) list {
	if len(l) < len(other) {
		l, other = other, l
	}
	if other.within(l) {
		return l
	}
	bytes := make([]byte, 0, len(l)+len(other))
	for k := range other.len() {
		place := l.find(other.at(k))
		if place == l.len() || l.at(place) != other.at(k) {
			bytes = appendNumber(append(bytes, l[:place*bytesEach]...), other.at(k))
			l = l[place*bytesEach:]
		}
	}
	return list(append(bytes, l...))
}

func (l list) shared(other list) list {
	if len(l) > len(other) {
		l, other = other, l
	}
	return l.filter(other, true)
}

// filter keeps the numbers that other has, or those that it has not.
func (l list) filter(other list, has bool) list {
	var bytes []byte
	for k := range l.len() {
		if other.has(l.at(k)) == has {
			bytes = appendNumber(bytes, l.at(k))
		}
	}
	return list(bytes)
}
