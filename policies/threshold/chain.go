package threshold

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/plansim/plansim/policies/threshold/internal/gaps"
)

// Limits on the chain.
const (
	maxCounts    = 8192 // fault counts told apart
	maxChainWork = 3e9
	maxChances   = 2e7 // transition probabilities held
	maxAtoms     = 500 // of a gap that is used as it is
)

// blockSize is how many counts get their gains together. It is a power of 2.
const blockSize = 32

// A chain is the Markov chain on whole fault counts, from release to release. In a gap
// of T hours, B faults gain a negative binomial number with r = B + k_c and p = e^(−βT).
type chain struct {
	*model
	fineness float64   // points per spread of a gap
	counts   []float64 // 0, 1, 2, …
	inverses []float64 // 1, 1/2, 1/3, …
	births   map[*gaps.Gap]*births
	held     int
	rounded  bool // some gap has been put on a grid
}

// births holds the chances of each gain in one gap, by the count at its start.
type births struct {
	hours []gaps.Atom
	gains [][]float64
}

// newChain returns a chain that tells apart the counts up to most.
func (m *model) newChain(most, fineness float64) *chain {
	c := &chain{model: m, fineness: fineness, births: map[*gaps.Gap]*births{}}
	for count := range int(min(most, maxCounts)) + 2 {
		c.counts, c.inverses = append(c.counts, float64(count)), append(c.inverses, 1/float64(count+1))
	}
	return c
}

func inFaults(_ int, edge float64) float64 { return edge }

// follow returns nil if the chain is too large.
func (c *chain) follow(p bandRule, extents []float64) *passTotals {
	t := c.newPassTotals()
	now, next := stateDistribution{chance: 1, onNode: []float64{1}}, []float64(nil)
	stop := c.spent + maxChainWork
	for release := 1; release <= c.Modules; release++ {
		gap := c.pacesOf(release)[0]
		t.hours[release-1] = gap.Mean
		now.faults += (now.faults + c.FaultScale) * gap.Growth
		limit := int(min(math.Ceil(extents[release]), float64(len(c.counts))))
		now.onNode, next = trimmed(now.onNode, negligible*min(1, now.faults)), next[:0]
		for count, chance := range now.onNode[:min(limit, len(now.onNode))] {
			if chance == 0 {
				continue
			}
			gains := c.gains(gap, count)
			if !c.spend(min(len(gains), limit-count)+tapWork) || c.spent > stop || c.held > maxChances {
				return nil
			}
			next = addShifted(next, count, chance, gains, limit)
		}
		now.onNode, next = next, now.onNode
		if extents[release] > float64(limit) && c.overflows(&now) {
			return nil
		}
		chance, faults := now.coordinate(c.bandOf(p, inFaults, release, 0), c.counts)
		t.coordinate(c.model, release, chance, faults)
	}
	t.ship(c.model, now.faults)
	return t
}

// overflows reports whether the counts beyond the nodes matter.
func (c *chain) overflows(now *stateDistribution) bool {
	counted := floats.Dot(now.onNode, c.counts[:len(now.onNode)])
	return floats.Sum(now.onNode) < 1-1e-9 || counted < now.faults*(1-1e-7)-1e-12
}

// gains returns the chances that a count grows by 0, 1, 2, … in one gap.
func (c *chain) gains(gap *gaps.Gap, count int) []float64 {
	b := c.births[gap]
	if b == nil {
		b = &births{hours: c.points(gap)}
		c.births[gap] = b
	}
	top := min(count|(blockSize-1), len(c.counts)-1)
	for len(b.gains) <= top {
		b.gains = append(b.gains, nil)
	}
	if b.gains[count] == nil {
		c.fillBlock(b, count&^(blockSize-1), top)
	}
	return b.gains[count]
}

// fillBlock mixes the negative binomials for the top count only. Whatever the gap, the
// chance P(r, g) of gaining g obeys (r + g) P(r, g) = r P(r + 1, g) + (g + 1) P(r, g + 1).
// So each lower count follows from the one above and its own largest gain.
func (c *chain) fillBlock(b *births, bottom, top int) {
	gains, terms := make([]float64, len(c.counts)-top, len(c.counts)-bottom), 0
	for _, point := range b.hours {
		added := c.addGains(gains, float64(top)+c.FaultScale, point)
		terms = max(terms, added)
		c.spend(4 * (added + tapWork))
	}
	gains = gains[:terms]
	logWays := 0.0 // the binomial coefficient of the largest gain
	for gain := range terms - 1 {
		logWays += math.Log((float64(top+gain) + c.FaultScale) * c.inverses[gain])
	}
	for count := top; ; {
		b.gains[count] = slices.Clone(gains[:max(1, len(trimmed(gains, 1e-16)))])
		c.held += len(b.gains[count])
		count--
		if count < bottom {
			return
		}
		breeding, largest, chance := float64(count)+c.FaultScale, float64(len(gains)), 0.0
		logWays += math.Log(breeding / largest)
		for _, point := range b.hours {
			exponent := c.beta * point.Value
			chance += point.Chance * math.Exp(logWays-breeding*exponent+largest*math.Log(-math.Expm1(-exponent)))
		}
		gains = append(gains, chance)
		for gain := len(gains) - 2; gain >= 0; gain-- {
			share := 1 / (breeding + float64(gain))
			gains[gain] = breeding*share*gains[gain] + float64(gain+1)*share*gains[gain+1]
		}
		c.spend(4 * (len(gains) + tapWork*len(b.hours)))
	}
}

// addGains adds the negative binomial of one length of gap, and returns its terms.
func (c *chain) addGains(gains []float64, breeding float64, gap gaps.Atom) int {
	const huge = 1e150
	exponent := c.beta * gap.Value
	birth, mean := -math.Expm1(-exponent), breeding*math.Expm1(exponent)
	// The chance is term·scale. Keeping them apart survives an underflow of the first.
	term, logScale := 1.0, math.Log(gap.Chance)-breeding*exponent
	scale := math.Exp(logScale)
	for gain := range gains {
		chance := term * scale
		gains[gain] += chance
		if chance < 1e-17 && c.counts[gain] > mean {
			return gain + 1
		}
		term *= (breeding + c.counts[gain]) * birth * c.inverses[gain]
		if term > huge {
			term, logScale = term/huge, logScale+math.Log(huge)
			scale = math.Exp(logScale)
		}
	}
	return len(gains)
}

// points are the lengths of gap that the negative binomials are mixed over.
func (c *chain) points(gap *gaps.Gap) []gaps.Atom {
	if gap.Atoms != nil && len(gap.Atoms) <= maxAtoms {
		return gap.Atoms
	}
	c.rounded = true
	step := max(min(gap.Spread(), 1/c.beta), (gap.Longest-gap.Shortest)/200) / c.fineness
	var points []gaps.Atom
	for _, tap := range gap.On(step).Below(c.ctx, math.MaxInt) {
		points = append(points, gaps.Atom{Value: float64(tap.Shift) * step, Chance: tap.Weight})
	}
	c.spend(cellWork * len(points))
	return points
}
