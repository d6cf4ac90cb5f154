package engine

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

// A Schedule is a value that changes at set times, such as the people on duty or a rate of
// arrivals. Its times count from 0. It never changes, so simulations may share it.
type Schedule[N Amount] struct {
	cycle  float64 // 0 if it does not repeat
	starts []float64
	values []N       // each holds from its start to the next, and differs from the one before
	areas  []float64 // the integral up to each start, and then up to the end
}

// A Span adds a value to a schedule, from one time up to another.
type Span[N Amount] struct {
	From, To float64
	Value    N
}

// NewSchedule returns the sum of the spans, which is zero where there is none. With a cycle above 0 it
// repeats: a span must start within the cycle, and one that runs past its end goes on from 0, as a
// night shift does. With a cycle of 0 it does not, and a span may last until +Inf.
func NewSchedule[N Amount](cycle float64, spans ...Span[N]) (*Schedule[N], error) {
	if !(cycle >= 0 && cycle <= math.MaxFloat64) {
		return nil, fmt.Errorf("a schedule's cycle must be finite and zero or more, not %v", cycle)
	}
	s := &Schedule[N]{cycle: cycle}
	var edges []edge[N]
	for i, span := range spans {
		if err := span.check(cycle); err != nil {
			return nil, fmt.Errorf("span %d of a schedule: %w", i+1, err)
		}
		edges = append(edges, edge[N]{span.From, +1, span.Value}, edge[N]{span.To, -1, -span.Value})
		if span.To > s.end() {
			edges = append(edges, edge[N]{0, +1, span.Value}, edge[N]{span.To - cycle, -1, -span.Value})
		}
	}
	s.addUp(edges)
	return s, nil
}

func (span Span[N]) check(cycle float64) error {
	switch value := float64(span.Value); {
	case !(value >= 0 && value <= math.MaxFloat64):
		return fmt.Errorf("its value must be finite and zero or more, not %v", span.Value)
	case !(span.From >= 0 && span.From < span.To):
		return fmt.Errorf("it must start at 0 or later and end after that, not run from %v to %v", span.From, span.To)
	case cycle > 0 && (span.From >= cycle || span.To > span.From+cycle):
		return fmt.Errorf("it must start within the cycle of %v and be no longer, not run from %v to %v",
			cycle, span.From, span.To)
	}
	return nil
}

// An edge is the start or the end of a span.
type edge[N Amount] struct {
	time  float64
	spans int // +1 or -1
	step  N
}

func (s *Schedule[N]) addUp(edges []edge[N]) {
	// Ends come first, so that a span that follows another gets its value without rounding.
	slices.SortStableFunc(edges, func(a, b edge[N]) int { return cmp.Or(cmp.Compare(a.time, b.time), a.spans-b.spans) })
	s.starts, s.values = []float64{0}, []N{0}
	var value N
	open := 0
	for i, e := range edges {
		open += e.spans
		value = max(value+e.step, 0)
		if open == 0 {
			value = 0
		}
		switch {
		case e.time >= s.end() || (i+1 < len(edges) && edges[i+1].time == e.time):
		case e.time == 0:
			s.values[0] = value
		case value != s.values[len(s.values)-1]:
			s.starts, s.values = append(s.starts, e.time), append(s.values, value)
		}
	}
	s.areas = []float64{0}
	for i := range s.starts {
		end := s.end()
		if i+1 < len(s.starts) {
			end = s.starts[i+1]
		}
		s.areas = append(s.areas, s.areaUpTo(i, end))
	}
}

func (s *Schedule[N]) end() float64 { return cmp.Or(s.cycle, math.Inf(1)) }

// areaUpTo integrates from the start of a cycle to an offset in the given period.
func (s *Schedule[N]) areaUpTo(period int, offset float64) float64 {
	if s.values[period] == 0 { // the offset may be infinite
		return s.areas[period]
	}
	return s.areas[period] + float64(s.values[period])*(offset-s.starts[period])
}

func (s *Schedule[N]) totalArea() float64 { return s.areas[len(s.starts)] }

// locate splits a time into whole cycles and an offset, and finds the period that has the offset.
func (s *Schedule[N]) locate(time float64) (cycles, offset float64, period int) {
	offset = max(time, 0)
	if s.cycle > 0 {
		cycles = math.Floor(offset / s.cycle)
		offset = max(offset-cycles*s.cycle, 0)
	}
	period, found := slices.BinarySearch(s.starts, offset)
	if !found {
		period = max(period-1, 0)
	}
	return cycles, offset, period
}

// At returns the value at a time. At the instant of a change that is the new value.
func (s *Schedule[N]) At(time float64) N {
	_, _, period := s.locate(time)
	return s.values[period]
}

// Max returns the largest value.
func (s *Schedule[N]) Max() N { return slices.Max(s.values) }

// Integral returns the area under the schedule between two finite times, such as the hours on duty
// or the expected number of arrivals.
func (s *Schedule[N]) Integral(from, to float64) float64 {
	cyclesBefore, start, first := s.locate(from)
	cyclesAfter, end, last := s.locate(to)
	area := s.areaUpTo(last, end) - s.areaUpTo(first, start)
	if s.cycle > 0 {
		area += (cyclesAfter - cyclesBefore) * s.totalArea()
	}
	return area
}

// Reach returns the first time by which the integral from a finite time reaches an area, or +Inf if it
// never does. For a schedule of rates and an exponential area of mean 1, that is the next Poisson arrival.
func (s *Schedule[N]) Reach(from, area float64) float64 {
	if area <= 0 {
		return from
	}
	cycles, offset, period := s.locate(from)
	target, total := s.areaUpTo(period, offset)+area, s.totalArea()
	if target > total {
		if s.cycle == 0 || total == 0 || math.IsInf(target, 1) {
			return math.Inf(1)
		}
		whole := math.Ceil(target/total) - 1
		cycles += whole
		target = min(max(target-whole*total, math.SmallestNonzeroFloat64), total)
	}
	after, _ := slices.BinarySearch(s.areas, target)
	if after == 0 { // the area is NaN
		return area
	}
	period = after - 1
	offset = s.starts[period] + (target-s.areas[period])/float64(s.values[period])
	return max(cycles*s.cycle+offset, from)
}

// Gaps takes the schedule as the rate of Poisson arrivals, with its time 0 now. It returns a function that
// draws the delay until the next arrival, or +Inf if there is none. Exp must draw an exponential of mean 1.
func (s *Schedule[N]) Gaps(sim *Simulation, exp func() float64) func() float64 {
	origin := sim.now
	return func() float64 {
		from := sim.now - origin
		return s.Reach(from, exp()) - from
	}
}

// Follow starts the schedule now. It calls set at once, and again at each change, as an event with the
// given priority. A schedule that repeats has events for ever, so end the run by time or call stop.
func (s *Schedule[N]) Follow(sim *Simulation, priority Priority, set func(N)) (stop func()) {
	return s.FollowSince(sim, sim.now, priority, set)
}

// FollowSince is Follow for a schedule whose time 0 was at an origin that is now or earlier.
func (s *Schedule[N]) FollowSince(sim *Simulation, origin float64, priority Priority, set func(N)) (stop func()) {
	if !(origin <= sim.now) {
		sim.failf("a schedule's origin must be now or earlier, not %v", origin)
		return func() {}
	}
	cycles, _, period := s.locate(sim.now - origin)
	var timer Timer
	var change func()
	change = func() {
		value := s.values[period]
		var changes bool
		cycles, period, changes = s.nextChange(cycles, period)
		if changes {
			time := origin + (cycles*s.cycle + s.starts[period])
			timer = sim.Schedule(max(time, sim.now), priority, change)
		}
		set(value) // last, since it may call stop
	}
	change()
	return func() { timer.Cancel() }
}

// nextChange returns the first period after the given one that has another value, if there is any.
func (s *Schedule[N]) nextChange(cycles float64, period int) (nextCycles float64, next int, ok bool) {
	switch {
	case period+1 < len(s.values):
		return cycles, period + 1, true
	case s.cycle == 0 || len(s.values) == 1:
		return cycles, period, false
	case s.values[0] == s.values[period]: // the cycle ends on the value with which it starts
		return cycles + 1, 1, true
	default:
		return cycles + 1, 0, true
	}
}

// A ShiftEnd says what becomes of the holders of a resource when its schedule lowers its capacity.
type ShiftEnd int

const (
	// FinishWork lets them keep their units until they release them.
	FinishWork ShiftEnd = iota
	// PreemptWork evicts the surplus, as [Resource.EvictSurplus] does.
	PreemptWork
)

// Follow has the capacity follow a schedule that starts now, until stop is called. A change comes before
// the other events of its instant. See [Schedule.Follow].
func (r *Resource) Follow(schedule *Schedule[int], atShiftEnd ShiftEnd) (stop func()) {
	return schedule.Follow(r.sim, math.MinInt16, func(capacity int) {
		r.SetCapacity(capacity)
		if atShiftEnd == PreemptWork {
			r.EvictSurplus()
		}
	})
}
