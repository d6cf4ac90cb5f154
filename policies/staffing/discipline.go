package staffing

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/plansim/plansim/analytics/queueing"
	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/processes/maintenance"
)

// A station's measures are those of first in, first out. This file has what other orders make of the wait.

// loadShares hold, for a station, the share of its load that comes from requests
// shorter than each quantile of effort, and from those no longer.
type loadShares struct{ shorter, noLonger []float64 }

func newLoadShares(effort random.Distribution) *loadShares {
	efforts := quantiles(effort)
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
	return shares
}

// priorityFactor is Cobham's formula for a class's wait, relative to first in, first out,
// from the shares of the load that go before it, and before or with it.
func priorityFactor(load, before, through float64) float64 {
	return (1 - load) / (1 - load*before) / (1 - load*through)
}

// shortestFirstWait treats each effort as a class. The station's steps must be alike.
func (s *steadyState) shortestFirstWait(station int) float64 {
	st := &s.stations[station]
	if st.byEffort == nil {
		st.byEffort = newLoadShares(s.EffortOf(st.steps[0].kind, st.steps[0].stage))
	}
	sum := 0.0
	for i, shorter := range st.byEffort.shorter {
		sum += priorityFactor(s.queues[station].Load(), shorter, st.byEffort.noLonger[i])
	}
	return s.measures[station].Wait * sum / float64(len(st.byEffort.shorter))
}

// kindOf is the kind of a class's requests.
func (n *network) kindOf(class int) int { return min(class, len(n.kinds)-1) }

// classesAt describes each class's visits to a station.
func (s *steadyState) classesAt(station int) []queueing.Class {
	classes := make([]queueing.Class, len(s.Classes))
	for i, class := range s.Classes {
		var rate, hours, squares float64
		for _, step := range s.stations[station].steps {
			if own := s.serviceOf(step); step.kind == s.kindOf(i) {
				flow := s.flowOf(step) * class.Share / s.kinds[step.kind].share
				rate += flow
				hours += flow * own.mean
				squares += flow * own.mean * own.mean * (1 + own.scv)
			}
		}
		classes[i].ArrivalRate = rate
		if hours > 0 {
			classes[i].ServiceMean = hours / rate
			classes[i].ServiceCV = math.Sqrt(max(squares*rate/hours/hours-1, 0))
		}
	}
	return classes
}

// classWait is the mean wait of one class's visit to a stage.
func (s *steadyState) classWait(class, stage int) float64 {
	station := s.GroupOf(stage)
	st, q, fifo := &s.stations[station], s.queues[station], s.measures[station]
	switch {
	case !st.servesByClass() || fifo.Wait == 0:
		return s.wait(step{s.kindOf(class), stage})
	case st.discipline == maintenance.Preemptive:
		measures, err := queueing.CobhamPreemptive(q.Servers, s.classesAt(station))
		poisson, _ := q.AllenCunneen(1, math.Sqrt(s.serviceSCV[station]))
		if err != nil || poisson.Wait == 0 { // only by rounding, or if batches alone make requests wait
			return fifo.Wait
		}
		return measures[class].Wait * fifo.Wait / poisson.Wait
	}
	loads := make([]float64, len(s.Classes))
	for i := range loads {
		loads[i] = s.Classes[i].Share
	}
	if len(s.kinds) > 1 {
		for i, c := range s.classesAt(station) {
			loads[i] = c.ArrivalRate * c.ServiceMean / (q.ArrivalRate * q.ServiceMean)
		}
	}
	before := 0.0
	for _, load := range loads[:class] {
		before += load
	}
	busy := min(fifo.Utilisation, 1-1e-6) // which a lossy stage can come near
	return fifo.Wait * priorityFactor(busy, before, min(before+loads[class], 1))
}

// wait is the mean wait of a step.
func (s *steadyState) wait(step step) float64 {
	station := s.GroupOf(step.stage)
	st, fifo := &s.stations[station], s.measures[station].Wait
	switch {
	case fifo == 0:
		return 0
	case st.discipline == maintenance.Sharing:
		return fifo * s.serviceOf(step).mean / s.queues[station].ServiceMean
	case st.discipline == maintenance.ShortestFirst && !st.losesRequests():
		return s.shortestFirstWait(station)
	case st.servesByClass() && s.ClassesDiffer():
		return s.classWait(step.kind, step.stage)
	case st.discipline == maintenance.Preemptive:
		mean := 0.0
		for i, class := range s.Classes {
			mean += class.Share * s.classWait(i, step.stage)
		}
		return mean
	default:
		return fifo
	}
}

// timesOf returns the means of a request of a kind that pays the stages so many visits, given each one's wait.
func (s *steadyState) timesOf(kind int, visits []float64, wait func(stage int) float64) (t maintenance.Times) {
	for stage, count := range visits {
		if count > 0 {
			t.Wait += count * wait(stage)
			t.Response += count * s.kinds[kind].service[stage].mean
		}
	}
	t.Response += t.Wait
	return t
}

// times returns the means of all requests that are completed.
func (s *steadyState) times() (all maintenance.Times) {
	rates, times := make([]float64, len(s.kinds)), make([]maintenance.Times, len(s.kinds))
	for k := range s.kinds {
		var visits []float64
		rates[k], visits = s.completed(k)
		times[k] = s.timesOf(k, visits, func(stage int) float64 { return s.wait(step{k, stage}) })
	}
	total := max(floats.Sum(rates), 1e-300)
	for k, t := range times {
		all.Response += rates[k] / total * t.Response
		all.Wait += rates[k] / total * t.Wait
	}
	return all
}
