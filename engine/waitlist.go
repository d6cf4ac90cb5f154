package engine

// A waitList holds the processes that wait on a store, a container or a condition, oldest
// first, each with what it wants.
type waitList[T any] struct {
	list[*waiting[T]]
	spare    pool[waiting[T]]
	describe func(want T) string
	onLeave  func() // called when one leaves unserved, since those behind may now fit
}

// A waiting is one process's entry in a waitList.
type waiting[T any] struct {
	link    link[*waiting[T]]
	in      *waitList[T]
	process *Process
	want    T
}

// wait blocks p until it is served, and returns the want as the server left it.
func (l *waitList[T]) wait(p *Process, want T, deadline float64) (T, bool) {
	w := l.spare.get()
	w.link.value, w.in, w.process, w.want = w, l, p, want
	l.pushBack(&w.link)
	p.blockOn(w, deadline).swap()
	l.spare.put(w) // now, since endWait does not return to a cancelled process
	ok := p.resumesAs(woken) || p.endWait()
	want, w.want = w.want, *new(T)
	return want, ok
}

func (w *waiting[T]) serve() {
	w.link.unlink()
	w.process.wake()
}

func (w *waiting[T]) withdraw() {
	w.link.unlink()
	if w.in.onLeave != nil && !w.process.sim.closing {
		w.in.onLeave()
	}
}

func (w *waiting[T]) describe() string { return w.in.describe(w.want) }
