package datafile

import (
	"cmp"
	"errors"
	"regexp"
	"strconv"
	"strings"
	"time"
	"unicode/utf16"
)

const hiddenRow remark = "read %s that a filter or the user has hidden; delete any that should not count"

// A sheetReader turns the rows of a worksheet into text, with dates as in ISO 8601.
type sheetReader struct {
	book   *workbook
	tags   *tagReader
	hidden Tally

	last, ahead    int // the numbers of the row last returned, and of the one whose tag has been read
	isHidden       bool
	value, formula []byte
}

func (s *sheetReader) next(r *row) (found bool, err error) {
	for s.ahead == 0 {
		if !s.tags.next() {
			return false, s.tags.err
		}
		if s.tags.opens("row") {
			s.startRow()
		}
	}
	if s.ahead <= s.last || s.ahead > maxRows {
		return false, damaged(errors.New("its rows are out of order"))
	}
	s.last++
	*r = row{at: s.last, cells: r.cells[:0], stored: r.stored[:0]}
	if s.last < s.ahead {
		r.breaks, s.last = s.ahead-s.last-1, s.ahead-1
		return true, nil // A sheet leaves out its empty rows, and this stands for a run of them.
	}
	s.ahead = 0
	for place, size := 0, 0; s.tags.within("row"); {
		if !s.tags.opens("c") {
			continue
		}
		c := s.cell(place + 1)
		place, size = c.place, size+len(c.text)
		if place > maxColumns {
			return false, sheetRows.errorf(r.at, "%v", errTooWide)
		}
		if size > maxRowBytes {
			return false, sheetRows.errorf(r.at, "the row is longer than the limit of %s; delete its longest texts",
				byteCount(maxRowBytes))
		}
		if c.text != "" {
			gap := max(0, place-len(r.cells))
			r.cells, r.stored = append(r.cells, make([]string, gap)...), append(r.stored, make([]bool, gap)...)
			r.cells[place-1], r.stored[place-1] = c.text, c.isStored
		}
	}
	if s.isHidden && len(r.cells) > 0 {
		s.hidden.Add(r.at)
	}
	return s.tags.err == nil, s.tags.err
}

func (s *sheetReader) startRow() {
	s.ahead, s.isHidden = s.last+1, false
	s.tags.eachAttribute(func(name, value []byte) {
		switch string(name) {
		case "r":
			s.ahead = max(1, wholeNumber(value))
		case "hidden":
			s.isHidden = string(value) == "1" || string(value) == "true"
		}
	})
}

// wholeNumber returns -1 for anything else.
func wholeNumber(text []byte) int {
	n, err := strconv.Atoi(string(text))
	if err != nil {
		return -1
	}
	return n
}

type sheetCell struct {
	text     string
	place    int  // from 1
	isStored bool // as a number or a date, not as text
}

// cell reads the cell that was just opened. Its place is the given one unless it names its own.
func (s *sheetReader) cell(next int) (c sheetCell) {
	kind, format := byte('n'), plainStyle // a number, or else s for a shared text, b for a boolean, d for a date
	s.tags.eachAttribute(func(name, value []byte) {
		switch string(name) {
		case "r":
			for i := 0; i < len(value) && value[i] >= 'A' && c.place <= maxColumns; i++ {
				c.place = 26*c.place + int(value[i]&^' '-'A') + 1
			}
		case "t":
			kind = 0
			if len(value) == 1 {
				kind = value[0]
			}
		case "s":
			if i := wholeNumber(value); 0 <= i && i < len(s.book.styles) {
				format = s.book.styles[i]
			}
		}
	})
	c.place, c.isStored = cmp.Or(c.place, next), kind == 'n' || kind == 'd'
	hasFormula := s.cellContent()
	switch {
	case len(s.value) == 0 && hasFormula && kind == 'n':
		c.text = "=" + string(s.formula) // No program has worked it out yet.
	case len(s.value) == 0:
	case kind == 's':
		c.text = s.sharedText()
	case kind == 'b':
		c.text = strconv.FormatBool(string(s.value) != "0")
	case kind == 'n' && format != plainStyle:
		c.text = s.styled(format)
	case kind == 'd' && format == clockStyle:
		c.text = strictClock(cellText(s.value))
	default:
		c.text = cellText(s.value)
	}
	return c
}

func (s *sheetReader) sharedText() string {
	i := wholeNumber(s.value)
	if i < 0 || i >= len(s.book.texts.ends) {
		s.tags.err = damaged(errors.New("a cell refers to a text that is not there"))
		return ""
	}
	return s.book.texts.cell(i)
}

func (s *sheetReader) cellContent() (hasFormula bool) {
	s.value, s.formula = s.value[:0], s.formula[:0]
	for t := s.tags; t.within("c"); {
		switch {
		case t.opens("v"):
			s.value = t.content(s.value[:0])
		case t.opens("is"):
			s.value = t.richText(s.value[:0], "is")
		case t.opens("f"):
			s.formula, hasFormula = t.content(s.formula[:0]), true
		}
	}
	return hasFormula
}

func cellText(raw []byte) string { return trim(unescapeCell(string(raw))) }

var escapedUnits = regexp.MustCompile(`(_x[0-9A-Fa-f]{4}_)+`)

// unescapeCell decodes the units of UTF-16 that are written as _x0020_ (§22.9.2.19).
func unescapeCell(text string) string {
	if !strings.Contains(text, "_x") {
		return text
	}
	return escapedUnits.ReplaceAllStringFunc(text, func(run string) string {
		var units []uint16
		for ; run != ""; run = run[len("_x0000_"):] {
			unit, _ := strconv.ParseUint(run[2:6], 16, 16) // The pattern has checked it.
			if unit != '\r' {
				units = append(units, uint16(unit))
			}
		}
		return string(utf16.Decode(units))
	})
}

// earliestDate is 1910, in days. A smaller number is a duration, even in the format of a date.
const earliestDate = 3653

// styled writes out the date or the time that a number stands for.
func (s *sheetReader) styled(format style) string {
	const latestDate = 2_958_466
	days, err := strconv.ParseFloat(string(s.value), 64)
	switch {
	case err == nil && earliestDate <= days && days < latestDate:
		const decimals = 8 // as far as all programs agree
		s.value = serialTime(days, decimals, s.book.from1904).AppendFormat(s.value[:0], "2006-01-02 15:04:05.999")
	case err == nil && format == clockStyle && 0 <= days && days < earliestDate:
		return clockText(days)
	}
	return cellText(s.value)
}

// strictClock undoes a strict workbook's writing of a duration as a time soon after its day 0.
func strictClock(text string) string {
	at, err := time.Parse("2006-01-02T15:04:05", strings.TrimSuffix(text, "Z"))
	days := at.Sub(time.Date(1899, time.December, 30, 0, 0, 0, 0, time.UTC)).Hours() / 24
	if err != nil || days < 0 || days >= earliestDate {
		return text
	}
	return clockText(days)
}
