package engine

import "fmt"

// An Amount is what a [Container] holds. Whole numbers add up exactly, and floats do not.
type Amount interface{ ~int | ~int64 | ~float64 }

// A Container holds an amount of one undivided good, such as fuel or money. Getters are
// served strictly oldest first, and so are putters: a small amount never jumps a large one.
type Container[N Amount] struct {
	contents
	level, capacity  N
	getters, putters waitList[N]
}

// NewContainer returns a container that holds up to capacity and starts at level.
func NewContainer[N Amount](sim *Simulation, name string, capacity, level N) *Container[N] {
	c := &Container[N]{contents: contents{sim: sim, name: name}, level: level, capacity: capacity}
	c.checkAmount(level)
	c.getters.describe = func(amount N) string { return fmt.Sprintf("%v from container %q", amount, name) }
	c.putters.describe = func(amount N) string { return fmt.Sprintf("room for %v in container %q", amount, name) }
	c.getters.onLeave, c.putters.onLeave = c.settle, c.settle
	return c
}

// Level returns the amount in the container.
func (c *Container[N]) Level() N { return c.level }

// Monitor returns the amount over time, measured from the first call on.
func (c *Container[N]) Monitor() *Level { return c.monitorFrom(float64(c.level)) }

// Put adds an amount, waiting until all of it fits, and reports whether it did.
func (c *Container[N]) Put(p *Process, amount N) bool {
	deadline, ok := p.beginWait()
	if ok && !c.TryPut(amount) {
		_, ok = c.putters.wait(p, amount, deadline)
	}
	return ok
}

// Get takes an amount, waiting until all of it is there, and reports whether it did.
func (c *Container[N]) Get(p *Process, amount N) bool {
	deadline, ok := p.beginWait()
	if ok && !c.TryGet(amount) {
		_, ok = c.getters.wait(p, amount, deadline)
	}
	return ok
}

// TryPut adds an amount if it fits and no putter waits, and reports whether it did.
func (c *Container[N]) TryPut(amount N) bool {
	if !c.checkAmount(amount) || c.putters.head != nil || amount > c.capacity-c.level {
		return false
	}
	c.level += amount
	c.settle()
	return true
}

// TryGet takes an amount if it is there and no getter waits, and reports whether it did.
func (c *Container[N]) TryGet(amount N) bool {
	if !c.checkAmount(amount) || c.getters.head != nil || amount > c.level {
		return false
	}
	c.level -= amount
	c.settle()
	return true
}

func (c *Container[N]) checkAmount(amount N) bool {
	if amount >= 0 && amount <= c.capacity {
		return true
	}
	c.sim.failf("container %q: an amount must be between 0 and the capacity %v, not %v", c.name, c.capacity, amount)
	return false
}

// settle serves the heads of both lines for as long as either can go.
func (c *Container[N]) settle() {
	for {
		c.observe(float64(c.level))
		switch getter, putter := c.getters.head, c.putters.head; {
		case getter != nil && getter.value.want <= c.level:
			c.level -= getter.value.want
			getter.value.serve()
		case putter != nil && putter.value.want <= c.capacity-c.level:
			c.level += putter.value.want
			putter.value.serve()
		default:
			return
		}
	}
}
