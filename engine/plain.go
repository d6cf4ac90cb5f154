package engine

// This file is the short path of the usual claim: one unit, first come, first served. It does what the
// general functions would, in the same order, and random programs hold both to the reference scheduler.

// isPlain reports whether claims need only be served in turn, with no record made of it.
func (r *Resource) isPlain() bool {
	return r.queue.ranked.Len() == 0 && r.monitor == nil && r.sim.trace == nil && !r.serving && !r.sim.closing
}

// isUnwatched reports whether no callback or other process is to be told of the request.
func (q *request) isUnwatched() bool {
	return q.onGrant == nil && q.onEviction == nil && q.watchers.head == nil
}

// newPlainRequest returns a request for one unit. The owner may be nil.
func (r *Resource) newPlainRequest(owner *Process) *request {
	q := r.spare.get()
	q.link.value, q.resource, q.claim, q.asked = q, r, Claim{Units: 1}, r.sim.now
	if owner == nil {
		q.owner = Handle{}
		return q
	}
	// Field by field, for the reason given in newRequest.
	q.owner.process, q.owner.generation, q.owner.name, q.owner.id = owner, owner.generation, owner.name, owner.id
	return q
}

// submitPlainly grants a request for one unit if one is free and nobody waits, and else queues it.
func (r *Resource) submitPlainly(q *request) {
	line := &r.queue.plain
	if line.head == nil && r.inUse < r.capacity {
		line, q.held = &r.holders, true
		r.inUse++
	}
	line.pushBack(&q.link)
}

// beginPlainAcquire does all of Acquire before the switch, and returns the point to switch at.
func (r *Resource) beginPlainAcquire(p *Process) (Ticket, *switchPoint) {
	q := r.newPlainRequest(p)
	r.submitPlainly(q)
	if q.held {
		p.state = woken
		return Ticket{q, q.generation}, nil
	}
	q.blocked = p
	p.state, p.blockedOn, p.since = blocked, q, r.sim.now
	return Ticket{q, q.generation}, p.handOver()
}

// beginPlainUse does the same for Use.
func (r *Resource) beginPlainUse(p *Process, duration float64) (Ticket, *switchPoint) {
	q := r.newPlainRequest(p)
	r.submitPlainly(q)
	q.user, p.hold.running, p.hold.left = p, q.held, duration
	if q.held {
		p.hold.ends = r.sim.now + duration
		return Ticket{q, q.generation}, p.beginSleep(p.hold.ends)
	}
	p.state, p.blockedOn, p.since = blocked, q, r.sim.now
	return Ticket{q, q.generation}, p.handOver()
}

// releasePlainly ends a request that is held, and grants the next for as long as they are plain.
func (r *Resource) releasePlainly(q *request) {
	q.giveBack()
	q.generation++
	q.user = nil
	r.spare.put(q)
	for first := r.queue.plain.head; first != nil; first = r.queue.plain.head {
		next := first.value
		if next.claim.Preempt || !next.isUnwatched() {
			r.serve()
			return
		}
		if next.claim.Units > r.capacity-r.inUse {
			return
		}
		first.unlink()
		r.holders.pushBack(first)
		r.inUse += next.claim.Units
		next.held = true
		next.startOwner()
	}
}
