package datafile

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
)

const hiddenRow remark = "read %s that a filter or the user has hidden; delete any that should not count"

// A sheetReader turns the rows of a worksheet into text, with dates as in ISO 8601.
type sheetReader struct {
	book   *workbook
	tags   *tagReader
	width  int // cells beyond it are of no interest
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
	if *r = (row{at: s.last, cells: r.cells[:0]}); s.last < s.ahead {
		r.breaks, s.last = s.ahead-s.last-1, s.ahead-1
		return true, nil // A sheet leaves out its empty rows, and this stands for a run of them.
	}
	s.ahead = 0
	for place, size := 0, 0; s.tags.within("row"); {
		if !s.tags.opens("c") {
			continue
		}
		var text string
		if text, place = s.cell(place + 1); place > maxColumns {
			return false, sheetRows.errorf(r.at, "%v", errTooWide)
		}
		if size += len(text); size > maxRowBytes {
			return false, sheetRows.errorf(r.at, "the row is longer than the limit of %s; delete its longest texts", byteCount(maxRowBytes))
		}
		if text != "" && place <= s.width {
			r.cells = append(r.cells, make([]string, max(0, place-len(r.cells)))...)
			r.cells[place-1] = text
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

// cell reads the cell that was just opened. Its place, from 1, is the given one unless it names its own.
func (s *sheetReader) cell(next int) (text string, place int) {
	var isShared, isNumber, isBool = false, true, false
	format := plainStyle
	s.tags.eachAttribute(func(name, value []byte) {
		switch string(name) {
		case "r":
			for i := 0; i < len(value) && value[i] >= 'A' && place <= maxColumns; i++ {
				place = 26*place + int(value[i]&^' '-'A') + 1
			}
		case "t":
			isShared, isNumber, isBool = string(value) == "s", string(value) == "n", string(value) == "b"
		case "s":
			if i := wholeNumber(value); 0 <= i && i < len(s.book.styles) {
				format = s.book.styles[i]
			}
		}
	})
	if place == 0 {
		place = next
	}
	hasFormula := s.cellContent()
	switch {
	case len(s.value) == 0 && hasFormula && isNumber:
		return "=" + string(s.formula), place // No program has worked it out yet.
	case len(s.value) == 0:
		return "", place
	case isShared:
		if i := wholeNumber(s.value); 0 <= i && i < len(s.book.texts.ends) {
			return s.book.texts.cell(i), place
		}
		s.tags.err = damaged(errors.New("a cell refers to a text that is not there"))
	case isBool:
		return strconv.FormatBool(string(s.value) != "0"), place
	case isNumber && format != plainStyle:
		return s.styled(format), place
	}
	return cellText(s.value), place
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

func cellText(raw []byte) string { return trim(strings.ReplaceAll(string(raw), "_x000D_", "")) }

// styled writes out the date or the time that a number stands for.
func (s *sheetReader) styled(format style) string {
	// A smaller number is a difference of dates that has taken on their format.
	const earliest, latest = 3653, 2_958_466
	days, err := strconv.ParseFloat(string(s.value), 64)
	switch {
	case err == nil && earliest <= days && days < latest:
		const decimals = 8 // as far as all programs agree
		s.value = serialTime(days, decimals, s.book.from1904).AppendFormat(s.value[:0], "2006-01-02 15:04:05.999")
	case err == nil && format == clockStyle && 0 <= days && days < earliest:
		seconds := int(math.Round(days * secondsPerDay))
		return fmt.Sprintf("%d:%02d:%02d", seconds/3600, seconds/60%60, seconds%60)
	}
	return cellText(s.value)
}
