package threshold

import (
	"context"
	"math"
	"slices"

	"github.com/plansim/plansim/policies/threshold/internal/search"
	"github.com/plansim/plansim/processes/coordination"
	"github.com/plansim/plansim/processes/input"
)

// FixedThreshold coordinates whenever there are so many faults. Given nil, it finds the best number.
func FixedThreshold(ctx context.Context, p *coordination.Params, faults *float64) (Solution[*FaultLimit], error) {
	m, limit, err := chooseLimit(ctx, p, "threshold", faults, (*model).bestFaults)
	if err != nil {
		return Solution[*FaultLimit]{}, err
	}
	rule := &FaultLimit{Faults: limit}
	out, err := m.predict(rule.probe(), precise)
	rule.Probabilities = out.chances
	return solved(rule, out), err
}

// Periodic coordinates at the first release after so many hours of development since the
// last coordination. Given nil, it finds the best number.
func Periodic(ctx context.Context, p *coordination.Params, hours *float64) (Solution[*Period], error) {
	m, limit, err := chooseLimit(ctx, p, "hours", hours, (*model).bestHours)
	if err != nil {
		return Solution[*Period]{}, err
	}
	rule := &Period{Hours: limit}
	out, err := m.predict(rule.probe(), precise)
	rule.Probabilities = out.chances
	return solved(rule, out), err
}

// Every coordinates every so many releases. Given nil, it finds the best number.
func Every(ctx context.Context, p *coordination.Params, releases *int) (Solution[*Cadence], error) {
	if releases != nil && *releases < 1 {
		return Solution[*Cadence]{}, input.Errorf("releases", "is %d; it must be at least 1", *releases)
	}
	m, err := newModel(newMeter(ctx), p)
	if err != nil {
		return Solution[*Cadence]{}, err
	}
	rule := &Cadence{}
	if releases != nil {
		rule.Releases = *releases
	} else if rule.Releases, err = m.bestCadence(); err != nil {
		return Solution[*Cadence]{}, err
	}
	out, err := m.predict(rule.probe(), precise)
	return solved(rule, out), err
}

func chooseLimit(ctx context.Context, p *coordination.Params, key string, given *float64, best func(*model) float64) (*model, Limit, error) {
	if given != nil && !(*given >= 0) {
		return nil, 0, input.Errorf(key, "is %g; it must be at least 0", *given)
	}
	m, err := newModel(newMeter(ctx), p)
	if err != nil {
		return nil, 0, err
	}
	if given != nil {
		return m, Limit(*given), nil
	}
	if err := m.checkTypicalCycle(); err != nil {
		return nil, 0, err
	}
	return m, Limit(best(m)), nil
}

func (m *model) bestHours() float64 {
	if m.faultless() {
		return never
	}
	hours := search.Range{High: min(m.horizon()*(1+1e-6), maxExponent/m.beta), Doubt: m.doubt(), Stepped: m.discrete > 0}
	if m.onLattice() {
		hours.Grain = m.lattice
		hours.High = (math.Floor(hours.High/m.lattice) + 1) * m.lattice
	}
	// Halfway down to the lattice point before, a period acts the same even on a rough grid.
	rule := func(x float64) probe { return (&Period{Hours: Limit(max(0, x-hours.Grain/2))}).probe() }
	best := m.bestSetting(hours, rule)
	if m.price(rule(never), rule(never), medium).Total() <= best.Total()*(1+1e-12) {
		return never
	}
	return best.X
}

func (m *model) bestFaults() float64 {
	// On the expected curve, a threshold and a period are one rule.
	hours, faults := m.bestHours(), never
	if hours < never {
		if m.onLattice() {
			hours = max(0, hours-m.lattice/2) // clear of the values that occur
		}
		faults = m.faultsAfter(hours)
	}
	if !m.randomFaults() || m.timed() || faults < never && faults > maxCounts/4 {
		return faults
	}
	counts := search.Range{High: 1024, Grain: 1, Doubt: m.doubt()}
	if faults < never {
		counts.High = math.Ceil(min(4*faults+64, maxCounts))
	}
	c, fits := m.newChain(counts.High, 8), true
	price := func(x float64) search.Cost {
		p := (&FaultLimit{Faults: Limit(x)}).probe()
		t := c.follow(p, m.extents(p, inFaults))
		if t == nil {
			fits = false
			return search.Cost{Rising: never}
		}
		return search.Cost{Falling: t.overhead, Rising: t.fixing}
	}
	more := m.patience()
	best := counts.Scan(price, func() bool { return fits && more() })[0]
	if !fits {
		return faults
	}
	if best = counts.Polish(best.X, price); price(never).Total() <= best.Total()*(1+1e-12) {
		return never
	}
	return best.X
}

func (m *model) bestCadence() (int, error) {
	last := m.lastEnding()
	if m.timed() {
		if err := m.checkLoad(load{make([]float64, m.Modules+1), 1}); err != nil {
			return 0, err
		}
		rule := func(x float64) probe { return (&Cadence{Releases: int(x)}).probe() }
		return int(m.bestSetting(search.Range{Low: 1, High: float64(last), Grain: 1, Doubt: m.doubt(), Stepped: true}, rule).X), nil
	}
	legs := m.newLegs()
	best, least := 1, never
	for n := 1; n <= last && m.spend(50*last/n); n++ {
		cost := 0.0
		for from := 0; from < m.Modules; from += n {
			cost += legs.cost(from, min(from+n, last))
		}
		if cost <= least {
			best, least = n, cost
		}
	}
	return best, nil
}

// bestSetting scans a range on rough grids, then polishes the best minima on finer ones.
func (m *model) bestSetting(r search.Range, rule func(x float64) probe) search.Point {
	minima := r.Scan(func(x float64) search.Cost { return m.price(rule(x), rule(x), rough) }, m.patience())
	fine := medium
	if m.onLattice() {
		fine.hard = precise.hard / 2 // only the lattice itself shows the cost's teeth
	}
	best, more := search.Point{X: minima[0].X, Cost: search.Cost{Rising: never}}, m.patience()
	for i, start := range minima[:min(len(minima), 4)] {
		if i > 0 && (start.Total() > 1.003*minima[0].Total() || !more()) {
			break
		}
		// One grid serves a whole walk, so that its error does not look like a slope.
		end := r.Polish(start.X, func(x float64) search.Cost { return m.price(rule(x), rule(start.X), fine) })
		if end.Total() < best.Total() {
			best = end
		}
	}
	return best
}

// doubt is how far a search should distrust that later coordination means less overhead
// and more fixing. With prices that vary, much depends on which releases a rule hits.
func (m *model) doubt() float64 {
	cheapest, dearest := slices.Min(m.FixCost), max(slices.Max(m.FixCost), m.penalty())
	if cheapest == dearest {
		return 0.25
	}
	return min(4, dearest/cheapest)
}

// patience returns a test of whether a search may try one more setting.
func (m *model) patience() func() bool {
	tries, stop := 0, m.spent+int64(precise.hard/2)
	return func() bool {
		tries++
		return m.err == nil && (tries < 30 || tries < 400 && m.spent < stop)
	}
}

// price is the cost of a rule on the expected curve, from one grid: the one that suits another rule.
func (m *model) price(p, like probe, e effort) search.Cost {
	var t *tally
	if m.steady || m.discrete == len(m.used) && m.lattice == 0 {
		t = m.enumerate(p, searchBranches)
	}
	if t == nil {
		l := load{m.extents(p, m.inHours(p)), 1}
		step, _ := m.forwardStep(load{m.extents(like, m.inHours(like)), 1}, e)
		if m.work(l, step) > 4*m.budget(e) {
			step, _ = m.forwardStep(l, e)
		}
		if m.checkStep(l, step, e) == nil {
			t = m.newGrid(step, 0).follow(p, l.spans, 0)
		}
	}
	if t == nil {
		return search.Cost{Rising: never}
	}
	return search.Cost{Falling: t.overhead, Rising: t.fixing}
}
