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
}

const (
	blankCell    remark = "skipped %s where %s is blank"
	missingCell  remark = "skipped %s where %s is marked as missing, as by NA"
	assumedPoint remark = "read %s such as 1.234 with a decimal point, not a thousands separator"
)

var notations = map[string]notation{"point": decimalPoint, "comma": decimalComma}

// Numbers turns a column into numbers.
//
// The column as a whole decides between a decimal point and a decimal comma. If all
// its values fit both, 1,234 is an error. So is 1.234 between semicolons; elsewhere
// its point is decimal, with a note unless the file is comma-separated.
//
// Cells that are no numbers become NaN, with a note, if they are at most one in ten.
// More of them are an error.
func (t *Table) Numbers(name string) (Numbers, error) {
	c, err := t.column(name)
	if err != nil {
		return Numbers{}, err
	}
	numbers, err := t.numbers(c)
	return numbers, inFile(t.file.path, err)
}

func (t *Table) numbers(c *column) (Numbers, error) {
	n, missing := notes{unit: t.file.unit}, notes{unit: t.file.unit}
	in, err := t.notation(c, &n)
	if err != nil {
		return Numbers{}, err
	}
	values := make([]float64, t.Len())
	var blank, marked Tally
	var bad unreadable
	for row := range values {
		values[row] = math.NaN()
		switch text := c.cell(row); {
		case text == "":
			blank.Add(t.at(row))
		case IsMissing(text):
			marked.Add(t.at(row))
		default:
			if x, ok := newNumeral(text).value(in); bad.see(ok, text, t.at(row)) {
				values[row] = x
			}
		}
	}
	if err := bad.settle(c, &n, "number", notANumber(bad.example)); err != nil {
		return Numbers{}, err
	}
	missing.addRows(blankCell, blank, quote(c.name))
	missing.addRows(missingCell, marked, quote(c.name))
	return Numbers{values, n.sentences(), missing.sentences()}, nil
}

// A witness is a cell that shows how its column is written.
type witness struct {
	text string
	at   int
}

func (w *witness) keepFirst(text string, at int) {
	if w.at == 0 {
		*w = witness{text, at}
	}
}

// evidence is what a column's cells say about its notation.
type evidence struct {
	point, comma witness // the first that fit this notation only
	doubtful     witness // the first that has two different readings
	doubts       Tally
}

// survey also checks that all cells are in one currency.
func (t *Table) survey(c *column) (evidence, error) {
	var e evidence
	var priced witness
	var currency rune
	for row := range t.Len() {
		text, at := c.cell(row), t.at(row)
		if isDigits(text) {
			continue
		}
		n := newNumeral(text)
		withPoint, fitsPoint := n.value(decimalPoint)
		withComma, fitsComma := n.value(decimalComma)
		switch {
		case !fitsPoint && !fitsComma:
			continue
		case !fitsComma:
			e.point.keepFirst(text, at)
		case !fitsPoint:
			e.comma.keepFirst(text, at)
		case withPoint != withComma:
			e.doubtful.keepFirst(text, at)
			e.doubts.Add(at)
		}
		if currency == 0 {
			currency, priced = n.currency, witness{text, at}
		} else if n.currency != 0 && n.currency != currency {
			return e, t.file.unit.errorf(at, "%s is in another currency than %s on %s; convert them to one", quote(text), quote(priced.text), t.file.unit.place(priced.at))
		}
	}
	return e, nil
}

func (t *Table) notation(c *column, n *notes) (notation, error) {
	e, err := t.survey(c)
	switch f := t.file; {
	case err != nil:
		return 0, err
	case f.options.Decimal != "" && (f.unit == lines || e.point.at == 0 && !strings.Contains(e.doubtful.text, ".")):
		// Numbers that JSON or a workbook stores have a point, whatever the user's language.
		return notations[f.options.Decimal], nil
	case e.point.at > 0 && e.comma.at > 0:
		return 0, f.unit.errorf(e.comma.at, "%s is written for a decimal comma, but %s on %s for a decimal point; write the whole column one way",
			quote(e.comma.text), quote(e.point.text), f.unit.place(e.point.at))
	case e.comma.at > 0:
		return decimalComma, nil
	case e.point.at > 0 || e.doubts.Rows == 0:
		return decimalPoint, nil
	case strings.Contains(e.doubtful.text, ".") && f.delimiter != ';':
		// Semicolons are the mark of countries that write 1.234 for a thousand and more.
		if f.delimiter != ',' {
			n.addRows(assumedPoint, e.doubts)
		}
		return decimalPoint, nil
	}
	doubtful := newNumeral(e.doubtful.text)
	a, _ := doubtful.value(decimalPoint)
	b, _ := doubtful.value(decimalComma)
	return 0, t.file.unit.errorf(e.doubtful.at, "%s could be %v or %v, and no other value in the column settles it; name the decimal mark with %s",
		quote(e.doubtful.text), min(a, b), max(a, b), t.file.options.setting("decimal", "point", "comma"))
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
