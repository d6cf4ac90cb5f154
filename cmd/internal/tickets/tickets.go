// Package tickets turns the dates in a tracker's export into durations, and says what it left
// out or doubts.
package tickets

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/plansim/plansim/analytics/fit"
	"github.com/plansim/plansim/internal/datafile"
)

const secondsPerHour = 3600

// Tickets are the rows that have a start, and no end before it, in the file's order.
type Tickets struct {
	// Sample has their durations in hours. One without an end is open, and lasts until Latest.
	fit.Sample
	// Rows are their rows in the table.
	Rows []int
	// Starts and Latest, the last time in either column, are in seconds since 1970.
	Starts []float64
	Latest float64
	// Notes are for the user, and do not name the file. The table's own are not among them.
	Notes []string

	links []string // of each row's pull request
}

// Read makes tickets of a table that holds the columns. Its errors are the table's.
func Read(table *datafile.Table, columns Columns) (*Tickets, error) {
	times, err := table.Times(columns.From, columns.To)
	if err != nil {
		return nil, err
	}
	var statuses []string
	if columns.Status != "" {
		if statuses, err = table.Texts(columns.Status); err != nil {
			return nil, err
		}
		useStandIns(table, columns, statuses, &times)
	}
	starts, ends := times.Seconds[0], times.Seconds[1]
	if endsLackTheirHour(starts, ends) {
		for row := range starts {
			starts[row] = midnight(starts[row])
		}
		times.Resolution = 24 * time.Hour
		times.Notes = append(times.Notes, fmt.Sprintf("took only the day of %q too, or tickets would end before they start", columns.From))
	}
	t := fromTimes(table, columns, times)
	t.Notes = append(times.Notes, t.Notes...)
	if statuses != nil {
		t.checkStatuses(table, columns, statuses)
	}
	if columns.Key != "" {
		keys, err := table.Texts(columns.Key)
		if err != nil {
			return nil, err
		}
		t.Notes = t.repeats(keys, starts).Note(t.Notes, table,
			"counted %s with the %q and %q of an earlier row; if exports overlap, delete the copies", columns.Key, columns.From)
	}
	if columns.PullRequest != "" {
		if t.links, err = table.Texts(columns.PullRequest); err != nil {
			return nil, err
		}
	}
	return t, nil
}

// IsPullRequest reports whether GitHub marks a row of the table as one.
func (t *Tickets) IsPullRequest(row int) bool { return t.links != nil && t.links[row] != "" }

// PullRequests counts those among the tickets.
func (t *Tickets) PullRequests() (rows datafile.Tally) {
	for _, row := range t.Rows {
		if t.IsPullRequest(row) {
			rows.Add(row)
		}
	}
	return rows
}

// repeats goes by the start too, since each project of an export may number its tickets from 1.
func (t *Tickets) repeats(keys []string, starts []float64) (repeats datafile.Tally) {
	rows := slices.Clone(t.Rows)
	slices.SortFunc(rows, func(a, b int) int {
		if starts[a] != starts[b] {
			return cmp.Compare(starts[a], starts[b])
		}
		return cmp.Or(strings.Compare(keys[a], keys[b]), a-b)
	})
	for i := 1; i < len(rows); i++ {
		if row, before := rows[i], rows[i-1]; starts[row] == starts[before] && keys[row] == keys[before] && keys[row] != "" {
			join(&repeats, datafile.Tally{Rows: 1, First: row})
		}
	}
	return repeats
}

// endsLackTheirHour reports whether all ends are bare dates, and one is that of a start later in the day.
func endsLackTheirHour(starts, ends []float64) (found bool) {
	for row, end := range ends {
		if end > midnight(end) {
			return false
		}
		found = found || (end < starts[row] && end == midnight(starts[row]))
	}
	return found
}

func midnight(seconds float64) float64 {
	const day = 24 * secondsPerHour
	return math.Floor(seconds/day) * day
}

func fromTimes(table *datafile.Table, columns Columns, times datafile.Times) *Tickets {
	starts, ends, resolution := times.Seconds[0], times.Seconds[1], times.Resolution
	n := len(starts)
	t := &Tickets{
		Sample: fit.Sample{Values: make([]float64, 0, n), Open: make([]bool, 0, n), Windows: make([]float64, 0, n), Resolution: resolution.Hours()},
		Rows:   make([]int, 0, n), Starts: make([]float64, 0, n),
	}
	latestRow, isStray := t.findLatest(starts, ends)
	var startless, backwards, zero, open datafile.Tally
	for row, start := range starts {
		end, isOpen := ends[row], math.IsNaN(ends[row])
		switch {
		case math.IsNaN(start):
			if _, isNoted := slices.BinarySearch(times.Garbled, row); !isNoted {
				startless.Add(row)
			}
			continue
		case end < start:
			backwards.Add(row)
			continue
		case isOpen:
			end = t.Latest
			open.Add(row)
		case end == start:
			zero.Add(row)
		}
		t.Values, t.Open = append(t.Values, (end-start)/secondsPerHour), append(t.Open, isOpen)
		t.Windows = append(t.Windows, (t.Latest-start)/secondsPerHour)
		t.Rows, t.Starts = append(t.Rows, row), append(t.Starts, start)
	}
	t.Notes = startless.Note(t.Notes, table, "skipped %s with no usable date in %q", columns.From)
	t.Notes = backwards.Note(t.Notes, table, "skipped %s where %q is before %q", columns.To, columns.From)
	t.Notes = zero.Note(t.Notes, table, "counted %s that took no time as %v, half the clock's step", halfStep(resolution))
	if isStray && open.Rows > 0 {
		t.Notes = append(t.Notes, fmt.Sprintf("open tickets are aged to %s (%s), long after every other row; if that date is wrong, mend it",
			Date(t.Latest, resolution), table.Place(latestRow)))
	}
	return t
}

// findLatest also reports whether that row lies further from the others than they span.
func (t *Tickets) findLatest(starts, ends []float64) (latestRow int, isStray bool) {
	const fewestToJudge = 10
	first, runnerUp := math.Inf(1), math.Inf(-1)
	t.Latest = runnerUp
	for row, last := range ends {
		if starts[row] < first {
			first = starts[row]
		}
		if math.IsNaN(last) || starts[row] > last {
			last = starts[row]
		}
		if last > t.Latest {
			t.Latest, runnerUp, latestRow = last, t.Latest, row
		} else if last > runnerUp {
			runnerUp = last
		}
	}
	return latestRow, len(ends) >= fewestToJudge && t.Latest-runnerUp > runnerUp-first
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
