package random

import (
	"errors"
	"fmt"
	"math"
)

// Truncate returns d conditioned on X <= limit: larger values are drawn again, not
// cut down to the limit. It fails if such a value has no chance.
//
// It integrates the new mean and variance, so call it once, not per replication.
func Truncate(d Distribution, limit float64) (Distribution, error) {
	if math.IsNaN(limit) {
		return nil, errors.New("the limit must be a number, not NaN")
	}
	if limit >= d.Quantile(1) {
		return d, nil
	}
	kept := d.CDF(limit)
	if !(kept >= leastKept) {
		return nil, noChance(d, limit)
	}
	switch d := d.(type) {
	case empirical:
		return d.upTo(limit), nil
	case Uniform:
		return Uniform{d.Min, limit}, nil
	case *mixture:
		return d.truncate(limit)
	case truncated:
		return Truncate(d.whole, limit)
	}
	if limit == d.Quantile(0) {
		return Constant{limit}, nil
	}
	m := newMeasure(d, limit)
	mean := min(m.expect(func(x float64) float64 { return x }), limit)
	variance := m.expect(func(x float64) float64 { return (x - mean) * (x - mean) })
	return truncated{whole: d, limit: limit, kept: kept, mean: mean, variance: variance}, nil
}

// leastKept is the least chance whose product with a uniform draw does not underflow.
const leastKept = 1e-290

func noChance(d Distribution, limit float64) error {
	lowest := d.Quantile(0)
	switch {
	case limit > lowest:
		return fmt.Errorf("%v has next to no chance of being at most %v; use a limit nearer its median, %.6g",
			d, limit, d.Quantile(0.5))
	case d.CDF(lowest) > 0:
		return fmt.Errorf("%v has no chance of being at most %v; use a limit of at least %v", d, limit, lowest)
	}
	return fmt.Errorf("%v has no chance of being at most %v; use a limit above %v", d, limit, lowest)
}

type truncated struct {
	whole          Distribution
	limit          float64
	kept           float64 // whole.CDF(limit)
	mean, variance float64
}

// rejectionFloor is the kept chance below which drawing again and again gives way to inversion.
const rejectionFloor = 1.0 / 16

func (d truncated) Sample(s *Stream) float64 {
	if d.kept >= rejectionFloor {
		// Bounded in case a distribution's Sample and CDF disagree. Either way out is exact.
		for range 256 {
			if x := d.whole.Sample(s); x <= d.limit {
				return x
			}
		}
	}
	return d.Quantile(s.Float64())
}

func (d truncated) Mean() float64     { return d.mean }
func (d truncated) Variance() float64 { return d.variance }

func (d truncated) CDF(x float64) float64 {
	if x >= d.limit {
		return 1
	}
	return min(d.whole.CDF(x)/d.kept, 1)
}

func (d truncated) Quantile(p float64) float64 {
	if p >= 1 {
		return d.limit
	}
	return min(d.whole.Quantile(p*d.kept), d.limit)
}

func (d truncated) String() string { return fmt.Sprintf("%v truncated at %.6g", d.whole, d.limit) }
