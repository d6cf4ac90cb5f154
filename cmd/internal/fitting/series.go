package fitting

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/plansim/plansim/internal/spelling"
)

// A Reading says what a column of numbers tells of events, such as arrivals or failures.
type Reading string

const (
	asCounts Reading = "counts" // in each period
	asTotals Reading = "totals" // running totals of those
	asGaps   Reading = "gaps"   // the time since the event before
	asTimes  Reading = "times"  // the time since the start
)

// Readings are the names that Set takes.
var Readings = []string{string(asCounts), string(asTotals), string(asGaps), string(asTimes)}

// Set takes a reading by its name.
func (r *Reading) Set(name string) error {
	*r = Reading(name)
	if !slices.Contains(Readings, name) {
		return errors.New(spelling.Suggest(name, Readings))
	}
	return nil
}

func (r Reading) isCounted() bool { return r == asCounts || r == asTotals }

// A series is events, oldest first: their counts in each period if it is counted, or else their times.
type series struct {
	reading Reading
	values  []float64
	rows    []int     // of the counts, in the table
	ends    []float64 // of the periods, if those differ in length
}

// readWithFirst also reads the file's first column, which may show the order of the rows.
func (j *job) readWithFirst(ctx context.Context, columns ...string) error {
	return j.read(ctx, append(columns, j.file.Columns()[0])...)
}

func (j *job) series(column string, guess func(values []float64) Reading) (series, error) {
	values, err := j.amounts(column)
	if err != nil {
		return series{}, err
	}
	fraction := j.rowsWhere(values, isFraction)
	s := series{reading: j.Reading}
	for row, x := range values {
		if !math.IsNaN(x) {
			s.rows = append(s.rows, row)
		}
	}
	values = slices.DeleteFunc(values, math.IsNaN)
	if len(values) == 0 {
		return series{}, j.about(column, errors.New("the column has no numbers"))
	}
	if first := j.file.Columns()[0]; len(j.file.Columns()) > 1 && j.runsBackwards(first, values) {
		j.warn(fmt.Sprintf("read the rows from the bottom up, since %q runs backwards", first))
		slices.Reverse(values)
		slices.Reverse(s.rows)
	}
	s.values = values
	if s.reading == "" {
		s.reading = guess(values)
	}
	if s.reading.isCounted() && fraction.Rows > 0 {
		return s, j.about(column,
			fmt.Errorf("%s has a fraction, so these are no counts; for times, give --reading gaps or --reading times",
				j.table.Place(fraction.First)))
	}
	if s.reading.isCounted() && len(values) < j.table.Len() {
		j.warn("the periods that were skipped count as if they had not passed; write 0 for one in which nothing came")
	}
	if j.Reading == "" && (s.reading == asCounts || s.reading == asGaps) && neverFalls(values) {
		j.warn(fmt.Sprintf("%q never falls; if it is a running total, give --reading totals for counts, or "+
			"--reading times for times", column))
	}
	if j.Reading == "" && s.reading == asTotals && byName(column, values) != asTotals {
		j.warn(fmt.Sprintf("took %q for a running total, since it never falls; if not, give --reading counts", column))
	}
	switch s.reading {
	case asTotals:
		if !slices.IsSorted(values) {
			return s, j.about(column,
				errors.New("the values fall somewhere, so they are no running totals; "+
					"mend them, or give another --reading"))
		}
		for i := len(values) - 1; i > 0; i-- {
			values[i] -= values[i-1]
		}
	case asGaps:
		floats.CumSum(values, values)
	case asTimes:
		slices.Sort(values)
	default:
	}
	return s, nil
}

func isFraction(x float64) bool { return x > math.Floor(x) }

func neverFalls(values []float64) bool {
	return len(values) >= 5 && slices.IsSorted(values) && values[0] < values[len(values)-1]
}

// runsBackwards reports whether a column other than the events' own has falling dates or times, or counts down by one.
func (j *job) runsBackwards(column string, events []float64) bool {
	falls := func(values []float64, byOne bool) bool {
		for i := 1; i < len(values); i++ {
			if step := values[i-1] - values[i]; !(step > 0) || (byOne && step != 1) {
				return false
			}
		}
		return len(values) > 2 && !slices.Equal(values, events)
	}
	if numbers, err := j.table.Numbers(column); err == nil && falls(numbers.Values, !hasWord(column, timeWords+" t")) {
		return true
	}
	times, err := j.table.Times(column)
	return err == nil && falls(times.Seconds[0], false)
}

const (
	timeWords  = "time times seconds secs minutes hours days cpu"
	countWords = "count counts faults failures defects bugs errors found arrivals tickets requests fc cfc"
)

func hasWord(column, list string) bool {
	words := strings.FieldsFunc(strings.ToLower(column), func(r rune) bool { return !unicode.IsLetter(r) })
	return slices.ContainsFunc(strings.Fields(list), func(word string) bool { return slices.Contains(words, word) })
}

// byName guesses from the words in a column's name, or returns "". FC, CFC, IF and FT are how
// reliability tools call counts, their totals, and times between failures and of failures.
func byName(column string, values []float64) Reading {
	has := func(list string) bool { return hasWord(column, list) }
	isRunning := has("cumulative cum cumul cumulated accumulated running total cfc ft") && slices.IsSorted(values)
	isTimed := slices.ContainsFunc(values, isFraction) || (has(timeWords+" ft") && !has("per count counts"))
	switch {
	case has("between since gap gaps tbf interfailure interarrival inter if") && !isRunning && !has("start"):
		return asGaps
	case isTimed && (isRunning || has("start")):
		return asTimes
	case isRunning:
		return asTotals
	case !isTimed && has("per "+countWords):
		return asCounts
	case isTimed:
		return timed
	}
	return ""
}

// timed is a guess that is either gaps or times.
const timed Reading = "timed"

func guessFaults(column string, values []float64) Reading {
	const largestUsualCount = 50
	// Counts that never fall would give no curve. Gaps do grow, but seldom so steadily for long.
	const mostRisingGaps = 10
	switch r := byName(column, values); {
	case neverFalls(values) && (r == asCounts ||
		(r == "" && slices.Max(values) <= largestUsualCount*float64(len(values)))):
		return asTotals
	case neverFalls(values) && (r == timed || r == "") && len(values) > mostRisingGaps:
		return asTimes
	case r == timed, r == "" && stat.Mean(values, nil) > largestUsualCount:
		return asGaps
	case r == "":
		return asCounts
	default:
		return r
	}
}

func guessArrivals(column string, values []float64) Reading {
	backwards := slices.Clone(values)
	slices.Reverse(backwards)
	switch r := byName(column, values); {
	case r != "" && r != timed:
		return r
	case neverFalls(values) || neverFalls(backwards):
		return asTimes
	case r == timed:
		return asGaps
	}
	return asCounts
}

// explain says how the column was read, and unless the user said so, how to change that.
func (j *job) explain(s series, column, events string) string {
	meaning := map[Reading]string{
		asCounts: "counts of %s in equal periods", asTotals: "running totals of %s over equal periods",
		asGaps: "times between %s", asTimes: "times of %s from the start",
	}[s.reading]
	if s.ends != nil {
		meaning = strings.Replace(meaning, "equal", "unequal", 1)
	}
	sentence := fmt.Sprintf("Read %q as "+meaning, column, events)
	if j.Reading == "" {
		others := slices.DeleteFunc(slices.Clone(Readings),
			func(name string) bool { return Reading(name) == s.reading })
		sentence += fmt.Sprintf("; if that is wrong, give --reading %s, %s or %s", others[0], others[1], others[2])
	}
	return sentence + "."
}
