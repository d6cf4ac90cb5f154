package engine

import "iter"

// A seat is where one goroutine is parked. It is an iter.Pull iterator: next waits for a call
// of yield, and yield waits for a call of next. So whoever makes the call that is due sits
// down, and the one who sat there runs. Any goroutine thus reaches any other in one switch,
// where going through a scheduler would take two.
//
// Package iter forbids only calls of next that overlap, and these never do. It does not say
// which goroutine may call yield; that any may is what the tests of this package hold it to.
type seat struct {
	next   func() (struct{}, bool)
	yield  func(struct{}) bool
	inNext bool       // which call the parked goroutine made
	owner  *coroutine // the goroutine that runs the iterator, wherever it is parked
}

// A coroutine is a goroutine that takes turns: a process's, or that of the run loop.
type coroutine struct {
	parkedAt *seat
}

// claim returns the seat, on which the caller must call sit at once.
func (c *coroutine) claim(at *seat) *seat {
	c.parkedAt, at.inNext = at, !at.inNext
	return at
}

// sit switches goroutines, unless the seat is nil. It is apart from claim, and takes its calls
// as arguments, so as to be inlined: after a switch the CPU mispredicts the return from every frame.
func (at *seat) sit() {
	if at != nil {
		callEither(at.inNext, at.next, at.yield)
	}
}

func callEither(first bool, next func() (struct{}, bool), yield func(struct{}) bool) {
	if first {
		next()
	} else {
		yield(struct{}{})
	}
}

// start parks a new goroutine for the process in a new seat.
func (p *Process) start() {
	at := &seat{owner: &p.coroutine}
	at.next, _ = iter.Pull(func(yield func(struct{}) bool) {
		at.yield = yield
		defer p.sim.dismiss(&p.coroutine)
		p.serve()
	})
	p.parkedAt, p.sim.seats = at, appendDoubling(p.sim.seats, at)
}

// dismiss ends all coroutines, the newest first. Each goroutine that it wakes joins in, and
// returns when its own turn comes. An iterator may end only while somebody waits in its next.
func (s *Simulation) dismiss(self *coroutine) {
	s.dismissing = true
	returned := false
	defer func() {
		if !returned { // next has passed on a runtime.Goexit
			s.dismiss(self)
		}
	}()
	for !returned && len(s.seats) > 0 {
		switch last := s.seats[len(s.seats)-1]; {
		case last.owner == self && last.inNext:
			s.seats, returned = s.seats[:len(s.seats)-1], true
		case last.owner == self:
			self.claim(s.seats[0]).sit() // another seat: were this the only one, the run loop would be in next
		case last.inNext:
			self.claim(last.owner.parkedAt).sit()
		default:
			self.claim(last).sit()
		}
	}
	returned = true
}
