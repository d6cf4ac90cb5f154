package runner

import (
	"math"
	"slices"

	"github.com/plansim/plansim/analytics/stats"
	"github.com/plansim/plansim/experiments/internal/result"
)

// A pathTally gathers one series of one policy. A path is its values in one replication.
//
// It gives what a stats.Sample and a stats.Quantiles for each time would, but those take half as long
// again as a short replication does.
type pathTally struct {
	n             int
	mean, squares []float64         // by time, as in Welford's update
	paths         [][]float64       // the first, for exact quantiles
	sketches      []stats.Quantiles // by time, once there are more
}

func (t *pathTally) add(path []float64) {
	if t.n == 0 {
		t.mean, t.squares = make([]float64, len(path)), make([]float64, len(path))
	}
	t.n++
	share := 1 / float64(t.n)
	for i, x := range path {
		deviation := x - t.mean[i]
		t.mean[i] += deviation * share
		t.squares[i] += deviation * (x - t.mean[i])
	}
	if t.n <= stats.ExactQuantiles {
		t.paths = append(t.paths, slices.Clone(path))
		return
	}
	if t.sketches == nil {
		t.startSketches()
	}
	for i, x := range path {
		t.sketches[i].Add(x)
	}
}

// startSketches moves the paths into the sketches. Each then sheds its values at its next Add.
func (t *pathTally) startSketches() {
	t.sketches = make([]stats.Quantiles, len(t.mean))
	var sorter columnSorter
	for i := range t.sketches {
		for _, x := range sorter.sort(t.paths, i) {
			t.sketches[i].Add(x)
		}
	}
	t.paths = nil
}

// estimate adds the simulated side to a series, unless some value was not finite.
func (t *pathTally) estimate(series *result.TimeSeries) {
	isBad := func(x float64) bool { return !isFinite(x) }
	if t.n == 0 || slices.ContainsFunc(t.mean, isBad) {
		return
	}
	series.N, series.Mean = t.n, t.mean
	var sorter columnSorter
	for i, squares := range t.squares {
		series.SE = append(series.SE, math.Sqrt(squares/float64(t.n-1)/float64(t.n)))
		var quantiles []float64
		if t.sketches != nil {
			quantiles = t.sketches[i].At(0.05, 0.5, 0.95)
		} else {
			sorted := sorter.sort(t.paths, i)
			for _, percent := range []int{5, 50, 95} {
				quantiles = append(quantiles, sorted[(percent*t.n-1)/100])
			}
		}
		series.Q5 = append(series.Q5, quantiles[0])
		series.Q50 = append(series.Q50, quantiles[1])
		series.Q95 = append(series.Q95, quantiles[2])
	}
	if slices.ContainsFunc(series.SE, isBad) {
		series.SE = nil
	}
}

// A columnSorter sorts the values that paths have at one time. Most series count something, and small
// whole numbers are sorted by counting them.
type columnSorter struct {
	values []float64
	counts [1024]int
}

// sort returns memory that the next call reuses.
func (s *columnSorter) sort(paths [][]float64, time int) []float64 {
	s.values = s.values[:0]
	clear(s.counts[:])
	counted := 0
	for _, path := range paths {
		x := path[time]
		s.values = append(s.values, x)
		if x >= 0 && x < float64(len(s.counts)) && x == float64(int(x)) {
			s.counts[int(x)]++
			counted++
		}
	}
	if counted < len(paths) {
		slices.Sort(s.values)
		return s.values
	}
	s.values = s.values[:0]
	for x := 0; len(s.values) < counted; x++ {
		for range s.counts[x] {
			s.values = append(s.values, float64(x))
		}
	}
	return s.values
}
