package engine

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
)

// A backlog holds the events that are not yet near, sorted only as far as needed: it is a
// quicksort that splits the earliest part first and leaves the rest for later (Paredes and
// Navarro, "Optimal incremental sorting", 2006). An event costs O(log n) steps, as in a
// heap, but the steps run along memory instead of jumping about in it.
//
// A cancelled entry stays until it comes up or is swept out.
type backlog struct {
	buckets     []bucket // latest first; those beyond its length keep their memory for reuse
	held, stale int
}

// A bucket has the entries from its floor up to the floor of the bucket before it, in no order.
type bucket struct {
	floor   entry
	entries []entry
}

// An entry has a copy of its task's time and order, so that sorting need not visit the task.
type entry struct {
	time  uint64 // the bits of a float that is not negative sort as the float does
	order uint64
	task  *task
}

func entryOf(t *task) entry { return entry{math.Float64bits(t.time), t.order, t} }

// precedes is 1 if e runs before other, else 0. It has no branch for the CPU to mispredict.
func (e entry) precedes(other entry) int {
	_, borrow := bits.Sub64(e.order, other.order, 0)
	_, borrow = bits.Sub64(e.time, other.time, borrow)
	return int(borrow)
}

func (e entry) isStale() bool { return e.order != e.task.order }

// start returns the earliest time that the backlog covers.
func (b *backlog) start() float64 {
	if len(b.buckets) == 0 {
		return math.Inf(1)
	}
	return math.Float64frombits(b.buckets[len(b.buckets)-1].floor.time)
}

func (b *backlog) len() int { return b.held - b.stale }

func (b *backlog) covers(e entry) bool {
	return len(b.buckets) > 0 && e.precedes(b.buckets[len(b.buckets)-1].floor) == 0
}

// add takes an entry that the backlog covers.
func (b *backlog) add(e entry) {
	i := 0
	for span := len(b.buckets); span > 1; span -= span / 2 {
		i += span / 2 * e.precedes(b.buckets[i+span/2-1].floor)
	}
	b.buckets[i].entries = appendDoubling(b.buckets[i].entries, e)
	b.held++
}

// push copies entries that precede all others into a new bucket.
func (b *backlog) push(floor entry, entries []entry) {
	n := len(b.buckets)
	b.buckets = slices.Grow(b.buckets, 1)[:n+1]
	b.buckets[n] = bucket{floor, append(b.buckets[n].entries[:0], entries...)}
	b.held += len(entries)
}

// popEarliest removes up to most of the earliest entries, and returns them in no order.
// They are in memory that the next change reuses.
func (b *backlog) popEarliest(most int) []entry {
	for len(b.buckets[len(b.buckets)-1].entries) > most {
		b.split()
	}
	last := len(b.buckets) - 1
	entries := b.buckets[last].entries
	live := slices.DeleteFunc(entries, entry.isStale)
	b.buckets, b.held, b.stale = b.buckets[:last], b.held-len(entries), b.stale-(len(entries)-len(live))
	return live
}

// split moves the earlier part of the earliest bucket into a new one.
func (b *backlog) split() {
	last := &b.buckets[len(b.buckets)-1]
	entries, floor, pivot := last.entries, last.floor, roughMedian(last.entries, bits.Len(uint(len(last.entries)))/5)
	later := 0
	for i, e := range entries {
		entries[i], entries[later] = entries[later], e
		later += 1 - e.precedes(pivot)
	}
	last.floor, last.entries = pivot, entries[:later]
	b.held -= len(entries) - later
	b.push(floor, entries[later:])
}

// roughMedian is a median of three samples, and for many entries a median of such medians. It
// samples at random so that no pattern of times is slow, which cannot change the order of events.
func roughMedian(entries []entry, depth int) entry {
	if depth == 0 {
		return entries[rand.IntN(len(entries))]
	}
	low, high := roughMedian(entries, depth-1), roughMedian(entries, depth-1)
	if high.precedes(low) != 0 {
		low, high = high, low
	}
	switch third := roughMedian(entries, depth-1); {
	case third.precedes(low) != 0:
		return low
	case high.precedes(third) != 0:
		return high
	default:
		return third
	}
}

// noteStale counts a cancelled entry. Sweeping at half keeps time-outs that rarely fire from
// filling memory, at a constant cost each.
func (b *backlog) noteStale() {
	b.stale++
	if b.stale <= listRoom || 2*b.stale <= b.held {
		return
	}
	for i := range b.buckets {
		b.buckets[i].entries = slices.DeleteFunc(b.buckets[i].entries, entry.isStale)
	}
	b.buckets = slices.DeleteFunc(b.buckets, func(one bucket) bool { return len(one.entries) == 0 })
	b.held, b.stale = b.len(), 0
}
