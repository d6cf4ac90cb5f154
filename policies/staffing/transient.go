package staffing

import (
	"math"

	"github.com/plansim/plansim/processes/maintenance"
)

// A run starts empty and ends by draining, so its means are not quite the steady state's.
// These are generous estimates of by how much, for the verdicts to allow for.

// window is the time over which a run with a warm-up is measured.
func (s *steadyState) window() float64 { return float64(*s.Requests-s.Warmup) / s.rate }

// bias is the share by which a run's means may miss the steady state: what is left of the
// start after the warm-up, and the end, where the last requests meet no later ones.
func (s *steadyState) bias() float64 {
	relaxation, settling := s.relaxation(), float64(s.Warmup)/s.rate-s.drainTime()
	if settling < 0 {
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
		spread, slack := max(1, (1+s.service[i].scv)/2), 1-math.Sqrt(q.Load())
		steps := 1 / (slack * slack)
		if room := float64(s.Stages[i].Room() - q.Servers); s.isLossy(i) {
			steps = min(steps, room*room) + s.fillSteps(i)
		}
		repeats := max(s.visits[i], 1/(1-s.Stages[i].Onward[i]))
		total += repeats * spread * q.ServiceMean * (1 + steps/float64(q.Servers))
	}
	return total
}

// fillSteps is how many services an overloaded lossy stage takes to fill up. If newcomers
// can overtake, the oldest request leaves only when the line has all but emptied, which is rarer by far.
func (s *steadyState) fillSteps(stage int) float64 {
	room, excess := float64(s.Stages[stage].Room()), s.queues[stage].Load()-1
	if excess <= 0 {
		return 0
	}
	steps := min(room/excess, room*room)
	if order := s.Stages[stage].Discipline; order == maintenance.LIFO || order == maintenance.ByPriority {
		steps += min(math.Pow(1+excess, room-float64(s.queues[stage].Servers)), 1e30) * min(1/excess, room)
	}
	return steps
}

// drainTime is how long the backlog takes to clear at the slowest stage.
func (s *steadyState) drainTime() (longest float64) {
	for i, q := range s.queues {
		if work := float64(min(s.Backlog, s.Stages[i].Room())) * s.visits[i] * q.ServiceMean; work > 0 && q.Load() < 1 {
			longest = max(longest, work/float64(q.Servers)/(1-q.Load()))
		}
	}
	return longest
}

// congestion is the waiting, in all, that one rare spell of congestion at a stage causes: a long
// busy period, or with one team an effort that a hundred runs see once.
func (s *steadyState) congestion(stage int) float64 {
	q, slack := s.queues[stage], s.slack(stage)
	congestion := q.ServiceMean / float64(q.Servers) / (slack * slack * slack)
	if q.Servers == 1 && !s.isLossy(stage) {
		rarity := min(0.5, max(0.01/(q.ArrivalRate*s.window()), 1e-15))
		longest := s.Stages[stage].Effort.Quantile(1-rarity) / s.Stages[stage].Speed()
		congestion = max(congestion, q.ArrivalRate*longest*longest/(2*slack))
	}
	return congestion
}

// burstOfLosses is how many requests are lost once a stage is full.
func (s *steadyState) burstOfLosses() (burst float64) {
	for i := range s.queues {
		if s.isLossy(i) {
			burst = max(burst, 1/s.slack(i))
		}
	}
	return burst
}

// slack is a stage's distance from a load of 1. A lossy stage's room keeps it from 0.
func (s *steadyState) slack(stage int) float64 {
	return max(math.Abs(1-s.queues[stage].Load()), 1/float64(s.Stages[stage].Room()))
}
