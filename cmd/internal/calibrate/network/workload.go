package network

import (
	"cmp"
	"math"
	"slices"
	"sort"
)

// A spell is a stretch of work on a visit, on the clock of working hours.
type spell struct {
	*visit
	person   int32 // the visit's resource, at hand for sorting
	from, to float64
	// length is to − from, but for a little overtime, which it includes.
	length float64
}

// A workload is how many spells were under way over time.
type workload struct {
	times  []float64 // ascending
	counts []int32   // from each time to the next
}

func newWorkload(spells []spell) workload {
	starts, ends := make([]float64, 0, len(spells)), make([]float64, 0, len(spells))
	for _, s := range spells {
		if s.to > s.from {
			starts, ends = append(starts, s.from), append(ends, s.to)
		}
	}
	slices.Sort(starts)
	slices.Sort(ends)
	w := workload{make([]float64, 0, 2*len(ends)), make([]int32, 0, 2*len(ends))}
	for count := int32(0); len(ends) > 0; w.counts = append(w.counts, count) {
		if len(starts) > 0 && starts[0] < ends[0] {
			w.times, starts, count = append(w.times, starts[0]), starts[1:], count+1
		} else {
			w.times, ends, count = append(w.times, ends[0]), ends[1:], count-1
		}
	}
	return w
}

// peak is the most spells that were under way at once, for longer than rounding explains.
func (w workload) peak() int {
	most := int32(1)
	for i := 1; i < len(w.times); i++ {
		if w.times[i]-w.times[i-1] > instant {
			most = max(most, w.counts[i-1])
		}
	}
	return int(most)
}

// busyHours is the work that so many people would have done, if none idled while a spell was under way.
func (w workload) busyHours(people int) (hours float64) {
	for i := 1; i < len(w.times); i++ {
		hours += (w.times[i] - w.times[i-1]) * float64(min(int(w.counts[i-1]), people))
	}
	return hours
}

// sharedAmong returns the work in a spell, if so many people spread their time evenly over all under way.
func (w workload) sharedAmong(people int) func(spell) float64 {
	given := make([]float64, len(w.times)) // by each time, to a spell that was always there
	for i := 1; i < len(given); i++ {
		given[i] = given[i-1] + (w.times[i]-w.times[i-1])*min(1, float64(people)/float64(w.counts[i-1]))
	}
	at := func(time float64) float64 { return given[sort.SearchFloat64s(w.times, time)] }
	return func(s spell) float64 {
		if s.to <= s.from {
			return s.length
		}
		return s.length * (at(s.to) - at(s.from)) / (s.to - s.from)
	}
}

// lastIdle returns the latest time, up to a given one, at which one of the people had nothing to do.
// It passes over breaks that are shorter than least.
func (w workload) lastIdle(people int, least float64) func(time float64) float64 {
	type stretch struct{ from, to float64 }
	idle, isIdle := []stretch{{math.Inf(-1), math.Inf(1)}}, true
	for i, time := range w.times {
		last := len(idle) - 1
		switch isFree := int(w.counts[i]) < people; {
		case isFree && !isIdle:
			idle = append(idle, stretch{time, math.Inf(1)})
		case !isFree && isIdle && time-idle[last].from <= least:
			idle = idle[:last]
		case !isFree && isIdle:
			idle[last].to = time
		}
		isIdle = int(w.counts[i]) < people
	}
	return func(time float64) float64 {
		i, _ := slices.BinarySearchFunc(idle, time, func(s stretch, t float64) int { return cmp.Compare(s.from, t) })
		return min(time, idle[i-1].to)
	}
}
