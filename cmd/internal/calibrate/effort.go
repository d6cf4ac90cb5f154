package calibrate

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/stat"

	"github.com/plansim/plansim/analytics/fit"
	"github.com/plansim/plansim/cmd/internal/calibrate/history"
)

const (
	leastCV     = 0.05
	muchWaiting = 0.25
	// fullLoad stands for a team that was never idle and yet kept up.
	fullLoad = 0.98
)

// A Source is what effort was worked out from.
type Source string

// The sources, the best first.
const (
	FromLog      Source = "logged"
	FromStarts   Source = "start dates"
	FromOpenTime Source = "time open"
)

// Effort has the calendar hours for which a ticket takes one person.
type Effort struct {
	Spread
	Source Source
	// Count is how many closed tickets it rests on.
	Count int

	from    float64 // when the first of those could have been closed
	inHand  float64 // the mean number of tickets that were open, or started
	capped  bool    // at fullLoad
	blurred bool    // by waiting, so that its spread is assumed
}

// fitEffort also returns the people: those given, or the fewest with at most the usual load.
func fitEffort(
	ctx context.Context, h history.History, arrivals Arrivals, options Options,
) (e Effort, people int, err error) {
	e = Effort{Source: chooseSource(h.Tickets, options), from: arrivals.From}
	tickets := slices.DeleteFunc(slices.Clone(h.Tickets), func(t history.Ticket) bool { return !e.Source.covers(t) })
	if countClosedSince(tickets, e.from) < 2*fewestTickets {
		e.from = h.Tickets[0].Created
	}
	e.Count, people = countClosedSince(tickets, e.from), options.People
	var efforts []float64
	waiting := 0.0 // as a share of the time in hand
	if e.Source == FromLog {
		for _, t := range tickets {
			if t.Closed >= e.from {
				efforts = append(efforts, t.Logged*history.Week/options.HoursPerWeek)
			}
		}
		e.Mean = stat.Mean(efforts, nil)
	} else {
		load := newWorkload(tickets, e.Source, h.Now)
		meanFor := func(people int) float64 { return load.busySince(e.from, people) / float64(e.Count) }
		if people == 0 && e.Source == FromOpenTime { // effort and people then depend on each other
			people = 1 + sort.Search(MaxPeople,
				func(i int) bool { return meanFor(i+1)/arrivals.Mean <= usualLoad*float64(i+1) })
		}
		hands := cmp.Or(people, len(tickets))
		e.Mean, efforts = meanFor(hands), load.shares(e.from, hands)
		ticketHours := load.busySince(e.from, len(tickets))
		e.inHand, waiting = ticketHours/(h.Now-e.from), 1-load.busySince(e.from, hands)/ticketHours
		most := fullLoad * float64(people) * arrivals.Mean
		if people > 0 && e.Mean > most && keptUp(h.Tickets, e.from) {
			e.Mean, e.capped = most, true
		}
	}
	if people == 0 {
		people = int(min(math.Ceil(e.Mean/arrivals.Mean/usualLoad), MaxPeople+1))
	}
	if !(e.Mean > 0) {
		return e, 0, errors.New("no ticket took any time; name other columns with --from and --to, " +
			"or one of effort with --effort")
	}
	// Tickets that stand in one line take much the same time, whatever their efforts.
	e.Family, e.CV = ShapeOf(ctx, efforts)
	if e.Source == FromOpenTime && waiting > muchWaiting && e.CV <= 1 {
		e.Family, e.CV, e.blurred = "exponential", 1, true
	}
	return e, people, ctx.Err()
}

func (s Source) covers(t history.Ticket) bool {
	return s == FromOpenTime || (s == FromLog && t.Logged > 0) || (s == FromStarts && t.Started != history.Never)
}

// chooseSource passes over a column that under a quarter of the closed tickets fill in.
func chooseSource(tickets []history.Ticket, options Options) Source {
	for _, source := range []Source{FromLog, FromStarts} {
		closed, covered := 0, 0
		for _, t := range tickets {
			if !t.IsOpen() {
				closed++
				if source.covers(t) {
					covered++
				}
			}
		}
		if covered >= fewestClosed && (4*covered >= closed || (source == FromLog && options.TrustEffort)) {
			return source
		}
	}
	return FromOpenTime
}

func countClosedSince(tickets []history.Ticket, from float64) (count int) {
	for _, t := range tickets {
		if !t.IsOpen() && t.Closed >= from {
			count++
		}
	}
	return count
}

// keptUp reports whether the backlog grew by no more than chance allows.
func keptUp(tickets []history.Ticket, from float64) bool {
	came, left := float64(len(tickets)-history.CreatedBefore(tickets, from)), float64(countClosedSince(tickets, from))
	return came-left <= 2*math.Sqrt(came+left)
}

// keepsMedian is false where the efforts span so many orders of size that a distribution with
// their mean and cv would have hardly any of the quick ones.
func keepsMedian(efforts []float64, spread Spread) bool {
	const slack = 3
	median := stat.Quantile(0.5, stat.Empirical, slices.Sorted(slices.Values(efforts)), nil)
	return spread.Distribution().Quantile(0.5) <= slack*median
}

// ShapeOf chooses by AIC among the families that take a mean. The mean itself is kept from the
// data, since the load rests on it and that of a fitted lognormal can be far off.
func ShapeOf(ctx context.Context, efforts []float64) (family string, cv float64) {
	mean, sd := stat.MeanStdDev(efforts, nil)
	if !(sd > leastCV*mean) {
		return "gamma", leastCV
	}
	fits, _ := fit.Distributions(ctx, fit.Sample{Values: efforts}) // without any, a gamma will do
	for _, f := range fits {
		switch f.Family {
		case "exponential":
			return f.Family, 1
		case "gamma":
			return f.Family, sd / mean
		case "lognormal":
			if keepsMedian(efforts, Spread{f.Family, mean, sd / mean}) {
				return f.Family, sd / mean
			}
		}
	}
	return "gamma", sd / mean
}
