package forecasting

import (
	"fmt"
	"slices"

	"github.com/plansim/plansim/cmd/internal/calibrate/history"
	"github.com/plansim/plansim/internal/wording"
)

const (
	// A history with less than either is too short to trust.
	fewestWeeks, fewestClosed = 26, 30
	// testedWeeks is the longest horizon at which the method was scored on real trackers.
	testedWeeks = 26
)

// lastArrival also tells whether the silence since is too long to be chance.
func lastArrival(h history.History) (last float64, stopped bool) {
	const unlikelyGaps, holiday = 10, 3 * history.Week
	last = h.Tickets[len(h.Tickets)-1].Created
	gap := (last - h.Tickets[0].Created) / float64(len(h.Tickets))
	return last, h.Now-last > max(holiday, unlikelyGaps*gap)
}

// doubts are about what was known at the start of a forecast. hasOpen says whether
// the file has any open ticket.
func doubts(past history.History, hasOpen bool, q Question) (doubts []string) {
	weeks := int((past.Now - past.Tickets[0].Created) / history.Week)
	closed := len(past.Tickets) - past.Open()
	if weeks < fewestWeeks || closed < fewestClosed {
		doubts = append(doubts, fmt.Sprintf("this history is too short to trust: it has %s and %s, "+
			"and a forecast wants %d and %d", wording.Count(weeks, "whole week", "whole weeks"),
			wording.Count(closed, "closed ticket", "closed tickets"), fewestWeeks, fewestClosed))
	}
	if !hasOpen {
		doubts = append(doubts, "the export has no open ticket. If it was filtered to closed ones, "+
			"it lacks the backlog and the latest arrivals; export them all")
	}
	if last, stopped := lastArrival(past); stopped {
		doubts = append(doubts, fmt.Sprintf("no ticket was created after %s, which is taken as a fall in demand. "+
			"If the export leaves out later tickets, give --as-of %s",
			history.Date(last), history.Date(last+history.Day)))
	}
	if slices.Max(q.Weeks) > testedWeeks {
		doubts = append(doubts, fmt.Sprintf("the method was tested on real trackers only up to %d weeks ahead; "+
			"--backtest scores it on this one", testedWeeks))
	}
	return doubts
}
