package engine_test

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/plansim/plansim/engine"
)

// The reference runs a program by the manual's rules and by the plainest means: an unsorted
// list of events, a program counter for each process, and no coroutines, pools or short cuts.
type reference struct {
	now              float64
	events           []*referenceEvent // in order of scheduling
	actors           []*actor
	triggered        [eventCount]bool
	awaiting         []*actor
	capacity         int
	holders          []*actor
	claimants        []*actor
	items            []int
	getters          []*actor
	putters          []*actor
	timer            *referenceEvent
	program          [][]instruction
	arrival          **referenceEvent // the next of the latest opArrivals
	visitors, claims int
	log              []string
}

type referenceEvent struct {
	time     float64
	priority int
	run      func()
}

type actor struct {
	id, next, interrupts, item int
	script                     []instruction
	priority                   engine.Priority
	waiting, cancelled, ended  bool
	resumption                 *referenceEvent
	held, turn                 int
	claim                      engine.Claim
	using                      bool    // it is inside opUse
	left, ends                 float64 // of that; ends counts while it holds
}

func (a *actor) current() instruction { return a.script[a.next] }

func runReference(program [][]instruction) []string {
	r := &reference{capacity: startCapacity, program: program, arrival: new(*referenceEvent)}
	for id, script := range program {
		a := &actor{id: id, script: script}
		r.actors = append(r.actors, a)
		r.schedule(0, 0, func() {
			if a.cancelled {
				r.end(a)
			} else {
				r.proceed(a)
			}
		})
	}
	for len(r.events) > 0 {
		first := slices.MinFunc(r.events, func(a, b *referenceEvent) int {
			return cmp.Or(cmp.Compare(a.time, b.time), cmp.Compare(a.priority, b.priority))
		})
		remove(&r.events, first)
		r.now = first.time
		first.run()
	}
	return r.log
}

func remove[T comparable](list *[]T, value T) {
	*list = slices.DeleteFunc(*list, func(other T) bool { return other == value })
}

func (r *reference) schedule(time float64, priority int, run func()) *referenceEvent {
	e := &referenceEvent{time, priority, run}
	if !math.IsInf(time, 1) {
		r.events = append(r.events, e)
	}
	return e
}

// proceed runs an actor until it waits or ends.
func (r *reference) proceed(a *actor) {
	for a.next < len(a.script) {
		in := a.current()
		switch {
		case !in.waits():
			r.act(a, in)
			r.complete(a, true)
		case in.Op == opUse && !a.using:
			r.release(a)
			a.using, a.left, a.ends = true, in.Delay, -1
		case a.cancelled:
			r.end(a)
			return
		case a.interrupts > 0:
			r.complete(a, false)
		case r.attempt(a, in):
			r.complete(a, true)
		default:
			return
		}
	}
	r.end(a)
}

func (r *reference) complete(a *actor, ok bool) {
	if a.using {
		if a.ends >= 0 {
			a.left = a.ends - r.now
		}
		if a.current().claim() != (engine.Claim{}) { // Use does not tell
			a.item = int(2 * a.left)
		}
		a.using = false
		r.release(a)
	}
	r.log = append(r.log, logLine(r.now, a.id, a.next, ok, a.item, a.interrupts))
	a.next, a.interrupts, a.item = a.next+1, 0, 0
}

func (r *reference) end(a *actor) {
	r.release(a)
	a.ended = true
	r.wakeAwaiting()
}

func (r *reference) act(a *actor, in instruction) {
	switch other := r.actors[in.Other%len(r.actors)]; in.Op {
	case opPriority:
		a.priority = in.Priority
	case opCallback:
		r.timer = r.schedule(r.now+in.Delay, int(in.Priority), func() {
			r.log = append(r.log, fmt.Sprint(r.now, " callback"))
			r.trigger(in.Other)
		})
	case opCancelTimer:
		remove(&r.events, r.timer)
		remove(&r.events, *r.arrival)
	case opEvict:
		r.evict(r.victims(-r.free(), math.Inf(-1)), nil)
		r.serveClaims()
	case opArrivals:
		r.arrival = new(*referenceEvent)
		r.scheduleArrival(in, in.Units, r.arrival)
	case opTrigger:
		r.trigger(in.Other)
	case opInterrupt:
		other.interrupts++
		r.cutShort(other)
	case opCancel:
		other.cancelled = true
		r.cutShort(other)
	case opRelease:
		r.release(a)
	case opCapacity:
		r.capacity = in.Units
		r.serveClaims()
	default:
	}
}

func (r *reference) scheduleArrival(in instruction, left int, next **referenceEvent) {
	if left == 0 {
		return
	}
	*next = r.schedule(r.now+in.Delay, 0, func() {
		r.scheduleArrival(in, left-1, next)
		r.visitors++
		r.proceed(&actor{id: -r.visitors, script: visitorScript(r.program, in)})
	})
}

func (r *reference) sleep(a *actor, delay float64) {
	a.waiting = true
	a.resumption = r.schedule(r.now+delay, int(a.priority), func() { r.resume(a, true) })
}

func (r *reference) startHold(a *actor) {
	a.ends = r.now + a.left
	r.sleep(a, a.left)
}

// attempt reports whether a wait is over at once; if not, the actor is left waiting.
func (r *reference) attempt(a *actor, in instruction) bool {
	switch in.Op {
	case opSleep:
		r.sleep(a, in.Delay)
		return false
	case opAcquire, opUse:
		if a.held > 0 {
			return true
		}
		r.claims++
		a.claim, a.turn, r.claimants = in.claim(), r.claims, append(r.claimants, a)
		r.serveClaims()
		if a.held > 0 {
			if a.using {
				r.startHold(a)
			}
			return !a.using
		}
	case opPut:
		if r.put(a.id + 1) {
			return true
		}
		r.putters = append(r.putters, a)
	case opGet:
		if len(r.items) > 0 {
			a.item, r.items = r.items[0], r.items[1:]
			if len(r.putters) > 0 {
				r.items = append(r.items, r.putters[0].id+1)
				r.wake(r.putters[0], true)
			}
			return true
		}
		r.getters = append(r.getters, a)
	default:
		if r.isDone(in) {
			return true
		}
		r.awaiting = append(r.awaiting, a)
	}
	a.waiting = true
	a.resumption = r.schedule(r.now+in.Patience, math.MaxInt, func() {
		r.leave(a)
		r.serveClaims()
		r.resume(a, false)
	})
	return false
}

func (r *reference) resume(a *actor, ok bool) {
	a.waiting = false
	if !ok && a.cancelled {
		r.end(a)
		return
	}
	r.complete(a, ok)
	r.proceed(a)
}

func (r *reference) leave(a *actor) {
	for _, list := range []*[]*actor{&r.awaiting, &r.claimants, &r.getters, &r.putters} {
		remove(list, a)
	}
	remove(&r.events, a.resumption)
	a.waiting = false
}

func (r *reference) wake(a *actor, ok bool) {
	r.leave(a)
	r.schedule(r.now, int(a.priority), func() { r.resume(a, ok) })
}

func (r *reference) cutShort(a *actor) {
	if a.waiting {
		r.wake(a, false)
		r.serveClaims()
	}
}

func (r *reference) isDone(in instruction) bool {
	event, process := r.triggered[in.Other%eventCount], r.actors[in.Units%len(r.actors)].ended
	if in.Op == opWaitAny {
		return event || process
	}
	return event && process
}

func (r *reference) trigger(event int) {
	r.triggered[event%eventCount] = true
	r.wakeAwaiting()
}

func (r *reference) wakeAwaiting() {
	for _, a := range slices.Clone(r.awaiting) {
		if r.isDone(a.current()) {
			r.wake(a, true)
		}
	}
}

func (r *reference) release(a *actor) {
	a.held = 0
	remove(&r.holders, a)
	r.serveClaims()
}

func (r *reference) free() int {
	free := r.capacity
	for _, holder := range r.holders {
		free -= holder.held
	}
	return free
}

func (r *reference) serveClaims() {
	for len(r.claimants) > 0 {
		first := slices.MinFunc(r.claimants, func(a, b *actor) int {
			return cmp.Or(cmp.Compare(a.claim.Priority, b.claim.Priority), a.turn-b.turn)
		})
		lacking := max(1, first.claim.Units) - r.free()
		victims := r.victims(lacking, first.claim.Priority)
		if lacking > 0 && (!first.claim.Preempt || victims == nil) {
			return
		}
		r.evict(victims, first)
	}
}

// victims are the holders worse than a priority that must go to free so many units, or nil if that cannot be.
func (r *reference) victims(lacking int, priority float64) (victims []*actor) {
	candidates := slices.Clone(r.holders)
	slices.Reverse(candidates)
	slices.SortStableFunc(candidates, func(a, b *actor) int { return cmp.Compare(b.claim.Priority, a.claim.Priority) })
	for _, a := range candidates {
		if lacking > 0 && a.claim.Priority > priority {
			victims, lacking = append(victims, a), lacking-a.held
		}
	}
	if lacking > 0 {
		return nil
	}
	for _, a := range slices.Backward(slices.Clone(victims)) {
		if lacking+a.held <= 0 {
			lacking += a.held
			remove(&victims, a)
		}
	}
	return victims
}

// evict takes the victims' units, and grants the claimant if there is one.
func (r *reference) evict(victims []*actor, claimant *actor) {
	for _, a := range victims {
		a.held = 0
		remove(&r.holders, a)
		if a.claim.Resume && a.waiting && a.ends > r.now {
			remove(&r.events, a.resumption)
			a.left, a.ends, r.claimants = a.ends-r.now, -1, append(r.claimants, a)
		}
	}
	if claimant != nil {
		r.grant(claimant)
	}
	for _, a := range victims {
		if a.claim.Resume {
			continue
		}
		a.interrupts++
		if a.waiting {
			r.wake(a, false)
		}
	}
}

func (r *reference) grant(a *actor) {
	a.held, r.holders = max(1, a.claim.Units), append(r.holders, a)
	remove(&r.claimants, a)
	switch {
	case a.waiting && a.using:
		r.leave(a)
		r.startHold(a)
	case a.waiting:
		r.wake(a, true)
	}
}

func (r *reference) put(item int) bool {
	switch {
	case len(r.getters) > 0:
		r.getters[0].item = item
		r.wake(r.getters[0], true)
	case len(r.items) < storeCapacity:
		r.items = append(r.items, item)
	default:
		return false
	}
	return true
}
