package threshold

import (
	"math"
	"slices"
)

// A passTotals holds the means that one pass finds for a project that is run by some rule.
type passTotals struct {
	overhead, fixing float64   // the two parts of the cost; fixing includes the penalty
	repairs          float64   // fixing without the penalty
	faults           float64   // all that arise
	residual         float64   // those shipped
	chances          []float64 // of coordinating, by release from 1
	hours            []float64 // the gap before each release
	lastFaults       float64   // met by the last release
}

func (m *model) newPassTotals() *passTotals {
	return &passTotals{chances: make([]float64, m.Modules), hours: make([]float64, m.Modules)}
}

func (t *passTotals) cost() float64 { return t.overhead + t.fixing }

// work is the part of the cost that takes time.
func (t *passTotals) work() float64 { return t.overhead + t.repairs }

func (t *passTotals) coordinate(m *model, release int, chance, faults float64) {
	t.chances[release-1] += chance
	t.overhead += chance * m.overhead(release)
	t.fixing += faults * m.FixCostAt(release)
	t.repairs += faults * m.FixCostAt(release)
	t.faults += faults
	if release == m.Modules {
		t.lastFaults += faults
	}
}

func (t *passTotals) ship(m *model, faults float64) {
	t.fixing += faults * m.penalty()
	t.faults += faults
	t.residual += faults
	t.lastFaults += faults
}

// follow carries the distribution of the state through the project. The rule's finite
// edges are put off by some hours, to see how much that matters.
func (g *grid) follow(p bandRule, spans []float64, putOff float64) *passTotals {
	hours := g.inHours(p)
	inNodes := func(release int, edge float64) float64 {
		edge = hours(release, edge)
		if edge == 0 {
			return 0
		}
		return (edge + putOff) / g.step
	}
	t := g.newPassTotals()
	rows, next := g.startRows(), []stateDistribution(nil)
	var part stateDistribution
	for release := 0; release <= g.Modules && g.err == nil; release++ {
		limit := 0
		if release < g.Modules {
			next = g.emptyRows(release+1, next)
			if span := spans[release+1]; span > 0 {
				limit = int((span+max(putOff, 0))/g.step) + 3
			}
		}
		for row := range rows {
			if rows[row].chance == 0 && rows[row].faults == 0 {
				continue
			}
			for era, share := range g.erasOf(release, row) {
				part.copyShare(share, &rows[row])
				g.spend(nodeWork*part.nodes() + tapWork)
				if release > 0 {
					b := g.bandOf(p, inNodes, release, g.elapsed(release, row, era, 1e-9))
					chance, faults := part.coordinate(b, g.nodeFaults(part.nodes()))
					t.coordinate(g.model, release, chance, faults)
				}
				if release == g.Modules {
					t.ship(g.model, part.faults)
					continue
				}
				t.hours[release] += part.chance * g.pacesOf(release + 1)[era].Mean
				g.develop(&part, release, row, era, next, limit)
			}
		}
		rows, next = next, rows
	}
	return t
}

func (g *grid) startRows() []stateDistribution {
	rows := make([]stateDistribution, g.rows(0))
	rows[0] = stateDistribution{chance: 1, onNode: []float64{1}}
	return rows
}

// emptyRows returns the rows of a release, in the memory of some old ones.
func (g *grid) emptyRows(release int, old []stateDistribution) []stateDistribution {
	rows := slices.Grow(old[:0], g.rows(release))[:g.rows(release)]
	for i := range rows {
		rows[i].clear()
	}
	g.spend(rowWork * len(rows))
	return rows
}

// develop moves a part of a row over one gap, into the rows of the next release.
func (g *grid) develop(c *stateDistribution, release, row, era int, next []stateDistribution, limit int) {
	kernel, t := g.kernel(release+1, era), g.time(release, row)
	if !kernel.OnNodes {
		c.rounded, c.onNode = addShifted(c.rounded, 0, 1, c.onNode, math.MaxInt), c.onNode[:0]
	}
	// The late row gets what the others do not, so its totals cover gaps of any length.
	breeding := c.faults + g.FaultScale*c.chance
	rest := sums{c.chance, c.faults + breeding*kernel.Growth}
	late := &next[len(next)-1]
	taps := kernel.Below(g.ctx, max(g.late-t, limit))
	for _, tap := range taps {
		to := &next[g.row(release+1, t+tap.Shift)]
		if to == late && kernel.Geometric(tap) { // so are all that follow
			reach := min(limit, len(c.rounded)+taps[len(taps)-1].Shift)
			to.rounded = padded(to.rounded, reach)
			kernel.SpreadTail(to.rounded[:reach], tap, c.rounded)
			g.spend(4 * reach)
			break
		}
		if to != late {
			chance, faults := tap.Weight*c.chance, tap.Weight*(c.faults+breeding*tap.Growth)
			to.chance, rest.chance = to.chance+chance, rest.chance-chance
			to.faults, rest.faults = to.faults+faults, rest.faults-faults
		}
		if tap.Shift < limit {
			to.onNode = addShifted(to.onNode, tap.Shift, tap.Weight, c.onNode, limit)
			to.rounded = addShifted(to.rounded, tap.Shift, tap.Weight, c.rounded, limit)
		}
		if !g.spend(max(0, min(c.nodes(), limit-tap.Shift)) + tapWork) {
			return
		}
	}
	late.chance += rest.chance
	late.faults += rest.faults
}
