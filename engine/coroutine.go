package engine

// A switchPoint is where one goroutine is parked. It is an iter.Pull iterator: calling next or
// yield parks the caller there, and resumes the goroutine that was parked there. The two calls
// must alternate. Any goroutine thus reaches any other in one switch, where going through the
// run loop would take two.
//
// Package iter does not promise that any goroutine may call yield; see [choosePull].
type switchPoint struct {
	next   func() (struct{}, bool)
	yield  func(struct{}) bool
	inNext bool       // which call the parked goroutine made
	owner  *coroutine // the goroutine that runs the iterator's function, wherever it is parked
}

// A coroutine is a goroutine that takes turns: a process's, or that of the run loop.
type coroutine struct {
	parkedAt *switchPoint
}

// parkAt notes that the coroutine is about to park at a point, and returns the point.
// The caller must call swap on it at once.
func (c *coroutine) parkAt(at *switchPoint) *switchPoint {
	c.parkedAt, at.inNext = at, !at.inNext
	return at
}

// swap switches goroutines, unless the point is nil. After a switch the CPU mispredicts the return
// from every frame, so swap must be inlined. It is small enough only apart from parkAt, and with
// its calls passed as arguments.
func (at *switchPoint) swap() {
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

// startCoroutine parks a new goroutine for the process at a new point.
func (p *Process) startCoroutine() {
	at := &switchPoint{owner: &p.coroutine}
	at.next = chosenPull()(func(yield func(struct{}) bool) {
		at.yield = yield
		defer p.sim.endCoroutines(&p.coroutine)
		p.runProcesses()
	})
	p.parkedAt, p.sim.switchPoints = at, appendDoubling(p.sim.switchPoints, at)
}

// endCoroutines ends all coroutines, the newest first. Each goroutine that it resumes calls it
// too, and returns from it once it is the newest. An iterator's function may return only while some
// goroutine is parked in its next, so the loop switches until that is so.
func (s *Simulation) endCoroutines(self *coroutine) {
	s.ending = true
	returned := false
	defer func() {
		if !returned { // next has passed on a runtime.Goexit
			s.endCoroutines(self)
		}
	}()
	for !returned && len(s.switchPoints) > 0 {
		switch last := s.switchPoints[len(s.switchPoints)-1]; {
		case last.owner == self && last.inNext:
			s.switchPoints, returned = s.switchPoints[:len(s.switchPoints)-1], true
		case last.owner == self:
			// There is another point: were this the only one, the run loop would be in its next.
			self.parkAt(s.switchPoints[0]).swap()
		case last.inNext:
			self.parkAt(last.owner.parkedAt).swap()
		default:
			self.parkAt(last).swap()
		}
	}
	returned = true
}
