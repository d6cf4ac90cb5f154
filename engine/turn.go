package engine

import "runtime"

// resume switches from the run loop to a process, and returns when no process is due.
func (s *Simulation) resume(p *Process) {
	if s.turn = p; p.parkedAt == nil { // not before, since a process may never start
		p.start()
	}
	s.loop.claim(p.parkedAt).sit()
	if s.exited {
		s.exited, s.running = false, false
		s.Close()
		runtime.Goexit()
	}
}

// handOver moves on to the next event, and returns the seat of whoever must run it: a process,
// or else the run loop. It returns nil if that is p itself.
//
// Making a coroutine and sorting the backlog are left to the run loop. Their calls go so
// deep that they would double the stack of every process.
func (p *Process) handOver() *seat {
	s := p.sim
	next := s.queue.first
	if !s.isDue(next.time) || next.process == nil || next.process.parkedAt == nil || s.queue.isAboutToRefill() {
		s.turn = nil
		return p.claim(s.loop.parkedAt)
	}
	s.advanceTo(next)
	s.queue.count--
	if s.turn = next.process; s.turn == p {
		return nil
	}
	return p.claim(s.turn.parkedAt)
}

// serve runs each process that is spawned on this coroutine, until the simulation is dismissing.
func (p *Process) serve() {
	s := p.sim
	defer func() {
		if !s.dismissing { // runtime.Goexit, as in a test's Fatal, is for the caller of Run
			s.exited, s.budget = true, 0
			p.handOver().sit()
		}
	}()
	for !s.dismissing {
		p.runBody()
		p.handOver().sit()
	}
}

func (p *Process) runBody() {
	defer func() {
		if cause := recover(); cause != nil && cause != (unwinding{}) {
			p.sim.recordPanic(cause)
		}
		p.retire()
	}()
	p.state = running
	if p.cancelled {
		return
	}
	if p.sim.trace != nil {
		p.sim.emit(p, Starts, "")
	}
	p.body(p)
}

// retire returns the process to the pool and tells those who wait for its end.
func (p *Process) retire() {
	s := p.sim
	s.queue.cancel(&p.task)
	p.state, p.body, p.interrupts = idle, nil, p.interrupts[:0]
	p.attention, p.unread, p.cancelled = false, false, false
	p.generation++
	s.idle.put(p)
	p.leavePlace()
	p.watchers.notify()
	if s.trace != nil {
		s.emit(p, Ends, "")
	}
}

// terminate ends a live process at once, from outside the run loop.
func (p *Process) terminate() {
	if p.state == starting {
		p.retire()
		return
	}
	p.sim.queue.cancel(&p.task)
	p.state, p.cancelled, p.attention = cutOff, true, true
	p.leavePlace()
	p.sim.resume(p)
}
