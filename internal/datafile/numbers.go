package datafile

import (
	"math"
	"regexp"
	"strings"
)

// Numbers are the values of one column.
type Numbers struct {
	// Values has an entry for each row: a finite number, or NaN where there is none.
	Values []float64
	// Notes say what was assumed, and which cells could not be read.
	Notes []string
	// Missing says which cells are blank or marked as by NA. A caller that skips those rows
	// shows it with the notes.
	Missing []string
	// AreHours says that the cells were durations, such as PT2H, and so have a known unit.
	AreHours bool
}

const (
	blankCell    remark = "skipped %s where %s is blank"
	missingCell  remark = "skipped %s where %s is marked as missing, as by NA"
	assumedPoint remark = "read %s such as 1.234 with a decimal point, not a thousands separator"
	durationCell remark = "read %s of %s as durations, in hours"
)

var notations = map[string]notation{"point": decimalPoint, "comma": decimalComma}

// Numbers turns a column into numbers.
//
// The texts of the column together decide between a decimal point and a decimal comma. If all
// fit both, 1,234 is an error. So is 1.234 between semicolons or in a workbook; elsewhere its
// point is decimal, with a note unless a program seems to have written it.
//
// Cells that are no numbers become NaN, with a note, if they are at most one in ten.
// More of them are an error.
func (t *Table) Numbers(name string) (Numbers, error) {
	c, err := t.column(name)
	if err != nil {
		return Numbers{}, err
	}
	n, missing := notes{place: t.place}, notes{place: t.place}
	in, err := t.notation(c, &n)
	if err != nil {
		return Numbers{}, err
	}
	values, areHours := make([]float64, t.Len()), c.hasDurations(t.Len())
	var blank, marked, read Tally
	var bad unreadable
	for row := range values {
		values[row] = math.NaN()
		switch text := c.cell(row); {
		case text == "":
			blank.Add(t.at(row))
		case IsMissing(text):
			marked.Add(t.at(row))
		default:
			x, ok := c.number(row, in, areHours)
			bad.count(ok, text, t.at(row))
			if ok {
				values[row] = x
				read.Add(t.at(row))
			}
		}
	}
	if err := bad.report(t, c, &n, "number", notANumber(bad.example)); err != nil {
		return Numbers{}, err
	}
	if areHours {
		n.addRows(durationCell, read, quote(c.name))
	}
	missing.addRows(blankCell, blank, quote(c.name))
	missing.addRows(missingCell, marked, quote(c.name))
	return Numbers{values, n.sentences(), missing.sentences(), areHours}, nil
}

// hasDurations reports whether most of the filled cells are durations. Zeros say nothing.
func (c *column) hasDurations(rows int) bool {
	lead := 0
	for row := range rows {
		text := c.cell(row)
		if _, ok := durationHours(text, c.isStored(row)); ok {
			lead++
		} else if text != "0" && !IsMissing(text) {
			lead--
		}
	}
	return lead > 0
}

func (c *column) number(row int, in notation, isDuration bool) (float64, bool) {
	text := c.cell(row)
	if isDuration && text != "0" {
		return durationHours(text, c.isStored(row))
	}
	if c.isStored(row) { // It has a point, whatever the user's language.
		in = decimalPoint
	}
	return newNumeral(text).value(in)
}

// An example is a cell that shows how its column is written.
type example struct {
	text string
	at   int
}

func (e *example) keepFirst(text string, at int) {
	if e.at == 0 {
		*e = example{text, at}
	}
}

// notationClues are what a column's texts say about its notation.
type notationClues struct {
	point, comma example // the first that fit this notation only
	doubtful     example // the first that has two different readings
	doubts       Tally
	// These count the doubtful ones that end in 0, and the whole numbers without a mark.
	padded, bare int
}

// findNotationClues also checks that all cells are in one currency.
func (t *Table) findNotationClues(c *column) (notationClues, error) {
	var clues notationClues
	var priced example
	var currency rune
	for row := range t.Len() {
		text, at := c.cell(row), t.at(row)
		if text == "" || c.isStored(row) {
			continue
		}
		if isDigits(text) {
			clues.bare++
			continue
		}
		n := newNumeral(text)
		withPoint, fitsPoint := n.value(decimalPoint)
		withComma, fitsComma := n.value(decimalComma)
		switch {
		case !fitsPoint && !fitsComma:
			continue
		case !fitsComma:
			clues.point.keepFirst(text, at)
		case !fitsPoint:
			clues.comma.keepFirst(text, at)
		case withPoint != withComma:
			clues.doubtful.keepFirst(text, at)
			clues.doubts.Add(at)
			if strings.HasSuffix(n.digits, "0") {
				clues.padded++
			}
		}
		if currency == 0 {
			currency, priced = n.currency, example{text, at}
		} else if n.currency != 0 && n.currency != currency {
			return clues, t.errorf(at, "%s is in another currency than %s on %s; convert them to one",
				quote(text), quote(priced.text), t.place(priced.at))
		}
	}
	return clues, nil
}

// looksWrittenByProgram is false for 16.200 beside 900, since a program that pads one number pads
// them all. It is false too if every number is padded, as whole minutes in seconds are.
func (c notationClues) looksWrittenByProgram() bool {
	return c.padded == 0 || (c.bare == 0 && (c.padded < c.doubts.Rows || c.padded < 3))
}

func (t *Table) notation(c *column, n *notes) (notation, error) {
	clues, err := t.findNotationClues(c)
	options := t.file.Options()
	in, _ := t.locate(clues.doubtful.at)
	switch {
	case err != nil:
		return 0, err
	case options.Decimal != "":
		return notations[options.Decimal], nil
	case clues.point.at > 0 && clues.comma.at > 0:
		return 0, t.errorf(clues.comma.at,
			"%s is written for a decimal comma, but %s on %s for a decimal point; write the whole column one way",
			quote(clues.comma.text), quote(clues.point.text), t.place(clues.point.at))
	case clues.comma.at > 0:
		return decimalComma, nil
	case clues.point.at > 0 || clues.doubts.Rows == 0:
		return decimalPoint, nil
	// Semicolons are the mark of countries that write 1.234 for a thousand and more. And a
	// spreadsheet that takes the point for decimal does not keep 1.234 as text.
	case strings.Contains(clues.doubtful.text, ".") && in.delimiter != ';' && in.unit != sheetRows:
		if (in.unit == lines && in.delimiter != ',') || !clues.looksWrittenByProgram() {
			n.addRows(assumedPoint, clues.doubts)
		}
		return decimalPoint, nil
	}
	doubtful := newNumeral(clues.doubtful.text)
	a, _ := doubtful.value(decimalPoint)
	b, _ := doubtful.value(decimalComma)
	return 0, t.errorf(clues.doubtful.at,
		"%s could be %v or %v, and no other value in the column settles it; name the decimal mark with %s",
		quote(clues.doubtful.text), min(a, b), max(a, b), options.setting("decimal", "point", "comma"))
}

const unworkedFormula = "is a formula with no stored value; open the file in a spreadsheet program and save it again"

var dateOrTime = regexp.MustCompile(`^(\d{1,4}[-/. ]\w{1,9}[-/. ]\d{1,4}|\d+:\d\d|[A-Za-z]{3,9}\.? \d\d?, \d{4})`)

func notANumber(text string) string {
	fault := "is not a finite number; write the number alone, with no unit, or leave the cell empty to skip it"
	switch percent, isPercent := strings.CutSuffix(text, "%"); {
	case dateOrTime.MatchString(text):
		fault = "looks like a date or a time, not a number; choose a column of plain numbers"
	case strings.HasPrefix(text, "="):
		fault = unworkedFormula
	case isPercent && isNumber(trim(percent)):
		fault = "is a percentage; write the number that is meant, such as 0.25 or 25 for 25%"
	}
	return fault
}
