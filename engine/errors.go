package engine

import (
	"fmt"
	"runtime/debug"
)

// An Error is a panic in a model or a misuse of the engine. It stops the run for good.
type Error struct {
	Time    float64
	Process string // such as "customer#12"; empty outside any process
	Err     error
	Stack   string // of a panic, else empty
}

func (e *Error) Error() string {
	if e.Process == "" {
		return fmt.Sprintf("at time %v: %v", e.Time, e.Err)
	}
	return fmt.Sprintf("at time %v, in process %s: %v", e.Time, e.Process, e.Err)
}

// Unwrap returns the cause.
func (e *Error) Unwrap() error { return e.Err }

// unwinding is the panic that ends a process early, so that its deferred calls run.
type unwinding struct{}

// Fail stops the run with an [*Error] that wraps err. Inside a process it does not return.
func (s *Simulation) Fail(err error) {
	s.record(err, "")
	if p := s.current; p != nil {
		p.cancelled, p.disturbed = true, true
		panic(unwinding{})
	}
}

func (s *Simulation) failf(format string, args ...any) { s.Fail(fmt.Errorf(format, args...)) }

func (s *Simulation) recordPanic(cause any) {
	err, isError := cause.(error)
	if !isError {
		err = fmt.Errorf("%v", cause)
	}
	s.record(fmt.Errorf("panic: %w", err), string(debug.Stack()))
}

// record keeps only the first error, of which later ones are mostly echoes.
func (s *Simulation) record(err error, stack string) {
	s.budget = 0
	if s.err != nil {
		return
	}
	s.err = &Error{Time: s.now, Err: err, Stack: stack}
	if s.current != nil {
		s.err.Process = s.current.String()
	}
}

func (s *Simulation) checkDelay(delay float64) bool {
	return delay >= 0 || s.refuseDelay(delay)
}

func (s *Simulation) refuseDelay(delay float64) bool {
	s.failf("a delay must be zero or more, not %v", delay)
	return false
}

func (s *Simulation) checkTime(time float64) bool {
	if time >= s.now {
		return true
	}
	s.failf("a time must be now or later, not %v", time)
	return false
}
