package engine

// A Timer refers to a scheduled callback. The zero Timer refers to none.
type Timer struct {
	sim   *Simulation
	task  *task
	order uint64
}

// After calls a function once the delay has passed. An infinite delay never passes; a
// negative or NaN one stops the run with an error.
func (s *Simulation) After(delay float64, callback func()) Timer {
	return s.call(s.now+delay, delay, 0, callback)
}

// At calls a function at an absolute time, which unlike a sum of delays is hit exactly.
func (s *Simulation) At(time float64, callback func()) Timer {
	return s.Schedule(time, 0, callback)
}

// Schedule is At with a priority among the events of that instant.
func (s *Simulation) Schedule(time float64, priority Priority, callback func()) Timer {
	if !s.checkTime(time) {
		return Timer{}
	}
	return s.call(time+0, 0, priority, callback) // not -0, whose bits would sort last
}

// call checks the delay itself, so that After is inlined.
func (s *Simulation) call(time, delay float64, priority Priority, callback func()) Timer {
	if !s.checkDelay(delay) {
		return Timer{}
	}
	t := s.spareTask
	if t == nil {
		t = new(task)
	}
	s.spareTask, t.callback = t.next, callback
	s.queue.add(t, time, int(priority))
	return Timer{s, t, t.order}
}

func (s *Simulation) recycle(t *task) {
	t.order, t.callback, t.next, s.spareTask = 0, nil, s.spareTask, t
}

// Pending reports whether the callback has neither run nor been cancelled.
func (t Timer) Pending() bool { return t.task != nil && t.task.order == t.order }

// Cancel keeps the callback from running, and reports whether it was still pending.
func (t Timer) Cancel() bool {
	if !t.Pending() {
		return false
	}
	t.sim.queue.cancel(t.task)
	t.sim.recycle(t.task)
	return true
}
