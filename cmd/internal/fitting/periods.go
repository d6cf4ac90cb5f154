package fitting

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/plansim/plansim/cmd/internal/vocabulary"
)

// A clock is the column that says how long each period of testing was.
type clock struct {
	column               string
	hasLengths, isChosen bool // isChosen by the user
}

// findClock returns the column that was named, or else the first whose name is one of time.
func (j *job) findClock() clock {
	if j.Ends == vocabulary.None {
		return clock{}
	} else if j.Ends != "" || j.Lengths != "" {
		return clock{cmp.Or(j.Ends, j.Lengths), j.Lengths != "", true}
	}
	for _, name := range j.file.Columns() {
		switch {
		case vocabulary.Plain(name) == vocabulary.Plain(j.Faults) || hasWord(name, countWords):
		case hasWord(name, "length duration"):
			return clock{column: name, hasLengths: true}
		case hasWord(name, timeWords+" t hour day week weeks month months end date"):
			return clock{column: name}
		}
	}
	return clock{}
}

// periodEnds returns the end of each period of a series of counts, or nil if they are taken as equal.
// A clock that was only guessed at serves if it is sound and its periods differ.
func (j *job) periodEnds(c clock, s series) ([]float64, error) {
	if c.column == "" || (!s.reading.isCounted() && !c.isChosen) {
		return nil, nil
	} else if !s.reading.isCounted() {
		return nil, j.about(j.Faults,
			errors.New("--ends and --lengths are for counts; give --reading counts or totals"))
	}
	areDates := j.table.HasDates(c.column)
	lengths, err := j.periodLengths(c, s.rows, areDates)
	switch {
	case err != nil && c.isChosen:
		return nil, err
	case err != nil:
		return nil, nil //nolint:nilerr // The column was only a guess.
	case c.isChosen:
	case areAlike(lengths):
		return nil, nil
	case areDates: // Days of testing skip the weekends.
		j.warn(fmt.Sprintf("took the periods as equal, though the dates in %q are not evenly spaced; "+
			"--ends uses them", c.column))
		return nil, nil
	default:
		j.warn(fmt.Sprintf("took the unequal periods from %q; --ends none takes them as equal", c.column))
	}
	return floats.CumSum(lengths, lengths), nil
}

// areAlike allows for months, and for a first row that stands for the time 0.
func areAlike(lengths []float64) bool {
	if lengths[0] == 0 {
		lengths = lengths[1:]
	}
	return slices.Max(lengths) <= 1.15*slices.Min(lengths)
}

// periodLengths are in days if the column has dates.
func (j *job) periodLengths(c clock, rows []int, areDates bool) ([]float64, error) {
	var values []float64
	if areDates {
		times, err := j.table.Times(c.column)
		if err != nil {
			return nil, err
		}
		values = times.Seconds[0]
		floats.Scale(1.0/(24*3600), values)
	} else {
		numbers, err := j.table.Numbers(c.column)
		if err != nil {
			return nil, err
		}
		values = numbers.Values
	}
	if len(rows) < 2 {
		return nil, j.about(c.column, errors.New("the curve needs at least 2 periods"))
	}
	lengths, before := make([]float64, len(rows)), 0.0
	for i, row := range rows {
		lengths[i] = values[row] - before
		if !c.hasLengths {
			before = values[row]
		}
		if math.IsNaN(lengths[i]) || lengths[i] < 0 || (lengths[i] == 0 && i > 0) {
			return nil, j.about(c.column, fmt.Errorf("%s gives a period no time; --ends takes a column that rises, "+
				"and --lengths one of numbers above 0", j.table.Place(row)))
		}
	}
	// Dates, and weeks of the year, do not count from the start of the test.
	if !c.hasLengths && (areDates || (!c.isChosen && lengths[0] > 2*slices.Max(lengths[1:]))) {
		lengths[0] = lengths[1]
	}
	return lengths, nil
}
