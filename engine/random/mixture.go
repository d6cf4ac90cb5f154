package random

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/plansim/plansim/internal/numeric"
)

// A Part is one of the distributions in a mixture, with its chance in proportion to the others'.
type Part struct {
	Weight       float64
	Distribution Distribution
}

// NewMixture returns the distribution that picks a part by its weight, and then draws from it. The
// weights must be finite and zero or more, and not all zero. They need not add up to 1.
func NewMixture(parts ...Part) (Distribution, error) {
	for i, part := range parts {
		if !(part.Weight >= 0 && part.Weight <= math.MaxFloat64/float64(len(parts))) {
			return nil, fmt.Errorf("part %d has the weight %v; it must be finite and zero or more", i+1, part.Weight)
		}
		if part.Distribution == nil {
			return nil, fmt.Errorf("part %d has no distribution", i+1)
		}
	}
	parts = slices.DeleteFunc(slices.Clone(parts), func(part Part) bool { return part.Weight == 0 })
	if len(parts) == 0 {
		return nil, errors.New("a mixture needs at least one part with a weight above 0")
	}
	return newMixture(parts), nil
}

type mixture struct {
	parts []Part    // their weights add up to 1
	upTo  []float64 // the weight of each part and of all before it
}

// newMixture keeps the slice, whose weights must be positive.
func newMixture(parts []Part) Distribution {
	if len(parts) == 1 {
		return parts[0].Distribution
	}
	d, total := &mixture{parts: parts}, 0.0
	for _, part := range parts {
		total += part.Weight
		d.upTo = append(d.upTo, total)
	}
	for i := range parts {
		parts[i].Weight /= total
		d.upTo[i] /= total
	}
	return d
}

// Parts returns the parts, with weights that add up to 1, for solvers that follow each of them.
func (d *mixture) Parts() []Part { return slices.Clone(d.parts) }

func (d *mixture) Sample(s *Stream) float64 {
	u, i := s.Float64(), 0
	for u >= d.upTo[i] { // the last is exactly 1
		i++
	}
	return d.parts[i].Distribution.Sample(s)
}

// average weights a number that each part has.
func (d *mixture) average(of func(Distribution) float64) float64 {
	total := 0.0
	for _, part := range d.parts {
		total += part.Weight * of(part.Distribution)
	}
	return total
}

func (d *mixture) Mean() float64 { return d.average(Distribution.Mean) }

func (d *mixture) Variance() float64 {
	mean := d.Mean()
	return d.average(func(part Distribution) float64 {
		offset := part.Mean() - mean
		return part.Variance() + offset*offset
	})
}

// CDF divides by the sum of the weights, so that rounding cannot keep it from ending at exactly 1.
func (d *mixture) CDF(x float64) float64 {
	below := d.average(func(part Distribution) float64 { return part.CDF(x) })
	return below / d.average(func(Distribution) float64 { return 1 })
}

// Quantile searches between the least and the greatest of the parts' quantiles.
func (d *mixture) Quantile(p float64) float64 {
	low, high := math.Inf(1), math.Inf(-1)
	for _, part := range d.parts {
		x := part.Distribution.Quantile(p)
		low, high = min(low, x), max(high, x)
	}
	switch {
	case p >= 1:
		return high
	case !(p > 0) || d.CDF(low) >= p:
		return low
	}
	return numeric.FirstWhere(low, high, func(x float64) bool { return d.CDF(x) >= p })
}

func (d *mixture) expMoment(s float64) float64 {
	// Averaging the excess over 1 keeps the digits of a moment near 1.
	excess := d.average(func(part Distribution) float64 { return ExpMoment(part, s) - 1 })
	if excess > -0.5 {
		return 1 + excess
	}
	return d.average(func(part Distribution) float64 { return ExpMoment(part, s) })
}

func (d *mixture) scale(factor float64) Distribution {
	parts := d.Parts()
	for i := range parts {
		parts[i].Distribution = Scale(parts[i].Distribution, factor)
	}
	return &mixture{parts, d.upTo}
}

// truncate cuts each part, and weights it by how much of it is kept.
func (d *mixture) truncate(limit float64) (Distribution, error) {
	var parts []Part
	for _, part := range d.parts {
		weight := part.Weight * part.Distribution.CDF(limit)
		if cut, err := Truncate(part.Distribution, limit); err == nil && weight > 0 {
			parts = append(parts, Part{weight, cut})
		}
	}
	if len(parts) == 0 {
		return nil, noChance(d, limit)
	}
	return newMixture(parts), nil
}

func (d *mixture) String() string {
	words := make([]string, len(d.parts))
	for i, part := range d.parts {
		words[i] = fmt.Sprintf("%.6g of %v", part.Weight, part.Distribution)
	}
	return "mixture(" + strings.Join(words, ", ") + ")"
}
