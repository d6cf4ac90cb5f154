package engine

import (
	"fmt"
	"strings"
)

// A request is a claim from the moment it is made until it is released or evicted.
type request struct {
	resource   *Resource
	generation uint64
	claim      Claim
	asked      float64
	held       bool
	place      Place          // among the ranked claims that wait
	link       link[*request] // among the other claims that wait, and then among the holders

	owner               Handle
	blocked             *Process // the owner, while it waits inside AcquireClaim
	user                *Process // the owner, if it waits inside UseClaim
	onGrant, onEviction func()
	notice              Timer // of onGrant
	watchers            watchers
}

// A Ticket refers to one claim on a resource. It is an [Awaitable] that is done once the
// claim no longer queues.
type Ticket struct {
	request    *request
	generation uint64
}

func (t Ticket) isOver() bool { return t.request == nil || t.request.generation != t.generation }

// Held reports whether the claim is granted, and neither released nor pre-empted.
func (t Ticket) Held() bool { return !t.isOver() && t.request.held }

// Done reports whether the claim has left the queue, granted or not.
func (t Ticket) Done() bool { return t.isOver() || t.request.held }

// Release gives the units back, or withdraws the claim if it still queues. On a ticket that
// was released, pre-empted or never granted it does nothing, so it is always safe to defer.
func (t Ticket) Release() {
	if !t.isOver() {
		t.request.withdraw()
	}
}

func (t Ticket) String() string {
	if t.isOver() {
		return "a claim that is over"
	}
	return t.request.describe()
}

func (t Ticket) subscribe(w *watch) { w.join(&t.request.watchers) }

func (q *request) withdraw() {
	r := q.resource
	if q.held && q.isUnwatched() && r.isPlain() {
		r.releasePlainly(q)
		return
	}
	if q.held && r.sim.trace != nil {
		r.sim.emitClaim(Releases, q)
	}
	q.notice.Cancel()
	q.end()
	r.serve()
}

// end takes the request out of the holders or the queue, and makes its ticket stale.
func (q *request) end() {
	r := q.resource
	if q.held {
		q.giveBack()
	} else {
		r.queue.remove(q)
	}
	q.generation++
	q.blocked, q.user, q.notice = nil, nil, Timer{}
	q.onGrant, q.onEviction = nil, nil
	q.watchers.notify()
	r.spare.put(q)
}

func (q *request) giveBack() {
	q.link.unlink()
	q.resource.inUse -= q.claim.Units
	q.held = false
}

func (q *request) units() string {
	return fmt.Sprintf("%d of resource %q", q.claim.Units, q.resource.name)
}

func (q *request) describe() string {
	const mostNamed = 5
	r := q.resource
	var names []string
	for at := r.holders.head; at != nil && len(names) < mostNamed; at = at.next {
		switch owner := at.value.owner; {
		case owner.process == nil:
			names = append(names, "a callback")
		case owner.Done():
			names = append(names, owner.String()+", which has ended")
		default:
			names = append(names, owner.String())
		}
	}
	if more := r.holders.length - len(names); more > 0 {
		names = append(names, fmt.Sprintf("%d more", more))
	}
	if len(names) == 0 {
		return fmt.Sprintf("%s (capacity %d)", q.units(), r.capacity)
	}
	return fmt.Sprintf("%s (capacity %d, held by %s)", q.units(), r.capacity, strings.Join(names, ", "))
}
