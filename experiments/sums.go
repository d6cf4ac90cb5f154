package experiments

import (
	"math"
	"slices"
	"sync"

	"github.com/plansim/plansim/analytics/stats"
)

const (
	// Rounds are summed in blocks of this many, and the blocks merged in order. A worker that
	// sums a whole block thus gets the very digits that folding its rounds one by one would.
	blockRounds = 256
	// By then the quantiles have fixed their bins, and it is known how long a round takes.
	roundsBeforeBlocks = stats.ExactQuantiles + blockRounds
)

// sums are the moments of some rounds. They depend on the order of adding.
type sums struct {
	all         []stats.Sample   // the memory of the others
	samples     []stats.Sample   // by policy, then by metric
	differences []stats.Sample   // likewise: each policy minus the first
	duels       [][]stats.Sample // [j][k] for k < j: policy j minus policy k, in the first metric
}

// reset empties the sums, and gives them their shape.
func (s *sums) reset(policies, metrics int) {
	size := policies * metrics
	s.all = append(s.all[:0], make([]stats.Sample, 2*size+policies*(policies-1)/2)...)
	s.samples, s.differences, s.duels = s.all[:size], s.all[size:2*size], s.duels[:0]
	for j := range policies {
		s.duels = append(s.duels, s.all[2*size+j*(j-1)/2:][:j])
	}
}

func (s *sums) add(values []float64) {
	add := func(sample *stats.Sample, value float64) {
		if !math.IsNaN(value) { // an optional metric that was left out, or a policy that is out
			sample.Add(value)
		}
	}
	width := len(values) / len(s.duels)
	for j, duels := range s.duels {
		for m, value := range values[j*width : (j+1)*width] {
			if add(&s.samples[j*width+m], value); j > 0 {
				add(&s.differences[j*width+m], value-values[m])
			}
		}
		for k := range duels {
			add(&duels[k], values[j*width]-values[k*width])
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
	curves    []*stats.Curves    // by metric; nil where none is asked for
}

func newCurves(metrics []Metric, policies int) []*stats.Curves {
	curves := make([]*stats.Curves, len(metrics))
	for m, metric := range metrics {
		if metric.Curve && !metric.YesNo {
			curves[m] = stats.NewCurves(policies)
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

// A digester lets workers tally whole blocks of a cell side by side.
type digester struct {
	metrics  []Metric
	policies int
	blanks   []*stats.Quantiles // nil where the bins were not yet fixed, as for a rare metric
	inOrder  histograms         // the cell's own quantiles of just those

	mu    sync.Mutex
	spare []*histograms // one for each worker, at most
}

func (d *digester) digest(block []float64, into *sums) {
	into.reset(d.policies, len(d.metrics))
	for values := range slices.Chunk(block, len(d.blanks)) {
		into.add(values)
	}
	h := d.borrow()
	h.add(block)
	d.mu.Lock()
	defer d.mu.Unlock()
	d.spare = append(d.spare, h)
}

func (d *digester) borrow() (h *histograms) {
	d.mu.Lock()
	if last := len(d.spare) - 1; last >= 0 {
		h, d.spare = d.spare[last], d.spare[:last]
	}
	d.mu.Unlock()
	if h == nil {
		h = &histograms{quantiles: blanksOf(d.blanks), curves: newCurves(d.metrics, d.policies)}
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
