package fit

import (
	"math"
	"sort"
)

// A Step of a [Curve] says what share of all values is at most Value.
type Step struct{ Value, Share float64 }

// A Curve is a distribution function that was estimated from data, in ascending order.
// It stops short of 1 if the longest value is open.
type Curve []Step

// KaplanMeier returns the product-limit estimate (Kaplan and Meier, JASA 53, 1958). Without open
// values it is the plain empirical distribution function.
func KaplanMeier(s Sample) Curve { return s.group().kaplanMeier() }

func (t grouped) kaplanMeier() Curve {
	curve := make(Curve, len(t.closed))
	atRisk, surviving, open := count(t.closed)+count(t.open), 1.0, t.open
	for i, ended := range t.closed {
		for ; len(open) > 0 && open[0].value < ended.value; open = open[1:] {
			atRisk -= open[0].count
		}
		surviving *= 1 - ended.count/atRisk
		atRisk -= ended.count
		curve[i] = Step{ended.value, 1 - surviving}
	}
	return curve
}

// At returns the share of values that are at most x.
func (c Curve) At(x float64) float64 {
	if i := sort.Search(len(c), func(i int) bool { return c[i].Value > x }); i > 0 {
		return c[i-1].Share
	}
	return 0
}

// Quantile returns the least value that this share is within, or false if the curve stops short of it.
func (c Curve) Quantile(share float64) (float64, bool) {
	const rounding = 1e-10 // of the product
	if i := sort.Search(len(c), func(i int) bool { return c[i].Share >= share-rounding }); i < len(c) {
		return c[i].Value, true
	}
	return 0, false
}

// distance returns the largest gap to a continuous distribution function, from 0 to end.
func (c Curve) distance(cdf func(float64) float64, end float64) float64 {
	widest := math.Abs(cdf(end) - c[len(c)-1].Share)
	before := func(i int) float64 {
		if i == 0 {
			return 0
		}
		return c[i-1].Share
	}
	// Both functions rise, so the ends of a stretch bound the gap within it, and most are skipped.
	var search func(from, to int, low, high float64)
	search = func(from, to int, low, high float64) {
		if from >= to || max(c[to-1].Share-low, high-before(from)) <= widest {
			return
		}
		i := (from + to) / 2
		at := cdf(c[i].Value)
		widest = max(widest, c[i].Share-at, at-before(i))
		search(from, i, low, at)
		search(i+1, to, at, high)
	}
	search(0, len(c), 0, 1)
	return widest
}
