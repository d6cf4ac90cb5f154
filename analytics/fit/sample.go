// Package fit estimates distributions, arrival processes and fault curves from data, and tests
// whether they describe it. The same data always give the same answer.
package fit

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// Data outside this range are refused; an experiment could not hold their fits.
const (
	smallest = 1e-30
	largest  = 1e30
)

// A Sample is durations, or other amounts that cannot be negative, in any order.
type Sample struct {
	Values []float64
	// Open marks the values that are only lower bounds, such as the age of an open ticket.
	// It may be nil if none is.
	Open []bool
	// Windows says for each value, open or not, how long it could have been watched: the time
	// from its start to the end of the records. The test of fit needs it if any is open.
	Windows []float64
	// Resolution is the step of the clock, or 0 if the values are not rounded. A zero counts as
	// half of it, or else as half of the least other value.
	Resolution float64
}

func (s Sample) isOpen(i int) bool { return s.Open != nil && s.Open[i] }

// Zero returns what a zero counts as.
func (s Sample) Zero() float64 {
	if s.Resolution > 0 {
		return s.Resolution / 2
	}
	least := largest
	for _, x := range s.Values {
		if x > 0 {
			least = min(least, x)
		}
	}
	return least / 2
}

// Mean returns the average of the values. If some are open, it understates the true mean.
func (s Sample) Mean() float64 {
	zero, total := s.Zero(), 0.0
	for _, x := range s.Values {
		if x == 0 {
			x = zero
		}
		total += x
	}
	return total / float64(len(s.Values))
}

// Closed returns the sample without its open values.
func (s Sample) Closed() Sample {
	closed := Sample{Resolution: s.Resolution}
	for i, x := range s.Values {
		if !s.isOpen(i) {
			closed.Values = append(closed.Values, x)
		}
	}
	return closed
}

// Resolution returns the largest step of up to six decimals that all the values are multiples
// of, or 0 if there is none.
func Resolution(values []float64) float64 {
	const exactIntegers = 1 << 46 // leaves digits to tell a whole number from a fraction
	for scale := 1.0; scale <= 1e6; scale *= 10 {
		var step int64
		isRagged := func(x float64) bool {
			whole := math.Round(math.Abs(x) * scale)
			if whole > exactIntegers || !(math.Abs(math.Abs(x)*scale-whole) <= 1e-15*whole) {
				return true
			}
			for rest := int64(whole); rest != 0; {
				step, rest = rest, step%rest
			}
			return false
		}
		if !slices.ContainsFunc(values, isRagged) {
			return float64(step) / scale
		}
	}
	return 0
}

// A tie is a value and how often it occurs.
type tie struct{ value, log, count float64 }

// A grouped is a sample in ascending order, with its zeros replaced.
type grouped struct{ closed, open []tie }

func (s Sample) group() grouped {
	zero := s.Zero()
	var closed, open []float64
	for i, x := range s.Values {
		if x == 0 {
			x = zero
		}
		if s.isOpen(i) {
			open = append(open, x)
		} else {
			closed = append(closed, x)
		}
	}
	return grouped{ties(closed), ties(open)}
}

func ties(values []float64) (all []tie) {
	slices.Sort(values)
	for i, x := range values {
		if i == 0 || x != values[i-1] {
			all = append(all, tie{value: x, log: math.Log(x)})
		}
		all[len(all)-1].count++
	}
	return all
}

func (t grouped) longest() float64 {
	longest := t.closed[len(t.closed)-1].value
	if len(t.open) > 0 {
		longest = max(longest, t.open[len(t.open)-1].value)
	}
	return longest
}

// checked returns the groups of a sample for which every family has a most likely member.
func (s Sample) checked() (grouped, error) {
	n := len(s.Values)
	if (s.Open != nil && len(s.Open) != n) || (slices.Contains(s.Open, true) && len(s.Windows) != n) {
		return grouped{}, errors.New("a sample with open values needs a mark and a window for each value")
	}
	if err := checkAmounts(s.Values); err != nil {
		return grouped{}, err
	}
	t := s.group()
	switch closed := count(t.closed); {
	case closed < 2 && len(t.open) > 0:
		return t, fmt.Errorf("a fit needs at least 2 that have ended, and %.0f of %d have", closed, len(s.Values))
	case closed < 2:
		return t, fmt.Errorf("a fit needs at least 2 values, not %.0f", closed)
	case t.longest() <= t.closed[0].value*(1+1e-9):
		return t, fmt.Errorf("all the values are %g, so there is no spread to fit; "+
			"in an experiment, write a constant as a bare number", s.Closed().Values[0])
	}
	return t, nil
}

func checkAmounts(values []float64) error {
	for _, x := range values {
		if x != 0 && !(x >= smallest && x <= largest) {
			return fmt.Errorf("%g cannot be fitted; each value must be 0, or from %g to %g", x, smallest, largest)
		}
	}
	return nil
}

func count(ties []tie) (n float64) {
	for _, t := range ties {
		n += t.count
	}
	return n
}

// merged joins values whose logarithms are within width of each other, at the mean of those.
// That changes a log-likelihood only in the order of the width's square.
func merged(ties []tie, width float64) (fewer []tie) {
	start := math.Inf(-1)
	for _, t := range ties {
		if t.log > start+width {
			fewer, start = append(fewer, t), t.log
			continue
		}
		last := &fewer[len(fewer)-1]
		last.count += t.count
		last.log += (t.log - last.log) * t.count / last.count
		last.value = math.Exp(last.log)
	}
	return fewer
}
