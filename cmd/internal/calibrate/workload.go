package calibrate

import (
	"slices"

	"github.com/plansim/plansim/cmd/internal/calibrate/history"
)

// A workload is how many tickets were in hand over time. If nobody idles while a ticket waits,
// it tells how long a team was busy, in whatever order the tickets were served.
type workload struct {
	tickets []history.Ticket
	source  Source
	times   []float64 // ascending
	inHand  []int32   // from each time to the next
}

func newWorkload(tickets []history.Ticket, source Source, now float64) *workload {
	w := &workload{tickets: tickets, source: source}
	begins, ends := make([]float64, len(tickets)), make([]float64, len(tickets))
	for i, t := range tickets {
		begins[i], ends[i] = w.begin(t), max(w.begin(t), min(t.Closed, now))
	}
	slices.Sort(begins)
	slices.Sort(ends)
	w.times, w.inHand = make([]float64, 0, 2*len(tickets)), make([]int32, 0, 2*len(tickets))
	for count := int32(0); len(ends) > 0; w.inHand = append(w.inHand, count) {
		if len(begins) > 0 && begins[0] <= ends[0] {
			w.times, begins, count = append(w.times, begins[0]), begins[1:], count+1
		} else {
			w.times, ends, count = append(w.times, ends[0]), ends[1:], count-1
		}
	}
	return w
}

func (w *workload) begin(t history.Ticket) float64 {
	if w.source == FromStarts {
		return t.Started
	}
	return t.Created
}

// busySince adds up the hours that so many people had a ticket.
func (w *workload) busySince(from float64, people int) (hours float64) {
	for i := 1; i < len(w.times); i++ {
		hours += max(0, w.times[i]-max(w.times[i-1], from)) * float64(min(int(w.inHand[i-1]), people))
	}
	return hours
}

// shares returns the hours that each ticket closed since a time had, if the people's time was
// spread evenly over the tickets in hand.
func (w *workload) shares(from float64, people int) (hours []float64) {
	given := make([]float64, len(w.times)) // by each time, to a ticket that was always there
	for i := 1; i < len(given); i++ {
		given[i] = given[i-1] + (w.times[i]-w.times[i-1])*min(1, float64(people)/float64(w.inHand[i-1]))
	}
	at := func(time float64) float64 {
		i, _ := slices.BinarySearch(w.times, time)
		return given[i]
	}
	for _, t := range w.tickets {
		if !t.IsOpen() && t.Closed >= from {
			hours = append(hours, at(t.Closed)-at(w.begin(t)))
		}
	}
	return hours
}

// mostOpen is the most tickets that were open at once. No history shows work for more people than that.
func mostOpen(h history.History) int {
	return max(1, int(slices.Max(newWorkload(h.Tickets, FromOpenTime, h.Now).inHand)))
}
