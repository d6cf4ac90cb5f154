package threshold

import (
	"math"
	"slices"

	"github.com/plansim/plansim/processes/input"
)

// An accuracy says how fine a grid to use, in steps per spread of the gap.
type accuracy struct {
	wanted, needed float64
	soft, hard     float64 // the most work in one pass to get each
}

var (
	rough   = accuracy{wanted: 4, needed: 1, soft: 1e6, hard: 2e7}
	medium  = accuracy{wanted: 16, needed: 2.5, soft: 2e7, hard: 2e8}
	precise = accuracy{wanted: 32, needed: 7, soft: 1e8, hard: 1.5e9}
)

const (
	tapWork  = 24  // of applying a tap, beside its multiplications
	nodeWork = 20  // of deciding at a node
	rowWork  = 100 // of keeping a row, even an empty one
	cellWork = 500 // of integrating a distribution function over a cell
	maxCells = 4e6 // held in memory by one release, or by all the windows
)

// A passSize describes a pass over the releases, so that its work can be foreseen.
type passSize struct {
	spans  []float64 // by release from 0: how many hours of τ the grid must cover
	copies float64   // how many such passes run side by side
}

// typicalSpan is the median of the spans that need a grid, or infinite if none does.
func (l passSize) typicalSpan() float64 {
	spans := slices.DeleteFunc(slices.Clone(l.spans), func(span float64) bool { return span == 0 })
	if len(spans) == 0 {
		return never
	}
	slices.Sort(spans)
	return spans[len(spans)/2]
}

// chooseStep returns the step of the grid, and whether the lattice of the discrete gaps
// can be afforded. The step then divides it into a multiple of parts.
func (m *model) chooseStep(l passSize, e accuracy, parts float64) (step float64, aligned bool) {
	hard := m.budget(e)
	span := l.typicalSpan()
	detail := min(m.spread, span/4)
	if m.timed() && span == never {
		span = m.lastEra()
	}
	if span < never {
		detail = max(detail, span/2000) // a gap narrower than this is as good as constant
	}
	wanted := min(detail, span/16) / e.wanted
	if m.timed() {
		wanted = min(wanted, m.eras[1]/4/e.wanted)
	}
	if m.discrete == len(m.used) && m.lattice == 0 {
		wanted /= 8 // taps do not multiply as the grid gets finer, and the error falls slowly
	}
	step = min(m.widenToBudget(l, wanted, e.soft), m.widenToBudget(l, detail/e.needed, hard))
	if unit := m.lattice / parts; unit >= step || unit > 0 && m.work(l, unit) <= hard {
		return unit / max(1, math.Floor(unit/step)), true
	}
	return step, false
}

// budget is the most work in one pass. It grows with a long project.
func (m *model) budget(e accuracy) float64 {
	return e.hard * max(1, float64(m.Modules)/20_000)
}

// widenToBudget widens a step until a pass fits the budget, or until no wider step is of use.
func (m *model) widenToBudget(l passSize, step, budget float64) float64 {
	widest := min(m.horizon(), 4/m.beta)
	step = max(step, m.lastEra()/maxCells, 1e-200)
	for step < widest {
		excess := m.work(l, step) / budget
		if excess <= 1 || !m.spend(10*m.Modules) {
			return step
		}
		step *= min(max(1.05, math.Cbrt(excess)), 1e3)
	}
	return widest
}

// work foresees the work of one pass. Too much memory counts as too much work.
func (m *model) work(l passSize, step float64) float64 {
	var taps, total, allRows, cells, widest float64
	for _, gap := range m.used {
		taps = max(taps, gap.Taps(step))
	}
	for release, span := range l.spans {
		nodes := span/step + 3
		inReach := min(taps, nodes)
		row := inReach*(nodes-inReach/2) + nodes*nodeWork
		total += row + inReach*tapWork
		cells, widest = max(cells, nodes), max(widest, nodes)
		if width := m.window[release]; width >= 0 && m.timed() {
			rows := width/m.earlyLattice + 1
			if step > m.earlyLattice { // rounding widens the window
				rounding := 6 * math.Sqrt(float64(release)*min(1, 4*m.meanGap/step))
				rows = min(math.Hypot(width/step, rounding), m.lastEra()/step) + 1
			}
			total += rows * (row + min(taps, m.lastEra()/step+2)*tapWork)
			allRows += max(rows, width/step)
			cells, widest = max(cells, rows*nodes, m.lastEra()/step), max(widest, m.lastEra()/step)
		}
	}
	total = (total+allRows*rowWork)*l.copies + float64(len(m.used)-m.discrete)*min(taps, widest)*cellWork
	if crowding := max(cells*l.copies, allRows) / maxCells; crowding > 1 {
		return max(total, crowding*m.budget(precise))
	}
	return total
}

// checkStep refuses a pass that is over its budget, or whose step is too coarse to
// follow the cycles or the clock.
func (m *model) checkStep(l passSize, step float64, e accuracy) error {
	if m.err != nil {
		return m.err // the step may be one that afford gave up on
	}
	tooCoarse := step > m.spread && step > l.typicalSpan()/12 || m.timed() && step > 2*m.horizon()/float64(m.Modules)
	tooCoarse = tooCoarse && e == precise && (!m.onLattice() || step > m.lattice)
	if !tooCoarse && m.work(l, step) <= 2*max(m.budget(e), m.budget(precise)) {
		return nil
	}
	if m.timed() {
		return input.Errorf("inter_release", "with from_time this project needs more than the limit of %.2g "+
			"operations a pass; use from_release instead, an earlier from_time or fewer modules", m.budget(precise))
	}
	return input.Errorf("modules", "this project needs more than the limit of %.2g operations a pass; "+
		"use fewer modules with longer gaps", m.budget(precise))
}

// checkTypicalCycle refuses, before any search, a project whose cycles could not be forecast.
func (m *model) checkTypicalCycle() error {
	if m.faultless() {
		return nil
	}
	typical := (&Period{Hours: Limit(m.typicalCycle(slices.Max(m.FixCost)) / m.beta)}).bands()
	return m.checkSize(passSize{m.extents(typical, m.inHours(typical)), 1})
}

// checkSize refuses a forecast that would be too large.
func (m *model) checkSize(l passSize) error {
	if m.constantGaps {
		return nil
	}
	step, _ := m.forwardStep(l, precise)
	return m.checkStep(l, step, precise)
}
