package maintenance

import "math"

// An occupancy sums over time the requests that are in some state, at little cost to each.
type occupancy struct {
	count   int
	entered float64 // the sum of the times at which they entered it
	past    float64 // request-hours of those that have left it
}

func (o *occupancy) enter(now float64) {
	o.count++
	o.entered += now
}

// leave returns how long the request stayed.
func (o *occupancy) leave(since, now float64) float64 {
	o.count--
	o.entered -= since
	o.past += now - since
	return now - since
}

func (o *occupancy) hoursBy(now float64) float64 {
	if o.count == 0 {
		return o.past
	}
	return o.past + (float64(o.count)*now - o.entered)
}

// usage is a stage's state summed over time.
type usage struct {
	waiting, blocked float64 // request-hours
	busy             float64 // team-hours, which are request-hours too
	paid             float64 // team-hours of its station
}

func (u usage) since(start usage) usage {
	return usage{u.waiting - start.waiting, u.blocked - start.blocked, u.busy - start.busy, u.paid - start.paid}
}

func (u usage) utilisation() float64 {
	if u.paid == 0 {
		return math.NaN() // whatever rounding has left in busy
	}
	return min(max(u.busy/u.paid, 0), 1)
}

func (s *stage) usageBy(now float64) usage {
	st := s.station
	u := usage{s.waiting.hoursBy(now), s.blocked.hoursBy(now), s.busy, st.paidBy(now)}
	for _, r := range st.inService {
		if r.stage == s {
			worked := st.hoursWorked(r, now)
			u.busy -= r.hours - worked
			u.waiting += now - r.since - worked
		}
	}
	return u
}

// A window is the stretch that time averages cover if there is a warm-up: from its end to the last arrival.
type window struct {
	from, to     float64
	first, after []usage // by stage; nil until then
}

func (run *Run) endWarmup() {
	run.counting = true
	run.window.from, run.window.first = run.sim.Now(), run.settleUsage()
}

func (run *Run) closeWindow() {
	for i := range run.stations {
		run.stations[i].pay()
	}
	if run.window.first != nil {
		run.window.to, run.window.after = run.sim.Now(), run.settleUsage()
	}
}

func (run *Run) settleUsage() []usage {
	usages := make([]usage, len(run.stages))
	for i := range run.stages {
		run.stages[i].station.pay()
		usages[i] = run.stages[i].usageBy(run.sim.Now())
	}
	return usages
}

// measured returns a stage's usage for the time averages, and the hours that it covers.
func (s *stage) measured(now float64) (u usage, hours float64) {
	switch run, w := s.run, &s.run.window; {
	case run.options.Warmup <= 0:
		return s.usageBy(now), now - run.start
	case w.first == nil || w.from == now || (w.after != nil && w.from == w.to):
		return usage{}, 0
	case w.after == nil:
		return s.usageBy(now).since(w.first[s.index]), now - w.from
	default:
		return w.after[s.index].since(w.first[s.index]), w.to - w.from
	}
}
