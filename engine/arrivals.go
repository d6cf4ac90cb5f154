package engine

// arrivals start processes one after another. The next one is given a coroutine only when it is due,
// so it can take that of a process which has just ended, and needs no switch.
type arrivals struct {
	sim     *Simulation
	task    task
	name    string
	gap     func() float64
	body    func(*Process)
	stopped bool
}

// SpawnEvery starts a process after a delay that gap returns, and the next after another, until gap
// returns +Inf or stop is called. It is faster than a process that sleeps and spawns.
//
// Each arrival is one event of priority 0, in which the new process calls gap and then body. The first
// call of gap is made at once.
func (s *Simulation) SpawnEvery(name string, gap func() float64, body func(*Process)) (stop func()) {
	a := &arrivals{sim: s, name: name, gap: gap, body: body}
	a.task.arrivals = a
	a.scheduleNext()
	return func() {
		a.stopped = true
		s.queue.cancel(&a.task)
	}
}

func (a *arrivals) scheduleNext() {
	delay := a.gap()
	if s := a.sim; s.checkDelay(delay) && !a.stopped {
		s.queue.add(&a.task, s.now+delay, 0)
	}
}

// spawn returns the process that arrives now. The caller must run it at once.
func (a *arrivals) spawn() *Process {
	p := a.sim.newProcess(a.name, a.body)
	p.arrivedBy = a
	return p
}
