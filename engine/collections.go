package engine

import "slices"

// A pool keeps values for reuse. It does not clear them.
type pool[T any] struct {
	free []*T
	made int
}

func (p *pool[T]) get() *T {
	if len(p.free) == 0 {
		p.grow()
	}
	value := p.free[len(p.free)-1]
	p.free = p.free[:len(p.free)-1]
	return value
}

// peek returns what get would, or nil if that has yet to be made.
func (p *pool[T]) peek() *T {
	if len(p.free) == 0 {
		return nil
	}
	return p.free[len(p.free)-1]
}

// grow makes many at once, since the allocator's calls double the stack of a process that makes one.
func (p *pool[T]) grow() {
	values := make([]T, min(1+p.made/8, 256))
	p.made += len(values)
	if cap(p.free) < p.made {
		p.free = make([]*T, 0, 2*p.made)
	}
	for i := range values {
		p.put(&values[len(values)-1-i])
	}
}

func (p *pool[T]) put(value *T) { p.free = append(p.free, value) }

// lent is how many are in use.
func (p *pool[T]) lent() int { return p.made - len(p.free) }

// appendDoubling is append for a slice that may grow long. Append itself then grows by a
// quarter at a time, and leaves four times the slice as garbage.
func appendDoubling[T any](items []T, item T) []T {
	if len(items) == cap(items) {
		items = slices.Grow(items, len(items))
	}
	return append(items, item)
}

// A list is doubly linked. Unlike container/list, it lets the caller reuse the links.
type list[T any] struct {
	head, tail *link[T]
	length     int
}

type link[T any] struct {
	value      T
	list       *list[T]
	prev, next *link[T]
}

func (l *list[T]) pushBack(added *link[T]) {
	added.list, added.prev, added.next = l, l.tail, nil
	if l.tail == nil {
		l.head = added
	} else {
		l.tail.next = added
	}
	l.tail = added
	l.length++
}

// unlink takes the link out of its list, if it is in one.
func (k *link[T]) unlink() {
	l := k.list
	if l == nil {
		return
	}
	if k.prev == nil {
		l.head = k.next
	} else {
		k.prev.next = k.next
	}
	if k.next == nil {
		l.tail = k.prev
	} else {
		k.next.prev = k.prev
	}
	k.list = nil
	l.length--
}

// A ring is a first-in, first-out queue whose capacity is a power of two.
type ring[T any] struct {
	slots         []T
	start, length int
}

func (r *ring[T]) at(i int) *T { return &r.slots[(r.start+i)&(len(r.slots)-1)] }

func (r *ring[T]) makeRoom() {
	if r.length == len(r.slots) {
		grown := make([]T, max(8, 2*r.length))
		n := copy(grown, r.slots[r.start:])
		copy(grown[n:], r.slots[:r.start])
		r.slots, r.start = grown, 0
	}
}

// push needs room.
func (r *ring[T]) push(value T) {
	r.slots[(r.start+r.length)&(len(r.slots)-1)] = value
	r.length++
}

func (r *ring[T]) pop() (value T) {
	value, r.slots[r.start] = r.slots[r.start], value
	r.start = (r.start + 1) & (len(r.slots) - 1)
	r.length--
	return value
}

func (r *ring[T]) remove(i int) T {
	value := *r.at(i)
	for ; i > 0; i-- {
		*r.at(i) = *r.at(i - 1)
	}
	r.pop()
	return value
}

// A ranking is a heap that gives the lowest rank first, and the oldest among equals.
type ranking[T any] struct {
	heap     []ranked[T]
	arrivals uint64
}

type ranked[T any] struct {
	value    T
	turn     turn
	position *int // unless nil, kept at 1 more than the index in the heap, and 0 after removal
}

type turn struct {
	rank    float64
	arrival uint64
}

func (t turn) precedes(other turn) bool {
	return t.rank < other.rank || (t.rank == other.rank && t.arrival < other.arrival)
}

func (r *ranked[T]) precedes(other *ranked[T]) bool { return r.turn.precedes(other.turn) }

func (r *ranking[T]) newTurn(rank float64) turn {
	r.arrivals++
	return turn{rank, r.arrivals}
}

func (r *ranking[T]) push(value T, at turn, position *int) {
	added := ranked[T]{value, at, position}
	r.heap = append(r.heap, added)
	r.settle(len(r.heap)-1, &added)
}

func (r *ranking[T]) remove(i int) T {
	value, last := r.heap[i].value, len(r.heap)-1
	if position := r.heap[i].position; position != nil {
		*position = 0
	}
	moved := r.heap[last]
	r.heap[last] = ranked[T]{}
	r.heap = r.heap[:last]
	if i < last {
		r.settle(i, &moved)
	}
	return value
}

// settle moves the hole i up or down to where item belongs, and puts it there.
func (r *ranking[T]) settle(i int, item *ranked[T]) {
	for parent := (i - 1) / 2; i > 0 && item.precedes(&r.heap[parent]); parent = (i - 1) / 2 {
		r.set(i, &r.heap[parent])
		i = parent
	}
	for child := 2*i + 1; child < len(r.heap); child = 2*i + 1 {
		if child+1 < len(r.heap) && r.heap[child+1].precedes(&r.heap[child]) {
			child++
		}
		if !r.heap[child].precedes(item) {
			break
		}
		r.set(i, &r.heap[child])
		i = child
	}
	r.set(i, item)
}

func (r *ranking[T]) set(i int, item *ranked[T]) {
	r.heap[i] = *item
	if item.position != nil {
		*item.position = i + 1
	}
}
