package engine

// A Queue is a waiting line for a model that serves it by its own rules. It gives the lowest rank
// first, and the oldest [Place] among equals. An item that is pushed again with the place that it had,
// as pre-empted work is, thus goes ahead of the equals that came after it. The zero Queue is empty.
//
// Push, Pop and Remove take logarithmic time, and allocate nothing once the queue has been as long.
type Queue[T any] struct {
	ranking ranking[T]
}

// A Place is an item's turn in a [Queue]. Keep it in the item, and do not copy it while it is queued.
type Place struct {
	turn     turn
	position int // in the heap, from 1; 0 unless it is queued
}

// Before reports whether the place is served before another of the same queue.
func (p *Place) Before(other *Place) bool { return p.turn.precedes(other.turn) }

// Rank returns the rank with which the place was made.
func (p *Place) Rank() float64 { return p.turn.rank }

// Queued reports whether the place's item is in the queue.
func (p *Place) Queued() bool { return p.position > 0 }

// NewPlace returns a place behind all earlier ones of the same rank, which must not be NaN. It queues nothing.
func (q *Queue[T]) NewPlace(rank float64) Place { return Place{turn: q.ranking.newTurn(rank)} }

// Push queues an item at its place. It panics if the place is queued already.
func (q *Queue[T]) Push(item T, place *Place) {
	if place.Queued() {
		panic("engine: a place was pushed while it was queued")
	}
	q.ranking.push(item, place.turn, &place.position)
}

// Len returns the number of items.
func (q *Queue[T]) Len() int { return len(q.ranking.heap) }

// First returns the item that is next, if there is one.
func (q *Queue[T]) First() (item T, ok bool) {
	if q.Len() == 0 {
		return item, false
	}
	return q.ranking.heap[0].value, true
}

// Pop takes the item that is next, if there is one.
func (q *Queue[T]) Pop() (item T, ok bool) {
	if q.Len() == 0 {
		return item, false
	}
	return q.ranking.remove(0), true
}

// Remove takes out the item at a place of this queue, and reports whether it was queued.
func (q *Queue[T]) Remove(place *Place) bool {
	if !place.Queued() {
		return false
	}
	q.ranking.remove(place.position - 1)
	return true
}

// Clear takes out all items, and keeps the memory.
func (q *Queue[T]) Clear() {
	for q.Len() > 0 {
		q.ranking.remove(q.Len() - 1)
	}
}
