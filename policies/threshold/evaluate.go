package threshold

import (
	"math"
	"slices"

	"github.com/plansim/plansim/policies"
)

// An evaluation holds the passes that a forecast is worked out from.
type evaluation struct {
	// One exact pass, or three on grids that each have twice the step of the one before.
	passes []*passTotals
	// Where the grid is too coarse for the gaps, passes with the edges moved as far
	// as rounding moves the states.
	shifted []*passTotals
	caveat  string // why the forecast is not exact
}

// evaluate picks the method that suits the project and the rule.
func (m *model) evaluate(p bandRule, e accuracy) (evaluation, error) {
	caveat := ""
	if p.criterion == byFaults && m.randomFaults() {
		extents := m.extents(p, inFaults)
		switch {
		case slices.Max(extents) == 0: // the rule never needs to count
		case m.timed():
			caveat = "with from_time it follows the expected fault curve, not random counts"
		default:
			if passes := m.followChains(p, extents, e); passes != nil {
				return evaluation{passes: passes}, nil
			}
			caveat = "there are too many faults to follow each count, so it follows the expected fault curve"
		}
	}
	ev, err := m.followCurve(p, e)
	if caveat != "" {
		ev.caveat = caveat
	}
	return ev, err
}

// followChains returns nil if the chain is too large. A coarser mixture of gaps saves work
// but no memory, so it is tried only if the work was too much.
func (m *model) followChains(p bandRule, extents []float64, e accuracy) []*passTotals {
	if e.wanted >= medium.wanted {
		start := m.spent
		passes := m.followChainsFrom(medium.wanted, p, extents)
		if passes != nil || m.spent-start < maxChainWork {
			return passes
		}
	}
	return m.followChainsFrom(rough.wanted, p, extents)
}

func (m *model) followChainsFrom(fineness float64, p bandRule, extents []float64) []*passTotals {
	var passes []*passTotals
	for ; len(passes) < 3; fineness /= 2 {
		c := m.newChain(slices.Max(extents), fineness)
		t := c.follow(p, extents)
		if t == nil {
			return nil
		}
		passes = append(passes, t)
		if !c.rounded {
			break
		}
	}
	return passes
}

// followCurve evaluates a rule for faults that follow the expected curve.
func (m *model) followCurve(p bandRule, e accuracy) (evaluation, error) {
	l := passSize{m.extents(p, m.inHours(p)), 1}
	step, aligned := m.forwardStep(l, e)
	exact := aligned && m.onLattice() || slices.Max(l.spans) == 0 && !m.timed()
	if m.constantGaps || !exact && m.discrete == len(m.used) {
		if t := m.enumerate(p, maxBranches); t != nil {
			return evaluation{passes: []*passTotals{t}}, nil
		}
	}
	if err := m.checkStep(l, step, e); err != nil && !exact {
		return evaluation{}, err
	}
	g := m.newGrid(step, 0)
	ev := evaluation{passes: []*passTotals{g.follow(p, l.spans, 0)}}
	if m.rareFaultsDominate(p, ev.passes[0]) {
		ev.caveat = "the mean is ruled by projects too rare to follow"
	}
	if exact {
		return ev, nil
	}
	for _, coarser := range []float64{2 * step, 4 * step} {
		ev.passes = append(ev.passes, m.newGrid(coarser, 0).follow(p, l.spans, 0))
	}
	// Each gap is rounded by at most half a step, in standard deviation.
	drift := func(hours float64) float64 { return step * math.Sqrt(1+hours/max(m.meanGap, step)) }
	unresolved := m.discrete > 0 && !aligned || step > 0.8*m.smoothSpread
	for _, side := range []float64{-1, 1} {
		if span := l.typicalSpan(); span < never && unresolved {
			ev.shifted = append(ev.shifted, g.follow(p, l.spans, side*drift(span)))
		}
		if m.timed() && (unresolved || m.eras[1] < 4*step) {
			ev.shifted = append(ev.shifted, m.newGrid(step, side*drift(m.lastEra())).follow(p, l.spans, 0))
		}
	}
	return ev, nil
}

// forwardStep is the lattice itself where that makes the pass exact. Otherwise it keeps
// discrete gaps on the nodes of all three grids, if it can.
func (m *model) forwardStep(l passSize, e accuracy) (step float64, aligned bool) {
	if !m.onLattice() {
		return m.chooseStep(l, e, 4)
	}
	step, aligned = m.chooseStep(l, e, 1)
	if aligned {
		step = m.lattice
	}
	return step, aligned
}

// rareFaultsDominate reports whether the states that the grid drops as too unlikely
// could hold a share of the faults that matters.
func (m *model) rareFaultsDominate(p bandRule, t *passTotals) bool {
	var skew, most float64
	for release := 1; release <= m.Modules; release++ {
		worst := 0.0
		for _, gap := range m.pacesOf(release) {
			worst = max(worst, math.Log1p(gap.Growth)-m.beta*gap.Mean)
		}
		skew += worst
		if edge := m.bandOf(p, inFaults, release, 0).from; edge < never {
			if p.criterion == byHours {
				edge = m.faultsAfter(edge)
			}
			most = max(most, edge)
		}
	}
	return skew > 1 && 1e-14*float64(m.Modules)*most > 1e-7*t.faults
}

// estimate works out one figure from the passes, with an error of at least floor.
func (ev evaluation) estimate(figure func(*passTotals) float64, floor float64) policies.Prediction {
	value := figure(ev.passes[0])
	bound := floor + 1e-9*math.Abs(value)
	if len(ev.passes) > 1 {
		middle := figure(ev.passes[1])
		near, far := value-middle, middle-figure(ev.passes[2])
		// If the error falls with the square of the step, far is four times near.
		// The first term is six times what the extrapolation misses if it falls only with
		// the step; the second guards against an accidental agreement.
		bound += 2*math.Abs(4*near-far) + math.Abs(near)/2
		moved := 0.0
		for _, t := range ev.shifted {
			moved = max(moved, math.Abs(figure(t)-value))
		}
		// A threshold and a from_time may both be misjudged, and a shift undoes only most of each.
		bound += 3 * moved
		if ev.shifted == nil {
			value += near / 3
		}
	}
	prediction := policies.Prediction{Value: max(0, value), Basis: policies.Exact, Error: bound}
	if ev.caveat != "" {
		prediction.Basis = policies.Approximate
	}
	return prediction
}
