package threshold

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A saving describes the least cost to go from a release, as a function of the faults B:
//
//	V(B) = constant + slope·B − values[τ(B)]
//
// V is concave, so the values fall to zero and stay there, and the constant never affects
// a decision. Where coordinating is the answer to many faults, slope is the fix cost and
// the values are what is saved by not coordinating.
type saving struct {
	slope  float64
	values []float64
	far    float64 // how fast the values fall per fault at the end of the grid, if they last that long
}

// An expectedSaving is the mean of a saving, as seen from the release before.
type expectedSaving struct {
	saving
	excessSlope float64 // slope less that release's fix cost, free of cancellation
}

// induction is the dynamic programme of §2.3.
type induction struct {
	*grid
	nodes   int // at most; beyond them the values are continued in a straight line
	overrun int // nodes that one gap can cross

	knots [][]knot    // by release from 0: the best bands
	spans []float64   // by release from 0: hours of τ that were needed
	spare [][]float64 // the memory of savings that are done with
}

// farthest is the most hours of τ that the programme covers. It is well past what the
// project can reach, so that thresholds are right even where they do not matter.
func (m *model) farthest() float64 {
	return min(max(2*m.horizon(), 500*m.meanGap), maxExponent/m.beta)
}

// induce finds the best band of faults for every release and time.
func (g *grid) induce() *induction {
	in := &induction{grid: g, nodes: int(min(g.farthest()/g.step, 4*maxCells)) + 2}
	for _, gap := range g.used {
		in.overrun = max(in.overrun, int(min(gap.Longest/g.step, float64(in.nodes)))+2)
	}
	in.knots, in.spans = make([][]knot, g.Modules+1), make([]float64, g.Modules+1)

	last, best := saving{slope: g.FixCostAt(g.Modules)}, whether(true)
	if !g.forced(g.Modules) {
		last, best = in.decide(g.Modules, expectedSaving{saving{slope: g.penalty()}, g.penalty() - last.slope})
	}
	in.knots[g.Modules] = []knot{{band: best}}
	next := make([]saving, g.rows(g.Modules))
	for row := range next {
		next[row] = last
	}
	for release := g.Modules - 1; release >= 1 && g.err == nil; release-- {
		rows := in.stepBack(release, next)
		if release < g.Modules-1 { // the rows of the last release share their values
			for _, done := range next {
				if done.values != nil {
					in.spare = append(in.spare, done.values[:0])
				}
			}
		}
		next = rows
	}
	return in
}

func (in *induction) stepBack(release int, next []saving) []saving {
	chances := in.windows[release].chances
	rows := make([]saving, in.rows(release))
	byEra := make([][]knot, len(in.eras))
	for row := range rows {
		late := row == len(chances)
		if !late && chances[row] == 0 {
			continue
		}
		for era, share := range in.erasOf(release, row) {
			part, best := in.decide(release, in.expect(release, row, era, next))
			rows[row].add(share, part)
			switch {
			case late:
				byEra[era] = []knot{{elapsed: in.lastEra(), band: best, era: era}}
			case era < len(in.eras)-1:
				byEra[era] = append(byEra[era], knot{in.elapsed(release, row, era, 0), best, era, chances[row]})
			}
		}
	}
	in.knots[release] = slices.Concat(byEra...)
	if in.timed() && !in.onLattice() {
		in.knots[release] = thin(in.knots[release], 1e-5) // now, to save memory
	}
	return rows
}

func (s *saving) add(share float64, part saving) {
	if share == 1 {
		*s = part
		return
	}
	s.slope += share * part.slope
	s.far += share * part.far
	s.values = padded(s.values, len(part.values))
	floats.AddScaled(s.values[:len(part.values)], share, part.values)
}

// expect averages the savings of the next release over the gap that leads there.
func (in *induction) expect(release, row, era int, next []saving) expectedSaving {
	kernel, t := in.kernel(release+1, era), in.time(release, row)
	late := &next[len(next)-1]
	// The late row's terms are in closed form, and the taps correct them for other rows.
	excess := late.slope * kernel.Growth
	o := expectedSaving{saving: saving{far: late.far * (1 + kernel.Growth)}}
	if n := len(in.spare); n > 0 {
		o.values, in.spare = in.spare[n-1], in.spare[:n-1]
	}
	for _, tap := range kernel.Below(in.ctx, max(in.late-t, len(late.values))) {
		to := &next[in.row(release+1, t+tap.Shift)]
		excess += tap.Weight * (1 + tap.Growth) * (to.slope - late.slope)
		o.far += tap.Weight * (1 + tap.Growth) * (to.far - late.far)
		n := max(0, min(len(to.values)-tap.Shift, in.nodes))
		if !in.spend(n + tapWork) {
			break
		}
		o.values = padded(o.values, n)
		if to == late && kernel.Geometric(tap) { // so are all that follow
			kernel.AverageTail(o.values[:n], tap, to.values)
			break
		}
		if n > 0 {
			floats.AddScaled(o.values[:n], tap.Weight, to.values[tap.Shift:tap.Shift+n])
		}
	}
	o.slope, o.excessSlope = late.slope+excess, late.slope-in.FixCostAt(release)+excess
	if len(o.values) < in.nodes {
		o.values, o.far = append(o.values, 0), 0
	}
	return o
}

// decide compares coordinating with waiting. It overwrites the values of o.
func (in *induction) decide(release int, o expectedSaving) (saving, band) {
	if len(o.values) == 0 {
		o.values = []float64{0}
	}
	overhead, fresh := in.overhead(release), o.values[0]
	// extra is what coordinating costs more than waiting. It is convex in the faults.
	extra := func(value, faults float64) float64 { return overhead + (value - fresh) - o.excessSlope*faults }
	best := in.cheaperBand(o, extra)

	s, edge := saving{slope: in.FixCostAt(release), far: o.excessSlope + o.far}, best.from
	coordinatesMany := o.excessSlope > 0 || o.excessSlope == 0 && best.from < never
	if !coordinatesMany {
		s.slope, s.far, edge = o.slope, o.far, 0
		if best.from < never {
			edge = best.until
		}
	}
	span := min(in.hoursUntil(edge), in.farthest())
	n := min(int(min(span/in.step, 4*maxCells))+2, in.nodes)
	if !coordinatesMany {
		n, span = max(n, len(o.values)), max(span, float64(len(o.values)-1)*in.step)
	}
	in.spans[release] = max(in.spans[release], span)
	in.spend(nodeWork*n + tapWork)

	s.values = padded(o.values, n)[:n]
	for i, faults := range in.nodeFaults(n) {
		more := extra(s.values[i], faults)
		if coordinatesMany {
			s.values[i] = max(more, 0)
		} else {
			s.values[i] -= min(more, 0)
		}
	}
	if !coordinatesMany && best.holds(in.faults[n-1]) {
		s.far = -o.excessSlope
	}
	in.continueStraight(&s)
	return s, best
}

// continueStraight extends values that last to the end of the grid by one gap.
func (in *induction) continueStraight(s *saving) {
	if len(s.values) < in.nodes || s.values[in.nodes-1] <= 0 {
		s.values, s.far = trimmed(s.values, math.SmallestNonzeroFloat64), 0
		return
	}
	faults, end := in.nodeFaults(in.nodes+in.overrun), in.nodes-1
	for _, further := range faults[in.nodes:] {
		s.values = append(s.values, max(0, s.values[end]-s.far*(further-faults[end])))
	}
}

// cheaperBand finds the faults for which extra is not positive.
func (in *induction) cheaperBand(o expectedSaving, extra func(value, faults float64) float64) band {
	faults := in.nodeFaults(len(o.values))
	best, before := whether(false), extra(o.values[0], 0)
	if before <= 0 && o.excessSlope >= 0 {
		return whether(true)
	}
	for i := 1; i < len(faults); i++ {
		now := extra(o.values[i], faults[i])
		if inside := best.from < never; inside == (now > 0) {
			root := faults[i-1] + (faults[i]-faults[i-1])*before/(before-now)
			if inside {
				return band{best.from, root}
			}
			best.from = root
			if o.excessSlope >= 0 {
				return best
			}
		}
		before = now
	}
	// Past the last node, extra is the greater of its tangent there and its asymptote.
	end := faults[len(faults)-1]
	tangent, asymptote := notPositive(end, before, -o.excessSlope-o.far), notPositive(0, extra(0, 0), -o.excessSlope)
	best.from = min(best.from, max(end, tangent.from, asymptote.from))
	best.until = min(tangent.until, asymptote.until)
	if best.until <= best.from {
		return whether(false)
	}
	return best
}

// notPositive is the band on which the line through (x, y) with this slope is not positive.
func notPositive(x, y, slope float64) band {
	switch {
	case slope < 0:
		return atLeast(x - y/slope)
	case slope > 0:
		return band{0, x - y/slope}
	}
	return whether(y <= 0)
}
