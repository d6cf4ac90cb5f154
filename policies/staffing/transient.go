package staffing

import (
	"math"

	"github.com/plansim/plansim/processes/maintenance"
)

// A run starts empty and ends by draining, so its means are not quite the steady state's.
// These are generous estimates of by how much, for the verdicts to allow for.

// window is the time over which a run with a warm-up is measured.
func (s *steadyState) window() float64 { return (s.ExpectedRequests() - float64(s.Warmup)) / s.rate }

// bias is the share by which a run's means may miss the steady state: what is left of the
// start after the warm-up, and the end, where the last requests meet no later ones.
func (s *steadyState) bias() float64 {
	relaxation, settling := s.relaxation(), float64(s.Warmup)/s.rate-s.drainTime()
	if settling < 0 || s.window() <= 0 {
		return math.Inf(1)
	}
	start := 0.0
	if relaxation > 0 {
		start = relaxation * math.Exp(-settling/relaxation)
	}
	return (start + relaxation + 2/s.rate) / s.window()
}

// relaxation is the time in which the network forgets its state. For one M/M/1 queue the
// first term is Morse's 1 / (μ (1 - √ρ)²).
func (s *steadyState) relaxation() (total float64) {
	for i, q := range s.queues {
		if q.ArrivalRate == 0 {
			continue
		}
		st, slack := &s.stations[i], 1-math.Sqrt(q.Load())
		steps := 1 / (slack * slack)
		switch {
		case st.patience > 0: // the line forgets itself as fast as its requests give up
			patience := st.patience / max(q.ServiceMean, 1e-100) * float64(q.Servers)
			if slack <= 0 || patience < steps {
				steps = patience
			}
		case st.isLossy():
			room := float64(st.room - q.Servers)
			steps = min(steps, room*room) + s.fillSteps(i)
		}
		repeats := max(s.stationVisits(i), 1/(1-s.onwardOf(i)[i]))
		total += repeats * s.spread(i) * q.ServiceMean * (1 + steps/float64(q.Servers))
	}
	return total
}

// spread is the service left to a request that is found in service, as a multiple of the mean, and 1 at least.
func (s *steadyState) spread(station int) float64 {
	scv := s.serviceSCV[station]
	for _, step := range s.stations[station].steps { // which differ from that for sharing and delays
		own := s.serviceOf(step)
		ratio := own.mean / max(s.queues[station].ServiceMean, 1e-300)
		scv = max(scv, s.partOf(station, step)*(ratio*ratio*own.scv+(ratio-1)*(ratio-1)))
	}
	return max(1, (1+scv)/2)
}

// fillSteps is how many services an overloaded lossy station takes to fill up. If newcomers
// can overtake, the oldest request leaves only when the line has all but emptied, which is rarer by far.
func (s *steadyState) fillSteps(station int) float64 {
	st, q := &s.stations[station], s.queues[station]
	room, excess := float64(st.room), q.Load()-1
	if excess <= 0 {
		return 0
	}
	steps := min(room/excess, room*room)
	if st.discipline == maintenance.LIFO || st.servesByClass() {
		steps += min(math.Pow(1+excess, room-float64(q.Servers)), 1e30) * min(1/excess, room)
	}
	return steps
}

// drainTime is how long the backlog takes to clear at the slowest station.
func (s *steadyState) drainTime() (longest float64) {
	for i, q := range s.queues {
		st := &s.stations[i]
		backlog := float64(min(s.Backlog, st.room))
		work := backlog * s.stationVisits(i) * q.ServiceMean
		if s.BacklogEffort != nil && st.steps != nil {
			work += backlog * s.entryOf(i) * s.BacklogEffort.Mean() / s.Stages[st.steps[0].stage].Speed()
		}
		switch {
		case work == 0:
		case st.patience > 0 || st.isDelay: // it dies away
			longest = max(longest, (st.patience+max(q.ServiceMean, work/backlog))*math.Log1p(backlog))
		case q.Load() < 1:
			longest = max(longest, work/float64(q.Servers)/(1-q.Load()))
		}
	}
	return longest
}

// congestion is the waiting, in all, that one rare spell of congestion at a station causes: a long
// busy period, or with one team an effort that a hundred runs see once.
func (s *steadyState) congestion(station int) float64 {
	st, q, slack := &s.stations[station], s.queues[station], s.slack(station)
	waiting := q.ServiceMean / float64(q.Servers) / (slack * slack * slack)
	queuesBehindOne := q.Servers == 1 && !st.losesRequests()
	if !queuesBehindOne && !st.isDelay && st.discipline != maintenance.Sharing {
		return waiting
	}
	for _, step := range st.steps {
		rarity := min(0.5, max(0.01/(s.flowOf(step)*s.window()), 1e-15))
		longest := s.EffortOf(step.kind, step.stage).Quantile(1-rarity) / s.Stages[step.stage].Speed()
		if st.isDelay || st.discipline == maintenance.Sharing { // it holds nobody up for long but itself
			waiting = max(waiting, longest/(slack*slack))
		} else {
			waiting = max(waiting, q.ArrivalRate*longest*longest/(2*slack))
		}
	}
	return waiting
}

// burstOfLosses is how many requests are lost, or give up, once a station is full.
func (s *steadyState) burstOfLosses() (burst float64) {
	for i := range s.stations {
		if s.stations[i].losesRequests() {
			burst = max(burst, 1/s.slack(i))
		}
	}
	return burst
}

// slack is a station's distance from a load of 1. Its room, or its requests' patience, keeps that from 0.
func (s *steadyState) slack(station int) float64 {
	st, q := &s.stations[station], s.queues[station]
	longestLine := float64(st.room)
	if st.patience > 0 {
		longestLine = min(longestLine, 1+math.Sqrt(q.ArrivalRate*st.patience))
	}
	return max(math.Abs(1-q.Load()), 1/longestLine)
}
