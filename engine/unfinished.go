package engine

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
)

// A Waiter is a process that has not ended.
type Waiter struct {
	Process string  // such as "customer#12"
	For     string  // what it waits for, with the holders if that is a resource
	Since   float64 // when the wait began
	Due     float64 // when it resumes or gives up unless others act; +Inf for never
}

func (w Waiter) String() string {
	return fmt.Sprintf("%s waits for %s since %v", w.Process, w.For, w.Since)
}

// Unfinished lists the processes that wait, oldest first. After RunUntil they are the work
// that the horizon cut off. After Run they wait for ever: idle servers, or a deadlock.
func (s *Simulation) Unfinished() []Waiter {
	var waiters []Waiter
	for _, p := range s.live() {
		w := Waiter{Process: p.String(), For: "its turn", Since: p.since, Due: math.Inf(1)}
		if p.task.order != 0 {
			w.Due = p.task.time
		}
		switch p.state {
		case running:
			continue
		case sleeping:
			w.For = sleepEnd(w.Due).describe()
		case blocked:
			w.For = p.blockedOn.describe()
		default:
		}
		waiters = append(waiters, w)
	}
	return waiters
}

func (s *Simulation) live() []*Process {
	var live []*Process
	for _, p := range s.processes {
		if p.state != idle {
			live = append(live, p)
		}
	}
	slices.SortFunc(live, func(a, b *Process) int { return cmp.Compare(a.id, b.id) })
	return live
}

// A DeadlockError says that the events ran out before the target of RunUntilDone happened.
type DeadlockError struct {
	Time    float64
	Target  string
	Waiting []Waiter
}

func (e *DeadlockError) Error() string {
	const mostNamed = 10
	var text strings.Builder
	fmt.Fprintf(&text, "at time %v the events ran out while waiting for %s", e.Time, e.Target)
	for _, w := range e.Waiting[:min(len(e.Waiting), mostNamed)] {
		fmt.Fprintf(&text, "\n  %v", w)
	}
	if more := len(e.Waiting) - mostNamed; more > 0 {
		fmt.Fprintf(&text, "\n  and %d more", more)
	}
	return text.String()
}
