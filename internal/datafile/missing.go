package datafile

import (
	"fmt"
	"slices"
	"strings"
)

// missingMarks are how people, R, pandas, Excel, SAS and databases write "no value".
var missingMarks = []string{"NA", "N/A", "#N/A", "n.a.", "<NA>", "NaN", "NaT", "null", "(null)", "none", "nil", `\N`, "-", "--", "–", "—", ".", "?"}

// IsMissing reports whether a cell is blank or marked as having no value.
func IsMissing(text string) bool {
	return text == "" || (!isDigits(text[:1]) && slices.ContainsFunc(missingMarks, func(mark string) bool { return strings.EqualFold(mark, text) }))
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

// see returns ok.
func (u *unreadable) see(ok bool, text string, at int) bool {
	if u.filled++; !ok {
		if u.Add(at); u.Rows == 1 {
			u.example = text
		}
	}
	return ok
}

// areFew reports whether slips may pass with a note. More of them mean a wrong column or an
// unknown form, and what is left would be no fair sample.
func areFew(slips, all int) bool { return 10*slips <= all }

func (u *unreadable) settle(c *column, n *notes, kind, fault string) error {
	if areFew(u.Rows, u.filled) {
		n.addRows(unreadableCell, u.Tally, quote(c.name), kind, quote(u.example))
		return nil
	}
	if u.Rows > 1 {
		fault += fmt.Sprintf(" (%d of the column's %d values cannot be read)", u.Rows, u.filled)
	}
	return n.unit.errorf(u.First, "%s in column %s %s", quote(u.example), quote(c.name), fault)
}
