package engine

import "fmt"

// A Condition lets processes wait for any state of the model. Whoever changes that state
// calls Notify.
type Condition struct {
	waiting waitList[func() bool]
}

// NewCondition returns a condition with the name that traces and deadlock reports show.
func NewCondition(name string) *Condition {
	c := &Condition{}
	c.waiting.describe = func(func() bool) string { return fmt.Sprintf("condition %q", name) }
	return c
}

// WaitUntil waits until holds returns true, and reports whether it does. The function
// must only read. It is asked again when the process resumes, since one that resumed
// before may have undone the state; the process then waits on, at the back of the line.
func (c *Condition) WaitUntil(p *Process, holds func() bool) bool {
	deadline, ok := p.beginWait()
	for ok && !holds() {
		_, ok = c.waiting.wait(p, holds, deadline)
	}
	return ok
}

// Notify resumes, oldest first, the waiting processes whose function now returns true.
func (c *Condition) Notify() {
	for at := c.waiting.head; at != nil; {
		waiter := at.value
		at = at.next
		if waiter.want() {
			waiter.serve()
		}
	}
}
