package maintenance

import (
	"fmt"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/internal/reuse"
)

// maxPresent bounds the memory that an overloaded project can take.
const maxPresent = 5_000_000

// A request meets the same draws whenever it is served. Its class, first stage and first
// effort are drawn in order of arrival, and the rest from a stream of its own.
type request struct {
	identity

	stage   *stage
	effort  float64 // of this visit
	hours   float64 // that one team still needs for it, as of since
	since   float64 // when it last began to wait, to be served or to be blocked
	behind  *request
	finish  func() // made once, so that serving allocates nothing
	serving int    // its index among those in service

	own     random.Stream
	place   engine.Place
	timers  *timers // made on first use
	visited []bool  // with a trace: the stages whose recorded effort it has had
}

// An identity is the part of a request that starts afresh when its memory is reused.
type identity struct {
	number  int
	class   int
	arrival float64
	wait    float64

	counted   bool // it came after the warm-up
	forked    bool // own has been started
	submitted bool
	recorded  bool // it is a row of the trace
	leftover  bool // its next effort is drawn from BacklogEffort
	paused    bool
	patiences int32 // how many visits had a patience
}

// timers are what a request needs only at a station that is not plain.
type timers struct {
	work     engine.Work
	patience engine.Timer
	giveUp   func()
	lag      float64 // that of a sharing station when work began
}

// forget drops timers that are spent. A request's memory outlives the simulation, in which alone they have a meaning.
func (t *timers) forget() { t.work, t.patience = engine.Work{}, engine.Timer{} }

func (r *request) needTimers() *timers {
	if r.timers == nil {
		r.timers = &timers{giveUp: func() { r.stage.giveUp(r) }}
	}
	return r.timers
}

// ownDraws starts the request's stream when it is first needed, which with one stage is never.
func (run *Run) ownDraws(r *request) *random.Stream {
	if !r.forked {
		run.fork(r)
	}
	return &r.own
}

func (run *Run) fork(r *request) { r.forked, r.own = true, run.later.Fork(r.number) }

// newRequest draws the request's class from the stream.
func (run *Run) newRequest(number int, classes *random.Stream) *request {
	r := run.spare
	if r == nil || run.present == maxPresent {
		r = run.allocateRequest()
	} else {
		run.spare = r.behind
	}
	r.identity = identity{number: number, counted: run.counting, arrival: run.sim.Now()}
	run.present++
	if run.arrivals.class.shares != nil {
		r.class = run.arrivals.class.pick(classes)
	}
	return r
}

func (run *Run) allocateRequest() *request {
	if run.present == maxPresent {
		run.sim.Fail(fmt.Errorf("more than %d requests are in the system at once, which is the limit; "+
			"add teams, or simulate fewer requests", maxPresent))
	}
	r := &request{}
	r.finish = func() { r.stage.finish(r) }
	return r
}

// replay makes the request the trace's of its number, unless pending work has used those up.
func (r *request) replay(trace *recording, stages int) {
	if r.number >= len(trace.arrivals) {
		return
	}
	r.recorded, r.visited = true, reuse.Zeroed(r.visited, stages)
	if trace.classes != nil && trace.classes[r.number] > 0 {
		r.class = trace.classes[r.number] - 1
	}
}

// leave ends a request's stay. One that was not completed has been logged already.
func (run *Run) leave(r *request, fate Fate) {
	d, response := &run.departures, run.sim.Now()-r.arrival
	if r.counted && fate == Completed {
		d.completed.add(response, r.wait)
		if d.hasClassesOrTargets {
			d.addToClass(r, run.sim.Now())
		}
		if d.responses.wanted && d.responses.keep(response) {
			d.responses.moveToBins()
		}
	}
	if run.sim.Tracing() && fate == Completed {
		run.log(&departed, r, nil, response)
	}
	r.behind, run.spare = run.spare, r
	run.present--
	if run.options.OnDeparture != nil {
		run.options.OnDeparture(Departure{r.number, r.submitted, r.class, fate, response, r.wait})
	}
	if run.arrivals.over && run.present == 0 && !run.open && !run.over {
		run.finish()
	}
}
