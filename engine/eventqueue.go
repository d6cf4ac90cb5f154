package engine

import (
	"math"

	"github.com/plansim/plansim/engine/internal/inline"
)

// A Priority orders events that fall on the same instant. Lower runs first; the default is 0.
type Priority int16

// A wait gives up after all else at its instant, so that what comes just in time is taken.
// That takes a priority beyond any that a model can give.
const giveUpPriority = math.MaxInt16 + 1

const sequenceBits = 47

// A task is what an event does: resume a process, call a function, or start the next of some arrivals.
type task struct {
	time     float64
	order    uint64 // priority, then sequence number; 0 unless it is pending
	next     *task  // in the queue, or among the spare ones
	process  *Process
	callback func()
	arrivals *arrivals
}

const listRoom = 24

// eventQueue keeps the next few events, which in most models are all there are, in a sorted
// list. The rest wait in a backlog. The list is empty only if the backlog is.
type eventQueue struct {
	first    *task // end, if there is none
	count    int
	limit    float64 // all before this time is in the list
	sequence uint64
	end      task // at an infinite time, so that no walk has to test for it
	far      backlog
	spilled  [listRoom]entry // scratch space, too large for a process's stack
}

func (q *eventQueue) open() {
	q.first, q.limit, q.end.time = &q.end, math.Inf(1), math.Inf(1)
}

// add schedules a task that is not pending.
func (q *eventQueue) add(t *task, time float64, priority int) {
	inline.Do(func() {
		if q.setOrder(t, time, priority) {
			q.insert(t)
		} else {
			q.place(t)
		}
	})
}

// setOrder gives a task its time and order, and reports whether it can simply be inserted.
func (q *eventQueue) setOrder(t *task, time float64, priority int) bool {
	q.sequence++
	t.time, t.order = time, uint64(priority-math.MinInt16)<<sequenceBits|q.sequence
	return time < q.limit && q.count < listRoom
}

func (q *eventQueue) insert(t *task) {
	at, next := &q.first, q.first
	for next.time < t.time || (next.time == t.time && next.order < t.order) {
		at, next = &next.next, next.next
	}
	t.next, *at = next, t
	q.count++
}

// place puts a task in the list or the backlog. One at an infinite time goes in neither.
func (q *eventQueue) place(t *task) {
	switch e := entryOf(t); {
	case t.time > math.MaxFloat64:
	case q.far.covers(e):
		q.far.add(e)
	default:
		q.insert(t)
		if q.count > listRoom {
			q.spill()
		}
	}
}

// spill moves the later half of the list to the backlog.
func (q *eventQueue) spill() {
	q.count /= 2
	kept := q.first
	for range q.count - 1 {
		kept = kept.next
	}
	later := q.spilled[:0]
	for t := kept.next; t != &q.end; t = t.next {
		later = append(later, entryOf(t))
	}
	q.far.push(later[0], later)
	kept.next, q.limit = &q.end, q.far.start()
}

// cancel withdraws a task if it is pending.
func (q *eventQueue) cancel(t *task) {
	if t.order != 0 {
		q.cancelPending(t)
	}
}

func (q *eventQueue) cancelPending(t *task) {
	e := entryOf(t)
	t.order = 0
	switch {
	case t.time > math.MaxFloat64:
	case q.far.covers(e):
		q.far.noteStale()
		q.limit = q.far.start()
	default:
		at := &q.first
		for *at != t {
			at = &(*at).next
		}
		*at = t.next
		q.shrink()
	}
}

func (q *eventQueue) len() int { return q.count + q.far.len() }

// isAboutToRefill reports whether taking one more task would empty the list but not the backlog.
func (q *eventQueue) isAboutToRefill() bool { return len(q.far.buckets) > 0 && q.count == 1 }

// shrink must be called after a task is unlinked from the list.
func (q *eventQueue) shrink() {
	q.count--
	if q.count == 0 && len(q.far.buckets) > 0 {
		q.refill()
	}
}

func (q *eventQueue) refill() {
	for q.count == 0 && len(q.far.buckets) > 0 {
		for _, e := range q.far.popEarliest(listRoom / 2) {
			q.insert(e.task)
		}
	}
	q.limit = q.far.start()
}

// drain empties the queue, and calls visit for each pending task, in no order.
func (q *eventQueue) drain(visit func(*task)) {
	for t := q.first; t != &q.end; t = q.first {
		q.first = t.next
		visit(t)
	}
	for len(q.far.buckets) > 0 {
		for _, e := range q.far.popEarliest(math.MaxInt) {
			visit(e.task)
		}
	}
	q.count, q.limit = 0, math.Inf(1)
}
