package maintenance

import "github.com/plansim/plansim/engine"

// sharing has all the requests in service at a station advance at one speed. They are timed by a
// clock that runs at that speed, on which each has a fixed end, so only the first needs an event.
type sharing struct {
	station     *station
	byEnd       engine.Queue[*request]
	ends        *instants // on that clock; nil unless rounding could break ties
	speed       float64   // as a share of one team's
	lag, since  float64   // how far that clock is behind the simulation's, and as of when
	timer       engine.Timer
	finishFirst func()
}

func newSharing(st *station) *sharing {
	sh := &sharing{station: st, speed: 1}
	sh.finishFirst = sh.finish
	if st.run.instants != nil {
		sh.ends = &instants{slots: make([]float64, fewestSlots)}
	}
	return sh
}

func (sh *sharing) lagAt(now float64) float64 { return sh.lag + (1-sh.speed)*(now-sh.since) }

// slowdown is the time that a request has lost to sharing, which counts as its wait.
func (sh *sharing) slowdown(r *request, now float64) float64 { return sh.lagAt(now) - r.timers.lag }

func (sh *sharing) add(r *request) {
	now := sh.station.run.sim.Now()
	r.timers.lag = sh.lagAt(now)
	end := now - r.timers.lag + r.hours
	if sh.ends != nil {
		end = sh.ends.align(now-r.timers.lag, end)
	}
	r.place = sh.byEnd.NewPlace(end)
	sh.byEnd.Push(r, &r.place)
	sh.retime()
}

// retime must follow any change in the requests or the teams, at the same instant.
func (sh *sharing) retime() {
	st, run := sh.station, sh.station.run
	now := run.sim.Now()
	sh.lag, sh.since = sh.lagAt(now), now
	sh.timer.Cancel()
	first, ok := sh.byEnd.First()
	if !ok {
		sh.lag, sh.speed = 0, 1
		return
	}
	wasPaused := sh.speed == 0
	sh.speed = float64(st.teamsAtWork()) / float64(len(st.inService))
	if run.sim.Tracing() && wasPaused != (sh.speed == 0) {
		run.logSharedPause(st)
	}
	switch left := first.place.Rank() - (now - sh.lag); {
	case left <= tieTolerance(now, first.hours):
		sh.timer = run.sim.At(now, sh.finishFirst)
	case sh.speed > 0:
		sh.timer = run.sim.At(run.align(now+left/sh.speed), sh.finishFirst)
	}
}

func (sh *sharing) finish() {
	r, _ := sh.byEnd.Pop()
	s, wait := r.stage, sh.slowdown(r, sh.station.run.sim.Now())
	r.wait += wait
	s.waiting.past += wait
	if r.counted {
		s.wait += wait
	}
	s.finish(r)
}
