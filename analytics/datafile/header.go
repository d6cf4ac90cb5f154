package datafile

import (
	"errors"
	"slices"
)

var (
	errEmpty    = errors.New("is empty; it needs a row of column names and rows of values")
	errNoHeader = errors.New("has no row of column names; add one at the top")
)

// sampleRows returns the first rows that are not empty, as far as they can be read.
func sampleRows(from rowSource) ([]row, error) {
	const rowsOfData = 20
	var rows []row
	for r := (row{}); len(rows) <= maxTitleRows+rowsOfData; {
		if found, err := from.next(&r); !found {
			return rows, err
		}
		if !r.isEmpty() {
			rows, r = append(rows, r), row{}
		}
	}
	return rows, nil
}

// isValue reports whether a cell that holds something is data rather than a name.
func isValue(cell string) bool {
	if isMissing(cell) || isNumber(cell) || dateOrTime.MatchString(cell) {
		return true
	}
	_, isDate := parseStamp(cell)
	return isDate
}

// census counts a row's cells of each kind.
func (r row) census() (names, values int) {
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

// headerAmong returns the index of the row with the most names, or -1. Of equals it takes
// the first, unless that looks like a title: it is set off by an empty row or has one cell,
// and values start right under the later one.
func headerAmong(rows []row) int {
	best, most, valuesSince := -1, 0, 0
	for i, r := range rows[:min(len(rows), maxTitleRows+1)] {
		names, values := r.census()
		wins := names > most
		if names == most && best >= 0 && values == 0 && i+1 < len(rows) && !slices.Equal(r.cells, rows[best].cells) {
			_, below := rows[i+1].census()
			isSetOff := r.at > rows[i-1].at+rows[i-1].breaks+1
			wins = below > 0 && ((isSetOff && valuesSince < longestPreamble) || (names == 1 && valuesSince == 0))
		}
		// Under a row of names, words among values are data, and so is a remark under values alone.
		if wins && (best >= 0 && values > 0 && valuesSince > 0 || names == 1 && i+1 == len(rows) && i > 0) {
			wins = false
		}
		if wins {
			best, most, valuesSince = i, names, 0
		} else if values > 0 {
			valuesSince++
		}
	}
	return best
}

// longestPreamble is how many rows with values, such as the date of an export, may still be a title's.
const longestPreamble = 5
