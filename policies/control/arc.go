package control

import (
	"math"

	"github.com/plansim/plansim/internal/numeric"
)

// An arc is the singular arc m = (k2 + k4 n) n of A.6, on which building and debugging go on
// together.
type arc struct {
	model
	// cleaned is the state after the initial faults have been debugged for as long as that pays.
	// Its time is infinite if it always does.
	cleaned state
	start   float64 // N0, where a project that only builds from there meets the arc; +Inf if it never does
}

// newArc returns the arc of the optimal control.
func newArc(m model) *arc {
	if m.initial.built == 0 {
		return &arc{model: m, start: m.firstMeeting()}
	}
	return m.arcFrom(m.tolerableFaults())
}

// firstMeeting solves A.24, which with z = k3 n is (e^z − 1 − z) / z² = k4 / (k4 + k2 k3).
func (m model) firstMeeting() float64 {
	switch {
	case m.k2*m.k3 >= m.k4:
		return 0
	case m.k3 == 0:
		return math.Inf(1)
	}
	// Both sides less 1/2, so that a root near 0 keeps its digits. The left side is 1 before z = 2.
	excess := (m.k4 - m.k2*m.k3) / (2 * (m.k4 + m.k2*m.k3))
	z := numeric.FirstWhere(0, 2, func(z float64) bool { return z*expTail(3, z) >= excess })
	return z / m.k3
}

// arcFaults is the height of the arc.
func (m *model) arcFaults(built float64) float64 { return m.freshFaults(built) * built }

// interfaceGrowth is the relative growth of freshFaults for each module, k4 / (k2 + k4 n).
func (a *arc) interfaceGrowth(built float64) float64 {
	if a.k4 == 0 {
		return 0
	}
	return a.k4 / a.freshFaults(built)
}

// debuggingPerModule is the time that staying on the arc adds to a module (A.7).
func (a *arc) debuggingPerModule(built float64) float64 {
	return built * (a.k3 - a.interfaceGrowth(built)) / a.k5
}

// debuggingTo is its integral from the start of the arc (A.11 less the time for building).
func (a *arc) debuggingTo(built float64) float64 {
	more, growth := built-a.start, a.interfaceGrowth(a.start)
	interfaces := growth * (a.start + (1-growth*a.start)*more*logTail(growth*more))
	return more * (a.k3*(built+a.start)/2 - interfaces) / a.k5
}

func (a *arc) ratioAt(built float64) float64 {
	return max(a.debuggingPerModule(built), 0) / (a.k0 + a.k1*built)
}

// relaxedFinish is when all is built by a project that never leaves the arc (A.10a, A.12).
func (a *arc) relaxedFinish() float64 {
	if a.modules <= a.start {
		return a.cleaned.time + a.shortest
	}
	return a.cleaned.time + a.shortest + max(a.debuggingTo(a.modules), 0)
}
