package forecast

import (
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/stat"
)

// Counts are what has happened from the start of a forecast to the end of some week.
type Counts struct {
	Created, Closed int
	// Backlog is the number of open tickets.
	Backlog int
	// ClosedOfOpen counts the closed tickets that were open at the start.
	ClosedOfOpen int
}

// A Measure is one of the [Counts].
type Measure string

// The measures.
const (
	Created      Measure = "created"
	Closed       Measure = "closed"
	Backlog      Measure = "backlog"
	ClosedOfOpen Measure = "closed_of_open"
)

// Measures lists them all.
func Measures() []Measure { return []Measure{Created, Closed, Backlog, ClosedOfOpen} }

// Of returns the count of a measure. It panics on an unknown one.
func (c Counts) Of(measure Measure) int {
	switch measure {
	case Created:
		return c.Created
	case Closed:
		return c.Closed
	case Backlog:
		return c.Backlog
	case ClosedOfOpen:
		return c.ClosedOfOpen
	}
	panic("forecast: unknown measure " + measure)
}

// Futures are equally likely. Each has its counts after 0, 1, 2, … weeks.
type Futures [][]Counts

// After returns the values that a measure may have after so many weeks.
func (f Futures) After(weeks int, measure Measure) Outcomes {
	outcomes := make(Outcomes, len(f))
	for i, path := range f {
		outcomes[i] = float64(path[weeks].Of(measure))
	}
	slices.Sort(outcomes)
	return outcomes
}

// WeeksUntil returns the whole weeks after which a measure that only grows may reach a count.
// They are +Inf in the futures that end before it does.
func (f Futures) WeeksUntil(measure Measure, count int) Outcomes {
	outcomes := make(Outcomes, len(f))
	for i, path := range f {
		weeks := sort.Search(len(path), func(week int) bool { return path[week].Of(measure) >= count })
		outcomes[i] = float64(weeks)
		if weeks == len(path) {
			outcomes[i] = math.Inf(1)
		}
	}
	slices.Sort(outcomes)
	return outcomes
}

// Outcomes are equally likely values, in ascending order.
type Outcomes []float64

// Quantile returns the least value that at least a share of the outcomes, from 0 to 1, are within.
func (o Outcomes) Quantile(share float64) float64 {
	return stat.Quantile(share, stat.Empirical, o, nil)
}

// ShareWithin returns the share of the outcomes that are at most a value.
func (o Outcomes) ShareWithin(value float64) float64 { return stat.CDF(value, stat.Empirical, o, nil) }

// Observe returns what really happened in so many weeks from a start, in the form of one future.
// The tickets must be known up to the end of those weeks.
func Observe(tickets []Ticket, start float64, weeks int) []Counts {
	path := make([]Counts, weeks+1)
	end := start + float64(weeks)
	during := func(time float64) *Counts { return &path[max(weeks+1+weekOf(time, end), 1)] }
	for _, ticket := range tickets {
		wasOpen := ticket.Created < start
		switch {
		case ticket.Closed < start || ticket.Created >= end:
			continue
		case wasOpen:
			path[0].Backlog++
		default:
			during(ticket.Created).Created++
		}
		if ticket.Closed < end {
			during(ticket.Closed).Closed++
			if wasOpen {
				during(ticket.Closed).ClosedOfOpen++
			}
		}
	}
	for week := 1; week <= weeks; week++ {
		counts, before := &path[week], path[week-1]
		counts.Backlog = before.Backlog + counts.Created - counts.Closed
		counts.Created += before.Created
		counts.Closed += before.Closed
		counts.ClosedOfOpen += before.ClosedOfOpen
	}
	return path
}
