package threshold

import (
	"math"
	"slices"

	"github.com/plansim/plansim/processes/input"
)

// An effort says how fine a grid to pay for, in steps per spread of the gap.
type effort struct {
	wanted, needed float64
	soft, hard     float64 // the most work in one pass to get each
}

var (
	rough   = effort{wanted: 4, needed: 1, soft: 2e6, hard: 3e7}
	medium  = effort{wanted: 16, needed: 2.5, soft: 2e7, hard: 3e8}
	precise = effort{wanted: 32, needed: 7, soft: 1e8, hard: 2e9}
)

const (
	tapWork  = 24  // of applying a tap, beside its multiplications
	cellWork = 500 // of integrating a distribution function over a cell
	maxCells = 4e6 // held in memory by one release, or by all the windows
)

// A load describes a pass over the releases, so that its work can be foreseen.
type load struct {
	spans  []float64 // by release from 0: how many hours of τ the grid must cover
	copies float64   // how many such passes run side by side
}

// typicalSpan is the median of the spans that need a grid, or infinite if none does.
func (l load) typicalSpan() float64 {
	spans := slices.DeleteFunc(slices.Clone(l.spans), func(span float64) bool { return span == 0 })
	if len(spans) == 0 {
		return never
	}
	slices.Sort(spans)
	return spans[len(spans)/2]
}

// chooseStep returns the step of the grid, and whether the lattice of the discrete gaps
// can be afforded. The step then divides it into a multiple of parts.
func (m *model) chooseStep(l load, e effort, parts float64) (step float64, aligned bool) {
	hard := m.budget(e)
	detail := min(m.spread, l.typicalSpan()/4)
	wanted := detail / e.wanted
	if m.timed() {
		wanted = min(wanted, m.eras[1]/4/e.wanted)
	}
	if m.discrete == len(m.used) {
		wanted /= e.wanted // taps do not multiply as the grid gets finer
	}
	step = min(m.afford(l, wanted, e.soft), m.afford(l, detail/e.needed, hard))
	if unit := m.lattice / parts; unit >= step || unit > 0 && m.work(l, unit) <= hard {
		return unit / max(1, math.Floor(unit/step)), true
	}
	return step, false
}

// budget is the most work in one pass. It grows with a long project.
func (m *model) budget(e effort) float64 {
	return e.hard * max(1, float64(m.Modules)/20_000)
}

// afford widens a step until a pass fits the budget, or until no wider step is of use.
func (m *model) afford(l load, step, budget float64) float64 {
	widest := min(m.horizon(), 4/m.beta)
	step = max(step, m.lastEra()/1e9, 1e-200)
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
func (m *model) work(l load, step float64) float64 {
	rowStep, smear := step, 8.0
	if m.onLattice() && step <= m.lattice {
		rowStep, smear = m.lattice, 0
	}
	var taps, total, allRows, cells, widest float64
	for _, gap := range m.used {
		taps = max(taps, gap.Taps(step))
	}
	for release, span := range l.spans {
		nodes := span/step + 3
		total += min(taps, nodes) * (nodes + tapWork)
		cells, widest = max(cells, nodes), max(widest, nodes)
		if width := m.window[release]; width >= 0 && m.timed() {
			rows := min(width/rowStep+smear*math.Sqrt(float64(release)), m.lastEra()/rowStep) + 1
			total += rows * (min(taps, nodes)*nodes + min(taps, m.lastEra()/step+2)*tapWork)
			allRows += rows * rowStep / step
			cells, widest = max(cells, rows*nodes), max(widest, m.lastEra()/step)
		}
	}
	total = total*l.copies + float64(len(m.used)-m.discrete)*min(taps, widest)*cellWork
	if crowding := max(cells*l.copies, allRows) / maxCells; crowding > 1 {
		return max(total, crowding*m.budget(precise))
	}
	return total
}

// checkStep refuses a pass that is over its budget, or whose step resolves neither
// the gaps nor the thresholds.
func (m *model) checkStep(l load, step float64, e effort) error {
	blind := e == precise && step > m.spread && step > l.typicalSpan()/12
	if !blind && m.work(l, step) <= 2*m.budget(precise) {
		return nil
	}
	if m.timed() {
		return input.Errorf("inter_release", "with from_time this project needs more than the limit of %.2g operations a pass; use from_release instead, an earlier from_time or fewer modules", m.budget(precise))
	}
	return input.Errorf("modules", "this project needs more than the limit of %.2g operations a pass; use fewer modules with longer gaps", m.budget(precise))
}
