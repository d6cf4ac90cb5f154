package datafile

import (
	"errors"
	"slices"
)

var (
	errEmpty    = errors.New("is empty; it needs a row of column names and rows of values")
	errNoHeader = errors.New("has no row of column names; add one at the top")
)

// firstRows returns the first rows that are not empty, as far as they can be read.
func firstRows(from rowSource) ([]row, error) {
	const rowsOfData, lastLine = 20, 1 << 20
	var rows []row
	var r row
	for size := 0; len(rows) <= maxTitleRows+rowsOfData && size < maxRowBytes && r.at < lastLine; {
		if found, err := from.next(&r); !found {
			return rows, err
		}
		if !r.isEmpty() {
			for _, cell := range r.cells {
				size += len(cell) + 16
			}
			rows, r = append(rows, r), row{}
		}
	}
	return rows, nil
}

// isValue reports whether a cell that holds something is data rather than a name.
func isValue(cell string) bool {
	if len(cell) > longestNumeral {
		return false
	}
	if IsMissing(cell) || isNumber(cell) || dateOrTime.MatchString(cell) {
		return true
	}
	_, isDate := parseStamp(cell)
	_, isDuration := durationHours(cell, false)
	return isDate || isDuration
}

// countKinds counts a row's cells of each kind.
func (r row) countKinds() (names, values int) {
	for _, cell := range r.cells {
		switch {
		case cell == "":
		case isValue(cell):
			values++
		default:
			names++
		}
	}
	return names, values
}

func (r row) hasValue() bool {
	_, values := r.countKinds()
	return values > 0
}

// headerAmong returns the index of the row with the most names, or -1. Of equals it takes
// the first, unless that looks like part of a title.
func headerAmong(rows []row) int {
	best, most, valueRows := -1, 0, 0 // the last counts from best on
	for i, r := range rows[:min(len(rows), maxTitleRows+1)] {
		names, values := r.countKinds()
		wins := names > most
		switch {
		case valueRows > 0 && values == 0 && most > 1 && newPageFinder(rows[best]).isHeader(r.cells):
			wins = false // It starts a further page.
		case best >= 0 && values > 0: // Words among values are data, if there is a header for them.
			isFarFuller := names > 2*most || (most == 1 && valueRows == 0)
			wins = wins && r.extent() > rows[best].extent() && isFarFuller
		case names == 1 && i > 0 && i+1 == len(rows): // A remark at the end.
			wins = false
		case best >= 0 && names == most && i+1 < len(rows) && !slices.Equal(r.cells, rows[best].cells):
			const longestPreamble = 5 // rows with values, such as the date of an export
			isSetOff := r.at > rows[i-1].at+rows[i-1].breaks+1
			wins = rows[i+1].hasValue() && ((isSetOff && valueRows < longestPreamble) || (names == 1 && valueRows == 0))
		}
		if wins {
			best, most, valueRows = i, names, 0
		} else if values > 0 {
			valueRows++
		}
	}
	return best
}
