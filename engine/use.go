package engine

import (
	"math"

	"github.com/plansim/plansim/engine/internal/inline"
)

// Use waits for one unit, holds it for the duration and releases it. It reports whether all of that
// came to pass. It does what Acquire, Sleep and Release do, but faster, since the grant starts the hold
// without resuming the process. Patience counts until the grant.
func (r *Resource) Use(p *Process, duration float64) bool {
	return inline.Call(func() bool {
		if !(duration >= 0 && p.isUndisturbed() && r.isPlain()) {
			_, ok := r.UseClaim(p, Claim{}, duration)
			return ok
		}
		ticket, at := r.beginPlainUse(p, duration)
		at.swap()
		if !p.resumesAs(sleeping) {
			_, ok := p.endUse(ticket)
			return ok
		}
		ticket.Release()
		return true
	})
}

// UseClaim is Use for any claim. If it fails, it returns how much of the duration was left, and the
// units have been released or the claim withdrawn. Pre-emption interrupts p, unless the claim has Resume.
func (r *Resource) UseClaim(p *Process, claim Claim, duration float64) (left float64, ok bool) {
	if !r.sim.checkDelay(duration) || !r.checkClaim(claim) {
		return duration, false
	}
	deadline, ok := p.beginWait()
	if !ok {
		return duration, false
	}
	p.hold = hold{left: duration}
	q := r.newRequest(claim, p)
	ticket := Ticket{q, q.generation}
	r.submit(q)
	p.awaitUse(q, ticket.Done(), deadline).swap()
	if !p.resumesAs(sleeping) {
		return p.endUse(ticket)
	}
	ticket.Release()
	return 0, true
}

// A hold is the progress of a process's call of UseClaim.
type hold struct {
	running bool
	left    float64 // while it does not run
	ends    float64 // while it runs
}

// awaitUse does all of UseClaim's waiting before the switch, and returns the point to switch at.
func (p *Process) awaitUse(q *request, granted bool, deadline float64) *switchPoint {
	if p.disturbed { // claiming can set off a chain of pre-emptions that comes back here
		p.state = refused
		return nil
	}
	q.user = p
	if !granted {
		return p.blockOn(q, deadline)
	}
	p.startHold()
	return p.handOver()
}

// startHold has a process that was granted its units sleep for what is left of its hold.
func (p *Process) startHold() {
	s := p.sim
	p.hold.running, p.hold.ends = true, s.now+p.hold.left
	if s.trace != nil {
		p.emitHold()
	}
	p.state, p.blockedOn, p.since = sleeping, nil, s.now
	s.queue.cancel(&p.task)
	s.queue.add(&p.task, p.hold.ends, int(p.priority))
}

// emitHold gives the trace the records that Acquire and Sleep would.
func (p *Process) emitHold() {
	if p.state == blocked {
		p.sim.emit(p, Resumes, "")
	}
	p.sim.emitWait(p, Waits, sleepEnd(p.hold.ends))
}

// endUse is the rest of UseClaim after a wait that failed, or that is traced.
func (p *Process) endUse(ticket Ticket) (left float64, ok bool) {
	defer ticket.Release() // endWait does not return to a cancelled process
	if p.endWait() {
		return 0, true
	}
	if p.hold.running {
		return p.hold.ends - p.sim.now, false
	}
	return p.hold.left, false
}

// pause takes the units from a request that is to resume, and queues it again at the place that it had.
func (q *request) pause() {
	r, p := q.resource, q.user
	if p.state != sleeping || p.hold.ends == r.sim.now { // it is about to return anyway
		q.end()
		return
	}
	q.giveBack()
	q.asked = r.sim.now
	r.queue.ranked.Push(q, &q.place)

	p.hold = hold{left: p.hold.ends - r.sim.now}
	r.sim.queue.cancel(&p.task)
	p.markBlocked(q, math.Inf(1))
}
