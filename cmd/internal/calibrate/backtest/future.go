package backtest

import (
	"container/heap"
	"math"

	"github.com/plansim/plansim/cmd/internal/calibrate"
	"github.com/plansim/plansim/cmd/internal/calibrate/history"
	"github.com/plansim/plansim/engine/random"
)

// A world is a queue with the estimates as they might truly be.
type world struct {
	calibrate.Queue
	abandonedPerHour float64
}

func estimated(q *calibrate.Queue) world {
	return world{*q, q.Abandoned.Share / (1 - q.Abandoned.Share) / q.Arrivals.Mean}
}

// redrawn moves each estimate by its standard error, so that the intervals allow for a short past.
func (w world) redrawn(draws *random.Stream) world {
	factor := func(cv float64, count int) float64 {
		return math.Exp(draws.Norm() * min(1, cv/math.Sqrt(float64(count))))
	}
	w.Arrivals.Mean *= factor(w.Arrivals.CV, w.Arrivals.Count)
	w.Effort.Mean *= factor(w.Effort.CV, w.Effort.Count)
	w.abandonedPerHour *= factor(1, w.Abandoned.Open)
	return w
}

// simulate appends the tickets of one future as the tracker would show them at its end. It is the
// experiment's queue, which run cannot stop at a date, with the abandoned tickets put back.
func (w world) simulate(tickets []history.Ticket, source random.Source, cut, end float64) []history.Ticket {
	gaps, efforts := w.Arrivals.Distribution(), w.Effort.Distribution()
	gapDraws, effortDraws, lots := source.Stream("arrivals"), source.Stream("effort"), source.Stream("abandoned")
	team := freeTimes{}
	serve := func(created float64) {
		effort := efforts.Sample(effortDraws)
		done := team.take(max(created, cut), effort, w.People)
		if done >= end {
			done = history.Never
		}
		tickets = append(tickets, history.Ticket{Created: created, Closed: done})
	}
	for range w.Abandoned.Open {
		tickets = append(tickets, history.Ticket{Created: cut - 1, Closed: history.Never})
	}
	for range w.Backlog {
		serve(cut - 1)
	}
	next, nextAbandoned := cut+gaps.Sample(gapDraws), cut+lots.Exp()/w.abandonedPerHour
	for min(next, nextAbandoned) < end && len(tickets) < 2*mostTicketsInAFuture {
		if nextAbandoned < next {
			tickets = append(tickets, history.Ticket{Created: nextAbandoned, Closed: history.Never})
			nextAbandoned += lots.Exp() / w.abandonedPerHour
		} else {
			serve(next)
			next += gaps.Sample(gapDraws)
		}
	}
	return tickets
}

// freeTimes is a heap of when each person who has had a ticket is done with it.
type freeTimes []float64

// take gives a ticket to whoever is free first, and returns when it is done.
func (f *freeTimes) take(now, effort float64, people int) (done float64) {
	if len(*f) < people && (len(*f) == 0 || (*f)[0] > now) {
		heap.Push(f, now+effort)
		return now + effort
	}
	done = max(now, (*f)[0]) + effort
	(*f)[0] = done
	heap.Fix(f, 0)
	return done
}

func (f freeTimes) Len() int           { return len(f) }
func (f freeTimes) Less(i, j int) bool { return f[i] < f[j] }
func (f freeTimes) Swap(i, j int)      { f[i], f[j] = f[j], f[i] }
func (f *freeTimes) Push(time any)     { *f = append(*f, time.(float64)) }
func (f *freeTimes) Pop() any          { panic("nobody leaves the team") }
