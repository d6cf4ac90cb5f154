package engine

import (
	"fmt"
	"math"

	"github.com/plansim/plansim/engine/internal/inline"
)

type processState uint8

const (
	idle     processState = iota // in the pool
	starting                     // spawned, not yet run
	running
	sleeping
	blocked // until woken, or until its patience runs out
	woken   // its wait succeeded, and it resumes at this instant
	cutOff  // its wait was interrupted or cancelled, and it resumes at this instant
	refused // its wait was interrupted before it began
)

// A blocker is a process's entry in the queue of whatever it waits for.
type blocker interface {
	withdraw()
	describe() string
}

// A Process is a function that can wait in simulated time. The pointer is for that
// function alone, and is reused once it returns. All others hold a [Handle].
type Process struct {
	sim  *Simulation
	task task
	coroutine

	state     processState
	disturbed bool // an interrupt or a cancellation is waiting
	unread    bool // a wait failed for an interrupt that has not been taken
	cancelled bool
	priority  Priority
	patience  float64 // for the next wait
	since     float64 // start of the current wait
	blockedOn blocker
	hold      hold

	body       func(*Process)
	arrivedBy  *arrivals // until it has scheduled the next arrival
	name       string
	id         int
	generation uint64
	interrupts []Interrupt
	watch      *watch   // its own wait for an Awaitable, once it has had one
	watchers   watchers // those who wait for its end
}

// Spawn starts a process at this instant, after the events already scheduled for it.
// The name appears in traces and errors with a serial number, so it need not be unique.
func (s *Simulation) Spawn(name string, body func(*Process)) Handle {
	p := s.newProcess(name, body)
	s.queue.add(&p.task, s.now, 0)
	return p.Handle()
}

func (s *Simulation) newProcess(name string, body func(*Process)) *Process {
	p := s.idle.get()
	if p.sim == nil {
		p.sim, p.task.process = s, p
		s.processes = appendDoubling(s.processes, p)
	}
	s.spawned++
	p.name, p.id, p.body = name, s.spawned, body
	p.state, p.since, p.priority, p.patience = starting, s.now, 0, math.Inf(1)
	return p
}

// Sim returns the simulation that the process belongs to.
func (p *Process) Sim() *Simulation { return p.sim }

// Now returns the simulated time.
func (p *Process) Now() float64 { return p.sim.now }

// String returns the name and the serial number, such as "customer#12".
func (p *Process) String() string { return p.Handle().String() }

// SetPriority sets the priority with which the process resumes from later waits.
func (p *Process) SetPriority(priority Priority) { p.priority = priority }

// Within makes the process's next wait give up after the given time. It returns p, to be
// used in place: store.Get(p.Within(5)). What comes at the last instant is still in time.
func (p *Process) Within(patience float64) *Process {
	if p.sim.checkDelay(patience) {
		p.patience = patience
	}
	return p
}

// Sleep waits for a delay, and reports whether all of it passed. An infinite delay never
// passes; a negative or NaN one stops the run with an error.
func (p *Process) Sleep(delay float64) bool {
	return inline.Call(func() bool {
		if !(delay >= 0 && p.isUndisturbed() && p.sim.trace == nil) {
			return p.sim.checkDelay(delay) && p.sleepWithChecks(p.sim.now+delay)
		}
		p.beginSleep(p.sim.now + delay).swap()
		return p.resumesAs(sleeping) || p.endWait()
	})
}

// SleepUntil waits for an absolute time, which unlike a sum of delays is hit exactly.
func (p *Process) SleepUntil(time float64) bool {
	return inline.Call(func() bool {
		if !(time >= p.sim.now && p.isUndisturbed() && p.sim.trace == nil) {
			return p.sim.checkTime(time) && p.sleepWithChecks(time+0)
		}
		p.beginSleep(time + 0).swap() // not -0
		return p.resumesAs(sleeping) || p.endWait()
	})
}

// sleepWithChecks is a sleep that is traced, or that an interrupt or the process's patience may cut short.
func (p *Process) sleepWithChecks(until float64) bool {
	deadline, ok := p.beginWait()
	if !ok || until > deadline {
		return ok && p.block(sleepEnd(until), deadline)
	}
	if p.sim.trace != nil {
		p.sim.emitWait(p, Waits, sleepEnd(until))
	}
	p.beginSleep(until).swap()
	return p.endWait()
}

// beginSleep does all of a sleep before the switch, and returns the point to switch at.
func (p *Process) beginSleep(until float64) *switchPoint {
	s := p.sim
	p.state = sleeping
	if until < s.queue.first.time && s.isDue(until) {
		// The process is itself the next event, so only the clock has to move.
		s.budget--
		s.now = until
		return nil
	}
	p.since = s.now
	s.queue.add(&p.task, until, int(p.priority))
	return p.handOver()
}

// A sleepEnd is the time at which a sleep ends.
type sleepEnd float64

func (sleepEnd) withdraw()          {}
func (a sleepEnd) describe() string { return fmt.Sprintf("time %.9g", float64(a)) }

// isUndisturbed reports whether a wait may skip beginWait, since nothing would cut it short.
func (p *Process) isUndisturbed() bool {
	return p.sim.current == p && !p.disturbed && p.patience > math.MaxFloat64
}

// beginWait opens every call that can wait. It returns when to give up, and whether to go on.
func (p *Process) beginWait() (deadline float64, ok bool) {
	deadline, p.patience = p.sim.now+p.patience, math.Inf(1)
	return deadline, (p.sim.current == p && !p.disturbed) || p.refuseWait()
}

// refuseWait deals with whatever keeps the process from waiting. It never returns true.
func (p *Process) refuseWait() bool {
	switch {
	case p.sim.current != p:
		p.sim.failf("process %s was made to wait from outside its own function; "+
			"a callback cannot wait, and each process must use its own *Process", p)
	case p.cancelled:
		panic(unwinding{})
	case p.unread:
		p.sim.failf("it was interrupted (%w) and waited again without calling TakeInterrupt", p.interrupts[0].Cause)
	default:
		p.unread = true
	}
	return false
}

// block waits until wake is called, and otherwise takes the process out of its queue.
func (p *Process) block(on blocker, deadline float64) bool {
	p.blockOn(on, deadline).swap()
	return p.resumesAs(woken) || p.endWait()
}

// blockOn does all of block before the switch, and returns the point to switch at.
func (p *Process) blockOn(on blocker, deadline float64) *switchPoint {
	if p.disturbed { // joining a queue can set off a chain of pre-emptions that comes back here
		on.withdraw()
		p.state = refused
		return nil
	}
	p.markBlocked(on, deadline)
	return p.handOver()
}

func (p *Process) markBlocked(on blocker, deadline float64) {
	if p.sim.trace != nil {
		p.sim.emitWait(p, Waits, on)
	}
	p.state, p.blockedOn, p.since = blocked, on, p.sim.now
	if deadline <= math.MaxFloat64 {
		p.sim.queue.add(&p.task, deadline, giveUpPriority)
	}
}

// resumesAs ends a wait that left the process in the expected state, and reports whether it did.
// It is the usual case of endWait, small enough to be inlined.
func (p *Process) resumesAs(expected processState) bool {
	if p.state != expected || p.sim.trace != nil {
		return false
	}
	p.state = running
	return true
}

// endWait reports whether the wait from which the process has just resumed succeeded.
func (p *Process) endWait() bool {
	state := p.state
	p.state = running
	if p.sim.trace != nil && state != refused {
		p.sim.emit(p, Resumes, "")
	}
	switch state {
	case cutOff, refused:
		return p.refuseWait()
	case blocked:
		if p.sim.trace != nil {
			p.sim.emitWait(p, GivesUp, p.blockedOn)
		}
		p.stopWaiting()
		return false
	default:
		return true
	}
}

// wake ends a blocked process's wait in success.
func (p *Process) wake() {
	p.state, p.blockedOn = woken, nil
	p.resumeNow()
}

// cutShort ends the process's wait in failure. A wait that has already succeeded stands,
// so that nothing handed to the process is lost.
func (p *Process) cutShort() {
	p.disturbed = true
	if p.state == sleeping || p.state == blocked {
		p.state = cutOff
		p.resumeNow()
		p.stopWaiting()
	}
}

func (p *Process) resumeNow() {
	p.sim.queue.cancel(&p.task)
	p.sim.queue.add(&p.task, p.sim.now, int(p.priority))
}

func (p *Process) stopWaiting() {
	if on := p.blockedOn; on != nil {
		p.blockedOn = nil
		on.withdraw()
	}
}
