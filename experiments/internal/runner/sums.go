package runner

import (
	"math"
	"slices"
	"sync"

	"github.com/plansim/plansim/analytics/stats"
)

const (
	// Rounds are summed in blocks of this many, and the blocks merged in order. A worker that
	// sums a whole block thus gets the very digits that adding its rounds one by one would.
	blockRounds = 256
	// By then the quantiles have fixed their bins, and it is known how long a round takes.
	roundsBeforeBlocks = stats.ExactQuantiles + blockRounds
)

// sums are the moments of some rounds. They depend on the order of adding.
type sums struct {
	all             []stats.Sample   // the memory of the others
	samples         []stats.Sample   // by policy, then by metric
	differences     []stats.Sample   // likewise: each policy minus the first
	pairDifferences [][]stats.Sample // [j][k] for k < j: policy j minus policy k, in the goal
	goal            int              // the position of the metric that decides
}

// reset empties the sums, and gives them their shape.
func (s *sums) reset(point *SolvedPoint) {
	policies := len(point.Policies)
	size := policies * len(point.Metrics)
	s.goal = point.goal
	s.all = append(s.all[:0], make([]stats.Sample, 2*size+policies*(policies-1)/2)...)
	s.samples, s.differences, s.pairDifferences = s.all[:size], s.all[size:2*size], s.pairDifferences[:0]
	for j := range policies {
		s.pairDifferences = append(s.pairDifferences, s.all[2*size+j*(j-1)/2:][:j])
	}
}

func (s *sums) add(values []float64) {
	add := func(sample *stats.Sample, value float64) {
		if !math.IsNaN(value) { // an optional metric that was left out, or a policy that is eliminated
			sample.Add(value)
		}
	}
	width := len(values) / len(s.pairDifferences)
	for j, pairs := range s.pairDifferences {
		for m, value := range values[j*width : (j+1)*width] {
			add(&s.samples[j*width+m], value)
			if j > 0 {
				add(&s.differences[j*width+m], value-values[m])
			}
		}
		for k := range pairs {
			add(&pairs[k], values[j*width+s.goal]-values[k*width+s.goal])
		}
	}
}

func (s *sums) merge(later *sums) {
	for i := range s.all {
		s.all[i].Merge(&later.all[i])
	}
}

// histograms are the distributions of some rounds. Once their bins are fixed they are only
// counts, which can be added in any order.
type histograms struct {
	quantiles []*stats.Quantiles // by policy, then by metric; nil where none are kept
	curves    []*curveCounts     // by metric; nil where none is asked for
}

func newCurves(point *Point) []*curveCounts {
	curves := make([]*curveCounts, len(point.Metrics))
	for m, metric := range point.Metrics {
		if metric.Curve && !metric.YesNo {
			curves[m] = newCurveCounts(len(point.Policies))
		}
	}
	return curves
}

// add takes any number of rounds.
func (h *histograms) add(values []float64) {
	for i, quantiles := range h.quantiles {
		policy, curves := i/len(h.curves), h.curves[i%len(h.curves)]
		for at := i; at < len(values) && (quantiles != nil || curves != nil); at += len(h.quantiles) {
			if math.IsNaN(values[at]) {
				continue
			}
			if quantiles != nil {
				quantiles.Add(values[at])
			}
			if curves != nil {
				curves.Add(policy, values[at])
			}
		}
	}
}

func (h *histograms) merge(other *histograms) {
	for i, quantiles := range other.quantiles {
		if quantiles != nil {
			h.quantiles[i].Merge(quantiles)
		}
	}
	for m, curves := range other.curves {
		if curves != nil {
			h.curves[m].Merge(curves)
		}
	}
}

// A blockSummer lets workers tally whole blocks of a point side by side.
type blockSummer struct {
	point *SolvedPoint
	// blanks are empty quantiles with the tally's bins. They are nil where the bins were not yet
	// fixed, as for a rare metric, and unbinned has the tally's own quantiles of just those.
	blanks   []*stats.Quantiles
	unbinned histograms

	mu   sync.Mutex
	idle []*histograms // one for each worker, at most
}

func (b *blockSummer) sum(block []float64, into *sums) {
	into.reset(b.point)
	for values := range slices.Chunk(block, len(b.blanks)) {
		into.add(values)
	}
	h := b.borrow()
	h.add(block)
	b.mu.Lock()
	defer b.mu.Unlock()
	b.idle = append(b.idle, h)
}

func (b *blockSummer) borrow() (h *histograms) {
	b.mu.Lock()
	if len(b.idle) > 0 {
		h, b.idle = b.idle[len(b.idle)-1], b.idle[:len(b.idle)-1]
	}
	b.mu.Unlock()
	if h == nil {
		h = &histograms{quantiles: blanksOf(b.blanks), curves: newCurves(b.point.Point)}
	}
	return h
}

func blanksOf(all []*stats.Quantiles) []*stats.Quantiles {
	blanks := make([]*stats.Quantiles, len(all))
	for i, quantiles := range all {
		if quantiles != nil {
			blanks[i] = quantiles.Blank()
		}
	}
	return blanks
}
