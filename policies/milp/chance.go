package milp

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// A total is a sum of independent amounts, taken to be lognormal.
type total struct{ mean, variance float64 }

func (t *total) add(mean, cv float64) { t.mean, t.variance = t.mean+mean, t.variance+mean*cv*mean*cv }

// chanceWithin is the chance that t is at most the limit.
func (t *total) chanceWithin(limit total) float64 {
	own, other := math.Log1p(t.variance/t.mean/t.mean), math.Log1p(limit.variance/limit.mean/limit.mean)
	if own+other > 0 {
		return distuv.UnitNormal.CDF((math.Log(limit.mean/t.mean) + (own-other)/2) / math.Sqrt(own+other))
	}
	if t.mean <= limit.mean {
		return 1
	}
	return 0
}

// pointsLeft is the mean of what a feature still takes, given that it is unfinished after some
// points, but no more than its estimate. Past an estimate that was thought exact, it is a tenth of that.
func pointsLeft(estimate, spent, cv float64) float64 {
	left := estimate - spent
	if sigma := math.Sqrt(math.Log1p(cv * cv)); sigma > 0 {
		z := math.Log(estimate/spent) / sigma
		left = estimate*distuv.UnitNormal.CDF(z+sigma/2)/distuv.UnitNormal.CDF(z-sigma/2) - spent
	}
	if !(left > 0) {
		return estimate / 10
	}
	return min(left, estimate)
}

// spreadLeft is the coefficient of variation of what a feature still takes, given that it is
// unfinished after some points. It is larger than that of the whole feature.
func spreadLeft(estimate, spent, cv float64) float64 {
	sigma := math.Sqrt(math.Log1p(cv * cv))
	if spent == 0 || sigma == 0 {
		return cv
	}
	z := math.Log(estimate/spent) / sigma
	unfinished := distuv.UnitNormal.CDF(z - sigma/2)
	mean := estimate * distuv.UnitNormal.CDF(z+sigma/2) / unfinished
	square := estimate * estimate * (1 + cv*cv) * distuv.UnitNormal.CDF(z+3*sigma/2) / unfinished
	spread := math.Sqrt(square-mean*mean) / (mean - spent)
	if !(spread > 0 && spread <= math.MaxFloat64) { // rounding, far in the tail
		return cv
	}
	return spread
}
