package maintenance

import (
	"math"
	"math/bits"
	"slices"
)

// Percentiles are the least responses that 50%, 85% and 95% of the completed requests are within. They are
// exact for up to 4,096 requests, and within 0.2% for more.
type Percentiles struct {
	P50, P85, P95 float64
}

const (
	mostKept = 4096
	// A bin has the numbers that agree in their exponent and in the first binBits of their mantissa.
	binBits      = 9
	mantissaBits = 52
	exponents    = 1 << 11
)

// responses keep values as they are, and in a histogram once there are many. Unlike a sketch that
// learns its bins from the first values, it does not mind that a queue's responses drift.
type responses struct {
	wanted bool
	binned bool
	kept   []float64
	sorted []float64 // scratch space
	// octaves are by exponent, and made on demand. Only used has counts.
	octaves *[exponents]*octave
	used    []*octave
}

type octave [1 << binBits]struct{ count, sum float64 }

func (h *responses) reset(wanted bool) {
	for _, bins := range h.used {
		*bins = octave{}
	}
	if h.binned {
		*h.octaves = [exponents]*octave{}
	}
	h.wanted, h.binned, h.kept, h.used = wanted, false, h.kept[:0], h.used[:0]
}

// keep takes a value of zero or more, and reports whether it is time for moveToBins.
func (h *responses) keep(value float64) (isFull bool) {
	h.kept = append(h.kept, value)
	return len(h.kept) > mostKept
}

func (h *responses) moveToBins() {
	if h.octaves == nil {
		h.octaves = new([exponents]*octave)
	}
	octaves := h.octaves
	for _, value := range h.kept {
		word := math.Float64bits(value)
		exponent := word >> mantissaBits % exponents
		bins := octaves[exponent]
		if bins == nil {
			bins = h.newOctave()
			octaves[exponent] = bins
		}
		bin := &bins[word>>(mantissaBits-binBits)%(1<<binBits)]
		bin.count++
		bin.sum += value
	}
	h.binned, h.kept = true, h.kept[:0]
}

func (h *responses) newOctave() *octave {
	last := len(h.used)
	h.used = slices.Grow(h.used, 1)[:last+1]
	if h.used[last] == nil {
		h.used[last] = new(octave)
	}
	return h.used[last]
}

// rankOf counts from 1.
func rankOf(percent, count int) int { return int((int64(percent)*int64(count) + 99) / 100) }

func (h *responses) percentiles() Percentiles {
	if h.binned {
		h.moveToBins()
		return Percentiles{h.inBins(50), h.inBins(85), h.inBins(95)}
	}
	if len(h.kept) == 0 {
		return Percentiles{math.NaN(), math.NaN(), math.NaN()}
	}
	return h.amongKept()
}

// amongKept is exact. It counts the values in ranges, and then sorts only those in the percentiles' ranges.
func (h *responses) amongKept() Percentiles {
	const rangeBits = 6
	// The bits of floats that are not negative sort as the floats do.
	least, most := uint64(math.MaxUint64), uint64(0)
	for _, value := range h.kept {
		least, most = min(least, math.Float64bits(value)), max(most, math.Float64bits(value))
	}
	shift := max(bits.Len64(most-least)-rangeBits, 0) % 64
	rangeOf := func(value float64) uint64 { return (math.Float64bits(value) - least) >> shift % (1 << rangeBits) }
	var counts [1 << rangeBits]int
	for _, value := range h.kept {
		counts[rangeOf(value)]++
	}

	var chosen uint64 // a bit for each range
	var ranks [3]int  // among the values of those ranges, from 1
	at, before, leftOut := 0, 0, 0
	for i, percent := range [3]int{50, 85, 95} {
		rank := rankOf(percent, len(h.kept))
		for ; before+counts[at] < rank; at++ {
			before += counts[at]
			if chosen>>at&1 == 0 {
				leftOut += counts[at]
			}
		}
		chosen, ranks[i] = chosen|1<<at, rank-leftOut
	}
	h.sorted = h.sorted[:0]
	for _, value := range h.kept {
		if chosen>>rangeOf(value)&1 == 1 {
			h.sorted = append(h.sorted, value)
		}
	}
	slices.Sort(h.sorted)
	return Percentiles{h.sorted[ranks[0]-1], h.sorted[ranks[1]-1], h.sorted[ranks[2]-1]}
}

// inBins returns the mean of the percentile's bin, which is exact if that holds only one value, however often.
func (h *responses) inBins(percent int) float64 {
	count := 0.0
	for _, bins := range h.used {
		for i := range bins {
			count += bins[i].count
		}
	}
	left := float64(rankOf(percent, int(count)))
	for _, bins := range h.octaves {
		for i := 0; bins != nil && i < len(bins); i++ {
			left -= bins[i].count
			if left <= 0 {
				return bins[i].sum / bins[i].count
			}
		}
	}
	return math.NaN()
}
