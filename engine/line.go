package engine

// A line holds the processes that wait on a store, a container or a condition, oldest
// first, each with what it wants.
type line[T any] struct {
	list[*place[T]]
	spare    pool[place[T]]
	describe func(want T) string
	left     func() // called when one leaves unserved, since those behind may now fit
}

type place[T any] struct {
	link    link[*place[T]]
	line    *line[T]
	process *Process
	want    T
}

// wait blocks p until its place is served, and returns the want as the server left it.
func (l *line[T]) wait(p *Process, want T, deadline float64) (T, bool) {
	pl := l.spare.get()
	pl.link.value, pl.line, pl.process, pl.want = pl, l, p, want
	l.pushBack(&pl.link)
	p.blockOn(pl, deadline).sit()
	l.spare.put(pl) // now, since endWait does not return to a cancelled process
	ok := p.resumesAs(woken) || p.endWait()
	want, pl.want = pl.want, *new(T)
	return want, ok
}

func (pl *place[T]) serve() {
	pl.link.unlink()
	pl.process.wake()
}

func (pl *place[T]) withdraw() {
	pl.link.unlink()
	if pl.line.left != nil && !pl.process.sim.closing {
		pl.line.left()
	}
}

func (pl *place[T]) describe() string { return pl.line.describe(pl.want) }
