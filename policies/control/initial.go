package control

import (
	"math"

	"github.com/plansim/plansim/internal/numeric"
)

// The paper starts from nothing. This file extends Theorem 1 to a project that starts with modules
// and faults; docs/maintainers/allocation.md has the argument.

// turningPoint is the modules below which the arc rises faster than the faults of a project that
// only builds. Such a project can fall below the arc before this point, and rise above it after.
func (m *model) turningPoint() float64 {
	if m.k4 == 0 {
		return 0
	}
	return 1/m.k3 - m.k2/m.k4
}

// tolerableFaults is the most faults at the start for which debugging pays no better now than
// at the best later time.
func (m model) tolerableFaults() float64 {
	first, turn := m.initial.built, m.turningPoint()
	if first >= turn {
		return m.arcFaults(first)
	}
	fromClean := m.building(state{built: first}, m.modules).at
	best := numeric.FirstWhere(min(turn, m.modules), m.modules, func(built float64) bool {
		return fromClean(built).faults >= m.freshFaults(built)*(built-first)
	})
	return first * fromClean(best).faults * math.Exp(-m.k3*(best-first)) / (best - first)
}

// arcFrom returns the arc of a project that first debugs its initial faults down to some number.
func (m model) arcFrom(tolerated float64) *arc {
	a := &arc{model: m, cleaned: m.initial, start: math.Inf(1)}
	if m.initial.faults > tolerated {
		a.cleaned.time = m.initial.built / m.k5 * math.Log(m.initial.faults/tolerated)
		a.cleaned.faults = tolerated
	}
	path := m.building(state{built: a.cleaned.built, faults: a.cleaned.faults}, m.modules).at
	reached := func(built float64) bool { return path(built).faults >= m.arcFaults(built) }
	from := max(m.initial.built, m.turningPoint())
	if m.k3 > 0 {
		a.start = numeric.FirstWhere(from, from+50/m.k3, reached) // e^50 is past any arc
	} else if m.k4 == 0 && reached(from) {
		a.start = from
	}
	return a
}
