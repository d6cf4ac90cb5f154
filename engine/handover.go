package engine

import (
	"runtime"

	"github.com/plansim/plansim/engine/internal/inline"
)

// resume switches from the run loop to a process, and returns when no process is due.
func (s *Simulation) resume(p *Process) {
	s.current = p
	if p.parkedAt == nil { // not before, since a process may never start
		p.startCoroutine()
	}
	s.loop.parkAt(p.parkedAt).swap()
	if s.exited {
		s.exited, s.running = false, false
		s.Close()
		runtime.Goexit()
	}
}

// handOver moves on to the next event, and returns the point at which its process is parked,
// or else that of the run loop. It returns nil if the next event is p's own.
//
// Making a coroutine and sorting the backlog are left to the run loop. Their calls go so
// deep that they would double the stack of every process.
func (p *Process) handOver() *switchPoint {
	return inline.Call(func() *switchPoint {
		s := p.sim
		next := s.queue.first
		runner := next.process
		if next.arrivals != nil {
			runner = s.idle.peek()
		}
		if !s.isDue(next.time) || runner == nil || runner.parkedAt == nil || s.queue.isAboutToRefill() {
			s.current = nil
			return p.parkAt(s.loop.parkedAt)
		}
		s.advanceTo(next)
		s.queue.count--
		if next.arrivals != nil {
			next.arrivals.spawn() // takes the idle process that was peeked at
		}
		s.current = runner
		if runner == p {
			return nil
		}
		return p.parkAt(runner.parkedAt)
	})
}

// runProcesses runs each process that is spawned on this coroutine, until the coroutines end.
func (p *Process) runProcesses() {
	s := p.sim
	defer func() {
		if !s.ending { // runtime.Goexit, as in a test's Fatal, is passed on to the caller of Run
			s.exited, s.budget = true, 0
			p.handOver().swap()
		}
	}()
	for !s.ending {
		p.runBodies()
		if !s.ending { // one of them has panicked
			p.handOver().swap()
		}
	}
}

// runBodies runs processes until one panics, or the coroutines end. A function for each
// process would be plainer, but the return from it would be mispredicted.
func (p *Process) runBodies() {
	s, inBody := p.sim, false
	defer func() {
		if cause := recover(); cause != nil && cause != (unwinding{}) {
			s.recordPanic(cause)
		}
		if inBody {
			p.retire()
		}
	}()
	for !s.ending {
		p.state, inBody = running, true
		if !p.cancelled {
			p.begin()
			p.body(p)
		}
		inBody = false
		p.retire()
		p.handOver().swap()
	}
}

func (p *Process) begin() {
	if p.sim.trace != nil {
		p.sim.emit(p, Starts, "")
	}
	if a := p.arrivedBy; a != nil {
		p.arrivedBy = nil
		a.scheduleNext()
	}
}

// retire returns the process to the pool and tells those who wait for its end.
func (p *Process) retire() {
	s := p.sim
	s.queue.cancel(&p.task)
	p.state, p.body, p.interrupts = idle, nil, p.interrupts[:0]
	p.disturbed, p.unread, p.cancelled = false, false, false
	p.generation++
	s.idle.put(p)
	p.stopWaiting()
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
	p.state, p.cancelled, p.disturbed = cutOff, true, true
	p.stopWaiting()
	p.sim.resume(p)
}
