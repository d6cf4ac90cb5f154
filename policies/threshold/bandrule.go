package threshold

import (
	"github.com/plansim/plansim/internal/numeric"
	"github.com/plansim/plansim/processes/coordination"
)

// A criterion is what a rule decides by.
type criterion int

const (
	byRelease criterion = iota
	byHours
	byFaults
)

// A bandRule is a rule together with the bands in which it coordinates, which a forecast follows.
type bandRule struct {
	coordination.Policy
	criterion criterion
	key       string // the key that an error names if the rule's cost overflows
	band      func(release int, elapsed float64) band
	table     []Curve // by release, if the band depends on time
}

func (r *Thresholds) bands() bandRule {
	return bandRule{r, byFaults, "fault_compounding", r.band, r.ByTime}
}

func limitBands(rule coordination.Policy, w criterion, key string, limit Limit) bandRule {
	return bandRule{rule, w, key, func(int, float64) band { return atLeast(float64(limit)) }, nil}
}

func (r *FaultLimit) bands() bandRule { return limitBands(r, byFaults, "threshold", r.Faults) }
func (r *Period) bands() bandRule     { return limitBands(r, byHours, "hours", r.Hours) }

func scheduleBands(rule coordination.Policy, key string) bandRule {
	return bandRule{rule, byRelease, key, func(release int, _ float64) band {
		return whether(rule.Coordinate(coordination.Status{Release: release}))
	}, nil}
}

func (r *Schedule) bands() bandRule { return scheduleBands(r, "fault_compounding") }
func (r *Cadence) bands() bandRule  { return scheduleBands(r, "releases") }

// An edgeScale converts an edge of a rule's band at a release to the scale of the nodes.
type edgeScale func(release int, edge float64) float64

// inHours is the scale of the grid, before the step is known.
func (m *model) inHours(p bandRule) edgeScale {
	return func(release int, edge float64) float64 {
		if p.criterion == byFaults && edge < never {
			edge = m.hoursUntil(edge)
		}
		if !numeric.Reached(m.latest[release]*(1+1e-9), edge) {
			return never
		}
		return edge
	}
}

// bandOf is the band that applies at a release, the forced last one included.
func (m *model) bandOf(p bandRule, scale edgeScale, release int, elapsed float64) band {
	if m.forced(release) {
		return whether(true)
	}
	b := p.band(release, elapsed)
	return band{scale(release, b.from), scale(release, b.until)}
}

// extents returns, by release from 0, how far the nodes must reach: to the release's
// own edges and, if it lets the tail pass, to those that the tail meets next.
func (m *model) extents(p bandRule, scale edgeScale) []float64 {
	extents := make([]float64, m.Modules+1)
	later := 0.0
	for release := m.Modules; release >= 1; release-- {
		if p.table == nil || m.forced(release) {
			extents[release] = m.bandOf(p, scale, release, 0).extent(later)
		} else {
			extents[release] = p.table[release-1].extent(scale, release, later, m.latest[release])
		}
		later = extents[release]
	}
	m.spend(tapWork * m.Modules)
	return extents
}

func (b band) extent(later float64) float64 {
	switch {
	case b.from == never:
		return later
	case b.until == never:
		return b.from
	}
	return max(b.until, later)
}

// extent covers every band along a curve. An edge that leaves the project's reach
// between two points passes through all that is in reach on its way.
func (c *Curve) extent(scale edgeScale, release int, later, reach float64) float64 {
	var extent float64
	var before band
	for i := range c.Elapsed {
		b := bandAt(c.Faults, c.Ceilings, i)
		b = band{scale(release, b.from), scale(release, b.until)}
		if i > 0 && !b.asFiniteAs(before) && c.runsBetween(i-1, i) {
			extent = max(extent, reach)
		}
		extent, before = max(extent, b.extent(later)), b
	}
	return extent
}

func (b band) asFiniteAs(other band) bool {
	return (b.from == never) == (other.from == never) && (b.until == never) == (other.until == never)
}

// runsBetween reports whether the curve joins two of its points by a line, not a jump.
func (c *Curve) runsBetween(i, j int) bool {
	return c.Elapsed[i] < c.Elapsed[j] && bandAt(c.Faults, c.Ceilings, i).asFiniteAs(bandAt(c.Faults, c.Ceilings, j))
}
