// Package stats turns replications into estimates, and judges predictions by them.
//
// Its types take observations one at a time, in bounded memory. For data that is in a slice,
// use gonum.org/v1/gonum/stat.
package stats

import (
	"math"
	"sync/atomic"

	"gonum.org/v1/gonum/stat/distuv"
)

// A Sample summarises independent observations in constant memory. The zero Sample is
// empty. For a paired comparison, add the differences.
type Sample struct {
	n, mean        float64
	squares, cubes float64 // of the deviations from the mean
	low, high      float64
}

// Add records one observation, by Welford's update carried on to the third moment.
func (s *Sample) Add(x float64) {
	if s.n == 0 || x < s.low {
		s.low = x
	}
	if s.n == 0 || x > s.high {
		s.high = x
	}
	s.n++
	deviation := x - s.mean
	step := deviation / s.n
	square := deviation * step * (s.n - 1)
	s.mean += step
	s.cubes += square*step*(s.n-2) - 3*step*s.squares
	s.squares += square
}

// Merge adds the observations of another sample (Pébay, "Formulas for robust, one-pass parallel
// computation of covariances and arbitrary-order statistical moments", 2008).
func (s *Sample) Merge(other *Sample) {
	if s.n == 0 {
		*s = *other
		return
	} else if other.n == 0 {
		return
	}
	gap := other.mean - s.mean
	step := gap / (s.n + other.n)
	between := gap * step * s.n * other.n
	s.cubes += other.cubes + between*step*(s.n-other.n) + 3*step*(s.n*other.squares-other.n*s.squares)
	s.squares += other.squares + between
	s.mean += step * other.n
	s.n += other.n
	s.low, s.high = min(s.low, other.low), max(s.high, other.high)
}

// N returns the number of observations.
func (s *Sample) N() int { return int(s.n) }

// Mean returns the average, or NaN if there is no observation.
func (s *Sample) Mean() float64 {
	if s.n == 0 {
		return math.NaN()
	}
	return s.mean
}

// SE returns the standard error of the mean, or NaN with fewer than two observations.
func (s *Sample) SE() float64 {
	if s.n < 2 {
		return math.NaN()
	}
	return math.Sqrt(s.squares / (s.n - 1) / s.n)
}

// Interval returns Student's t interval for the mean, at a confidence such as 0.95.
func (s *Sample) Interval(confidence float64) (low, high float64) {
	half := studentCritical(1-confidence, s.n-1) * s.SE()
	return s.mean - half, s.mean + half
}

// WilsonInterval returns Wilson's score interval for the share of ones among zeros and ones.
func (s *Sample) WilsonInterval(confidence float64) (low, high float64) {
	return WilsonInterval(int(s.ones()), s.N(), confidence)
}

// WilsonInterval returns Wilson's score interval for a chance, from so many successes in n trials.
func WilsonInterval(successes, n int, confidence float64) (low, high float64) {
	z := normalCritical(1 - confidence)
	share, spread := float64(successes)/float64(n), z*z/float64(n)
	centre := (share + spread/2) / (1 + spread)
	half := math.Sqrt(spread*share*(1-share)+spread*spread/4) / (1 + spread)
	// Rounding must not push an end past 0, 1 or the share.
	return min(max(centre-half, 0), share), max(min(centre+half, 1), share)
}

func (s *Sample) ones() float64 { return math.Round(s.mean * s.n) }

// normalCritical is the value that a standard normal exceeds in size with chance alpha.
func normalCritical(alpha float64) float64 { return -distuv.UnitNormal.Quantile(alpha / 2) }

func studentCritical(alpha, freedom float64) float64 {
	switch {
	case freedom < 1:
		return math.NaN()
	case freedom > 1e4:
		// Inverting the incomplete beta function loses digits here, and the series has none to lose.
		z := normalCritical(alpha)
		zz := z * z
		return z * (1 + (zz+1)/(4*freedom) + (5*zz*zz+16*zz+3)/(96*freedom*freedom))
	default:
		return rememberedCritical(alpha, freedom)
	}
}

type criticalValue struct{ alpha, freedom, value float64 }

// criticalValues has some that were last worked out. Each takes microseconds, and a sweep asks
// for the same few at every point.
var criticalValues [61]atomic.Pointer[criticalValue]

func rememberedCritical(alpha, freedom float64) float64 {
	slot := &criticalValues[(math.Float64bits(alpha)+uint64(freedom))%uint64(len(criticalValues))]
	if known := slot.Load(); known != nil && known.alpha == alpha && known.freedom == freedom {
		return known.value
	}
	value := -distuv.StudentsT{Sigma: 1, Nu: freedom}.Quantile(alpha / 2)
	slot.Store(&criticalValue{alpha, freedom, value})
	return value
}
