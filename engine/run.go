package engine

import (
	"context"
	"math"
)

// eventsPerCheck is how many events run between two looks at the context.
const eventsPerCheck = 256

// Run runs until no event is left or Stop is called. It returns the context's error if
// that ends first, and the run can then be continued. Processes that still wait are no
// error, since an idle server does; [Simulation.Unfinished] lists them.
func (s *Simulation) Run(ctx context.Context) error {
	return s.run(ctx, math.MaxFloat64)
}

// RunUntil runs all events up to and including the given time, and leaves the clock
// there, unless Stop is called first. An infinite time makes it the same as Run.
func (s *Simulation) RunUntil(ctx context.Context, time float64) error {
	if !s.checkTime(time) {
		return s.Err()
	}
	err := s.run(ctx, min(time, math.MaxFloat64))
	if err == nil && !s.stopped && time <= math.MaxFloat64 {
		s.sampleToEnd(time)
		s.now = time + 0 // not -0
		return s.Err()
	}
	return err
}

// RunUntilDone runs until the target is done, and returns before whatever waits for it
// resumes. If the events run out first it returns a [*DeadlockError].
func (s *Simulation) RunUntilDone(ctx context.Context, target Awaitable) error {
	if target.Done() {
		return s.Err()
	}
	w := &watch{done: s.Stop}
	w.start(target)
	defer w.withdraw()
	if err := s.Run(ctx); err != nil || s.stopped {
		return err
	}
	return &DeadlockError{Time: s.now, Target: target.String(), Waiting: s.Unfinished()}
}

// Step runs the next event, and reports whether there was one.
func (s *Simulation) Step() (bool, error) {
	if !s.checkNotRunning("Step") || s.err != nil || s.Pending() == 0 {
		return false, s.Err()
	}
	s.runEvents(math.MaxFloat64, 1)
	s.sampleToEnd(s.now)
	return true, s.Err()
}

// Stop makes the current run return once the current event is over.
func (s *Simulation) Stop() { s.stopped, s.budget = true, 0 }

func (s *Simulation) run(ctx context.Context, horizon float64) error {
	if !s.checkNotRunning("Run") {
		return s.Err()
	}
	s.stopped = false
	for s.err == nil && !s.stopped && s.Peek() <= horizon {
		if err := ctx.Err(); err != nil {
			s.sampleToEnd(s.now)
			return err
		}
		s.runEvents(horizon, eventsPerCheck)
	}
	s.sampleToEnd(s.now)
	return s.Err()
}

// runEvents runs up to budget events that are due by the horizon. It stops at each sample as at a
// horizon, so that no event has to ask whether a sample is due.
func (s *Simulation) runEvents(horizon float64, budget int) {
	s.budget, s.running = budget, true
	defer func() {
		s.budget, s.running = 0, false
		if cause := recover(); cause != nil {
			s.recordPanic(cause)
		}
	}()
	for s.budget > 0 && s.Peek() <= horizon {
		s.horizon = horizon
		if s.sampler != nil {
			s.sampleBefore(s.Peek())
			s.horizon = min(horizon, s.NextSample())
		}
		s.runDueEvents()
	}
}

// runDueEvents is the run loop. Callbacks run only here, never on a process's stack, so that a panic
// in one cannot unwind a process that has no part in it.
func (s *Simulation) runDueEvents() {
	for next := s.queue.first; s.isDue(next.time); next = s.queue.first {
		s.advanceTo(next)
		s.queue.shrink()
		if next.process != nil {
			s.resume(next.process)
			continue
		}
		if next.arrivals != nil {
			s.resume(next.arrivals.spawn())
			continue
		}
		callback := next.callback
		s.recycle(next)
		if s.trace != nil {
			s.emit(nil, Called, "")
		}
		callback()
	}
}

// isDue reports whether a task at that time may run now.
func (s *Simulation) isDue(time float64) bool { return s.budget > 0 && time <= s.horizon }

// advanceTo takes the first task. The caller must then shrink the queue.
func (s *Simulation) advanceTo(first *task) {
	s.queue.first, s.now, first.order = first.next, first.time, 0
	s.budget--
}
