package maintenance

import (
	"math"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/random"
)

// Of the events at one instant, shifts change first. Work is paused only once all that ends then has
// ended, and a request gives up only if none of that has let it begin.
const (
	shiftPriority  engine.Priority = math.MinInt16
	pausePriority  engine.Priority = math.MaxInt16 - 1
	giveUpPriority engine.Priority = math.MaxInt16
)

// A stage holds the requests at one step, and sends them on. Its station serves them.
type stage struct {
	run     *Run
	station *station
	name    string
	index   int
	pace    float64 // hours for a unit of effort

	visit   visit
	byClass []visit // nil unless the classes differ

	present, room int
	blocks        bool
	entrants      list // the requests that are blocked for want of room here
	impatient     int  // waiting requests that will give up

	waiting, blocked occupancy
	busy             float64 // team-hours, with the whole of the work in service
	// Sums over the visits after the warm-up.
	visits            int
	wait, blockedTime float64

	// What a review gets to see.
	entered, done int
	effortDone    float64
	sentTo        []int
}

// A visit is how a class passes through a stage.
type visit struct {
	effort, patience random.Distribution
	onward           choice
}

func (s *stage) reset(run *Run, index int) {
	p := run.params
	given := &p.Stages[index]
	*s = stage{
		run: run, station: &run.stations[p.GroupOf(index)], name: given.Name, index: index,
		pace: 1 / given.Speed(), room: given.Room(), blocks: given.WhenFull == Block,
	}
	visitOf := func(class int) visit {
		v := visit{p.EffortOf(class, index), p.PatienceOf(class, index), newChoice(p.OnwardOf(class, index))}
		if v.patience != nil {
			s.station.allowGivingUp()
		}
		return v
	}
	s.visit = visitOf(-1)
	if run.arrivals.classEntry != nil {
		s.byClass = make([]visit, len(p.Classes))
		for class := range s.byClass {
			s.byClass[class] = visitOf(class)
		}
	}
}

func (s *stage) visitOf(r *request) *visit {
	if s.byClass != nil {
		return &s.byClass[r.class]
	}
	return &s.visit
}

func (s *stage) receive(r *request, draws *random.Stream) {
	// Even a request that is lost draws its effort, or the next one would get it.
	if !r.recorded || !s.recallEffort(r) {
		r.effort = s.visitOf(r).effort.Sample(draws)
	}
	if r.leftover {
		s.run.drawLeftover(r)
	}
	if s.present >= s.room {
		s.turnAway(r)
		return
	}
	s.present++
	r.stage, r.hours, r.since = s, r.effort*s.pace, s.run.sim.Now()
	s.waiting.enter(r.since)
	switch st := s.station; {
	case !st.plain:
		st.receive(r)
	case st.free > 0:
		st.start(r)
	case st.line.ranked || st.mostTeams == 0 || s.run.sim.Tracing():
		st.enqueue(r)
	default: // the same, where it is most common
		st.line.pushBack(r)
	}
}

// recallEffort gives a request its recorded effort on its first visit, and reports whether there is one.
func (s *stage) recallEffort(r *request) bool {
	efforts, again := s.run.params.recording.efforts[s.index], r.visited[s.index]
	r.visited[s.index] = true
	if again || efforts == nil {
		return false
	}
	r.effort = efforts[r.number]
	return r.effort > 0
}

func (s *stage) turnAway(r *request) {
	if r.counted {
		s.run.departures.lost++
	}
	if s.run.sim.Tracing() {
		s.run.log(&lost, r, s, 0)
	}
	s.run.leave(r, Lost)
}

// startPatience has a waiting request give up in time, if it is impatient.
func (s *stage) startPatience(r *request, patience random.Distribution) {
	// Each visit has a stream of its own, so that the draws do not depend on which visits had to wait.
	run, parent := s.run, &s.run.patience
	if r.submitted {
		parent = &r.own
	}
	run.scratch = parent.Fork(r.number)
	if r.patiences > 1 {
		run.scratch = run.scratch.Fork(int(r.patiences))
	}
	timers, end := r.needTimers(), run.sim.Now()+patience.Sample(&run.scratch)
	timers.patience = run.sim.Schedule(run.align(end), giveUpPriority, timers.giveUp)
	s.impatient++
}

func (s *stage) giveUp(r *request) {
	s.station.line.remove(r)
	r.timers.forget()
	s.present--
	s.impatient--
	waited := s.waiting.leave(r.since, s.run.sim.Now())
	r.wait += waited
	if r.counted {
		s.run.departures.gaveUp++
	}
	if s.run.sim.Tracing() {
		s.run.log(&gaveUp, r, s, waited)
	}
	s.run.leave(r, GaveUp)
	if s.entrants.length > 0 {
		s.letIn()
		s.failIfDeadlocked() // whoever took the place may not give up
	}
}

// finish ends a request's work here.
func (s *stage) finish(r *request) {
	run := s.run
	if run.sim.Tracing() {
		run.log(&finished, r, s, r.effort)
	}
	s.done++
	s.effortDone += r.effort

	onward := -1
	if choice := &s.visitOf(r).onward; r.recorded && run.params.recording.complete {
		onward = run.params.recording.stageAfter(r.number, s.index)
	} else if !choice.certain || choice.last >= 0 {
		onward = choice.pick(run.ownDraws(r))
	}
	var next *stage
	if onward >= 0 {
		next = &run.stages[onward]
		if s.sentTo != nil {
			s.sentTo[onward]++
		}
		// Rework at the same stage keeps the place that it has.
		if next.blocks && next != s && next.present >= next.room {
			s.block(r, next)
			return
		}
	}

	if st := s.station; st.plain && st.free >= 0 && !st.line.ranked {
		// This is what release and sendOn come to in the most common case, without the cost of the calls.
		st.takeOutOfService(r)
		st.free++
		s.present--
		if st.line.length > 0 {
			st.start(st.line.popFront())
		}
		if next == nil {
			run.leave(r, Completed)
		} else {
			next.receive(r, run.ownDraws(r))
		}
	} else {
		st.release(r)
		s.sendOn(r, next)
	}
	if s.entrants.length > 0 || s.station.holding > 0 {
		s.letIn()
	}
}

// sendOn passes a request that has freed its team to the next stage, or lets it leave if that is nil.
// The team first takes one that waits, so rework goes behind them, unless the request could interrupt it.
func (s *stage) sendOn(r *request, next *stage) {
	st := s.station
	s.present--
	rejoins := st.preempts && next != nil && next.station == st
	if st.line.length > 0 && st.free > 0 && !rejoins {
		st.start(st.line.next())
	}
	if next == nil {
		s.run.leave(r, Completed)
	} else {
		next.receive(r, s.run.ownDraws(r))
	}
	if !st.plain {
		st.startWaiting()
	}
}
