package history

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/plansim/plansim/cmd/internal/vocabulary"
	"github.com/plansim/plansim/internal/datafile"
)

func (r *reader) addStarts() error {
	// The other dates help to tell days from months.
	times, err := r.table.Times(r.Columns.Started, r.Columns.Created, r.Columns.Closed)
	if err != nil {
		return err
	}
	if r.asked.Started == "" && !vocabulary.Is(r.Columns.Started, vocabulary.Started) {
		if doubt := r.doubtOf(times.Seconds[0]); doubt != "" {
			return errors.New(doubt + "; to use it anyway, name it with --started")
		}
		r.Notes = append(r.Notes,
			fmt.Sprintf("took %q for when work began; if it is only a plan, give --started none", r.Columns.Started))
	}
	for _, note := range times.Notes {
		if !slices.Contains(r.Notes, note) {
			r.Notes = append(r.Notes, note)
		}
	}
	var early, late, missing datafile.Tally
	for i, row := range r.rows {
		t, started := &r.Tickets[i], times.Seconds[0][row]/secondsPerHour
		switch {
		case math.IsNaN(started):
			if !t.IsOpen() {
				missing.Add(row)
			}
		case started > t.Closed+rounding:
			late.Add(row)
		default:
			if started < t.Created {
				early.Add(row)
			}
			t.Started = max(t.Created, min(started, t.Closed-r.step/2))
		}
	}
	r.Notes = early.Note(r.Notes, r.table, "counted %s as started when created, where %q is earlier", r.Columns.Started)
	r.Notes = late.Note(r.Notes, r.table, "took no start from %s where %q is after %q", r.Columns.Started,
		r.Columns.Closed)
	r.Notes = missing.Note(r.Notes, r.table, "took no start from %s closed with nothing in %q", r.Columns.Started)
	return nil
}

// doubtOf is empty if nine in ten starts lie within their tickets' lives, and they tell more than the
// creation does. A bare date may be the day of creation.
func (r *reader) doubtOf(starts []float64) string {
	given, outside, later := 0, 0, 0
	for i, row := range r.rows {
		if t, started := r.Tickets[i], starts[row]/secondsPerHour; !math.IsNaN(started) {
			given++
			if started <= t.Created-Day || started > min(t.Closed, r.Now)+rounding {
				outside++
			} else if started > t.Created {
				later++
			}
		}
	}
	switch {
	case 10*outside > given:
		return "its dates look like plans, since many lie before a ticket was created or after it was closed"
	case 10*later < given:
		return "its dates look like a default, since hardly any is later than the ticket's creation"
	}
	return ""
}
