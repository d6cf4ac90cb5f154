package engine

import (
	"math"
	"slices"
)

// moments are a weighted mean and spread, updated in constant memory without the
// cancellation of a sum of squares (West, Communications of the ACM 22(9), 1979).
type moments struct {
	weight, mean, squares float64
}

func (m *moments) add(value, weight float64) {
	m.weight += weight
	step := value - m.mean
	m.mean += step * (weight / m.weight)
	m.squares += weight * step * (value - m.mean)
}

// A Tally summarises observations, such as waiting times, in constant memory. The zero
// Tally is empty. A statistic that there are too few observations for is NaN.
type Tally struct {
	moments   moments
	low, high float64
}

// Add records one observation.
func (t *Tally) Add(value float64) {
	if t.moments.weight == 0 || value < t.low {
		t.low = value
	}
	if t.moments.weight == 0 || value > t.high {
		t.high = value
	}
	t.moments.add(value, 1)
}

// Reset forgets all observations, as at the end of a warm-up.
func (t *Tally) Reset() { *t = Tally{} }

// Count returns the number of observations.
func (t *Tally) Count() int { return int(t.moments.weight) }

// Mean returns the average observation.
func (t *Tally) Mean() float64 { return t.given(1, t.moments.mean) }

// Variance returns the sample variance, with n - 1 in the denominator.
func (t *Tally) Variance() float64 { return t.given(2, t.moments.squares/(t.moments.weight-1)) }

// Min returns the smallest observation.
func (t *Tally) Min() float64 { return t.given(1, t.low) }

// Max returns the largest observation.
func (t *Tally) Max() float64 { return t.given(1, t.high) }

func (t *Tally) given(count int, statistic float64) float64 {
	if t.Count() < count {
		return math.NaN()
	}
	return statistic
}

// A Level follows a value over simulated time, such as a queue's length, in constant
// memory. Its statistics run up to the present, and reading them changes nothing.
type Level struct {
	sim          *Simulation
	value, since float64
	past         moments
	low, high    float64
	history      *[]Change // nil unless it is kept
}

// A Change is the value that a [Level] has from some time on.
type Change struct {
	Time, Value float64
}

// NewLevel returns a level that has the given value from now on.
func NewLevel(sim *Simulation, value float64) *Level {
	l := &Level{sim: sim, value: value}
	l.Reset()
	return l
}

// Reset forgets the past and keeps the value, as at the end of a warm-up.
func (l *Level) Reset() {
	l.since, l.past, l.low, l.high = l.sim.now, moments{}, l.value, l.value
	if l.history != nil {
		*l.history = []Change{{l.since, l.value}}
	}
}

// KeepHistory has the level keep its changes from now on, in memory that grows with their number.
func (l *Level) KeepHistory() {
	if l.history == nil {
		l.history = &[]Change{{l.sim.now, l.value}}
	}
}

// History returns the value at KeepHistory or the last Reset, and each change since. Of several
// changes at one instant it has only their outcome. It is nil without KeepHistory.
func (l *Level) History() []Change {
	if l.history == nil {
		return nil
	}
	return slices.Clone(*l.history)
}

func (l *Level) noteChange() {
	history := *l.history
	if last := len(history) - 1; history[last].Time == l.since {
		history = history[:last]
	}
	if len(history) == 0 || history[len(history)-1].Value != l.value {
		history = append(history, Change{l.since, l.value})
	}
	*l.history = history
}

// Set changes the value from now on.
func (l *Level) Set(value float64) {
	if value == l.value {
		return
	}
	l.past = l.toDate()
	l.value, l.since = value, l.sim.now
	l.low, l.high = min(l.low, value), max(l.high, value)
	if l.history != nil {
		l.noteChange()
	}
}

// Add changes the value by a step.
func (l *Level) Add(step float64) { l.Set(l.value + step) }

// Value returns the present value.
func (l *Level) Value() float64 { return l.value }

// Mean returns the average weighted by time, or the value if no time has passed.
func (l *Level) Mean() float64 {
	if m := l.toDate(); m.weight > 0 {
		return m.mean
	}
	return l.value
}

// Variance returns the variance weighted by time.
func (l *Level) Variance() float64 {
	if m := l.toDate(); m.weight > 0 {
		return m.squares / m.weight
	}
	return 0
}

// Integral returns the area under the value, such as the hours that staff were paid for.
func (l *Level) Integral() float64 {
	m := l.toDate()
	return m.mean * m.weight
}

// Min returns the smallest value, however briefly it was held.
func (l *Level) Min() float64 { return l.low }

// Max returns the largest value, however briefly it was held.
func (l *Level) Max() float64 { return l.high }

func (l *Level) toDate() moments {
	m := l.past
	if span := l.sim.now - l.since; span > 0 {
		m.add(l.value, span)
	}
	return m
}
