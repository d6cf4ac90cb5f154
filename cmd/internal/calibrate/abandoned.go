package calibrate

import (
	"slices"

	"github.com/plansim/plansim/analytics/fit"
	"github.com/plansim/plansim/cmd/internal/calibrate/history"
)

// Abandoned tickets stay open while later ones come and go. They take nobody's time.
type Abandoned struct {
	// Share is of all that arrive, and Open how many of the open tickets that makes.
	Share float64
	Open  int
	// Age is where tickets all but stop being closed.
	Age float64
}

// TimesToResolve has each ticket's age, which for an open one is a lower bound.
func TimesToResolve(tickets []history.Ticket, now float64) fit.Sample {
	s := fit.Sample{Values: make([]float64, len(tickets)), Open: make([]bool, len(tickets))}
	for i, t := range tickets {
		s.Values[i], s.Open[i] = t.Age(now), t.IsOpen()
	}
	return s
}

// closedAges are the times that the closed tickets took, ascending.
func closedAges(tickets []history.Ticket) (ages []float64) {
	for _, t := range tickets {
		if !t.IsOpen() {
			ages = append(ages, t.Closed-t.Created)
		}
	}
	slices.Sort(ages)
	return ages
}

// findAbandoned takes the share that is never closed from the level at which the Kaplan–Meier
// curve ends, and returns the other tickets.
func findAbandoned(h history.History) (a Abandoned, live []history.Ticket) {
	// Weeks without an answer are common enough; it takes a quarter to give a ticket up.
	const fewestOld, leastAge = 3, 90 * history.Day
	ages := closedAges(h.Tickets)
	// A few very late closings say little, since few tickets are old enough to have had one.
	late := len(ages) / 200
	a.Age = ages[len(ages)-1-late]
	old := openLongerThan(h, a.Age)
	// In a queue that is merely long, few open tickets are older than nine in ten of the closed became.
	if openLongerThan(h, max(a.Age, leastAge)) < fewestOld || 3*openLongerThan(h, ages[len(ages)*9/10]) < h.Open() {
		return Abandoned{}, h.Tickets
	}
	curve := fit.KaplanMeier(TimesToResolve(h.Tickets, h.Now))
	a.Share = (1 - curve.At(a.Age)) * float64(old) / float64(old+late)

	// Each open ticket is abandoned with some chance. Rounding the running sum drops as many as
	// are expected at each age, without drawing lots.
	expected := 0.0
	live = slices.DeleteFunc(slices.Clone(h.Tickets), func(t history.Ticket) bool {
		if t.IsOpen() {
			expected += a.Share / max(a.Share, 1-curve.At(t.Age(h.Now)))
		}
		isDropped := expected >= float64(a.Open)+0.5
		if isDropped {
			a.Open++
		}
		return isDropped
	})
	return a, live
}

func openLongerThan(h history.History, age float64) (count int) {
	for _, t := range h.Tickets {
		if t.IsOpen() && t.Age(h.Now) > age {
			count++
		}
	}
	return count
}
