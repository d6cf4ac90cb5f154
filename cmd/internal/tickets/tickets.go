// Package tickets turns the rows of a tracker's export into tickets, and says what it left out or
// doubts. All commands take from it whether a ticket is open, done or declined.
package tickets

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/plansim/plansim/analytics/fit"
	"github.com/plansim/plansim/internal/datafile"
)

const secondsPerHour = 3600

// Tickets are the rows that have a start, and no end before it, in the file's order.
type Tickets struct {
	// Sample has their durations in hours. One without an end is open, and lasts until Latest.
	fit.Sample
	Outcomes []Outcome
	// Rows are their rows in the table.
	Rows []int
	// Starts and Latest, the last time of any row, are in seconds since 1970.
	Starts []float64
	Latest float64
	// Between has the times in each of those columns, by row of the table.
	Between [][]float64
	// Notes are for the user, and do not name the file. The table's own are not among them.
	Notes []string
}

// A reader narrows a table's rows down to the tickets. Its lists are by row of the table.
type reader struct {
	Columns
	table        *datafile.Table
	rows         []int // those that are left, ascending
	starts, ends []float64
	resolution   time.Duration
	outcomes     []Outcome
	notes        []string
}

// Read makes tickets of a table that holds the columns. Its errors are the table's.
func Read(table *datafile.Table, columns Columns) (*Tickets, error) {
	times, err := table.Times(append([]string{columns.From, columns.To}, columns.Between...)...)
	if err != nil {
		return nil, err
	}
	r := newReader(table, columns, times, times.Seconds[1], times.Seconds[2:])
	r.decide()
	if r.endsLackTheirHour() {
		for _, row := range r.rows {
			r.starts[row] = midnight(r.starts[row])
		}
		r.resolution = 24 * time.Hour
		r.notes = append(r.notes,
			fmt.Sprintf("took only the day of %q too, or tickets would end before they start", r.From))
	}
	return r.tickets(times.Seconds[2:]), nil
}

// Arrivals reads From alone, and has the start of each ticket in place of each row's. It leaves out
// the same copies, events and pull requests as Read.
func Arrivals(table *datafile.Table, columns Columns) (datafile.Times, error) {
	times, err := table.Times(columns.From)
	if err != nil {
		return times, err
	}
	r := newReader(table, columns, times, slices.Repeat([]float64{math.NaN()}, table.Len()), nil)
	starts := make([]float64, len(r.rows))
	for i, row := range r.rows {
		starts[i] = r.starts[row]
	}
	return datafile.Times{Seconds: [][]float64{starts}, Resolution: times.Resolution, Notes: r.notes}, nil
}

// newReader keeps one row for each ticket.
func newReader(table *datafile.Table, c Columns, times datafile.Times, ends []float64, between [][]float64) *reader {
	r := &reader{
		Columns: c, table: table, starts: times.Seconds[0], ends: ends,
		resolution: times.Resolution, notes: NoteCap(times.Notes, table),
	}
	r.findStarts(between, times.Garbled)
	r.joinEvents()
	r.dropCopies()
	r.dropPullRequests()
	return r
}

func (r *reader) note(rows datafile.Tally, format string, args ...any) {
	r.notes = rows.Note(r.notes, r.table, format, args...)
}

// drop removes rows, and counts them.
func (r *reader) drop(isDropped func(row int) bool) (dropped datafile.Tally) {
	kept := r.rows[:0]
	for _, row := range r.rows {
		if isDropped(row) {
			dropped.Add(row)
		} else {
			kept = append(kept, row)
		}
	}
	r.rows = kept
	return dropped
}

// findStarts keeps the rows that have one. A ticket that skipped the first stages starts at a later one.
func (r *reader) findStarts(between [][]float64, garbled []int) {
	var startless datafile.Tally
	r.rows = make([]int, 0, len(r.starts))
	for row := range r.starts {
		for _, later := range between {
			if math.IsNaN(r.starts[row]) {
				r.starts[row] = later[row]
			}
		}
		if !math.IsNaN(r.starts[row]) {
			r.rows = append(r.rows, row)
		} else if _, isNoted := slices.BinarySearch(garbled, row); !isNoted {
			startless.Add(row)
		}
	}
	r.note(startless, "skipped %s with no usable date in %q", r.From)
}

// endsLackTheirHour reports whether all ends are bare dates, and one is that of a start later in the day.
func (r *reader) endsLackTheirHour() (found bool) {
	for row, end := range r.ends {
		if end > midnight(end) {
			return false
		}
		found = found || (end < r.starts[row] && end == midnight(r.starts[row]))
	}
	return found
}

func midnight(seconds float64) float64 {
	const day = 24 * secondsPerHour
	return math.Floor(seconds/day) * day
}

func (r *reader) tickets(between [][]float64) *Tickets {
	backwards := r.drop(func(row int) bool { return r.ends[row] < r.starts[row] })
	n := len(r.rows)
	t := &Tickets{Outcomes: make([]Outcome, n), Rows: r.rows, Starts: make([]float64, n), Between: between}
	t.Values, t.Open, t.Windows = make([]float64, n), make([]bool, n), make([]float64, n)
	t.Resolution = r.resolution.Hours()
	latestRow, isStray := t.findLatest(r.starts, r.ends, between)
	var zero datafile.Tally
	for i, row := range r.rows {
		start, end := r.starts[row], r.ends[row]
		if math.IsNaN(end) {
			end, t.Open[i] = t.Latest, true
		} else if end == start {
			zero.Add(row)
		}
		t.Values[i], t.Windows[i] = (end-start)/secondsPerHour, (t.Latest-start)/secondsPerHour
		t.Starts[i], t.Outcomes[i] = start, r.outcomes[row]
	}
	r.note(backwards, "skipped %s where %q is before %q", r.To, r.From)
	r.note(zero, "counted %s that took no time as %v, half the clock's step", halfStep(r.resolution))
	if isStray && slices.Contains(t.Open, true) {
		r.notes = append(r.notes, fmt.Sprintf("open tickets are aged to %s (%s), long after every other row; "+
			"if that date is wrong, mend it", Date(t.Latest, r.resolution), r.table.Place(latestRow)))
	}
	t.Notes = r.notes
	return t
}

// findLatest also reports whether that row lies further from the others than they span.
func (t *Tickets) findLatest(starts, ends []float64, between [][]float64) (latestRow int, isStray bool) {
	const fewestToJudge = 10
	first, runnerUp := math.Inf(1), math.Inf(-1)
	t.Latest = runnerUp
	columns := append([][]float64{starts}, between...)
	for row, last := range ends {
		if starts[row] < first {
			first = starts[row]
		}
		for _, column := range columns {
			if math.IsNaN(last) || column[row] > last {
				last = column[row]
			}
		}
		if last > t.Latest {
			t.Latest, runnerUp, latestRow = last, t.Latest, row
		} else if last > runnerUp {
			runnerUp = last
		}
	}
	return latestRow, len(ends) >= fewestToJudge && t.Latest-runnerUp > runnerUp-first
}

// Declined counts the tickets that are.
func (t *Tickets) Declined() (rows datafile.Tally) {
	for i, row := range t.Rows {
		if t.Outcomes[i] == Declined {
			rows.Add(row)
		}
	}
	return rows
}

// DropDeclined removes the tickets that are.
func (t *Tickets) DropDeclined() {
	t.Values, t.Open = undeclined(t.Values, t.Outcomes), undeclined(t.Open, t.Outcomes)
	t.Windows, t.Starts = undeclined(t.Windows, t.Outcomes), undeclined(t.Starts, t.Outcomes)
	t.Rows, t.Outcomes = undeclined(t.Rows, t.Outcomes), undeclined(t.Outcomes, t.Outcomes)
}

func undeclined[T any](values []T, outcomes []Outcome) (kept []T) {
	for i, value := range values {
		if outcomes[i] != Declined {
			kept = append(kept, value)
		}
	}
	return kept
}

func halfStep(resolution time.Duration) string {
	if resolution >= 2*time.Hour {
		return fmt.Sprintf("%g hours", resolution.Hours()/2)
	}
	return fmt.Sprintf("%g seconds", resolution.Seconds()/2)
}

// Date writes a time, given in seconds since 1970, with its time of day if the clock has one.
func Date(seconds float64, resolution time.Duration) string {
	layout := "2006-01-02 15:04"
	if resolution >= 24*time.Hour {
		layout = time.DateOnly
	}
	return time.Unix(int64(seconds), 0).UTC().Format(layout)
}
