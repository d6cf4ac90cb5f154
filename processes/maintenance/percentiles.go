package maintenance

import (
	"math"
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
		bits := math.Float64bits(value)
		exponent := bits >> mantissaBits % exponents
		bins := octaves[exponent]
		if bins == nil {
			bins = h.newOctave()
			octaves[exponent] = bins
		}
		bin := &bins[bits>>(mantissaBits-binBits)%(1<<binBits)]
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
	// Each selection leaves the larger values behind its own, so the next need look only there.
	n := len(h.kept)
	p50, p85, p95 := rankOf(50, n)-1, rankOf(85, n)-1, rankOf(95, n)-1
	return Percentiles{
		selectNth(h.kept, p50), selectNth(h.kept[p50:], p85-p50), selectNth(h.kept[p85:], p95-p85),
	}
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

// selectNth moves the value that sorting would put at index n there, with none larger before it and
// none smaller after it. It is Hoare's quickselect.
func selectNth(values []float64, n int) float64 {
	for len(values) > 1 {
		a, b, c := values[0], values[len(values)/2], values[len(values)-1]
		pivot := math.Float64bits(max(min(a, b), min(max(a, b), c)))
		below := partition(values, pivot)
		if n < below {
			values = values[:below]
			continue
		}
		if below == 0 { // the pivot is the least, so set its equals apart
			below = partition(values, pivot+1)
			if n < below {
				return values[n]
			}
		}
		values, n = values[below:], n-below
	}
	return values[0]
}

// partition moves to the front the values whose bits are below the limit, and counts them. The bits of floats
// that are not negative sort as the floats do, and a subtraction leaves the CPU no branch to mispredict.
func partition(values []float64, limit uint64) (below int) {
	for i, value := range values {
		values[i], values[below] = values[below], value
		below += int((math.Float64bits(value) - limit) >> 63)
	}
	return below
}
