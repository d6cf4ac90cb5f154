package engine

import (
	"math"

	"github.com/plansim/plansim/engine/internal/inline"
)

// A Resource is a number of like units, such as servers, that are held and given back.
//
// Claims queue by priority, then by arrival, and only the first is ever served: a small
// claim does not jump a larger one ahead of it. Units stay held until their [Ticket] is
// released, even if the process that asked for them ends.
type Resource struct {
	sim      *Simulation
	name     string
	capacity int
	inUse    int
	queue    claimQueue
	holders  list[*request] // in the order of their grants
	spare    pool[request]
	victims  []*request // scratch space, as is evicted
	evicted  []Handle
	serving  bool
	monitor  *ResourceMonitor
}

// A Claim says what is asked of a resource. The zero Claim asks for one unit, in turn.
type Claim struct {
	// Units are granted all at once. Zero means one.
	Units int
	// Priority orders the queue; lower goes first.
	Priority float64
	// Preempt lets the claim, once it is first in the queue, evict holders whose
	// Priority is strictly higher in number.
	Preempt bool
	// Resume, which is for [Resource.UseClaim] alone, makes pre-emption a pause. The claim keeps what is
	// left of its work and waits again, ahead of the equals that came after it and with no limit
	// to its patience. Its process is not interrupted.
	Resume bool
}

// A ResourceMonitor measures a resource.
type ResourceMonitor struct {
	InUse    *Level // units held
	Capacity *Level // counting units that are still held after it was lowered
	Queue    *Level // claims waiting
	Wait     Tally  // from asking to the grant, of each grant
}

// NewResource returns a resource with that many units, all free.
func NewResource(sim *Simulation, name string, capacity int) *Resource {
	r := &Resource{sim: sim, name: name}
	r.SetCapacity(capacity)
	return r
}

// Name returns the resource's name.
func (r *Resource) Name() string { return r.name }

// Capacity returns the number of units.
func (r *Resource) Capacity() int { return r.capacity }

// InUse returns the number of units held, which can exceed a capacity that was lowered.
func (r *Resource) InUse() int { return r.inUse }

// Waiting returns the number of claims in the queue.
func (r *Resource) Waiting() int { return r.queue.len() }

// SetCapacity changes the number of units. Holders keep theirs; see [Resource.EvictSurplus].
func (r *Resource) SetCapacity(capacity int) {
	if capacity < 0 {
		r.sim.failf("resource %q: the capacity must be zero or more, not %d", r.name, capacity)
		return
	}
	r.capacity = capacity
	r.serve()
}

// Acquire waits for one unit. It returns false if the wait failed.
func (r *Resource) Acquire(p *Process) (ticket Ticket, ok bool) {
	ok = inline.Call(func() (ok bool) {
		if !p.isUndisturbed() || !r.isPlain() {
			ticket, ok = r.AcquireClaim(p, Claim{})
			return ok
		}
		var at *switchPoint
		ticket, at = r.beginPlainAcquire(p)
		at.swap()
		return p.resumesAs(woken) || p.endWait()
	})
	return ticket, ok
}

// AcquireClaim waits until the claim is granted. It returns false if the wait failed, and
// the claim is then withdrawn. If the units are later pre-empted, p is interrupted.
func (r *Resource) AcquireClaim(p *Process, claim Claim) (Ticket, bool) {
	deadline, ok := p.beginWait()
	if !ok {
		return Ticket{}, false
	}
	ticket := r.Request(p, claim)
	if !ticket.Done() {
		ticket.request.blocked = p
		p.blockOn(ticket.request, deadline).swap() // as in block, whose frame would cost time
		ok = p.resumesAs(woken) || p.endWait()
	}
	return ticket, ok
}

// Request queues a claim for p without waiting, so that p can wait for it along with other
// things. The claim stands until its ticket is released, whatever becomes of that wait.
func (r *Resource) Request(p *Process, claim Claim) Ticket {
	return r.request(claim, p, nil, nil)
}

// RequestFunc queues a claim for a model made of callbacks. Each function, unless nil,
// runs as an event of its own when the claim is granted or its units are pre-empted.
func (r *Resource) RequestFunc(claim Claim, granted, evicted func()) Ticket {
	return r.request(claim, nil, granted, evicted)
}

func (r *Resource) request(claim Claim, owner *Process, granted, evicted func()) Ticket {
	if claim.Resume {
		r.sim.failf("resource %q: only UseClaim can resume work, since it alone knows how much is left", r.name)
		return Ticket{}
	}
	if !r.checkClaim(claim) {
		return Ticket{}
	}
	q := r.newRequest(claim, owner)
	q.onGrant, q.onEviction = granted, evicted
	ticket := Ticket{q, q.generation}
	r.submit(q)
	return ticket
}

func (r *Resource) checkClaim(claim Claim) bool {
	return (claim.Units >= 0 && !math.IsNaN(claim.Priority)) || r.refuseClaim(claim)
}

func (r *Resource) refuseClaim(claim Claim) bool {
	r.sim.failf("resource %q: a claim needs units of zero or more and a priority that is a number, not %+v",
		r.name, claim)
	return false
}

func (r *Resource) newRequest(claim Claim, owner *Process) *request {
	q := r.newPlainRequest(owner)
	// Copying the claim whole would load what was just stored in parts, which stalls the CPU.
	q.claim.Units, q.claim.Priority = max(claim.Units, 1), claim.Priority
	q.claim.Preempt, q.claim.Resume = claim.Preempt, claim.Resume
	if claim.Priority != 0 || claim.Resume {
		q.place = r.queue.ranked.NewPlace(claim.Priority)
	}
	return q
}

// submit grants a new request or queues it.
func (r *Resource) submit(q *request) {
	if r.Waiting() == 0 && q.claim.Units <= r.capacity-r.inUse {
		r.grant(q)
		r.observe()
		return
	}
	r.queue.push(q)
	r.serve()
}

// serve grants claims from the head of the queue for as long as they fit.
func (r *Resource) serve() {
	// An evicted process that leaves this queue calls back in here; the loop below sees to that.
	if r.serving || r.sim.closing {
		return
	}
	r.serving = true
	for first := r.queue.first(); first != nil; first = r.queue.first() {
		if lacking := first.claim.Units - (r.capacity - r.inUse); lacking <= 0 {
			r.queue.remove(first)
			r.grant(first)
		} else if !first.claim.Preempt || !r.preemptFor(first, lacking) {
			break
		}
	}
	r.serving = false
	r.observe()
}

func (r *Resource) grant(q *request) {
	q.held = true
	r.holders.pushBack(&q.link)
	r.inUse += q.claim.Units
	if r.monitor != nil {
		r.monitor.Wait.Add(r.sim.now - q.asked)
	}
	if r.sim.trace != nil {
		r.sim.emitClaim(Acquires, q)
	}
	q.startOwner()
	if q.onGrant != nil {
		q.notice = r.sim.After(0, q.onGrant)
	}
	q.watchers.notify()
}

// startOwner lets the process that waits for a request go on, now that it is granted.
func (q *request) startOwner() {
	if p := q.blocked; p != nil {
		q.blocked = nil
		p.wake()
	} else if q.user != nil {
		q.user.startHold()
	}
}

// Monitor returns the resource's statistics, measured from the first call on.
func (r *Resource) Monitor() *ResourceMonitor {
	if r.monitor == nil {
		r.monitor = &ResourceMonitor{
			InUse:    NewLevel(r.sim, float64(r.inUse)),
			Capacity: NewLevel(r.sim, float64(max(r.capacity, r.inUse))),
			Queue:    NewLevel(r.sim, float64(r.Waiting())),
		}
	}
	return r.monitor
}

func (r *Resource) observe() {
	if r.monitor != nil {
		r.measure()
	}
}

func (r *Resource) measure() {
	r.monitor.InUse.Set(float64(r.inUse))
	r.monitor.Capacity.Set(float64(max(r.capacity, r.inUse)))
	r.monitor.Queue.Set(float64(r.Waiting()))
}

// Utilisation returns the unit-time held over the unit-time on offer.
func (m *ResourceMonitor) Utilisation() float64 { return m.InUse.Mean() / m.Capacity.Mean() }

// Reset forgets all that was measured so far, as at the end of a warm-up.
func (m *ResourceMonitor) Reset() {
	m.InUse.Reset()
	m.Capacity.Reset()
	m.Queue.Reset()
	m.Wait.Reset()
}
