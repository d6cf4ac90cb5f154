package runner

import (
	"maps"
	"math"
	"slices"
)

const (
	mostBins  = 4096
	mostMarks = 40
	// Bins start a billion times finer than the largest value, and so far above its rounding.
	startingDigits = 9
	finestPower    = -39
)

// curveCounts count the values of several series in bins whose edges are round numbers, so that
// the distribution functions are exact at those edges in bounded memory. When there are too
// many bins, each ten become one. The order of the values does not matter.
type curveCounts struct {
	series int
	power  int               // a bin is 10^power wide
	bins   map[float64][]int // counts by series; bin k ends at k × 10^power, inclusive
}

// newCurveCounts returns empty curves for a number of series.
func newCurveCounts(series int) *curveCounts {
	return &curveCounts{series: series, power: finestPower, bins: map[float64][]int{}}
}

// Add records a finite value of one series, counted from 0.
func (c *curveCounts) Add(series int, value float64) {
	// The value is first put in a bin that depends on it alone, so that order cannot matter.
	power := c.power
	if _, exponent := math.Frexp(value); value != 0 {
		power = max(finestPower, int(math.Ceil(float64(exponent)*math.Ln2/math.Ln10))-startingDigits)
	}
	c.coarsenTo(power)
	bin := math.Ceil(timesTenTo(value, -power) - 1e-3) // a value on an edge may have been rounded past it
	c.countsAt(bin, power)[series]++
	c.limitBins()
}

// Merge adds the values of other curves, with the same result as adding them one by one.
func (c *curveCounts) Merge(other *curveCounts) {
	c.coarsenTo(other.power)
	c.addBins(other.bins, other.power)
	c.limitBins()
}

// countsAt returns the counts of the bin that holds a bin of the same or a lower power.
func (c *curveCounts) countsAt(bin float64, power int) []int {
	bin = math.Ceil(bin/math.Pow10(min(c.power-power, startingDigits+1))) + 0 // not -0
	counts := c.bins[bin]
	if counts == nil {
		counts = make([]int, c.series)
		c.bins[bin] = counts
	}
	return counts
}

func (c *curveCounts) addBins(bins map[float64][]int, power int) {
	for bin, counts := range bins {
		sums := c.countsAt(bin, power)
		for series, count := range counts {
			sums[series] += count
		}
	}
}

func (c *curveCounts) limitBins() {
	for len(c.bins) > mostBins {
		c.coarsenTo(c.power + 1)
	}
}

func (c *curveCounts) coarsenTo(power int) {
	if power > c.power {
		finer := *c
		c.power, c.bins = power, map[float64][]int{}
		c.addBins(finer.bins, finer.power)
	}
}

// Powers of ten are exact only if they are positive.
func (c *curveCounts) inBins(value float64) float64 { return timesTenTo(value, -c.power) }

func timesTenTo(x float64, power int) float64 {
	if power < 0 {
		return x / math.Pow10(-power)
	}
	return x * math.Pow10(power)
}

// Marks returns up to about 40 evenly spaced round values that span the middle 99% of each series.
func (c *curveCounts) Marks() (marks []float64) {
	low, high := math.Inf(1), math.Inf(-1)
	bins := slices.Sorted(maps.Keys(c.bins))
	for series := range c.series {
		total, seen := 0, 0
		for _, counts := range c.bins {
			total += counts[series]
		}
		for _, bin := range bins {
			count := c.bins[bin][series]
			seen += count
			if count > 0 && 200*seen > total && 200*(seen-count) < 199*total {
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
func (c *curveCounts) CountsAtMost(series int, marks []float64) []int {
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
