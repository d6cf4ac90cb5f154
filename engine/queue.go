package engine

import (
	"math"
	"math/bits"
	"slices"
)

// A Priority orders events that fall on the same instant. Lower runs first; the default is 0.
type Priority int16

// A wait gives up after all else at its instant, so that what comes just in time is taken.
const giveUpPriority Priority = math.MaxInt16

const sequenceBits = 48

// A task is what an event does: resume a process or call a function.
type task struct {
	order    uint64 // of its pending entry, or 0; an entry with another order is stale
	time     float64
	process  *Process
	callback func()
}

type entry struct {
	time  uint64 // the bits of a float that is not negative sort as the float does
	order uint64 // priority, then sequence number
	task  *task
}

// precedes is 1 if e runs before other, else 0. It has no branch for the CPU to mispredict.
func (e entry) precedes(other entry) int {
	_, borrow := bits.Sub64(e.order, other.order, 0)
	_, borrow = bits.Sub64(e.time, other.time, borrow)
	return int(borrow)
}

func (e entry) isStale() bool { return e.order != e.task.order }

// eventQueue is a binary heap. A cancelled entry stays until it surfaces or is swept
// out, so the first is never one.
type eventQueue struct {
	heap     []entry
	stale    int
	sequence uint64
}

// add schedules a task that is not pending. One at an infinite time gets no entry.
func (q *eventQueue) add(t *task, time float64, priority Priority) {
	q.sequence++
	t.order = uint64(int(priority)-math.MinInt16)<<sequenceBits | q.sequence
	t.time = time
	if time > math.MaxFloat64 {
		return
	}
	added := entry{math.Float64bits(time), t.order, t}
	q.heap = append(q.heap, added)
	heap, i := q.heap, len(q.heap)-1
	for i > 0 {
		parent := (i - 1) / 2
		if added.precedes(heap[parent]) == 0 {
			break
		}
		heap[i], i = heap[parent], parent
	}
	heap[i] = added
}

// cancel withdraws a task if it is pending.
func (q *eventQueue) cancel(t *task) {
	if t.order != 0 {
		q.cancelPending(t)
	}
}

func (q *eventQueue) cancelPending(t *task) {
	t.order = 0
	if t.time > math.MaxFloat64 {
		return
	}
	if q.heap[0].isStale() {
		q.dropHead()
		return
	}
	// Sweeping at half keeps time-outs that rarely fire from filling memory, at constant cost each.
	if q.stale++; q.stale > 32 && 2*q.stale > len(q.heap) {
		q.heap = slices.DeleteFunc(q.heap, entry.isStale)
		q.stale = 0
		for i := len(q.heap)/2 - 1; i >= 0; i-- {
			q.sink(i, q.heap[i])
		}
	}
}

// first returns the task that runs next, or nil.
func (q *eventQueue) first() *task {
	if len(q.heap) == 0 {
		return nil
	}
	return q.heap[0].task
}

// isClearThrough reports whether nothing is queued at or before a time.
func (q *eventQueue) isClearThrough(time float64) bool {
	return len(q.heap) == 0 || math.Float64bits(time) < q.heap[0].time
}

// dropHead removes the first entry, and any stale ones that then surface.
func (q *eventQueue) dropHead() {
	for {
		last := len(q.heap) - 1
		moved := q.heap[last]
		if q.heap = q.heap[:last]; last == 0 {
			return
		}
		if q.heap[0] = moved; last > 1 {
			q.sink(0, moved)
		}
		if q.stale == 0 || !q.heap[0].isStale() {
			return
		}
		q.stale--
	}
}

// sink places e at or below the hole i.
func (q *eventQueue) sink(i int, e entry) {
	heap := q.heap
	for child := 2*i + 1; child < len(heap); child = 2*i + 1 {
		if child+1 < len(heap) {
			child += heap[child+1].precedes(heap[child])
		}
		if heap[child].precedes(e) == 0 {
			break
		}
		heap[i], i = heap[child], child
	}
	heap[i] = e
}
