package datafile

import (
	"fmt"
	"slices"
	"strings"
)

// missingMarks are how people, R, pandas, Excel, SAS and databases write "no value".
var missingMarks = []string{
	"NA", "N/A", "#N/A", "n.a.", "<NA>", "NaN", "NaT", "null", "(null)", "none", "nil", `\N`,
	"-", "--", "–", "—", ".", "?",
}

// IsMissing reports whether a cell is blank or marked as having no value.
func IsMissing(text string) bool {
	const longestMark = 6
	if text == "" || len(text) > longestMark || isDigit(text[0]) {
		return text == ""
	}
	return slices.ContainsFunc(missingMarks, func(mark string) bool { return strings.EqualFold(mark, text) })
}

// notYetWords are what people write where a date is still to come.
var notYetWords = []string{"open", "still open", "unresolved", "pending", "in progress", "ongoing", "TBD", "never"}

func saysNotYet(text string) bool {
	return slices.ContainsFunc(notYetWords, func(word string) bool { return strings.EqualFold(word, text) })
}

const unreadableCell remark = "skipped %s where %s is not a %s, such as %s"

// unreadable counts the cells of a column that hold something, but not a value.
type unreadable struct {
	Tally
	example string
	filled  int
}

// count adds a filled cell.
func (u *unreadable) count(isRead bool, text string, at int) {
	u.filled++
	if isRead {
		return
	}
	u.Add(at)
	if u.Rows == 1 {
		u.example = text
	}
}

// areFew reports whether slips may pass with a note. More of them mean a wrong column or an
// unknown form, and what is left would be no fair sample.
func areFew(slips, all int) bool { return 10*slips <= all }

// report notes a few such cells, and makes an error of many.
func (u *unreadable) report(t *Table, c *column, n *notes, kind, fault string) error {
	if areFew(u.Rows, u.filled) {
		n.addRows(unreadableCell, u.Tally, quote(c.name), kind, quote(u.example))
		return nil
	}
	if u.Rows > 1 {
		fault += fmt.Sprintf(" (%d of the column's %d values cannot be read)", u.Rows, u.filled)
	}
	return t.errorf(u.First, "%s in column %s %s", quote(u.example), quote(c.name), fault)
}
