package random

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/plansim/plansim/internal/numeric"
)

// NewEmpirical returns the distribution that draws each of the values with equal
// chance. It copies them, and their order does not matter. There must be at least
// one, and all must be finite.
func NewEmpirical(values []float64) (Distribution, error) {
	if len(values) == 0 {
		return nil, errors.New("an empirical distribution needs at least one value")
	}
	for i, value := range values {
		if math.IsNaN(value) || math.IsInf(value, 0) {
			return nil, fmt.Errorf("value %d of %d is %v; every value must be a finite number", i+1, len(values), value)
		}
	}
	sorted := slices.Clone(values)
	slices.Sort(sorted)
	return empirical{newObservations(sorted), 1}, nil
}

// empirical multiplies on the way out, so that its scalings share the observations.
type empirical struct {
	data   *observations
	factor float64
}

type observations struct {
	sorted         []float64
	mean, variance float64
}

func newObservations(sorted []float64) *observations {
	mean := clamp(average(sorted, func(x float64) float64 { return x }), sorted[0], sorted[len(sorted)-1])
	return &observations{sorted, mean, average(sorted, func(x float64) float64 { return (x - mean) * (x - mean) })}
}

func average(values []float64, f func(float64) float64) float64 {
	var total numeric.Sum
	for _, x := range values {
		total.Add(f(x))
	}
	return total.Total() / float64(len(values))
}

func (d empirical) size() int        { return len(d.data.sorted) }
func (d empirical) at(i int) float64 { return d.data.sorted[i] * d.factor }

// share returns the chance of count observations.
func (d empirical) share(count int) float64 { return float64(count) / float64(d.size()) }

func (d empirical) countUpTo(x float64) int {
	return sort.Search(d.size(), func(i int) bool { return d.at(i) > x })
}

func (d empirical) Sample(s *Stream) float64 { return d.at(s.IntN(d.size())) }
func (d empirical) Mean() float64            { return d.data.mean * d.factor }
func (d empirical) Variance() float64        { return d.data.variance * d.factor * d.factor }
func (d empirical) CDF(x float64) float64    { return d.share(d.countUpTo(x)) }

// Quantile searches with the arithmetic of CDF, because ceil(p * size) can round to the next value.
func (d empirical) Quantile(p float64) float64 {
	return d.at(sort.Search(d.size()-1, func(i int) bool { return d.share(i+1) >= p }))
}

func (d empirical) String() string {
	if d.size() == 1 {
		return fmt.Sprintf("empirical(1 value, %.6g)", d.at(0))
	}
	return fmt.Sprintf("empirical(%d values from %.6g to %.6g)", d.size(), d.at(0), d.at(d.size()-1))
}

// Observations returns the values in ascending order, for solvers that follow each of them.
func (d empirical) Observations() []float64 {
	values := make([]float64, d.size())
	for i := range values {
		values[i] = d.at(i)
	}
	return values
}

// upTo keeps the observations that are at most limit; there must be one.
func (d empirical) upTo(limit float64) empirical {
	return empirical{newObservations(d.data.sorted[:d.countUpTo(limit)]), d.factor}
}
