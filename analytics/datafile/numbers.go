package datafile

import (
	"errors"
	"regexp"
	"slices"
	"strings"
)

// The limits on a table. Past any of them [Numbers] stops with an error.
const (
	// MaxFileBytes is the size of the largest file.
	MaxFileBytes = 256 << 20
	// MaxRows is the most rows of data.
	MaxRows = 10_000_000
	// MaxColumns is the most cells in a row: twice what Excel allows.
	MaxColumns = 1 << 15
	// MaxTitleRows is the most rows above the header, empty ones aside.
	MaxTitleRows = 100
)

// A Column holds the numbers of one column of a table.
type Column struct {
	// Values are finite and in file order. There is at least one.
	Values []float64
	// Lines[i] is the line of the file that has Values[i], counted from 1.
	Lines []int
	// Notes say which rows were skipped or are doubtful, and what was assumed. Show
	// them to the user; they do not name the file.
	Notes []string
}

// Numbers reads the column with this name (ignoring case, spaces and underscores)
// from a table whose cells are separated by commas, semicolons, tabs or bars.
//
// Titles, comments, empty rows, totals at the end, blank cells and marks such as NA
// are skipped, each with a note. Any other cell that is not a number is an error.
//
// The column as a whole decides between a decimal point and a decimal comma. If all
// its values fit both, 1,234 is an error. So is 1.234 between semicolons; elsewhere
// its point is decimal, with a note unless the file is comma-separated.
func Numbers(path, column string) (Column, error) { return readNumbers(path, column, false) }

// SparseNumbers is Numbers for a column that may be absent, and in which blank cells are
// expected. They get no note, and the column may have no values at all.
func SparseNumbers(path, column string) (numbers Column, found bool, err error) {
	numbers, err = readNumbers(path, column, true)
	if _, absent := errors.AsType[absentError](err); absent {
		return Column{}, false, nil
	}
	return numbers, err == nil, err
}

// An absentError says that a table has no column of some name.
type absentError struct{ error }

func (e absentError) Unwrap() error { return e.error }

func readNumbers(path, column string, sparse bool) (Column, error) {
	text, err := ReadText(path, MaxFileBytes)
	if err != nil {
		return Column{}, err
	}
	numbers, err := numbersIn(text.Content, column, sparse)
	numbers.Notes = slices.Concat(text.Notes, numbers.Notes)
	return numbers, inFile(path, err)
}

func numbersIn(text, column string, sparse bool) (Column, error) {
	h, err := findHeader(text, column)
	if err != nil {
		return Column{}, err
	}
	var n notes
	cells, err := columnCells(h, column, &n)
	if err != nil {
		return Column{}, err
	}
	if sparse {
		cells = slices.DeleteFunc(cells, func(c cell) bool { return c.text == "" })
	}
	if cells = dropMissing(cells, &n); len(cells) == 0 && !sparse {
		return Column{}, atLine(h.line, "column %s has no numbers; fill it in, or choose another column", quote(column))
	}
	found, err := survey(cells)
	if err != nil {
		return Column{}, err
	}
	in, err := found.notation(h.body.delimiter, &n)
	if err != nil {
		return Column{}, err
	}
	numbers := Column{Values: make([]float64, len(cells)), Lines: make([]int, len(cells)), Notes: n.sentences()}
	for i, c := range cells {
		numbers.Values[i], _ = newNumeral(c.text).value(in)
		numbers.Lines[i] = c.line
	}
	return numbers, nil
}

const (
	blankCell    remark = "skipped %s where the column is blank"
	missingCell  remark = "skipped %s where the value is marked as missing, as by NA"
	assumedPoint remark = "read %s such as 1.234 with a decimal point, not a thousands separator"
)

// missingMarks are how people, R, pandas, Excel, SAS and databases write "no value".
var missingMarks = []string{"NA", "N/A", "#N/A", "n.a.", "<NA>", "NaN", "null", "none", "nil", `\N`, "-", "--", "–", "—", ".", "?"}

func dropMissing(cells []cell, n *notes) []cell {
	return slices.DeleteFunc(cells, func(c cell) bool {
		switch {
		case c.text == "":
			n.add(blankCell, c.line)
		case !isDigits(c.text[:1]) && slices.ContainsFunc(missingMarks, func(mark string) bool { return strings.EqualFold(mark, c.text) }):
			n.add(missingCell, c.line)
		default:
			return false
		}
		return true
	})
}

// evidence is what a column's cells say about its notation.
type evidence struct {
	proof     cell // the first that fits one notation only
	proven    notation
	doubtful  cell // the first that has two different readings
	doubtRows int
}

// survey checks that all cells are numbers in one notation and one currency.
func survey(cells []cell) (evidence, error) {
	var e evidence
	var priced cell
	var currency rune
	for _, c := range cells {
		n := newNumeral(c.text)
		withPoint, fitsPoint := n.value(decimalPoint)
		withComma, fitsComma := n.value(decimalComma)
		switch {
		case !fitsPoint && !fitsComma:
			return e, notANumber(c)
		case fitsPoint != fitsComma:
			if err := e.prove(c, fitsPoint); err != nil {
				return e, err
			}
		case withPoint != withComma:
			if e.doubtRows++; e.doubtRows == 1 {
				e.doubtful = c
			}
		}
		if currency == 0 {
			currency, priced = n.currency, c
		} else if n.currency != 0 && n.currency != currency {
			return e, atLine(c.line, "%s is in another currency than %s on line %d; convert them to one", quote(c.text), quote(priced.text), priced.line)
		}
	}
	return e, nil
}

func (e *evidence) prove(c cell, isPoint bool) error {
	needs := decimalComma
	if isPoint {
		needs = decimalPoint
	}
	switch e.proven {
	case 0:
		e.proof, e.proven = c, needs
	case needs:
	default:
		return atLine(c.line, "%s is written for %v, but %s on line %d for %v; write the whole column one way",
			quote(c.text), needs, quote(e.proof.text), e.proof.line, e.proven)
	}
	return nil
}

func (e *evidence) notation(d delimiter, n *notes) (notation, error) {
	switch {
	case e.proven != 0:
		return e.proven, nil
	case e.doubtRows == 0:
		return decimalPoint, nil
	case strings.Contains(e.doubtful.text, ".") && d != ';':
		// Semicolons are the mark of countries that write 1.234 for a thousand and more.
		if d != ',' {
			n.addRows(assumedPoint, e.doubtful.line, e.doubtRows)
		}
		return decimalPoint, nil
	}
	doubtful := newNumeral(e.doubtful.text)
	a, _ := doubtful.value(decimalPoint)
	b, _ := doubtful.value(decimalComma)
	return 0, atLine(e.doubtful.line, "%s could be %v or %v, and no other value in the column settles it; remove the thousands separators, or show that these are decimals by writing %s0",
		quote(e.doubtful.text), min(a, b), max(a, b), doubtful.digits)
}

var dateOrTime = regexp.MustCompile(`^(\d{1,4}[-/. ]\w{1,9}[-/. ]\d{1,4}|\d+:\d\d|[A-Za-z]{3,9}\.? \d\d?, \d{4})`)

func notANumber(c cell) error {
	fault := "is not a finite number; write the number alone, with no unit, or leave the cell empty to skip it"
	switch percent, isPercent := strings.CutSuffix(c.text, "%"); {
	case dateOrTime.MatchString(c.text):
		fault = "looks like a date or a time, not a number; work out the durations as plain numbers in a column of their own, and save as CSV"
	case isPercent && isNumber(trim(percent)):
		fault = "is a percentage; write the number that is meant, such as 0.25 or 25 for 25%"
	}
	return atLine(c.line, "%s %s", quote(c.text), fault)
}
