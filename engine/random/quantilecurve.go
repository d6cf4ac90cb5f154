package random

import "math"

// quantileCurve describes a distribution from outside this package by its
// quantiles; z is the log odds of the probability.
func quantileCurve(d Distribution) curve {
	far := newFarTail(d)
	return curve{
		value: func(z float64) float64 {
			if z <= 0 {
				return d.Quantile(max(logistic(z), 1e-300))
			}
			return far.at(-logLogistic(-z))
		},
		logWeight: func(z float64) float64 { return logLogistic(z) + logLogistic(-z) },
	}
}

// A farTail reads the upper quantiles by their depth, -log P(X > x).
type farTail struct {
	d         Distribution
	last, end float64 // the quantiles at 1 - 2^-53 and at 1
	slope     float64 // of the quantile against the depth, just before last
}

// lastHalving is how often a tail probability can be halved before 1 minus it rounds to 1.
const lastHalving = 53

func newFarTail(d Distribution) farTail {
	t := farTail{d: d, end: d.Quantile(1)}
	t.last, t.slope = t.afterHalvings(lastHalving), t.slopeBefore(lastHalving)
	return t
}

func (t farTail) afterHalvings(n float64) float64 { return t.d.Quantile(1 - math.Exp2(-n)) }

// slopeBefore spans several halvings, to see past the steps of a discrete distribution.
func (t farTail) slopeBefore(n float64) float64 {
	const span = 8
	return (t.afterHalvings(n) - t.afterHalvings(n-span)) / (span * math.Ln2)
}

// isHeavy reports whether the quantiles still speed up at the end. The margin lets
// through tails such as a gamma's, which approach an exponential from below, and
// a slope that is a whole number of steps.
func (t farTail) isHeavy() bool {
	if !math.IsInf(t.end, 1) {
		return false
	}
	isStepped := t.d.CDF(math.Nextafter(t.afterHalvings(1), math.Inf(-1))) < t.d.CDF(t.afterHalvings(1))-1e-9
	margin := 1.05
	if isStepped {
		margin = 2
	}
	earlier := t.slopeBefore(lastHalving - 16)
	return math.IsInf(t.last, 1) || (earlier > 0 && t.slope > margin*earlier)
}

func (t farTail) at(depth float64) float64 {
	if beyond := depth - lastHalving*math.Ln2; beyond >= 0 {
		if math.IsInf(t.last, 1) {
			return t.last
		}
		return min(t.last+t.slope*beyond, t.end)
	}
	// Probabilities near 1 are 2^-53 apart, which is coarse for a small tail:
	// interpolate between the two on either side.
	steps := math.Exp(-depth) * 0x1p53
	whole := max(math.Floor(steps), 1)
	x := t.d.Quantile(1 - whole*0x1p-53)
	if whole > 1e14 {
		return x
	}
	share := math.Log1p((steps-whole)/whole) / math.Log1p(1/whole)
	return x + share*(t.d.Quantile(1-(whole+1)*0x1p-53)-x)
}
