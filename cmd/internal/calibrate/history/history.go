// Package history reads a tracker's export as a list of tickets, and can wind it back to an
// earlier day.
package history

import (
	"fmt"
	"math"
	"slices"
	"sort"
	"time"

	"github.com/plansim/plansim/cmd/internal/stagelog"
	"github.com/plansim/plansim/internal/wording"
)

// Spans of the calendar, in hours.
const (
	Day  = 24
	Week = 7 * Day
)

// Never is the time of what has not happened.
var Never = math.Inf(1)

// A Ticket has its times in calendar hours since 1970.
type Ticket struct {
	Created, Started, Closed float64
	// Logged is in person-hours. It is 0 if unknown, as it is for every open ticket.
	Logged float64
	// Declined marks one that was closed without the work that it asked for.
	Declined bool
	// Chosen marks one that meets the conditions that it was read with, if there were any.
	Chosen bool
}

// IsOpen reports whether the ticket has yet to be closed.
func (t Ticket) IsOpen() bool { return t.Closed == Never }

// Age is how long the ticket took, or has taken by now.
func (t Ticket) Age(now float64) float64 { return min(t.Closed, now) - t.Created }

// A History is what a tracker knew at one time.
type History struct {
	File    string
	Columns Columns
	Tickets []Ticket // oldest first
	Now     float64
	// Notes say what was skipped or assumed in reading.
	Notes []string
	// Log has the same tickets with their stages, if the export tells of those.
	Log *stagelog.Log
}

// Until returns what was known just before a time.
func (h History) Until(now float64) History {
	known := make([]Ticket, CreatedBefore(h.Tickets, now))
	for i, t := range h.Tickets[:len(known)] {
		if t.Started >= now {
			t.Started = Never
		}
		if t.Closed >= now {
			t.Closed, t.Logged, t.Declined = Never, 0, false
		}
		known[i] = t
	}
	h.Tickets, h.Now, h.Log = known, now, nil
	return h
}

// WithoutDeclined sets the declined tickets apart, with a note, since they were no work.
func (h History) WithoutDeclined() History {
	isDeclined := func(t Ticket) bool { return t.Declined }
	if !slices.ContainsFunc(h.Tickets, isDeclined) {
		return h
	}
	all := len(h.Tickets)
	h.Tickets = slices.DeleteFunc(slices.Clone(h.Tickets), isDeclined)
	h.Notes = append(slices.Clip(h.Notes), fmt.Sprintf(
		"set apart %s closed without the work, as by Won't Do or Duplicate; --keep-declined counts them in",
		wording.Count(all-len(h.Tickets), "declined ticket,", "declined tickets,")))
	return h
}

// Open counts the open tickets.
func (h History) Open() (open int) {
	for _, t := range h.Tickets {
		if t.IsOpen() {
			open++
		}
	}
	return open
}

// CreatedBefore counts the tickets, which are oldest first, that were created before a time.
func CreatedBefore(tickets []Ticket, hours float64) int {
	return sort.Search(len(tickets), func(i int) bool { return tickets[i].Created >= hours })
}

// Hours puts a time on the tickets' clock.
func Hours(t time.Time) float64 { return float64(t.Unix()) / 3600 }

// Date gives the day of a time on the tickets' clock.
func Date(hours float64) string {
	return time.Unix(int64(math.Round(hours*3600)), 0).UTC().Format(time.DateOnly)
}
