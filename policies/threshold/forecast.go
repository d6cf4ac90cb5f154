package threshold

import (
	"fmt"
	"math"
	"slices"

	"github.com/plansim/plansim/processes/coordination"
	"github.com/plansim/plansim/processes/input"
	"gonum.org/v1/gonum/floats"
)

// Evidence is what a forecast rests on.
type evidence struct {
	// One exact tally, or three from grids that each have twice the step of the one before.
	tallies []*tally
	// Where the grid is too coarse for the gaps, tallies with the edges moved as far
	// as rounding moves the states.
	shifted []*tally
	caveat  string // why the forecast is not exact
}

// A prediction is a forecast with what a plan shows beside it.
type prediction struct {
	Forecast
	chances  []float64 // of coordinating at each release
	elapsed  []float64 // expected at each release
	warnings []string
}

func solved[R coordination.Policy](rule R, p prediction) Solution[R] {
	return Solution[R]{Rule: rule, Forecast: p.Forecast, Warnings: p.warnings}
}

// predict forecasts a project that is run by a rule.
func (m *model) predict(p probe, e effort) (prediction, error) {
	ev, err := m.gather(p, e)
	if m.poll(); m.err != nil {
		return prediction{}, m.err
	}
	if err != nil {
		return prediction{}, err
	}
	out := prediction{Forecast: Forecast{Exact: ev.caveat == ""}}
	fine, team := ev.tallies[0], float64(m.TeamSize)
	// A chance is off by rounding and by the tails left out, however small it is.
	slip := 4 * negligible * float64(m.Modules+10)
	costSlip := slip * (m.overhead(m.Modules) + m.penalty()*fine.lastFaults)
	out.Cost = ev.estimate((*tally).cost, costSlip)
	out.Coordinations = ev.estimate(func(t *tally) float64 { return floats.Sum(t.chances) }, slip)
	out.Duration = ev.estimate(func(t *tally) float64 { return floats.Sum(t.hours) + t.cost()/team }, costSlip/team)
	if m.ResidualPenalty != nil {
		out.ResidualFaults = ev.estimate(func(t *tally) float64 { return t.residual }, slip*fine.lastFaults)
	}
	if sum := out.Duration.Value + out.Duration.Error + fine.faults; !(sum < 1e300) {
		return prediction{}, input.Errorf(p.key, "the expected faults or their cost pass the limit of 1e300; lower it, so that faults are cleared sooner")
	}
	for i := range m.Modules {
		chance := ev.estimate(func(t *tally) float64 { return t.chances[i] }, 0).Value
		out.chances = append(out.chances, min(1, math.Round(chance*1e12)/1e12))
	}
	out.elapsed = floats.CumSum(make([]float64, m.Modules), fine.hours)
	m.judgeVariation(p, &out, fine)

	if !out.Exact {
		out.warnings = append(out.warnings, "the prediction is approximate: "+ev.caveat)
	} else if doubt := out.Cost.Error / out.Cost.Value; doubt > 2e-3 && out.Cost.Value > 0 {
		out.warnings = append(out.warnings, fmt.Sprintf("the predicted cost is good to %.2g%% only: the grid that fits this project is coarse beside its gaps", 100*doubt))
	}
	return out, nil
}

// gather picks the method that suits the project and the rule.
func (m *model) gather(p probe, e effort) (evidence, error) {
	caveat := ""
	if p.watch == watchFaults && m.randomFaults() {
		extents := m.extents(p, inFaults)
		switch {
		case slices.Max(extents) == 0: // the rule never needs to count
		case m.timed():
			caveat = "with from_time it follows the expected fault curve, not random counts"
		default:
			if tallies := m.followChains(p, extents, e); tallies != nil {
				return evidence{tallies: tallies}, nil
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

func (m *model) followChains(p probe, extents []float64, e effort) []*tally {
	var tallies []*tally
	for fineness := min(e.wanted, 16); len(tallies) < 3; fineness /= 2 {
		c := m.newChain(slices.Max(extents), fineness)
		t := c.follow(p, extents)
		if t == nil {
			return nil
		}
		if tallies = append(tallies, t); !c.rounded {
			break
		}
	}
	return tallies
}

// followCurve gathers the evidence for faults that follow the expected curve.
func (m *model) followCurve(p probe, e effort) (evidence, error) {
	l := load{m.extents(p, m.inHours(p)), 1}
	step, aligned := m.forwardStep(l, e)
	exact := aligned && m.onLattice() || slices.Max(l.spans) == 0 && !m.timed()
	if m.steady || !exact && m.discrete == len(m.used) {
		if t := m.enumerate(p, maxBranches); t != nil {
			return evidence{tallies: []*tally{t}}, nil
		}
	}
	if err := m.checkStep(l, step, e); err != nil && !exact {
		return evidence{}, err
	}
	g := m.newGrid(step, 0)
	ev := evidence{tallies: []*tally{g.follow(p, l.spans, 0)}}
	if m.rareFaultsDominate(p, ev.tallies[0]) {
		ev.caveat = "the mean is ruled by projects too rare to follow"
	}
	if exact {
		return ev, nil
	}
	for _, coarser := range []float64{2 * step, 4 * step} {
		ev.tallies = append(ev.tallies, m.newGrid(coarser, 0).follow(p, l.spans, 0))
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
func (m *model) forwardStep(l load, e effort) (step float64, aligned bool) {
	if !m.onLattice() {
		return m.chooseStep(l, e, 4)
	}
	if step, aligned = m.chooseStep(l, e, 1); aligned {
		step = m.lattice
	}
	return step, aligned
}

// rareFaultsDominate reports whether the states that the grid drops as too unlikely
// could hold a share of the faults that matters.
func (m *model) rareFaultsDominate(p probe, t *tally) bool {
	var skew, most float64
	for release := 1; release <= m.Modules; release++ {
		worst := 0.0
		for _, gap := range m.pacesOf(release) {
			worst = max(worst, math.Log1p(gap.Growth)-m.beta*gap.Mean)
		}
		skew += worst
		if edge := m.bandOf(p, inFaults, release, 0).from; edge < never {
			if p.watch == watchHours {
				edge = m.faultsAfter(edge)
			}
			most = max(most, edge)
		}
	}
	return skew > 1 && 1e-14*float64(m.Modules)*most > 1e-7*t.faults
}

// estimate works out one figure from the evidence, with an error of at least floor.
func (ev evidence) estimate(figure func(*tally) float64, floor float64) Estimate {
	value := figure(ev.tallies[0])
	doubt := floor + 1e-9*math.Abs(value)
	if len(ev.tallies) > 1 {
		middle := figure(ev.tallies[1])
		near, far := value-middle, middle-figure(ev.tallies[2])
		// If the error falls with the square of the step, far is four times near.
		// The first term is twice what the extrapolation misses if it falls only with
		// the step; the second guards against an accidental agreement.
		doubt += 2*math.Abs(4*near-far)/3 + math.Abs(near)/3
		moved := 0.0
		for _, t := range ev.shifted {
			moved = max(moved, math.Abs(figure(t)-value))
		}
		if doubt += 2 * moved; ev.shifted == nil {
			value += near / 3
		}
	}
	return Estimate{Value: max(0, value), Error: doubt}
}

// judgeVariation says which metrics cannot vary, and how far a rare outcome moves the others.
func (m *model) judgeVariation(p probe, out *prediction, t *tally) {
	settled := m.faultless() || m.steady && !m.randomFaults() // the faults hold no surprise
	scheduled := p.watch == watchReleases || p.watch == watchHours && m.steady || p.watch == watchFaults && settled
	cleared := m.forced(m.Modules) || p.table == nil && p.band(m.Modules, 0) == whether(true) || scheduled && out.chances[m.Modules-1] == 1

	out.Coordinations.Certain = scheduled || m.Modules == 1 && cleared
	out.ResidualFaults.Certain = cleared || m.faultless() || settled && scheduled
	out.Cost.Certain = out.Coordinations.Certain && (settled || cleared && slices.Max(m.FixCost) == 0)
	out.Duration.Certain = out.Cost.Certain && m.steady

	out.Coordinations.Jump = 1
	out.ResidualFaults.Jump = t.lastFaults
	if shipping := 1 - out.chances[m.Modules-1]; shipping > 1e-9 {
		out.ResidualFaults.Jump = max(t.lastFaults, t.residual/shipping)
	}
	out.Cost.Jump = m.overhead(m.Modules)
	if m.randomFaults() {
		// The first fault breeds others, for as long as a cycle may last.
		burst := 1 + t.faults/m.FaultScale/max(1, out.Coordinations.Value)
		out.ResidualFaults.Jump += 1 + t.lastFaults/m.FaultScale
		out.Cost.Jump += burst * max(slices.Max(m.FixCost), m.penalty())
	}
	out.Duration.Jump = out.Cost.Jump / float64(m.TeamSize)
	for _, metric := range []*Estimate{&out.Cost, &out.Coordinations, &out.Duration, &out.ResidualFaults} {
		if metric.Certain {
			metric.Jump = 0
		}
	}
}
