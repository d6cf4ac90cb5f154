package threshold

import (
	"github.com/plansim/plansim/internal/numeric"
	"github.com/plansim/plansim/processes/coordination"
)

// A watch is what a rule looks at.
type watch int

const (
	watchReleases watch = iota
	watchHours
	watchFaults
)

// A probe is a rule as the forecast sees it.
type probe struct {
	coordination.Policy
	watch watch
	key   string // the one to blame if the rule's cost overflows
	band  func(release int, elapsed float64) band
	table []Curve // by release, if the band depends on time
}

func (r *Thresholds) probe() probe {
	return probe{r, watchFaults, "fault_compounding", r.band, r.ByTime}
}

func limitProbe(rule coordination.Policy, w watch, key string, limit Limit) probe {
	return probe{rule, w, key, func(int, float64) band { return atLeast(float64(limit)) }, nil}
}

func (r *FaultLimit) probe() probe { return limitProbe(r, watchFaults, "threshold", r.Faults) }
func (r *Period) probe() probe     { return limitProbe(r, watchHours, "hours", r.Hours) }

func scheduleProbe(rule coordination.Policy, key string) probe {
	return probe{rule, watchReleases, key, func(release int, _ float64) band {
		return whether(rule.Coordinate(coordination.Status{Release: release}))
	}, nil}
}

func (r *Schedule) probe() probe { return scheduleProbe(r, "fault_compounding") }
func (r *Cadence) probe() probe  { return scheduleProbe(r, "releases") }

// A ruler converts an edge of a rule's band at a release to the scale of the nodes.
type ruler func(release int, edge float64) float64

// inHours is the ruler of the grid, before the step is known.
func (m *model) inHours(p probe) ruler {
	return func(release int, edge float64) float64 {
		if p.watch == watchFaults && edge < never {
			edge = m.hoursUntil(edge)
		}
		if !numeric.Reached(m.latest[release]*(1+1e-9), edge) {
			return never
		}
		return edge
	}
}

// bandOf is the band that applies at a release, the forced last one included.
func (m *model) bandOf(p probe, scale ruler, release int, elapsed float64) band {
	if m.forced(release) {
		return whether(true)
	}
	b := p.band(release, elapsed)
	return band{scale(release, b.from), scale(release, b.until)}
}

// extents returns, by release from 0, how far the nodes must reach: to the release's
// own edges and, if it lets the tail pass, to those that the tail meets next.
func (m *model) extents(p probe, scale ruler) []float64 {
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
func (c *Curve) extent(scale ruler, release int, later, reach float64) float64 {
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
