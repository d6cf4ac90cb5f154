package backtest

import (
	"cmp"
	"container/heap"

	"github.com/plansim/plansim/cmd/internal/calibrate"
	"github.com/plansim/plansim/cmd/internal/calibrate/history"
	"github.com/plansim/plansim/engine/random"
)

// A possibleQueue is a queue with the estimates as they might truly be.
type possibleQueue struct {
	calibrate.Queue
	abandonedPerHour float64
	// Arrivals and work each follow a clock of their own from the cut on, which is how they drift.
	demand, pace clock
}

func estimated(q *calibrate.Queue) possibleQueue {
	return possibleQueue{Queue: *q, abandonedPerHour: q.Abandoned.Share / (1 - q.Abandoned.Share) / q.Arrivals.Mean}
}

// redrawn moves each estimate by its standard error, so that the intervals allow for a short past.
func (w possibleQueue) redrawn(draws *random.Stream) possibleQueue {
	factor := func(cv float64, count int) float64 { return calibrate.DrawError(cv, count, draws) }
	w.Arrivals.Mean *= factor(w.Arrivals.CV, w.Arrivals.Count)
	slower := factor(w.Effort.CV, w.Effort.Count)
	w.Effort.Mean *= slower
	if w.BacklogEffort != nil {
		left := *w.BacklogEffort
		left.Mean *= slower
		w.BacklogEffort = &left
	}
	w.abandonedPerHour *= factor(1, w.Abandoned.Open)
	return w
}

// simulate appends the tickets of one future as the tracker would show them at its end. It is the
// experiment's queue, which run cannot stop at a date, with the abandoned tickets put back.
func (w possibleQueue) simulate(tickets []history.Ticket, source random.Source, cut, end float64) []history.Ticket {
	gaps, efforts := w.Arrivals.Distribution(), w.Effort.Distribution()
	gapDraws := source.Stream("arrivals")
	effortDraws := source.Stream("effort")
	abandonedDraws := source.Stream("abandoned")
	team := freeTimes{}
	serve := func(created float64, needs random.Distribution) {
		effort := needs.Sample(effortDraws)
		ready := w.pace.reading(max(created-cut, 0))
		done := cut + w.pace.hours(team.take(ready, effort, w.People))
		if done >= end {
			done = history.Never
		}
		tickets = append(tickets, history.Ticket{Created: created, Closed: done})
	}
	for range w.Abandoned.Open {
		tickets = append(tickets, history.Ticket{Created: cut - 1, Closed: history.Never})
	}
	left := cmp.Or(w.BacklogEffort, &w.Effort.Spread).Distribution()
	for range w.Backlog {
		serve(cut-1, left)
	}
	after := func(time, gap float64) float64 { return cut + w.demand.hours(w.demand.reading(time-cut)+gap) }
	next, nextAbandoned := after(cut, gaps.Sample(gapDraws)), after(cut, abandonedDraws.Exp()/w.abandonedPerHour)
	for min(next, nextAbandoned) < end && len(tickets) < 2*mostTicketsInAFuture {
		if nextAbandoned < next {
			tickets = append(tickets, history.Ticket{Created: nextAbandoned, Closed: history.Never})
			nextAbandoned = after(nextAbandoned, abandonedDraws.Exp()/w.abandonedPerHour)
		} else {
			serve(next, efforts)
			next = after(next, gaps.Sample(gapDraws))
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
