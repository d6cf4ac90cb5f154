package engine

import "iter"

// A coroutine is the stack on which one process after another runs.
//
// A process that waits switches straight to the next one instead of going back through
// the run loop, so two processes that take turns pay one switch per turn, not two.
// iter.Pull lets a coroutine return only to the one that resumed it. The coroutines thus
// form a chain from the run loop, and to reach one that is in the chain, those after it yield.
type coroutine struct {
	resume  func() (struct{}, bool)
	stop    func()
	yield   func(struct{}) bool
	inChain bool // it has resumed another, which has not yet yielded
}

// ready makes the coroutine when it is first needed, since a process may never start.
func (p *Process) ready() *Process {
	if p.resume == nil {
		p.start()
	}
	return p
}

func (p *Process) start() { p.resume, p.stop = iter.Pull(p.serve) }

// serve runs each process that is spawned on this coroutine.
func (p *Process) serve(yield func(struct{}) bool) {
	// Also reached when runtime.Goexit, as in a test's Fatal, tears down the chain.
	defer func() { p.coroutine, p.sim.turn = coroutine{}, nil }()
	p.yield = yield
	for ok := true; ok; ok = p.passTurn() {
		p.runBody()
	}
}

// passTurn lets others run until it is p's turn again. It returns false if the coroutine
// was stopped instead, which happens only to an idle one.
func (p *Process) passTurn() bool {
	s := p.sim
	s.turn = nil
	for {
		if s.turn == nil {
			if next := s.due(); next != nil && next.process != nil {
				s.advanceTo(next)
				s.turn = next.process
			}
		}
		switch turn := s.turn; {
		case turn == p:
			return true
		case turn == nil || turn.inChain:
			if !p.yield(struct{}{}) {
				return false
			}
		default:
			p.inChain = true
			turn.ready().resume()
			p.inChain = false
		}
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
	p.sim.turn = p
	p.resume()
}
