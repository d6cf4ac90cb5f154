package staffing

import (
	"gonum.org/v1/gonum/floats"

	"github.com/plansim/plansim/processes/maintenance"
)

// The order of service changes the mean wait only if it depends on the effort.

// loadShares hold, for a stage, the share of its load that comes from requests
// shorter than each quantile of effort, and from those no longer.
type loadShares struct{ shorter, noLonger []float64 }

func (n *network) loadShares(stage int) *loadShares {
	if n.byEffort == nil {
		n.byEffort = map[int]*loadShares{}
	}
	if known := n.byEffort[stage]; known != nil {
		return known
	}
	efforts := quantiles(n.Stages[stage].Effort)
	upTo := floats.CumSum(make([]float64, len(efforts)+1), append([]float64{0}, efforts...))
	floats.Scale(1/max(upTo[len(efforts)], 1e-300), upTo)
	shares := &loadShares{}
	for first, end := 0, 0; first < len(efforts); first = end {
		for end < len(efforts) && efforts[end] == efforts[first] {
			end++
		}
		for range end - first {
			shares.shorter = append(shares.shorter, upTo[first])
			shares.noLonger = append(shares.noLonger, upTo[end])
		}
	}
	n.byEffort[stage] = shares
	return shares
}

// priorityFactor is Cobham's formula for a class's wait, relative to first in, first out,
// from the shares of the load that go before it, and before or with it.
func priorityFactor(load, before, through float64) float64 {
	return (1 - load) / (1 - load*before) / (1 - load*through)
}

// wait is the mean wait of a visit to a stage. Shortest-first treats each effort as a class.
func (s *steadyState) wait(stage int) float64 {
	if s.Stages[stage].Discipline != maintenance.ShortestFirst || s.isLossy(stage) {
		return s.measures[stage].Wait
	}
	shares, sum := s.loadShares(stage), 0.0
	for i, shorter := range shares.shorter {
		sum += priorityFactor(s.queues[stage].Load(), shorter, shares.noLonger[i])
	}
	return s.measures[stage].Wait * sum / float64(len(shares.shorter))
}

// classWait is the mean wait of one class's visit to a stage.
func (s *steadyState) classWait(stage, class int) float64 {
	if s.Stages[stage].Discipline != maintenance.ByPriority {
		return s.wait(stage)
	}
	before := 0.0
	for _, earlier := range s.Classes[:class] {
		before += earlier.Share
	}
	busy := min(s.measures[stage].Utilisation, 1-1e-6) // which a lossy stage can come near
	return s.wait(stage) * priorityFactor(busy, before, min(before+s.Classes[class].Share, 1))
}

// times returns the means of a request that pays the stages so many visits, given each one's wait.
func (s *steadyState) times(visits []float64, wait func(stage int) float64) (t maintenance.Times) {
	for i, count := range visits {
		t.Wait += count * wait(i)
		t.Response += count * s.service[i].mean
	}
	t.Response += t.Wait
	return t
}
