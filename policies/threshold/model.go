package threshold

import (
	"context"
	"math"
	"slices"

	"github.com/plansim/plansim/internal/numeric"
	"github.com/plansim/plansim/policies/threshold/internal/gaps"
	"github.com/plansim/plansim/processes/coordination"
	"github.com/plansim/plansim/processes/input"
)

// Limits on a problem. Those on magnitudes keep every product inside a float64.
const (
	maxEras      = 50
	maxMagnitude = 1e50
	maxExponent  = 450 // of e^(βτ) on a grid
)

// A model is a project prepared for the solvers. It serves one call and one goroutine.
type model struct {
	*coordination.Params
	*workMeter
	beta float64

	// An era is a span of elapsed time in which the pace depends on the release alone.
	eras  []float64   // when each begins; the first at 0
	paces []*gaps.Gap // by release, then era
	used  []*gaps.Gap // each of them once

	latest []float64 // by release from 0: the latest time at which it plausibly comes
	window []float64 // by release from 0: the width of its plausible times before the last era, or −1

	meanGap      float64 // the shortest
	spread       float64 // the narrowest
	smoothSpread float64 // the narrowest feature of the gaps that are not discrete
	lattice      float64 // of the discrete gaps, or 0
	earlyLattice float64 // the same, if every gap before the last era is discrete
	discrete     int     // how many of the used gaps are
	constantGaps bool    // every gap is a constant
}

func newModel(work *workMeter, p *coordination.Params) (*model, error) {
	p = p.Staffed(p.TeamSize)
	m := &model{Params: p, workMeter: work, beta: p.Compounding(), eras: []float64{0}}
	if p.FaultScale == 0 {
		m.beta = 0 // nothing compounds, however large the rate
	}
	entries := make([]*gaps.Gap, len(p.InterRelease))
	for i, pace := range p.InterRelease {
		if !m.spend(1e5) {
			return nil, m.err
		}
		entries[i] = gaps.New(pace.Gap, m.beta)
		m.eras = append(m.eras, pace.FromTime)
	}
	slices.Sort(m.eras)
	m.eras = slices.Compact(m.eras)
	if len(m.eras) > maxEras+1 {
		return nil, input.Errorf("inter_release", "has %d values of from_time and the limit is %d; merge similar ones",
			len(m.eras)-1, maxEras)
	}
	if err := m.indexPaces(entries); err != nil {
		return nil, err
	}
	// An era that begins after the project has ended would only slow the solver down.
	unseen := func(start float64) bool { return start > m.latest[m.Modules-1]*(1+1e-9) }
	if unseen(m.lastEra()) {
		m.eras = slices.DeleteFunc(m.eras, unseen)
		if err := m.indexPaces(entries); err != nil {
			return nil, err
		}
	}
	return m, m.checkMagnitudes()
}

// indexPaces looks up the pace of every release in every era, and sums up what it finds.
func (m *model) indexPaces(entries []*gaps.Gap) error {
	m.paces, m.used = make([]*gaps.Gap, 0, m.Modules*len(m.eras)), nil
	seen := make([]bool, len(entries))
	changes := map[int]bool{1: true}
	for _, pace := range m.InterRelease {
		changes[pace.FromRelease] = true
	}
	for release := 1; release <= m.Modules; release++ {
		if !changes[release] {
			m.paces = append(m.paces, m.pacesOf(release-1)...)
			continue
		}
		if !m.spend(len(m.eras) * len(entries)) {
			return m.err
		}
		for _, start := range m.eras {
			i := m.PaceAt(release, start)
			m.paces = append(m.paces, entries[i])
			if !seen[i] {
				seen[i], m.used = true, append(m.used, entries[i])
			}
		}
	}
	m.meanGap, m.spread, m.smoothSpread, m.discrete, m.constantGaps = never, never, never, 0, true
	for _, gap := range m.used {
		m.meanGap, m.spread = min(m.meanGap, gap.Mean), min(m.spread, gap.Spread())
		m.constantGaps = m.constantGaps && len(gap.Atoms) == 1
		if gap.Atoms != nil {
			m.discrete++
		} else {
			m.smoothSpread = min(m.smoothSpread, gap.Finest)
		}
	}
	m.lattice = gaps.Lattice(m.used)
	m.boundTimes()
	return nil
}

// boundTimes fills latest, window and earlyLattice.
func (m *model) boundTimes() {
	m.latest, m.window = make([]float64, m.Modules+1), make([]float64, m.Modules+1)
	m.earlyLattice = m.lattice
	var all, early sumBounds
	for release := 1; release <= m.Modules; release++ {
		paces := m.pacesOf(release)[:m.eraAt(m.latest[release-1]*(1+1e-9))+1]
		all.add(paces)
		// Long projects have more faults, so they count for more than their chance.
		m.latest[release] = min(all.longest, all.slow+8*math.Sqrt(all.variance)+all.outlier+2*m.beta*all.variance)
		m.window[release] = -1
		if !m.timed() {
			continue
		}
		paces = paces[:min(len(paces), len(m.eras)-1)]
		early.add(paces)
		earliest := max(early.shortest, early.fast-6*math.Sqrt(early.variance)-early.dip)
		if earliest <= m.lastEra() {
			m.window[release] = min(m.latest[release], m.lastEra()) - earliest
			if slices.ContainsFunc(paces, func(gap *gaps.Gap) bool { return gap.Atoms == nil }) {
				m.earlyLattice = 0
			}
		}
	}
}

// A sumBounds bounds a sum of gaps, each of which may be any of several. It strays from its
// mean by so many standard deviations if the gaps are many, or by one outlier if they are few.
type sumBounds struct {
	fast, slow, variance float64 // the least and greatest mean, and the greatest variance
	shortest, longest    float64
	dip, outlier         float64 // how far one gap can fall below its mean, or rise above it
}

func (w *sumBounds) add(choices []*gaps.Gap) {
	least, most, sd, shortest, longest := never, 0.0, 0.0, never, 0.0
	for _, gap := range choices {
		least, most, sd = min(least, gap.Mean), max(most, gap.Mean), max(sd, gap.SD)
		shortest, longest = min(shortest, gap.Shortest), max(longest, gap.Longest)
		w.dip, w.outlier = max(w.dip, gap.Mean-gap.Shortest), max(w.outlier, gap.Longest-gap.Mean)
	}
	w.fast, w.slow, w.variance = w.fast+least, w.slow+most, w.variance+sd*sd
	w.shortest, w.longest = w.shortest+shortest, w.longest+longest
}

func (m *model) eraAt(elapsed float64) int {
	era := len(m.eras) - 1
	for !numeric.Reached(elapsed, m.eras[era]) {
		era--
	}
	return era
}

func (m *model) checkMagnitudes() error {
	type value struct {
		key, name string
		size      float64
	}
	values := []value{
		{"switching_cost", "a cost", m.SwitchingCost},
		{"comprehension_cost", "a cost", m.ComprehensionCost},
		{"fault_scale", "a scale", m.FaultScale},
		{"residual_penalty", "a cost", m.penalty()},
	}
	for _, cost := range m.FixCost {
		values = append(values, value{"fix_cost", "a cost", cost})
	}
	for _, gap := range m.used {
		values = append(values, value{"inter_release", "a mean", gap.Mean},
			value{"inter_release", "a gap", gap.Longest})
		if !(gap.Growth <= maxMagnitude) {
			return input.Errorf("fault_compounding", "faults grow more than %g-fold between two releases, "+
				"which is the limit; lower it, or shorten inter_release", maxMagnitude)
		}
	}
	for _, v := range values {
		switch {
		case v.size != 0 && v.size < 1/maxMagnitude:
			return input.Errorf(v.key, "%s of %g is below the limit of %g; use other units",
				v.name, v.size, 1/maxMagnitude)
		case !(v.size <= maxMagnitude):
			return input.Errorf(v.key, "%s of %g is above the limit of %g; use other units",
				v.name, v.size, maxMagnitude)
		}
	}
	return nil
}

func (m *model) pacesOf(release int) []*gaps.Gap {
	return m.paces[(release-1)*len(m.eras) : release*len(m.eras)]
}

func (m *model) timed() bool      { return len(m.eras) > 1 }
func (m *model) lastEra() float64 { return m.eras[len(m.eras)-1] }
func (m *model) horizon() float64 { return m.latest[m.Modules] }
func (m *model) faultless() bool  { return m.beta == 0 }
func (m *model) onLattice() bool  { return m.discrete == len(m.used) && m.lattice > 0 }

func (m *model) randomFaults() bool {
	return m.FaultCounts == coordination.RandomFaults && !m.faultless()
}

// forced reports whether a release coordinates whatever the rule says.
func (m *model) forced(release int) bool {
	return release == m.Modules && m.ResidualPenalty == nil
}

// overhead is Params.Overhead for any team. Its order of operations fixes the last digits of stored plans.
func overhead(p *coordination.Params, team, release int) float64 {
	size := float64(team)
	return size * (p.SwitchingCost + p.ComprehensionCost*size*float64(release))
}

func (m *model) overhead(release int) float64 { return overhead(m.Params, m.TeamSize, release) }

func (m *model) penalty() float64 {
	if m.ResidualPenalty == nil {
		return 0
	}
	return *m.ResidualPenalty
}

// typicalCycle is roughly the best β·τ between coordinations, late in the project.
func (m *model) typicalCycle(fixCost float64) float64 {
	if m.overhead(m.Modules) == 0 {
		return 0
	}
	return math.Log1p(math.Sqrt(2 * m.overhead(m.Modules) / (fixCost * m.FaultScale)))
}

// faultsAfter is the fault curve B(τ) of eq. 1.
func (m *model) faultsAfter(hours float64) float64 {
	return m.FaultScale * math.Expm1(m.beta*hours)
}

// hoursUntil is the inverse of faultsAfter.
func (m *model) hoursUntil(faults float64) float64 {
	if faults == 0 {
		return 0
	}
	return math.Log1p(faults/m.FaultScale) / m.beta
}

// A workMeter counts work, in multiplications or their like, and notices when to stop.
// Budgets are set in work and not in time, so that results do not depend on the machine.
type workMeter struct {
	ctx           context.Context
	spent, polled int64
	err           error
}

func newWorkMeter(ctx context.Context) *workMeter { return &workMeter{ctx: ctx, err: ctx.Err()} }

// spend reports whether to go on. If not, err says why.
func (w *workMeter) spend(work int) bool {
	w.spent += int64(work)
	if w.spent-w.polled > 1e5 {
		w.poll()
	}
	return w.err == nil
}

func (w *workMeter) poll() {
	w.polled, w.err = w.spent, w.ctx.Err()
}
