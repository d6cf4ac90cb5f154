package threshold

import (
	"math"
	"slices"

	"github.com/plansim/plansim/policies/threshold/internal/gaps"
)

// A jump is sized by the worst projects that together have rareChance. Whatever a sample
// of up to a million is likely to miss is then no larger on average.
const (
	rareChance = 1e-5
	rareScore  = 4.5 // their mean, in standard deviations of a normal distribution
)

// A rareProject holds the extremes of one of those projects.
type rareProject struct {
	gap     float64 // the longest, in hours
	fixing  float64 // the most that one cycle's faults cost, fixed or shipped
	repairs float64 // the same, if they are fixed
	shipped float64 // faults
}

// A cycle bounds the development since the last coordination. It starts from some faults,
// and its other fields are in units of βτ.
type cycle struct {
	faults           float64
	growth           float64 // ln E e^(βτ)
	variance, excess float64 // of all its gaps, and how far one long gap can add to growth
}

// after adds a gap, which may be any of several.
func (c cycle) after(choices []*gaps.Gap, beta float64, tails map[*gaps.Gap]gaps.Tail) cycle {
	var growth, sd float64
	for _, gap := range choices {
		usual := math.Log1p(gap.Growth)
		growth, sd, c.excess = max(growth, usual), max(sd, beta*gap.SD), max(c.excess, tails[gap].Growth-usual)
	}
	c.growth, c.variance = c.growth+growth, c.variance+sd*sd
	return c
}

// usualFaults is the mean at the end of a cycle.
func (m *model) usualFaults(c cycle) float64 {
	return c.faults + (c.faults+m.FaultScale)*math.Expm1(c.growth)
}

// rareFaults is the count at the end of a cycle that has many longish gaps or a single long one.
func (m *model) rareFaults(c cycle) float64 {
	breeding := c.faults + m.FaultScale
	if m.randomFaults() { // the rate of births has a gamma distribution of this shape
		breeding += rareScore*math.Sqrt(breeding) - math.Log(rareChance)
	}
	return c.faults + breeding*math.Expm1(c.growth+math.Hypot(rareScore*math.Sqrt(c.variance), c.excess))
}

// rareProject follows the longest cycle that a rule plausibly allows, given the mean of
// all the faults that arise under it.
func (m *model) rareProject(p bandRule, meanFaults float64) rareProject {
	var rare rareProject
	tails := map[*gaps.Gap]gaps.Tail{}
	for _, gap := range m.used {
		if !m.spend(1e5) {
			return rare
		}
		tails[gap] = gap.Tail(rareChance, m.Modules)
		rare.gap = max(rare.gap, tails[gap].Hours)
	}
	if m.faultless() {
		return rare
	}
	// Two cycles bound the faults: one that has run for long, and one that the release before
	// only just let pass. Nor can rare projects hold more than the whole mean.
	var long, passed cycle
	most := meanFaults / rareChance
	for release := 1; release <= m.Modules; release++ {
		paces := m.plausiblePaces(release)
		long, passed = long.after(paces, m.beta, tails), passed.after(paces, m.beta, tails)
		faults := min(m.rareFaults(long), m.rareFaults(passed), most)
		limit := never
		if edge, ok := m.longestPassed(p, release); ok {
			limit, passed = m.rareFaults(edge), edge
			if m.usualFaults(edge) <= m.usualFaults(long) {
				long = edge
			}
		}
		if faults >= limit {
			rare.repairs = max(rare.repairs, faults*m.FixCostAt(release))
		}
		rare.shipped = min(faults, limit)
	}
	rare.fixing = max(rare.repairs, rare.shipped*m.penalty())
	if m.randomFaults() { // a whole fault may be born, however few are expected
		rare.shipped++
		rare.repairs += slices.Max(m.FixCost)
		rare.fixing += max(slices.Max(m.FixCost), m.penalty())
	}
	return rare
}

// longestPassed is the cycle at which a release coordinates, unless it never does. Ceilings
// are left out, since a rule waits beyond them only because that is cheaper.
func (m *model) longestPassed(p bandRule, release int) (c cycle, ok bool) {
	edge := m.bandOf(p, inFaults, release, 0).from
	if p.table != nil && !m.forced(release) {
		edge = float64(slices.Max(p.table[release-1].Faults))
	}
	if p.criterion == byHours {
		return cycle{growth: m.beta * edge}, edge < never
	}
	return cycle{faults: edge}, edge < never
}

// plausiblePaces are those of the eras in which work on a release may begin.
func (m *model) plausiblePaces(release int) []*gaps.Gap {
	paces := m.pacesOf(release)
	if m.window[release-1] < 0 {
		return paces[len(paces)-1:]
	}
	return paces[:m.eraAt(m.latest[release-1]*(1+1e-9))+1]
}
