package engine

// A claimQueue orders the claims that wait by priority, and then by arrival. Those of the
// default priority, which in most models is all of them, are spared the heap.
type claimQueue struct {
	plain  list[*request]
	ranked ranking[*request]
}

func (c *claimQueue) len() int { return c.plain.length + len(c.ranked.heap) }

func (c *claimQueue) push(q *request) {
	if q.claim.Priority == 0 {
		c.plain.pushBack(&q.link)
	} else {
		c.ranked.push(q, q.claim.Priority, behind, &q.position)
	}
}

func (c *claimQueue) remove(q *request) {
	if q.claim.Priority == 0 {
		q.link.unlink()
	} else {
		c.ranked.remove(q.position)
	}
}

// first returns nil if none waits.
func (c *claimQueue) first() *request {
	switch heap := c.ranked.heap; {
	case len(heap) > 0 && (heap[0].rank < 0 || c.plain.head == nil):
		return heap[0].value
	case c.plain.head != nil:
		return c.plain.head.value
	}
	return nil
}
