package maintenance

import (
	"math"
	"math/bits"
	"slices"

	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/internal/reuse"
)

// ties say whether events can fall on one instant by different sums, as 0.1 + 0.1 + 0.1 and 0.3 do.
type ties struct {
	sources      int       // how many kinds of event can come after a fixed time
	rounded      bool      // sums of some of those times are not exact
	shiftChanges []float64 // the hours of the week at which any shift starts or ends, in order
}

// isExact reports whether sums of such times need no rounding, as with whole hours and quarters.
func isExact(hours float64) bool {
	scaled := hours * (1 << 12)
	return scaled == math.Trunc(scaled)
}

func (t *ties) add(d random.Distribution, hoursPerUnit float64) {
	if d != nil && random.HasAtoms(d) {
		constant, ok := d.(random.Constant)
		t.sources++
		t.rounded = t.rounded || !ok || !isExact(constant.Value*hoursPerUnit)
	}
}

func (p *Params) findTies() {
	var t ties
	if p.recording != nil {
		t.sources, t.rounded = 2, true
	}
	t.add(p.Arrivals, 1)
	for i := range p.Stages {
		pace := 1 / p.Stages[i].Speed()
		t.add(p.BacklogEffort, pace)
		for class := range p.distinctClasses() {
			t.add(p.EffortOf(class, i), pace)
			t.add(p.PatienceOf(class, i), 1)
		}
	}
	for group := range len(p.Stages) + len(p.Pools) {
		staff := p.staffAt(group)
		t.rounded = t.rounded || staff.Discipline == Sharing
		for _, shift := range staff.Shifts {
			t.rounded = t.rounded || !isExact(shift.From) || !isExact(shift.To)
			for _, span := range shift.spans(1) {
				t.shiftChanges = append(t.shiftChanges, span.From, math.Mod(span.To, hoursPerWeek))
			}
		}
	}
	if t.shiftChanges != nil {
		t.sources++
		slices.Sort(t.shiftChanges)
		t.shiftChanges = slices.Compact(t.shiftChanges)
	}
	p.ties = t
}

// relativeTolerance is what some thousands of roundings can add up to.
const relativeTolerance = 0x1p-40

// tieTolerance is how far apart two times may be and still count as one, if one is the end of such a duration.
func tieTolerance(time, duration float64) float64 { return min(time*relativeTolerance, duration*1e-4) }

// instants are the times of a project's coming events. An event that only rounding parts from one of them is
// moved onto it, so that the two come in the order in which they were scheduled, as with whole numbers.
type instants struct {
	// slots are a hash table by the leading bits of the time, with linear probing and 0 for a free slot.
	// Times that have passed stay until it is half full.
	slots, coming []float64
	used          int
	shiftChanges  []float64
	calendarStart float64
}

const fewestSlots = 128

// newInstants returns nil if rounding can break no tie.
func newInstants(p *Params, start, calendarStart float64) *instants {
	if p.ties.sources < 2 || (!p.ties.rounded && isExact(start) && isExact(calendarStart)) {
		return nil
	}
	return &instants{
		slots: make([]float64, fewestSlots), shiftChanges: p.ties.shiftChanges, calendarStart: calendarStart,
	}
}

// align returns the time to give an event that is due at about this time.
func (run *Run) align(time float64) float64 {
	if run.instants == nil {
		return time
	}
	return run.instants.align(run.sim.Now(), time)
}

func (in *instants) align(now, time float64) float64 {
	if !(time > now && time <= math.MaxFloat64) {
		return time
	}
	tolerance := tieTolerance(time, time-now)
	earliest, latest := time-tolerance, time+tolerance
	if in.shiftChanges != nil {
		if change := in.shiftChangeFrom(earliest); change <= latest {
			return max(change, now)
		}
	}
	for stretch := stretchOf(earliest); stretch <= stretchOf(latest); stretch++ {
		for at := in.firstSlot(stretch); in.slots[at] != 0; at = in.slotAfter(at) {
			if known := in.slots[at]; earliest <= known && known <= latest {
				return known
			}
		}
	}
	in.add(time)
	if 2*in.used >= len(in.slots) {
		in.dropPast(now)
	}
	return time
}

// shiftChangeFrom returns the first change of shift at or after a time, computed as its schedule does.
func (in *instants) shiftChangeFrom(time float64) float64 {
	weeks := math.Floor((time - in.calendarStart) / hoursPerWeek)
	next, _ := slices.BinarySearch(in.shiftChanges, time-in.calendarStart-weeks*hoursPerWeek)
	if next == len(in.shiftChanges) {
		weeks, next = weeks+1, 0
	}
	return in.calendarStart + (weeks*hoursPerWeek + in.shiftChanges[next])
}

// stretchOf numbers stretches of time that are several times the tolerance, so that a time's neighbours are
// in two at most.
func stretchOf(time float64) uint64 { return math.Float64bits(time) >> 16 }

func (in *instants) firstSlot(stretch uint64) int {
	const golden = 0x9e3779b97f4a7c15 // Fibonacci hashing
	slot, _ := bits.Mul64(stretch*golden, uint64(len(in.slots)))
	return int(slot)
}

func (in *instants) slotAfter(at int) int { return (at + 1) & (len(in.slots) - 1) }

func (in *instants) add(time float64) {
	at := in.firstSlot(stretchOf(time))
	for in.slots[at] != 0 {
		at = in.slotAfter(at)
	}
	in.slots[at] = time
	in.used++
}

// dropPast leaves the table a quarter full at most.
func (in *instants) dropPast(now float64) {
	in.coming = in.coming[:0]
	for _, time := range in.slots {
		if time > now {
			in.coming = append(in.coming, time)
		}
	}
	size := len(in.slots)
	if 4*len(in.coming) > size {
		size *= 2
	}
	in.slots, in.used = reuse.Zeroed(in.slots, size), 0
	for _, time := range in.coming {
		in.add(time)
	}
}
