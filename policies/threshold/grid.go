package threshold

import (
	"iter"
	"math"
	"slices"

	"github.com/plansim/plansim/internal/numeric"
	"github.com/plansim/plansim/policies/threshold/internal/gaps"
)

// A grid has a row for each elapsed time t and, in a row, a node for each time τ since
// the last coordination. A gap moves both by the same number of steps. Once the last
// era has begun t no longer matters, so all those times share one row, the late one.
// Without from_time it is the only row.
type grid struct {
	*model
	step    float64
	delay   float64  // hours by which the eras are put off for rounded times, to see how much that matters
	late    int      // the first t that is wholly in the last era
	windows []window // by release from 0
	kernels map[*gaps.Gap]*gaps.Kernel
	faults  []float64 // by node
}

// A window holds the plausible times of a release before the late row. Elapsed time
// does not depend on the rule, so one set of windows serves all.
type window struct {
	first   int
	chances []float64
	onNode  bool // no gap so far has been rounded
}

// negligible is a chance that is not worth following.
const negligible = 1e-12

func (m *model) newGrid(step, delay float64) *grid {
	g := &grid{model: m, step: step, delay: delay, kernels: map[*gaps.Gap]*gaps.Kernel{}}
	g.windows = make([]window, m.Modules+1)
	if !m.timed() {
		return g
	}
	g.late = int(math.Ceil((m.lastEra()+max(0, delay))/step)) + 1
	g.windows[0] = window{chances: []float64{1}, onNode: true}
	for release := 1; release <= m.Modules && len(g.windows[release-1].chances) > 0; release++ {
		g.windows[release] = g.nextWindow(release)
	}
	return g
}

func (g *grid) nextWindow(release int) window {
	before := &g.windows[release-1]
	shortest := never
	for row := range before.chances {
		for era := range g.erasOf(release-1, row) {
			shortest = min(shortest, g.pacesOf(release)[era].Shortest)
		}
	}
	w := window{first: before.first + int(min(shortest/g.step, float64(g.late))), onNode: before.onNode}
	for row, chance := range before.chances {
		if chance == 0 {
			continue
		}
		t := before.first + row
		for era, share := range g.erasOf(release-1, row) {
			kernel := g.kernel(release, era)
			w.onNode = w.onNode && kernel.OnNodes
			taps := kernel.Below(g.ctx, g.late-t)
			if !g.spend(4 * len(taps)) {
				return window{}
			}
			for _, tap := range taps {
				i := t + tap.Shift - w.first
				w.chances = padded(w.chances, i+1)
				w.chances[i] += chance * share * tap.Weight
			}
		}
	}
	w.chances = trimmed(w.chances, negligible)
	for lost := 0.0; len(w.chances) > 0 && lost+w.chances[0] < negligible; w.first++ {
		lost, w.chances = lost+w.chances[0], w.chances[1:]
	}
	w.chances = slices.Clone(w.chances)
	return w
}

// rows is the number of rows at a release. The late one comes last.
func (g *grid) rows(release int) int { return len(g.windows[release].chances) + 1 }

// row finds the row of a time. An implausible one goes to the nearest.
func (g *grid) row(release, t int) int {
	w := &g.windows[release]
	if t >= g.late || len(w.chances) == 0 {
		return len(w.chances)
	}
	return min(max(t-w.first, 0), len(w.chances)-1)
}

// time is the inverse of row.
func (g *grid) time(release, row int) int {
	if w := &g.windows[release]; row < len(w.chances) {
		return w.first + row
	}
	return g.late
}

// erasOf yields the eras that a row lies in, each with its share of the row.
func (g *grid) erasOf(release, row int) iter.Seq2[int, float64] {
	return func(yield func(int, float64) bool) {
		t, last := g.time(release, row), len(g.eras)-1
		before := 0.0
		for era := 0; era < last && t < g.late && before < 1; era++ {
			end, onNode := g.eras[era+1], g.windows[release].onNode
			if !onNode {
				end += g.delay
			}
			upTo := shareBelow(t, end/g.step, onNode)
			if upTo > before && !yield(era, upTo-before) {
				return
			}
			before = upTo
		}
		if before < 1 {
			yield(last, 1-before)
		}
	}
}

// shareBelow is the share of a node that has not reached an edge, given in steps. Unless
// its states lie exactly on it, a node stands for a triangle that reaches to its neighbours. The error
// then varies smoothly with the step wherever the edge falls, and can be extrapolated.
func shareBelow(node int, edge float64, onNode bool) float64 {
	ahead := edge - float64(node)
	switch {
	case ahead >= 1:
		return 1
	case ahead <= -1 || edge <= 0 || onNode && numeric.Reached(float64(node), edge):
		return 0
	case onNode:
		return 1
	case ahead < 0:
		return (1 + ahead) * (1 + ahead) / 2
	}
	return 1 - (1-ahead)*(1-ahead)/2
}

// elapsed is the time of a row, moved inside an era that the row straddles. It stays
// short of the next era by the given fraction.
func (g *grid) elapsed(release, row, era int, short float64) float64 {
	if era == len(g.eras)-1 {
		return g.lastEra()
	}
	return max(g.eras[era], min(float64(g.time(release, row))*g.step, g.eras[era+1]*(1-short)))
}

// kernel is that of the gap which leads up to a release.
func (g *grid) kernel(release, era int) *gaps.Kernel {
	gap := g.pacesOf(release)[era]
	kernel := g.kernels[gap]
	if kernel == nil {
		kernel = gap.On(g.step)
		g.kernels[gap] = kernel
	}
	return kernel
}

// nodeFaults returns the faults at the first n nodes.
func (g *grid) nodeFaults(n int) []float64 {
	for i := len(g.faults); i < n; i++ {
		g.faults = append(g.faults, min(g.faultsAfter(float64(i)*g.step), math.MaxFloat64))
	}
	return g.faults[:n]
}

// padded appends zeros until there are at least n values.
func padded(values []float64, n int) []float64 {
	if n <= len(values) {
		return values
	}
	had := len(values)
	values = slices.Grow(values, n-had)[:n]
	clear(values[had:])
	return values
}

// trimmed drops chances from the end while their sum stays below a limit.
func trimmed(chances []float64, limit float64) []float64 {
	for n := len(chances); n > 0; n-- {
		limit -= chances[n-1]
		if limit <= 0 {
			return chances[:n]
		}
	}
	return chances[:0]
}
