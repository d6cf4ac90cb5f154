package engine

import "fmt"

// An Event happens once, when it is triggered, and carries a value to all who wait for it.
type Event[T any] struct {
	sim      *Simulation
	name     string
	value    T
	done     bool
	watchers watchers
}

// NewEvent returns an event that has not happened yet.
func NewEvent[T any](sim *Simulation, name string) *Event[T] {
	return &Event[T]{sim: sim, name: name}
}

// Timeout returns an event that happens after a delay, for use in [AnyOf] and [AllOf].
// [Process.Sleep] and [Process.Within] do the common jobs without allocating.
func (s *Simulation) Timeout(delay float64) *Event[struct{}] {
	e := NewEvent[struct{}](s, "timeout")
	e.TriggerAfter(delay, struct{}{})
	return e
}

// Trigger makes the event happen now. Those who wait for it resume at this instant, in
// the order in which they began to wait. If it has happened already, Trigger changes
// nothing and reports false.
func (e *Event[T]) Trigger(value T) bool {
	if e.done {
		return false
	}
	e.value, e.done = value, true
	if e.sim.trace != nil {
		e.sim.emit(e.sim.current, Triggers, e.String())
	}
	e.watchers.notify()
	return true
}

// TriggerAfter triggers the event after a delay, unless the timer is cancelled.
func (e *Event[T]) TriggerAfter(delay float64, value T) Timer {
	return e.sim.After(delay, func() { e.Trigger(value) })
}

// Wait waits for the event and returns its value, or false if the wait failed.
func (e *Event[T]) Wait(p *Process) (value T, ok bool) {
	if !p.Wait(e) {
		return value, false
	}
	return e.value, true
}

// Value returns the event's value, which is zero until it has happened.
func (e *Event[T]) Value() T { return e.value }

// Done reports whether the event has happened.
func (e *Event[T]) Done() bool { return e.done }

func (e *Event[T]) String() string { return fmt.Sprintf("event %q", e.name) }

func (e *Event[T]) subscribe(w *watch) { w.join(&e.watchers) }
