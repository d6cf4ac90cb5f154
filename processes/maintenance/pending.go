package maintenance

import (
	"slices"

	"github.com/plansim/plansim/engine/random"
)

// pending describes the work at the stage for a review.
func (s *stage) pending() Pending {
	st, now := s.station, s.run.sim.Now()
	work := Pending{Waiting: s.waiting.count, Blocked: s.blocked.count}
	var underway, blocked, waiting []int // classes
	addUnderway := func(r *request, hoursWorked float64) {
		beforePause := r.effort*s.pace - r.hours
		work.Underway = append(work.Underway, (beforePause+hoursWorked)/s.pace)
		underway = append(underway, r.class)
	}
	for _, r := range st.inService {
		if r.stage == s {
			addUnderway(r, st.hoursWorked(r, now))
		}
	}
	if s.byClass == nil && st.pauseNow == nil {
		return work // without a look at each that waits
	}
	for _, r := range st.line.inOrder() {
		switch {
		case r.stage != s:
		case r.paused:
			work.Waiting--
			addUnderway(r, 0)
		default:
			waiting = append(waiting, r.class)
		}
	}
	if s.byClass != nil {
		for i := range s.run.stages {
			for r := range s.run.stages[i].entrants.all {
				if r.stage == s {
					blocked = append(blocked, r.class)
				}
			}
		}
		work.Classes = slices.Concat(underway, blocked, waiting)
	}
	return work
}

// takeOver starts with work that is already there. What is underway keeps its team, as if that had been let
// go, except where work can be paused. A blocked request has no work left, and chooses its next stage anew.
func (run *Run) takeOver(pending []Pending) {
	// Where stages share teams, all that is underway must have them before any that waits.
	var waiting [][]*request
	for i, work := range pending {
		s := &run.stages[i]
		for k, spent := range work.Underway {
			r := s.newPending(work.Classes, k)
			s.resumePending(r, effortLeft(s.visitOf(r).effort, spent, run.ownDraws(r)))
		}
		for k := range work.Blocked {
			s.resumePending(s.newPending(work.Classes, len(work.Underway)+k), 0)
		}
		if s.station.group != i && waiting == nil {
			waiting = make([][]*request, len(pending))
		}
		for k := range work.Waiting {
			r := s.newPending(work.Classes, len(work.Underway)+work.Blocked+k)
			if s.station.group == i {
				s.receive(r, run.ownDraws(r))
			} else {
				waiting[i] = append(waiting[i], r)
			}
		}
	}
	for i := range waiting {
		for _, r := range waiting[i] {
			run.stages[i].receive(r, run.ownDraws(r))
		}
	}
	for i := 0; pending != nil && i < len(run.stations); i++ {
		if st := &run.stations[i]; st.pauseNow != nil {
			st.sendSurplusHome()
		}
		run.stations[i].startWaiting()
	}
}

// newPending returns a request of the class at that index of the list. Without one, it is of a class that
// has an effort here.
func (s *stage) newPending(classes []int, index int) *request {
	a := &s.run.arrivals
	r := s.run.newRequest(a.admitted, &a.classes)
	a.admitted++
	if index < len(classes) && classes[index] >= 0 && classes[index] < len(s.byClass) {
		r.class = classes[index]
	}
	for tries := 0; tries < len(s.byClass) && s.visitOf(r).effort == nil; tries++ {
		r.class = (r.class + 1) % len(s.byClass)
	}
	if s.run.sim.Tracing() {
		s.run.logArrival(r)
	}
	return r
}

func (s *stage) resumePending(r *request, effort float64) {
	s.present++
	r.stage, r.effort, r.hours, r.since = s, effort, effort*s.pace, s.run.sim.Now()
	s.waiting.enter(r.since)
	if s.station.pauseNow != nil {
		s.station.line.givePlace(r)
	}
	s.station.start(r)
}

// effortLeft draws what remains of an effort that has outlasted what was spent. If the
// distribution can hardly account for that, the request is taken to start afresh.
func effortLeft(whole random.Distribution, spent float64, draws *random.Stream) (effort float64) {
	const tries = 50
	for range tries {
		effort = whole.Sample(draws)
		if effort >= spent {
			return effort - spent
		}
	}
	return effort
}
