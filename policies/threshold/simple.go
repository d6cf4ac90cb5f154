package threshold

import (
	"context"
	"math"
	"slices"

	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/policies/threshold/internal/search"
	"github.com/plansim/plansim/processes/coordination"
	"github.com/plansim/plansim/processes/input"
)

// FixedThresholdOptions are the keys of [FixedThreshold].
type FixedThresholdOptions struct {
	Threshold *float64 `key:"threshold" min:"0" unit:"faults" doc:"by default the best"`
}

// FixedThreshold coordinates whenever there are so many faults. Without a threshold it finds
// the best one. The rule is a [*FaultLimit].
func FixedThreshold(
	ctx context.Context, problem policies.Problem[coordination.Params, FixedThresholdOptions],
) (policies.Solution[coordination.Policy], error) {
	m, limit, err := chooseLimit(ctx, problem.Params, "threshold", optionsOf(problem).Threshold, (*model).bestFaults)
	if err != nil {
		return solution{}, err
	}
	rule := &FaultLimit{Faults: limit}
	f, err := m.predict(rule.bands(), precise)
	if err != nil {
		return solution{}, err
	}
	rule.Probabilities = f.chances
	return solutionOf(rule, f), nil
}

// PeriodicOptions are the keys of [Periodic].
type PeriodicOptions struct {
	Hours *float64 `key:"hours" min:"0" unit:"hours" doc:"by default the best"`
}

// Periodic coordinates at the first release after so many hours of development since the
// last coordination. Without the hours it finds the best number. The rule is a [*Period].
func Periodic(
	ctx context.Context, problem policies.Problem[coordination.Params, PeriodicOptions],
) (policies.Solution[coordination.Policy], error) {
	m, limit, err := chooseLimit(ctx, problem.Params, "hours", optionsOf(problem).Hours, (*model).bestHours)
	if err != nil {
		return solution{}, err
	}
	rule := &Period{Hours: limit}
	f, err := m.predict(rule.bands(), precise)
	if err != nil {
		return solution{}, err
	}
	rule.Probabilities = f.chances
	return solutionOf(rule, f), nil
}

// EveryOptions are the keys of [Every].
type EveryOptions struct {
	Releases *int `key:"releases" min:"1" doc:"by default the best"`
}

// Every coordinates every so many releases. Without the number it finds the best one.
// The rule is a [*Cadence].
func Every(
	ctx context.Context, problem policies.Problem[coordination.Params, EveryOptions],
) (policies.Solution[coordination.Policy], error) {
	releases := optionsOf(problem).Releases
	if releases != nil && *releases < 1 {
		return solution{}, input.Errorf("releases", "is %d; it must be at least 1", *releases)
	}
	m, err := newModel(newWorkMeter(ctx), problem.Params)
	if err != nil {
		return solution{}, err
	}
	rule := &Cadence{}
	if releases != nil {
		rule.Releases = *releases
	} else {
		rule.Releases, err = m.bestCadence()
	}
	if err != nil {
		return solution{}, err
	}
	f, err := m.predict(rule.bands(), precise)
	if err != nil {
		return solution{}, err
	}
	return solutionOf(rule, f), nil
}

// chooseLimit returns the given limit, or else the best one.
func chooseLimit(
	ctx context.Context, p *coordination.Params, key string, given *float64, best func(*model) float64,
) (*model, Limit, error) {
	if given != nil && !(*given >= 0) {
		return nil, 0, input.Errorf(key, "is %g; it must be at least 0", *given)
	}
	m, err := newModel(newWorkMeter(ctx), p)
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
	longest := min(m.horizon()*(1+1e-6), maxExponent/m.beta)
	hours := search.Range{High: longest, Slack: m.searchSlack(), Stepped: m.discrete > 0}
	if m.onLattice() {
		hours.Grain = m.lattice
		hours.High = (math.Floor(hours.High/m.lattice) + 1) * m.lattice
	}
	// Halfway down to the lattice point before, a period acts the same even on a rough grid.
	rule := func(x float64) bandRule { return (&Period{Hours: Limit(max(0, x-hours.Grain/2))}).bands() }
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
	counts := search.Range{High: 1024, Grain: 1, Slack: m.searchSlack()}
	if faults < never {
		counts.High = math.Ceil(min(4*faults+64, maxCounts))
	}
	c, fits := m.newChain(counts.High, 8), true
	price := func(x float64) search.Cost {
		p := (&FaultLimit{Faults: Limit(x)}).bands()
		t := c.follow(p, m.extents(p, inFaults))
		if t == nil {
			fits = false
			return search.Cost{Rising: never}
		}
		return search.Cost{Falling: t.overhead, Rising: t.fixing}
	}
	more := m.searchBudget()
	best := counts.Scan(price, func() bool { return fits && more() })[0]
	if !fits {
		return faults
	}
	best = counts.Polish(best.X, price)
	if price(never).Total() <= best.Total()*(1+1e-12) {
		return never
	}
	return best.X
}

func (m *model) bestCadence() (int, error) {
	last := m.lastEnding()
	if m.timed() {
		if err := m.checkSize(passSize{make([]float64, m.Modules+1), 1}); err != nil {
			return 0, err
		}
		rule := func(x float64) bandRule { return (&Cadence{Releases: int(x)}).bands() }
		cadences := search.Range{Low: 1, High: float64(last), Grain: 1, Slack: m.searchSlack(), Stepped: true}
		return int(m.bestSetting(cadences, rule).X), nil
	}
	cycles := m.newCycleCosts()
	best, least := 1, never
	for n := 1; n <= last && m.spend(50*last/n); n++ {
		cost := 0.0
		for from := 0; from < m.Modules; from += n {
			cost += cycles.cost(from, min(from+n, last))
		}
		if cost <= least {
			best, least = n, cost
		}
	}
	return best, nil
}

// bestSetting scans a range on rough grids, then polishes the best minima on finer ones.
func (m *model) bestSetting(r search.Range, rule func(x float64) bandRule) search.Point {
	minima := r.Scan(func(x float64) search.Cost { return m.price(rule(x), rule(x), rough) }, m.searchBudget())
	fine := medium
	if m.onLattice() {
		fine.hard = precise.hard / 2 // a coarser grid would smooth over the cost's jumps
	}
	best, more := search.Point{X: minima[0].X, Cost: search.Cost{Rising: never}}, m.searchBudget()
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

// searchSlack is the search's Slack. Later coordination tends to mean less overhead and more fixing,
// but less surely when the cost of a fault varies by release.
func (m *model) searchSlack() float64 {
	cheapest, dearest := slices.Min(m.FixCost), max(slices.Max(m.FixCost), m.penalty())
	if cheapest == dearest {
		return 0.25
	}
	return min(4, dearest/cheapest)
}

// searchBudget returns a test of whether a search may try one more setting.
func (m *model) searchBudget() func() bool {
	tries, stop := 0, m.spent+int64(precise.hard/2)
	return func() bool {
		tries++
		return m.err == nil && (tries < 30 || tries < 400 && m.spent < stop)
	}
}

// price is the cost of rule p on the expected curve, worked out on the grid that suits the rule like.
func (m *model) price(p, like bandRule, e accuracy) search.Cost {
	var t *passTotals
	if m.constantGaps || m.discrete == len(m.used) && m.lattice == 0 {
		t = m.enumerate(p, searchBranches)
	}
	if t == nil {
		l := passSize{m.extents(p, m.inHours(p)), 1}
		step, _ := m.forwardStep(passSize{m.extents(like, m.inHours(like)), 1}, e)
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
