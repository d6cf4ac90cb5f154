package analytics

import (
	"maps"
	"math"
	"slices"
)

const (
	mostBins  = 4096
	mostMarks = 40
	// Bins start a billion times finer than the first value, and so far above its rounding.
	startingDigits = 9
)

// Curves count the values of several series in bins whose edges are round numbers, so that
// the distribution functions are exact at those edges in bounded memory. When there are too
// many bins, each ten become one.
type Curves struct {
	series int
	power  int               // a bin is 10^power wide
	bins   map[float64][]int // counts by series; bin k ends at k × 10^power, inclusive
}

// NewCurves returns empty curves for a number of series.
func NewCurves(series int) *Curves {
	return &Curves{series: series, power: -startingDigits - 30, bins: map[float64][]int{}}
}

// Add records a finite value of one series, counted from 0.
func (c *Curves) Add(series int, value float64) {
	for math.Abs(c.inBins(value)) > math.Pow10(startingDigits) || len(c.bins) > mostBins {
		c.coarsen()
	}
	bin := math.Ceil(c.inBins(value)-1e-6) + 0 // a value on an edge may have been rounded past it; not -0
	if c.bins[bin] == nil {
		c.bins[bin] = make([]int, c.series)
	}
	c.bins[bin][series]++
}

// Powers of ten are exact only if they are positive.
func (c *Curves) inBins(value float64) float64 { return timesTenTo(value, -c.power) }

func timesTenTo(x float64, power int) float64 {
	if power < 0 {
		return x / math.Pow10(-power)
	}
	return x * math.Pow10(power)
}

func (c *Curves) coarsen() {
	merged := map[float64][]int{}
	for bin, counts := range c.bins {
		wider := math.Ceil(bin/10) + 0
		for i, count := range merged[wider] {
			counts[i] += count
		}
		merged[wider] = counts
	}
	c.bins, c.power = merged, c.power+1
}

// Marks returns up to about 40 evenly spaced round values that span the middle 99% of each series.
func (c *Curves) Marks() (marks []float64) {
	low, high := math.Inf(1), math.Inf(-1)
	bins := slices.Sorted(maps.Keys(c.bins))
	for series := range c.series {
		total, seen := 0, 0
		for _, counts := range c.bins {
			total += counts[series]
		}
		for _, bin := range bins {
			count := c.bins[bin][series]
			if seen += count; count > 0 && 200*seen > total && 200*(seen-count) < 199*total {
				low, high = min(low, bin), max(high, bin)
			}
		}
	}
	step := 1.0
	for i := 0; (high-low)/step > mostMarks; i++ {
		step *= []float64{2, 2.5, 2}[i%3] // 1, 2, 5, 10, …
	}
	for bin := math.Floor(low/step) * step; bin < high+step; bin += step {
		marks = append(marks, timesTenTo(bin, c.power))
	}
	return marks
}

// CountsAtMost returns how many of a series' values are at most each of the marks from Marks.
func (c *Curves) CountsAtMost(series int, marks []float64) []int {
	atMost := make([]int, len(marks))
	for i, mark := range marks {
		last := math.Round(c.inBins(mark))
		for bin, counts := range c.bins {
			if bin <= last {
				atMost[i] += counts[series]
			}
		}
	}
	return atMost
}
