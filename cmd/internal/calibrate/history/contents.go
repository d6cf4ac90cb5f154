package history

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/plansim/plansim/cmd/internal/tickets"
	"github.com/plansim/plansim/cmd/internal/vocabulary"
	"github.com/plansim/plansim/internal/datafile"
)

// A dateColumn has the times in a sample's rows, or NaN.
type dateColumn struct {
	name  string
	times []float64
}

// shares compares two columns in the rows where both have a time. Without any, all are 0.
func (a dateColumn) shares(b dateColumn) (earlier, same, later float64) {
	for row, x := range a.times {
		switch y := b.times[row]; {
		case x < y:
			earlier++
		case x == y:
			same++
		case x > y:
			later++
		}
	}
	both := max(1, earlier+same+later)
	return earlier / both, same / both, later / both
}

// mostly is the share of the rows that must bear a guess out.
const mostly = 0.9

func (a dateColumn) precedes(b dateColumn) bool {
	earlier, same, _ := a.shares(b)
	return earlier+same >= mostly
}

func (a dateColumn) filled() float64 {
	blanks := 0
	for _, x := range a.times {
		if math.IsNaN(x) {
			blanks++
		}
	}
	return 1 - float64(blanks)/float64(len(a.times))
}

// A guess is what the contents say of columns whose names are not known.
type guess struct {
	// dates are the creation, those of any stages, and the end.
	dates  []string
	status string
}

// guessByContents returns no dates if the contents leave doubt. named has the columns that are known.
func guessByContents(ctx context.Context, file *datafile.File, named Columns) (g guess, err error) {
	header := file.Columns()
	isNamed := named.Created != "" && named.Closed != ""
	if isNamed { // Only columns that are called after statuses can add something.
		header = slices.DeleteFunc(header, func(name string) bool {
			return !namesOpenStatus(name) && name != named.Created && name != named.Closed
		})
		if len(header) < 4 {
			return g, nil
		}
	}
	sample, err := file.Sample(ctx, header...)
	if err != nil {
		return g, err
	}
	dates, err := datesIn(sample, header, named)
	if err != nil && isNamed {
		return g, nil
	}
	if named.Status == "" {
		g.status = statusIn(sample, header)
	}
	g.dates = chooseDates(dates, named)
	return g, err
}

// namesOpenStatus is true of "In Review", and of "Review Date".
func namesOpenStatus(column string) bool {
	plain := vocabulary.Plain(column)
	return tickets.OutcomeOf(plain) == tickets.Open ||
		tickets.OutcomeOf(strings.TrimSuffix(plain, "date")) == tickets.Open
}

// datesIn leaves out the columns that are known to be plans or last changes.
func datesIn(sample *datafile.Table, header []string, named Columns) ([]dateColumn, error) {
	const mostColumns = 100
	names := slices.DeleteFunc(slices.Clone(header), func(name string) bool {
		isOther := vocabulary.Is(name, vocabulary.Planned, vocabulary.Updated, vocabulary.Changed)
		if isOther && name != named.Closed {
			return true
		} else if name == named.Created || name == named.Closed || namesOpenStatus(name) {
			// The name speaks for a date, so that a serial number will do.
			if _, err := sample.Times(name); err == nil && sample.IsFilled(name) {
				return false
			}
		}
		return !sample.HasDates(name)
	})
	if len(names) < 2 || len(names) > mostColumns {
		return nil, nil
	}
	times, err := sample.Times(names...)
	var columns []dateColumn
	for i, seconds := range times.Seconds {
		columns = append(columns, dateColumn{names[i], seconds})
	}
	return columns, err
}

func statusIn(sample *datafile.Table, header []string) string {
	const rowsTried = 200
	for _, name := range header {
		cell, known, rows := sample.Cells(name), 0.0, min(sample.Len(), rowsTried)
		for row := range rows {
			if len(cell(row)) < 60 && tickets.OutcomeOf(cell(row)) != tickets.Unknown {
				known++
			}
		}
		if rows > 0 && known >= mostly*float64(rows) {
			return name
		}
	}
	return ""
}

func chooseDates(all []dateColumn, named Columns) []string {
	first := slices.IndexFunc(all, func(c dateColumn) bool {
		if named.Created != "" {
			return vocabulary.Plain(c.name) == vocabulary.Plain(named.Created)
		}
		return c.name != named.Closed && c.filled() >= 0.5 &&
			!slices.ContainsFunc(all, func(other dateColumn) bool {
				_, _, later := c.shares(other)
				return later > 1-mostly
			})
	})
	if first < 0 {
		return nil
	}
	later := slices.DeleteFunc(slices.Clone(all), func(c dateColumn) bool {
		return c.name == all[first].name || !all[first].precedes(c)
	})
	if named.Closed == "" {
		later = withoutLastChange(later)
	} else {
		later = upTo(later, named.Closed)
	}
	if len(later) == 0 {
		return nil
	}
	sortByTime(later, named.Closed != "")
	names := []string{all[first].name}
	for i, c := range later {
		// Rework puts the dates of statuses out of order.
		if i > 0 && !later[i-1].precedes(c) && (!namesOpenStatus(later[i-1].name) || !namesOpenStatus(c.name)) {
			return endsAlone(names[0], named)
		}
		names = append(names, c.name)
	}
	// Beside a known date of creation, further dates of unknown names may be anything.
	isUnknown := func(name string) bool { return !namesOpenStatus(name) }
	if len(names) > 2 && named.Created != "" && slices.ContainsFunc(names[1:len(names)-1], isUnknown) {
		return endsAlone(names[0], named)
	}
	return names
}

// sortByTime keeps the file's order where the times leave it open.
func sortByTime(columns []dateColumn, isLastFixed bool) {
	if isLastFixed {
		columns = columns[:len(columns)-1]
	}
	slices.SortStableFunc(columns, func(a, b dateColumn) int {
		earlier, _, later := a.shares(b)
		return cmp.Compare(later, earlier)
	})
}

func endsAlone(created string, named Columns) []string {
	if named.Closed == "" {
		return nil
	}
	return []string{created, named.Closed}
}

// upTo keeps the columns that come before the end in time, and then the end.
func upTo(columns []dateColumn, end string) []dateColumn {
	i := slices.IndexFunc(columns, func(c dateColumn) bool { return vocabulary.Plain(c.name) == vocabulary.Plain(end) })
	if i < 0 {
		return nil
	}
	last := columns[i]
	before := slices.DeleteFunc(columns, func(c dateColumn) bool {
		return c.name == last.name || !c.precedes(last) || vocabulary.Is(c.name, vocabulary.Closed)
	})
	return append(before, last)
}

// withoutLastChange drops a column that every row has, and that no other comes after. If all rows
// have all dates it could as well be the last stage, unless it repeats another.
func withoutLastChange(columns []dateColumn) []dateColumn {
	for i, c := range columns {
		isLatest, isTelling := c.filled() == 1 && len(columns) > 1, i < len(columns)-1
		for _, other := range columns {
			if _, same, _ := other.shares(c); other.name != c.name {
				isLatest = isLatest && other.precedes(c)
				isTelling = isTelling || other.filled() < 1 || same >= 0.5
			}
		}
		if isLatest && isTelling {
			return slices.Delete(columns, i, i+1)
		}
	}
	return columns
}

// note tells what was taken for which, unless the names had settled it.
func (g guess) note(named Columns) []string {
	var notes []string
	switch n := len(g.dates); {
	case n > 2:
		notes = append(notes, fmt.Sprintf("took %s for the dates of entering stages, and %q for the end; "+
			"--stages names others, or none", vocabulary.Listed(g.dates[:n-1]), g.dates[n-1]))
	case n == 2 && (named.Created == "" || named.Closed == ""):
		notes = append(notes, fmt.Sprintf("took %q for when a ticket was created and %q for when it was closed, "+
			"going by their dates; --from and --to name others", g.dates[0], g.dates[1]))
	}
	if g.status != "" {
		notes = append(notes, fmt.Sprintf("took %q for the status, going by its words; --status names another",
			g.status))
	}
	return notes
}
