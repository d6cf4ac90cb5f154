package engine

import (
	"errors"
	"fmt"
	"slices"
)

// A Handle refers to a process, and stays safe to use after the process has ended.
// It is an [Awaitable] that is done from then on. The zero Handle is done.
type Handle struct {
	process    *Process
	generation uint64
	name       string
	id         int
}

// Handle returns the handle by which others can refer to the process.
func (p *Process) Handle() Handle { return Handle{p, p.generation, p.name, p.id} }

// Done reports whether the process has ended.
func (h Handle) Done() bool { return h.process == nil || h.process.generation != h.generation }

func (h Handle) String() string {
	if h.process == nil {
		return "no process"
	}
	return fmt.Sprintf("%s#%d", h.name, h.id)
}

func (h Handle) subscribe(w *watch) { w.join(&h.process.watchers) }

// The causes of interrupts that the engine supplies.
var (
	// ErrInterrupted stands in for a nil cause.
	ErrInterrupted = errors.New("interrupted")
	// ErrPreempted means that a resource took back units that the process held.
	ErrPreempted = errors.New("pre-empted")
)

// An Interrupt is a message that ends a process's wait.
type Interrupt struct {
	Cause    error
	By       Handle    // the process that interrupted or pre-empted, if it was one
	Resource *Resource // what was lost, when Cause is ErrPreempted
}

// Interrupt makes the process's current wait fail. If it is not waiting, or its wait has
// already succeeded at this instant, the next one fails instead. Interrupts queue up and
// none is lost. It reports false if the process has ended.
func (h Handle) Interrupt(cause error) bool {
	if h.Done() {
		return false
	}
	in := Interrupt{Cause: cause}
	if cause == nil {
		in.Cause = ErrInterrupted
	}
	if by := h.process.sim.current; by != nil {
		in.By = by.Handle()
	}
	h.process.interrupt(in)
	return true
}

func (p *Process) interrupt(in Interrupt) {
	if p.sim.trace != nil {
		p.sim.emit(p, Interrupted, in.Cause.Error())
	}
	p.interrupts = append(p.interrupts, in)
	p.cutShort()
}

// TakeInterrupt returns the oldest interrupt that the process has not yet taken. After a
// failed wait, false means that patience ran out. While any is left, every wait fails at once.
func (p *Process) TakeInterrupt() (Interrupt, bool) {
	if len(p.interrupts) == 0 {
		return Interrupt{}, false
	}
	oldest := p.interrupts[0]
	p.interrupts = slices.Delete(p.interrupts, 0, 1)
	p.unread, p.disturbed = false, p.cancelled || len(p.interrupts) > 0
	return oldest, true
}

// Cancel ends the process at this instant, running its deferred calls. One that has not
// started never does. One that is running, or whose wait has already succeeded, ends at
// its next wait. Cancel reports false if the process has ended.
//
// The process ends by a panic, so one that recovers must pass on what is not its own.
func (h Handle) Cancel() bool {
	if h.Done() {
		return false
	}
	h.process.cancelled = true
	h.process.cutShort()
	return true
}

// live returns the process, or nil if it has ended.
func (h Handle) live() *Process {
	if h.Done() {
		return nil
	}
	return h.process
}
