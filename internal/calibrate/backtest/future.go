package backtest

import (
	"container/heap"
	"math"

	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/internal/calibrate"
	"github.com/plansim/plansim/internal/calibrate/history"
)

// redrawn moves each estimate by its standard error, so that the intervals allow for a short past.
func redrawn(q *calibrate.Queue, draws *random.Stream) *calibrate.Queue {
	other := *q
	other.Arrivals.Mean *= math.Exp(draws.Norm() * min(1, q.Arrivals.CV/math.Sqrt(float64(q.Arrivals.Count))))
	other.Effort.Mean *= math.Exp(draws.Norm() * min(1, q.Effort.CV/math.Sqrt(float64(q.Effort.Count))))
	if a := &other.Abandoned; a.Open > 0 {
		odds := a.Share / (1 - a.Share) * math.Exp(draws.Norm()/math.Sqrt(float64(a.Open)*(1-a.Share)))
		a.Share = odds / (1 + odds)
	}
	return &other
}

// simulate appends the tickets of one future as the tracker would show them at its end. It is the
// experiment's queue, which run cannot stop at a date, with the abandoned tickets put back.
func simulate(tickets []history.Ticket, q *calibrate.Queue, source random.Source, cut, end float64) []history.Ticket {
	gaps, efforts := q.Arrivals.Distribution(), q.Effort.Distribution()
	gapDraws, effortDraws, lots := source.Stream("arrivals"), source.Stream("effort"), source.Stream("abandoned")
	team := freeTimes{}
	serve := func(created float64) {
		effort := efforts.Sample(effortDraws)
		done := team.take(max(created, cut), effort, q.People)
		if done >= end {
			done = history.Never
		}
		tickets = append(tickets, history.Ticket{Created: created, Closed: done})
	}
	for range q.Abandoned.Open {
		tickets = append(tickets, history.Ticket{Created: cut - 1, Closed: history.Never})
	}
	for range q.Backlog {
		serve(cut - 1)
	}
	for now := cut + gaps.Sample(gapDraws); now < end && len(tickets) < 2*mostTicketsInAFuture; now += gaps.Sample(gapDraws) {
		for q.Abandoned.Share > 0 && lots.Bernoulli(q.Abandoned.Share) {
			tickets = append(tickets, history.Ticket{Created: now, Closed: history.Never})
		}
		serve(now)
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
