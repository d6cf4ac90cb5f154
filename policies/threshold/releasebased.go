package threshold

import (
	"context"
	"math"
	"slices"

	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/processes/coordination"
	"github.com/plansim/plansim/processes/input"
)

// ReleaseBased finds the cheapest list of releases at which to coordinate, by the
// shortest path of Appendix C. The rule is a [*Schedule].
func ReleaseBased(
	ctx context.Context, problem policies.Problem[coordination.Params, struct{}],
) (policies.Solution[coordination.Policy], error) {
	m, err := newModel(newWorkMeter(ctx), problem.Params)
	if err != nil {
		return solution{}, err
	}
	rule := &Schedule{Modules: m.Modules}
	if m.timed() {
		rule.Releases, err = m.shortestTimedPath()
	} else {
		rule.Releases = m.newCycleCosts().shortestPath()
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

// cycleCosts gives the cost of a cycle, from one coordination to the next, when gaps are independent. One
// that ends at M + 1 ships its faults.
type cycleCosts struct {
	*model
	logGrowth []float64 // by release from 0: ln E e^(βt)
}

func (m *model) newCycleCosts() cycleCosts {
	logGrowth := make([]float64, m.Modules+2)
	for release := 1; release <= m.Modules; release++ {
		logGrowth[release] = logGrowth[release-1] + math.Log1p(m.pacesOf(release)[0].Growth)
	}
	logGrowth[m.Modules+1] = logGrowth[m.Modules]
	return cycleCosts{m, logGrowth}
}

// ending returns the fixed cost and the cost per fault of ending a cycle.
func (m *model) ending(to int) (fixed, perFault float64) {
	if to > m.Modules {
		return 0, m.penalty()
	}
	return m.overhead(to), m.FixCostAt(to)
}

// lastEnding is the release at which the last cycle ends.
func (m *model) lastEnding() int {
	if m.forced(m.Modules) {
		return m.Modules
	}
	return m.Modules + 1
}

func (l cycleCosts) cost(from, to int) float64 {
	fixed, perFault := l.ending(to)
	if perFault == 0 {
		return fixed
	}
	return fixed + perFault*l.FaultScale*math.Expm1(l.logGrowth[to]-l.logGrowth[from])
}

// shortestPath takes O(M log M) steps.
func (l cycleCosts) shortestPath() []int {
	last := l.lastEnding()
	e := endings{l, make([]float64, last+1), make([]int, last)}
	next := make([]int, last)
	for from := last - 1; from >= 0 && l.spend(2000); from-- {
		e.add(from + 1)
		next[from] = e.best(from)
		e.toGo[from] = l.cost(from, next[from]) + e.toGo[next[from]]
	}
	releases := []int{}
	for at := 0; at < l.Modules && l.err == nil && next[at] <= l.Modules; at = next[at] {
		releases = append(releases, next[at])
	}
	return releases
}

// endings is a Li Chao tree of the releases at which a cycle may end. As functions of
// the cycle's start, the costs of two endings cross at most once. So each node keeps
// the ending that wins at its own start, and the loser can win on one side only.
type endings struct {
	cycleCosts
	toGo []float64 // the least cost from each release on
	tree []int     // by start, in the order of a binary search; 0 if empty
}

func (e endings) add(ending int) {
	for low, high := 0, len(e.tree)-1; low <= high; {
		mid := (low + high) / 2
		if e.tree[mid] == 0 {
			e.tree[mid] = ending
			return
		}
		if e.beats(ending, e.tree[mid], mid) {
			e.tree[mid], ending = ending, e.tree[mid]
		}
		if e.steepness(ending) < e.steepness(e.tree[mid]) {
			high = mid - 1
		} else {
			low = mid + 1
		}
	}
}

func (e endings) best(from int) int {
	best := from + 1
	for low, high := 0, len(e.tree)-1; low <= from && from <= high; {
		mid := (low + high) / 2
		if e.tree[mid] != 0 && e.beats(e.tree[mid], best, from) {
			best = e.tree[mid]
		}
		if from < mid {
			high = mid - 1
		} else {
			low = mid + 1
		}
	}
	return best
}

func (e endings) beats(a, b, from int) bool {
	costA, costB := e.cost(from, a)+e.toGo[a], e.cost(from, b)+e.toGo[b]
	if costA == never && costB == never {
		return e.steepness(a) < e.steepness(b)
	}
	return costA < costB || costA == costB && a > b
}

// steepness ranks endings by how much an earlier start adds to their cost.
func (e endings) steepness(to int) float64 {
	_, perFault := e.ending(to)
	return math.Log(perFault) + e.logGrowth[to]
}

// An openCycle is a candidate for the cycle under way: what was spent up to its start, and
// its faults by elapsed time.
type openCycle struct {
	from       int
	spent      float64
	faults     float64
	rows, next []stateDistribution
}

// shortestTimedPath is the shortest path with from_time. Elapsed time does not depend on
// the schedule, so the cycles still have costs of their own, but these need the grid.
func (m *model) shortestTimedPath() ([]int, error) {
	g, err := m.cycleGrid()
	if err != nil {
		return nil, err
	}
	cheapestFix := slices.Min(m.FixCost)
	before := make([]int, m.Modules+2)
	open := []*openCycle{{rows: g.startRows()}}
	for to := 1; to <= m.lastEnding() && m.err == nil; to++ {
		fixed, perFault := m.ending(to)
		best := never
		for _, s := range open {
			if to <= m.Modules {
				g.lengthen(s, to)
			}
			if cost := s.spent + fixed + perFault*s.faults; cost < best {
				best, before[to] = cost, s.from
			}
		}
		fresh := &openCycle{from: to, spent: best, rows: slices.Clone(open[0].rows)}
		for i, row := range fresh.rows {
			fresh.rows[i] = stateDistribution{chance: row.chance}
		}
		// Faults only grow, so a cycle that has fallen behind a fresh start stays behind.
		behind := func(s *openCycle) bool { return !(s.spent+cheapestFix*s.faults <= best) }
		open = append(slices.DeleteFunc(open, behind), fresh)
	}
	releases := []int{}
	for at := m.lastEnding(); at > 0; at = before[at] {
		if at <= m.Modules {
			releases = append(releases, at)
		}
	}
	slices.Reverse(releases)
	return releases, m.err
}

// cycleGrid returns a grid on which all the open cycles can be afforded.
func (m *model) cycleGrid() (*grid, error) {
	slowest := never
	for _, gap := range m.used {
		slowest = min(slowest, math.Log1p(gap.Growth))
	}
	open := float64(m.Modules)
	if cheapest := slices.Min(m.FixCost); cheapest > 0 && slowest > 0 {
		open = min(open, 2+2*m.typicalCycle(cheapest)/slowest*slices.Max(m.FixCost)/cheapest)
	}
	l := passSize{make([]float64, m.Modules+1), open}
	step, _ := m.forwardStep(l, accuracy{wanted: 16, needed: 3, soft: precise.soft, hard: precise.hard})
	if m.work(l, step) > m.budget(precise) || step > 4*m.meanGap {
		return nil, input.Errorf("inter_release", "with from_time this schedule needs more than the limit of %.2g "+
			"operations; use from_release instead, or fewer modules", m.budget(precise))
	}
	return m.newGrid(step, 0), nil
}

// lengthen carries a cycle on to a release.
func (g *grid) lengthen(s *openCycle, to int) {
	s.next = g.emptyRows(to, s.next)
	for row, whole := range s.rows {
		if whole.chance == 0 && whole.faults == 0 {
			continue
		}
		for era, share := range g.erasOf(to-1, row) {
			part := stateDistribution{chance: share * whole.chance, faults: share * whole.faults}
			g.develop(&part, to-1, row, era, s.next, 0)
		}
	}
	s.rows, s.next, s.faults = s.next, s.rows, 0
	for _, row := range s.rows {
		s.faults += row.faults
	}
}
