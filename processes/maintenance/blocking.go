package maintenance

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// block keeps a request that is done, and its team, until the next stage has room.
func (s *stage) block(r *request, next *stage) {
	run, st := s.run, s.station
	st.pay()
	st.takeOutOfService(r)
	st.holding++
	if st.sharing != nil {
		st.free--
		st.sharing.retime()
	}
	r.since = run.sim.Now()
	s.blocked.enter(r.since)
	next.entrants.pushBack(r)
	if run.sim.Tracing() {
		run.log(&blocked, r, s, float64(next.entrants.length-1))
	}
	st.startWaiting()
	next.failIfDeadlocked()
}

// letIn gives a place that has come free to the request that has been blocked longest. That frees a place at
// the stage where it was, and so on.
func (s *stage) letIn() {
	stillJammed := s.station.isJammed()
	for s.entrants.length > 0 && s.present < s.room {
		r := s.entrants.popFront()
		from := r.stage
		from.unblock(r)
		from.sendOn(r, s)
		stillJammed = stillJammed || from.station.isJammed()
		s = from
	}
	// A request that moves on frees a team, unless its station had more requests in hand than it has teams.
	if stillJammed {
		s.run.failIfDeadlocked()
	}
}

func (run *Run) failIfDeadlocked() {
	for i := range run.stages {
		run.stages[i].failIfDeadlocked()
	}
}

func (st *station) isJammed() bool { return st.holding > 0 && st.holding >= st.mostTeams }

func (s *stage) unblock(r *request) {
	st := s.station
	hours := s.blocked.leave(r.since, s.run.sim.Now())
	if r.counted {
		s.blockedTime += hours
	}
	if s.run.sim.Tracing() {
		s.run.log(&unblocked, r, s, hours)
	}
	st.pay()
	st.holding--
	st.free++
	if st.sharing != nil {
		st.sharing.retime()
	}
}

// failIfDeadlocked ends the run if requests are blocked for a place at this stage that will never come free.
func (s *stage) failIfDeadlocked() {
	if s.entrants.length == 0 || !s.isStuck(s.blocked.count, s.station.holding) {
		return
	}
	run := s.run
	stuck := run.stuckStages()
	if !stuck[s.index] {
		return
	}
	// Each stuck stage waits for another, so following them must come round.
	var path []*stage
	for !slices.Contains(path, s) {
		path = append(path, s)
		s = s.waitsFor(stuck)
	}
	var names []string
	for _, on := range append(path[slices.Index(path, s):], s) {
		names = append(names, strconv.Quote(on.name))
	}
	run.sim.Fail(fmt.Errorf("deadlock in the cycle %s: each is full, and its teams hold requests that wait for "+
		`room in the next; give one of them more capacity, or when_full = "lose"`, strings.Join(names, " → ")))
}

// isStuck reports whether no request can leave the stage, if so many of its requests, and of its
// station's teams, stay blocked for ever.
func (s *stage) isStuck(requests, teams int) bool {
	st := s.station
	if s.present < s.room || s.impatient > 0 {
		return false
	}
	return requests == s.present || (teams > 0 && teams >= st.mostTeams && st.teamsAtWork() == 0 && !st.finishesNow())
}

func (st *station) finishesNow() bool { return st.sharing != nil && st.sharing.timer.Pending() }

// stuckStages starts from all stages, and strikes off those that some request can still leave.
func (run *Run) stuckStages() []bool {
	stuck := slices.Repeat([]bool{true}, len(run.stages))
	requests, teams := make([]int, len(run.stages)), make([]int, len(run.stations))
	for changed := true; changed; {
		clear(requests)
		clear(teams)
		for i := range run.stages {
			if stuck[i] {
				for r := range run.stages[i].entrants.all {
					requests[r.stage.index]++
					teams[r.stage.station.group]++
				}
			}
		}
		changed = false
		for i := range run.stages {
			s := &run.stages[i]
			if stuck[i] && (requests[i] < s.blocked.count || !s.isStuck(requests[i], teams[s.station.group])) {
				stuck[i], changed = false, true
			}
		}
	}
	return stuck
}

// waitsFor returns a stuck stage for which one of this stage's requests is blocked, or else one of its teams.
func (s *stage) waitsFor(stuck []bool) (next *stage) {
	for i := range s.run.stages {
		for r := range s.run.stages[i].entrants.all {
			if r.stage == s {
				return &s.run.stages[i]
			}
			if stuck[i] && r.stage.station == s.station {
				next = &s.run.stages[i]
			}
		}
	}
	return next
}
