package engine

// A Simulation is a clock, a queue of events and the processes that wait on them.
type Simulation struct {
	now   float64
	queue eventQueue

	current *Process // the process that runs, or is being switched to
	budget  int      // events left before control must return to the run loop
	horizon float64
	running bool
	stopped bool
	closing bool // nobody is served any more, so that the statistics stay as they were
	err     *Error

	loop         coroutine // the caller of Run
	switchPoints []*switchPoint
	ending       bool // the coroutines are ending
	exited       bool // a process has called runtime.Goexit

	processes []*Process // live and idle
	idle      pool[Process]
	watches   pool[watch]
	spawned   int
	spareTask *task

	trace, log func(Record)
	sampler    *Sampler
}

// New returns a simulation at time 0. Close it when done, to end its processes.
func New() *Simulation {
	s := &Simulation{}
	s.queue.open()
	return s
}

// Now returns the simulated time.
func (s *Simulation) Now() float64 { return s.now }

// Peek returns the time of the next event, or +Inf if there is none.
func (s *Simulation) Peek() float64 { return s.queue.first.time }

// Pending returns the number of events that are due at some finite time.
func (s *Simulation) Pending() int { return s.queue.len() }

// Err returns the [*Error] that stopped the simulation, or nil. It also tells of a
// deferred call that panicked during Finish or Close.
func (s *Simulation) Err() error {
	if s.err == nil {
		return nil
	}
	return s.err
}

// Finish ends every process, running its deferred calls, and drops all events. The clock
// and the monitors can still be read. It returns what Err does.
func (s *Simulation) Finish() error {
	if s.checkNotRunning("Finish") {
		s.clear()
	}
	return s.Err()
}

// Close finishes the simulation and frees all its goroutines. Closing twice is harmless.
func (s *Simulation) Close() {
	if !s.checkNotRunning("Close") {
		return
	}
	s.clear()
	defer func() {
		s.processes, s.idle, s.watches, s.switchPoints, s.ending = nil, pool[Process]{}, pool[watch]{}, nil, false
	}()
	s.endCoroutines(&s.loop)
}

// Reset finishes the simulation and returns to time 0, but keeps the memory and
// the coroutines, which makes the next replication cheaper than New would. The trace
// hook stays, and the log hook and the sampler go. Resources, events, timers and monitors
// made before must not be used after.
func (s *Simulation) Reset() {
	if !s.checkNotRunning("Reset") {
		return
	}
	s.clear()
	s.now, s.spawned, s.err, s.queue.sequence = 0, 0, nil, 0
	s.log, s.sampler = nil, nil
}

func (s *Simulation) checkNotRunning(method string) bool {
	if s.running {
		s.failf("%s was called from inside the simulation; call Stop there instead", method)
		return false
	}
	return true
}

func (s *Simulation) clear() {
	if s.idle.lent() == 0 && s.queue.count == 0 {
		return
	}
	trace, log := s.trace, s.log
	s.trace, s.log = nil, nil
	s.budget, s.running, s.closing = 0, true, true
	defer func() { s.trace, s.log, s.running, s.closing = trace, log, false, false }()

	// A deferred call may spawn, so one pass may not do.
	for s.idle.lent() > 0 {
		for _, p := range s.live() {
			p.terminate()
		}
	}
	s.queue.drain(func(t *task) {
		t.order = 0
		if t.arrivals == nil {
			s.recycle(t)
		}
	})
}
