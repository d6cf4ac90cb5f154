package maintenance

import (
	"math"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/internal/queues"
)

// arrivals bring the project's own requests.
type arrivals struct {
	arrive func()
	timer  engine.Timer // of the next one
	over   bool
	simple bool // all there is to do after an arrival is to wait for the next gap

	count, limit int // requests, backlog aside
	admitted     int // with the backlog and the pending ones
	submitted    int
	batches      int
	last         float64
	nextGap      float64 // drawn one ahead, so that the queue of events need not wait for the draw

	entry, class choice
	classEntry   []choice // nil unless the classes differ
	onlyEntry    *stage   // nil unless every request goes there first

	gaps, sizes, entries, classes, efforts random.Stream
}

func (a *arrivals) reset(p *Params, source random.Source) {
	a.over, a.timer, a.class, a.classEntry = false, engine.Timer{}, choice{}, nil
	a.count, a.admitted, a.submitted, a.batches = 0, 0, 0, 0
	switch {
	case p.Requests != nil:
		a.limit = *p.Requests
	case p.Arrivals != nil || p.demand != nil:
		a.limit = math.MaxInt
	default:
		a.limit = 0
	}
	a.gaps, a.efforts = *source.Stream("arrivals"), *source.Stream("first effort")
	if p.Arrivals != nil {
		a.nextGap = p.Arrivals.Sample(&a.gaps)
	}
	if p.Batch != nil {
		a.sizes = *source.Stream("batch")
	}
	a.entry = newChoice(p.Entry)
	if len(p.Classes) > 0 {
		shares := make([]float64, len(p.Classes))
		for i := range p.Classes {
			shares[i] = p.Classes[i].Share
		}
		a.class, a.classes = newChoice(shares), *source.Stream("class")
	}
	if p.ClassesDiffer() {
		a.classEntry = make([]choice, len(p.Classes))
		for class := range a.classEntry {
			a.classEntry[class] = newChoice(p.EntryOf(class))
		}
	}
	if !a.entry.certain || a.classEntry != nil {
		a.entries = *source.Stream("entry")
	}
}

// beginArrivals brings in the work that is there at the start, and then awaits the rest.
func (run *Run) beginArrivals() {
	p, a := run.params, &run.arrivals
	a.last, a.onlyEntry = run.start, nil
	a.simple = p.recording == nil && p.demand == nil && run.instants == nil && run.reviews == nil
	if a.entry.certain && a.entry.last >= 0 && a.classEntry == nil && p.recording == nil {
		a.onlyEntry = &run.stages[a.entry.last]
	}
	if run.start > run.clockLimit {
		run.failForClock()
	}
	run.takeOver(run.options.Pending)
	for range p.Backlog {
		run.admit(p.BacklogEffort != nil)
	}
	run.awaitArrival()
}

func (run *Run) arrive() {
	p, a := run.params, &run.arrivals
	a.batches++
	a.last = run.sim.Now()
	if a.last > run.clockLimit {
		run.failForClock()
	}
	upTo := a.count + 1
	if p.Batch != nil && p.recording == nil {
		size := queues.BatchSize(p.Batch.Sample(&a.sizes))
		upTo = a.count + int(min(size, float64(a.limit-a.count), maxPresent+1))
	}
	for a.count < min(upTo, a.limit) {
		if !run.counting && a.count == run.options.Warmup {
			run.endWarmup()
		}
		a.count++
		run.admit(false)
	}
	if a.simple && a.count < a.limit {
		a.timer = run.sim.After(a.nextGap, a.arrive)
		a.nextGap = p.Arrivals.Sample(&a.gaps)
	} else {
		run.awaitArrival()
	}
}

func (run *Run) awaitArrival() {
	a := &run.arrivals
	if run.reviews != nil {
		run.reviews.beginIfDue()
	}
	switch {
	case a.over: // closed by a callback
	case a.count == a.limit:
		run.endArrivals()
	default:
		if time := run.nextArrival(); time <= math.MaxFloat64 {
			a.timer = run.sim.At(time, a.arrive)
		} else {
			run.endArrivals()
		}
	}
}

// nextArrival returns +Inf if there is none.
func (run *Run) nextArrival() float64 {
	p, a, now := run.params, &run.arrivals, run.sim.Now()
	switch {
	case p.recording != nil:
		return run.align(max(run.start+p.recording.arrivals[a.count], now))
	case p.demand != nil:
		origin := run.calendarStart()
		return max(origin+p.demand.Reach(now-origin, a.gaps.Exp()), now)
	}
	time := run.align(now + a.nextGap)
	a.nextGap = p.Arrivals.Sample(&a.gaps)
	return time
}

func (run *Run) endArrivals() {
	run.arrivals.over, run.arrivals.limit = true, run.arrivals.count
	if run.open {
		return
	}
	if run.reviews != nil {
		run.reviews.beginIfDue()
	}
	run.closeWindow()
	if run.present == 0 {
		run.finish()
	}
}

func (run *Run) drawLeftover(r *request) {
	run.scratch = run.source.Stream("backlog effort").Fork(r.number)
	r.effort, r.leftover = run.params.BacklogEffort.Sample(&run.scratch), false
}

// admit brings in the next of the project's own requests.
func (run *Run) admit(leftover bool) {
	a := &run.arrivals
	r := run.newRequest(a.admitted, &a.classes)
	r.leftover = leftover
	a.admitted++
	first := a.onlyEntry
	if first == nil {
		first = run.chooseEntry(r)
	}
	if run.sim.Tracing() {
		run.logArrival(r)
	}
	if first == nil {
		run.leave(r, Completed)
		return
	}
	first.entered++
	first.receive(r, &a.efforts)
}

// chooseEntry returns nil for a row of a trace that has no work.
func (run *Run) chooseEntry(r *request) *stage {
	recording := run.params.recording
	if recording != nil {
		r.replay(recording, len(run.stages))
	}
	entry := run.arrivals.entryOf(r)
	first := entry.last
	if r.recorded && recording.complete {
		first = recording.stageAfter(r.number, -1)
	} else if !entry.certain {
		first = entry.pick(&run.arrivals.entries)
	}
	if first < 0 {
		return nil
	}
	return &run.stages[first]
}

func (a *arrivals) entryOf(r *request) *choice {
	if a.classEntry != nil {
		return &a.classEntry[r.class]
	}
	return &a.entry
}

// admitSubmitted takes all of the request's draws from a stream of its own. A class below 0 is drawn.
func (run *Run) admitSubmitted(id, class int) {
	a := &run.arrivals
	if run.sim.Now() > run.clockLimit {
		run.failForClock()
	}
	a.submitted++
	a.last = run.sim.Now()
	draws := run.outsiders.Fork(id)
	r := run.newRequest(id, &draws)
	r.submitted, r.forked, r.own = true, true, draws
	if class >= 0 {
		r.class = class
	}
	s := &run.stages[a.entryOf(r).pick(&r.own)]
	if run.sim.Tracing() {
		run.logArrival(r)
	}
	if run.reviews != nil {
		run.reviews.beginIfDue()
	}
	s.entered++
	if s.entrants.length > 0 { // a place that has only just come free is theirs
		s.turnAway(r)
		return
	}
	s.receive(r, &r.own)
}
