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
	now       float64
	events    []*referenceEvent // in order of scheduling
	actors    []*actor
	triggered [eventCount]bool
	awaiting  []*actor
	capacity  int
	holders   []*actor
	claimants []*actor
	items     []int
	getters   []*actor
	putters   []*actor
	timer     *referenceEvent
	log       []string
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
	held                       int
}

func (a *actor) current() instruction { return a.script[a.next] }

func runReference(program [][]instruction) []string {
	r := &reference{capacity: startCapacity}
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

// attempt reports whether a wait is over at once; if not, the actor is left waiting.
func (r *reference) attempt(a *actor, in instruction) bool {
	switch in.Op {
	case opSleep:
		a.waiting = true
		a.resumption = r.schedule(r.now+in.Delay, int(a.priority), func() { r.resume(a, true) })
		return false
	case opAcquire:
		if a.held > 0 {
			return true
		}
		r.claimants = append(r.claimants, a)
		r.serveClaims()
		if a.held > 0 {
			return true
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

func (r *reference) serveClaims() {
	for len(r.claimants) > 0 {
		first := slices.MinFunc(r.claimants,
			func(a, b *actor) int { return cmp.Compare(a.current().Priority, b.current().Priority) })
		free := r.capacity
		for _, holder := range r.holders {
			free -= holder.held
		}
		units := max(1, first.current().Units)
		if units > free {
			return
		}
		first.held, r.holders = units, append(r.holders, first)
		remove(&r.claimants, first)
		if first.waiting {
			r.wake(first, true)
		}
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
