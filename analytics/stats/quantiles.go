package stats

import (
	"math"
	"slices"
	"sort"
)

const (
	// ExactQuantiles is how many values are kept as they are.
	ExactQuantiles = 4096
	// The sketch has an edge at every so many of those, and at each of the outermost.
	edgeEvery, outermost = 8, 32
)

// Quantiles summarises a distribution in bounded memory. The zero value is empty.
//
// The first 4,096 values are kept, and give exact quantiles. They then become the edges of
// a histogram whose bins are about equally likely, so the values must come in random order,
// as replications do. A later quantile is within a bin of the true one, which is about 0.2%
// of the values, and far closer where the distribution is smooth.
type Quantiles struct {
	values    []float64 // all of them, or else the edges in ascending order
	counts    []int     // nil while exact; at 2i those between edges i-1 and i, at 2i+1 those on edge i
	n         int
	low, high float64
}

// Add records a value that is not NaN.
func (q *Quantiles) Add(x float64) {
	if q.counts == nil && q.n == ExactQuantiles {
		q.becomeSketch()
	}
	q.n++
	if q.counts == nil {
		q.values = append(q.values, x)
	} else {
		q.count(x)
	}
}

// Blank returns an empty histogram with q's bins, for Merge. It is nil while q has no bins yet.
func (q *Quantiles) Blank() *Quantiles {
	if q.counts == nil {
		return nil
	}
	return &Quantiles{values: q.values, counts: make([]int, len(q.counts)), low: q.low, high: q.high}
}

// Merge adds the values of a histogram that came from Blank.
func (q *Quantiles) Merge(other *Quantiles) {
	for bin, count := range other.counts {
		q.counts[bin] += count
	}
	q.n, q.low, q.high = q.n+other.n, min(q.low, other.low), max(q.high, other.high)
}

func (q *Quantiles) becomeSketch() {
	kept := q.values
	slices.Sort(kept)
	q.values, q.low, q.high = nil, kept[0], kept[len(kept)-1]
	for i, x := range kept {
		if i%edgeEvery == 0 || i < outermost || i >= len(kept)-outermost {
			q.values = append(q.values, x)
		}
	}
	q.values = slices.Compact(q.values)
	q.counts = make([]int, 2*len(q.values)+1)
	for _, x := range kept {
		q.count(x)
	}
}

func (q *Quantiles) count(x float64) {
	// A search without branches, since it runs for every metric of every replication.
	edges, i := q.values, 0
	for span := len(edges); span > 1; span -= span / 2 {
		var beyond int
		if edges[i+span/2] <= x {
			beyond = 1
		}
		i += beyond * (span / 2)
	}
	switch {
	case x > edges[i]:
		q.counts[2*i+2]++
		q.high = max(q.high, x)
	case x == edges[i]:
		q.counts[2*i+1]++
	default:
		q.counts[0]++
		q.low = min(q.low, x)
	}
}

// At returns for each share the least value that at least that share of the values are
// within (type 1 of R's quantile). There must be a value.
func (q *Quantiles) At(shares ...float64) []float64 {
	sorted, upTo := q.values, make([]int, len(q.counts))
	if q.counts == nil {
		sorted = slices.Sorted(slices.Values(q.values))
	}
	for bin, total := 0, 0; bin < len(upTo); bin++ {
		total += q.counts[bin]
		upTo[bin] = total
	}
	quantiles := make([]float64, len(shares))
	for i, share := range shares {
		rank := min(max(int(math.Ceil(share*float64(q.n)*(1-1e-14))), 1), q.n)
		switch {
		case q.counts == nil:
			quantiles[i] = sorted[rank-1]
		case rank == 1:
			quantiles[i] = q.low
		case rank == q.n:
			quantiles[i] = q.high
		default:
			bin := sort.SearchInts(upTo, rank)
			from, to := q.bounds(bin)
			quantiles[i] = to - (to-from)*float64(upTo[bin]-rank+1)/float64(q.counts[bin]+1)
		}
	}
	return quantiles
}

func (q *Quantiles) bounds(bin int) (from, to float64) {
	switch edge := bin / 2; {
	case bin%2 == 1:
		return q.values[edge], q.values[edge]
	case edge == 0:
		return q.low, q.values[0]
	case edge == len(q.values):
		return q.values[edge-1], q.high
	default:
		return q.values[edge-1], q.values[edge]
	}
}
