package calibrate

import (
	"errors"
	"math"

	"github.com/plansim/plansim/analytics/fit"
	"github.com/plansim/plansim/cmd/internal/calibrate/history"
)

// Arrivals has the time between tickets that are not abandoned.
type Arrivals struct {
	Spread
	// Count is how many came between From and To.
	Count    int
	From, To float64

	recent bool // a trend has cut off the earlier ones
	test   fit.Arrivals
	// stopped is the time of the last arrival if a long silence follows it, and otherwise 0.
	stopped float64
}

// CompleteUntil returns the time up to which an export seems to have every ticket. That is its last
// arrival, unless it has closed tickets only and so lacks the slower of the late ones.
func CompleteUntil(h history.History) float64 {
	first, last := h.Tickets[0].Created, h.Tickets[len(h.Tickets)-1].Created
	if h.Open() > 0 {
		return last
	}
	ages := closedAges(h.Tickets)
	until := min(last, h.Now-ages[len(ages)*9/10])
	if until < (first+last)/2 || history.CreatedBefore(h.Tickets, until) < fewestTickets {
		return last
	}
	return until
}

// fitArrivals drops the older half of the time for as long as there is a trend and enough is left.
func fitArrivals(tickets []history.Ticket, until float64) (a Arrivals, err error) {
	const fewestRecent, shortestRecent, clearTrend = 50, 12 * history.Week, 0.01
	tickets = tickets[:history.CreatedBefore(tickets, math.Nextafter(until, history.Never))]
	if len(tickets) < 2 || tickets[0].Created == tickets[len(tickets)-1].Created {
		return a, errors.New("the tickets were all created at one time, so they give no rate of arrivals; " +
			"name another column with --from")
	}
	for {
		a.Count, a.From, a.To = len(tickets), tickets[0].Created, tickets[len(tickets)-1].Created
		a.test = testArrivals(tickets)
		later := tickets[history.CreatedBefore(tickets, (a.From+a.To)/2):]
		if a.test.TrendP >= clearTrend || len(later) < fewestRecent || a.To-later[0].Created < shortestRecent {
			break
		}
		tickets, a.recent = later, true
	}
	a.Spread = Spread{"exponential", (a.To - a.From) / float64(a.Count-1), 1}
	if a.test.DispersionP < fit.Level {
		// Over long periods, the counts of a renewal process have a dispersion of its CV squared.
		a.Family, a.CV = "gamma", max(leastCV, math.Sqrt(a.test.Dispersion))
	}
	return a, nil
}

// allowForSilence notes arrivals that stop long before the history does. An export of the tickets
// of one period looks like that, and its rate holds. But a batch that came in less time than a
// ticket takes says nothing of a rate, so it is spread over the whole history.
func (a *Arrivals) allowForSilence(h history.History) {
	const unlikelyGaps = 10
	last := h.Tickets[len(h.Tickets)-1].Created
	silence, span := h.Now-last, a.To-a.From
	if silence < unlikelyGaps*a.Mean*max(1, a.CV*a.CV) || silence < span/4 {
		return
	}
	a.stopped = last
	if ages := closedAges(h.Tickets); !a.recent && silence > span && span < ages[len(ages)/2] {
		a.To = h.Now
		a.Spread = Spread{"exponential", (a.To - a.From) / float64(a.Count), 1}
		a.test = fit.Arrivals{DispersionP: 1, TrendP: 1}
	}
}

// testArrivals finds nothing against steady Poisson arrivals where there are too few to test.
func testArrivals(tickets []history.Ticket) fit.Arrivals {
	times := make([]float64, len(tickets))
	for i, t := range tickets {
		times[i] = t.Created
	}
	test, err := fit.PoissonArrivals(times, 0, 0)
	if err != nil {
		return fit.Arrivals{DispersionP: 1, TrendP: 1}
	}
	return test
}
