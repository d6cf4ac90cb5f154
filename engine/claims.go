package engine

// A claimQueue orders the claims that wait by priority, and then by arrival. Those of the
// default priority, which in most models is all of them, are spared the heap.
type claimQueue struct {
	plain  list[*request]
	ranked Queue[*request]
}

func (c *claimQueue) len() int { return c.plain.length + c.ranked.Len() }

func (c *claimQueue) push(q *request) {
	if q.claim.Priority == 0 {
		c.plain.pushBack(&q.link)
	} else {
		c.ranked.Push(q, &q.place)
	}
}

func (c *claimQueue) remove(q *request) {
	if !c.ranked.Remove(&q.place) {
		q.link.unlink()
	}
}

// first returns nil if none waits. A claim of priority 0 is in the heap only if it was paused,
// and so it came before all in the list.
func (c *claimQueue) first() *request {
	ranked, ok := c.ranked.First()
	if c.plain.head == nil || (ok && ranked.claim.Priority <= 0) {
		return ranked
	}
	return c.plain.head.value
}
