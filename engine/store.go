package engine

import (
	"fmt"
	"math"

	"github.com/plansim/plansim/engine/internal/inline"
)

// Unbounded is the capacity of a store or a resource that is never full.
const Unbounded = math.MaxInt

// A Store passes items from those who put them to those who get them. Items leave oldest
// first, or by rank in a store from [NewPriorityStore]. Waiting processes are served oldest first.
type Store[T any] struct {
	contents
	capacity int
	rank     func(T) float64 // nil for first in, first out
	inOrder  ring[T]
	byRank   ranking[T]
	getters  waitList[getRequest[T]]
	putters  waitList[T]
}

// A getRequest is a getter's filter, and the item once there is one.
type getRequest[T any] struct {
	matches func(T) bool
	item    T
}

// NewStore returns an empty store that holds up to capacity items. With capacity 0 an
// item passes only when a putter and a getter meet.
func NewStore[T any](sim *Simulation, name string, capacity int) *Store[T] {
	if capacity < 0 {
		sim.failf("store %q: the capacity must be zero or more, not %d", name, capacity)
	}
	s := &Store[T]{contents: contents{sim: sim, name: name}, capacity: capacity}
	s.getters.describe = func(getRequest[T]) string { return fmt.Sprintf("an item from store %q", name) }
	s.putters.describe = func(T) string { return fmt.Sprintf("room in store %q", name) }
	return s
}

// NewPriorityStore returns a store that gives out the item of lowest rank first, and the
// oldest among equals.
func NewPriorityStore[T any](sim *Simulation, name string, capacity int, rank func(T) float64) *Store[T] {
	s := NewStore[T](sim, name, capacity)
	s.rank = rank
	return s
}

// Len returns the number of items in the store.
func (s *Store[T]) Len() int { return s.inOrder.length + len(s.byRank.heap) }

// Monitor returns the number of items over time, measured from the first call on.
func (s *Store[T]) Monitor() *Level { return s.monitorFrom(float64(s.Len())) }

// Put adds an item, waiting for room if need be, and reports whether it did.
func (s *Store[T]) Put(p *Process, item T) bool {
	return inline.Call(func() bool {
		if !p.isUndisturbed() || !s.hasPlainRoom() {
			return s.putWithChecks(p, item)
		}
		s.inOrder.push(item)
		return true
	})
}

func (s *Store[T]) putWithChecks(p *Process, item T) bool {
	deadline, ok := p.beginWait()
	if ok && !s.TryPut(item) {
		s.observe(float64(s.Len())) // the item is on offer even so
		_, ok = s.putters.wait(p, item, deadline)
	}
	return ok
}

// TryPut adds an item if that needs no waiting, and reports whether it did.
func (s *Store[T]) TryPut(item T) bool {
	if s.hasPlainRoom() {
		s.inOrder.push(item)
		return true
	}
	return s.offer(item)
}

// hasPlainRoom reports whether a put is no more than a push on the ring, as it mostly is.
// The ring of a priority store has no slots.
func (s *Store[T]) hasPlainRoom() bool {
	return s.inOrder.length < min(len(s.inOrder.slots), s.capacity) && s.getters.head == nil && !s.isWatched()
}

// hasPlainItem reports whether a get is no more than a pop from the ring.
func (s *Store[T]) hasPlainItem() bool {
	return s.inOrder.length > 0 && s.putters.head == nil && !s.isWatched()
}

func (s *Store[T]) offer(item T) bool {
	for at := s.getters.head; at != nil; at = at.next {
		if getter := at.value; getter.want.matches == nil || getter.want.matches(item) {
			getter.want.item = item
			getter.serve()
			return true
		}
	}
	if s.Len() >= s.capacity {
		return false
	}
	s.shelve(item)
	return true
}

// Get takes the next item, waiting for one if need be. It returns false if the wait failed.
func (s *Store[T]) Get(p *Process) (item T, ok bool) {
	ok = inline.Call(func() (ok bool) {
		if p.isUndisturbed() && s.hasPlainItem() {
			item = s.inOrder.pop()
			return true
		}
		item, ok = s.GetMatching(p, nil)
		return ok
	})
	return item, ok
}

// GetMatching takes the next item that matches, which must depend on the item alone.
// While it waits, getters behind it may take other items.
func (s *Store[T]) GetMatching(p *Process, matches func(T) bool) (item T, ok bool) {
	deadline, ok := p.beginWait()
	if !ok {
		return item, false
	}
	item, ok = s.TryGetMatching(matches)
	if ok {
		return item, true
	}
	granted, ok := s.getters.wait(p, getRequest[T]{matches: matches}, deadline)
	return granted.item, ok
}

// TryGet takes the next item if there is one.
func (s *Store[T]) TryGet() (T, bool) {
	if s.hasPlainItem() {
		return s.inOrder.pop(), true
	}
	return s.TryGetMatching(nil)
}

// TryGetMatching takes the next item that matches, if there is one. If none in a full
// store does, it takes one straight from a waiting putter.
func (s *Store[T]) TryGetMatching(matches func(T) bool) (item T, ok bool) {
	if i := s.find(matches); i >= 0 {
		item = s.unshelve(i)
		if at := s.putters.head; at != nil {
			s.shelve(at.value.want)
			at.value.serve()
		}
		return item, true
	}
	for at := s.putters.head; at != nil; at = at.next {
		if putter := at.value; matches == nil || matches(putter.want) {
			putter.serve()
			return putter.want, true
		}
	}
	return item, false
}

// find returns the index of the first matching item, or -1.
func (s *Store[T]) find(matches func(T) bool) int {
	if matches == nil {
		return min(s.Len(), 1) - 1
	}
	for i := range s.inOrder.length {
		if matches(*s.inOrder.at(i)) {
			return i
		}
	}
	best, heap := -1, s.byRank.heap
	for i := range heap {
		if (best < 0 || heap[i].precedes(&heap[best])) && matches(heap[i].value) {
			best = i
		}
	}
	return best
}

func (s *Store[T]) shelve(item T) {
	if s.rank == nil {
		s.inOrder.makeRoom()
		s.inOrder.push(item)
	} else if rank := s.rank(item); math.IsNaN(rank) {
		s.sim.failf("an item's rank in a priority store is NaN")
	} else {
		s.byRank.push(item, s.byRank.newTurn(rank), nil)
	}
	s.observe(float64(s.Len()))
}

func (s *Store[T]) unshelve(i int) (item T) {
	if s.rank == nil {
		item = s.inOrder.remove(i)
	} else {
		item = s.byRank.remove(i)
	}
	s.observe(float64(s.Len()))
	return item
}
