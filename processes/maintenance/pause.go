package maintenance

import "slices"

// sendSurplusHome pauses work at this instant, until it fits the teams on duty.
func (st *station) sendSurplusHome() {
	if st.free < 0 && st.sharing == nil && len(st.inService) > 0 {
		st.shiftEnded = true
		st.pauseSoon()
	}
}

func (st *station) pauseSoon() {
	if sim := st.run.sim; !st.pauseTimer.Pending() {
		st.pauseTimer = sim.Schedule(sim.Now(), pausePriority, st.pauseNow)
	}
}

func (st *station) servesLessUrgent(waiting *request) bool {
	for _, r := range st.inService {
		if r.class > waiting.class {
			return true
		}
	}
	return false
}

// pauseSurplus pauses the work that has lost its team, to the end of a shift or to a more urgent request.
func (st *station) pauseSurplus() {
	if st.shiftEnded {
		st.shiftEnded = false
		st.sortInService()
		for st.free < 0 && len(st.inService) > 0 {
			st.pause(st.inService[len(st.inService)-1])
		}
	}
	for st.preempts && st.teams > 0 && st.line.length > 0 && len(st.inService) > 0 {
		last := st.servedLast()
		if last.class <= st.line.first().class {
			break
		}
		st.pause(last)
		st.start(st.line.next())
	}
	st.startWaiting()
	if st.isJammed() { // the last work that could have made room may just have been paused
		st.run.failIfDeadlocked()
	}
}

// sortInService puts the requests in service into the order in which the discipline would serve them.
func (st *station) sortInService() {
	for _, r := range st.inService {
		st.line.redraw(r)
	}
	slices.SortFunc(st.inService, func(a, b *request) int {
		if a.place.Before(&b.place) {
			return -1
		}
		return 1 // no two places are equal
	})
	for i, r := range st.inService {
		r.serving = i
	}
}

func (st *station) servedLast() *request {
	last := st.inService[0]
	for _, r := range st.inService[1:] {
		if last.place.Before(&r.place) {
			last = r
		}
	}
	return last
}

// pause puts a request back in the line, at the place that it had, with the work that is left.
func (st *station) pause(r *request) {
	run, s := st.run, r.stage
	r.timers.work.Pause()
	r.paused, r.hours, r.since = true, r.timers.work.Left(), run.sim.Now()
	s.busy -= r.hours
	s.waiting.enter(r.since)
	st.release(r)
	st.line.putBack(r)
	if run.sim.Tracing() {
		run.log(&paused, r, s, r.hours/s.pace)
	}
}
