package datafile

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strconv"
)

// An Error is a fault in a file or in its options: something for the user to mend. Apart
// from a context's, every error of this package is one.
type Error struct {
	path    string
	unit    unit
	at      int // 0 for the file as a whole
	message string
	cause   error
}

func (e *Error) Error() string {
	switch {
	case e.path == "":
		return e.message
	case e.at == 0:
		return fmt.Sprintf("%s: %s", e.path, e.message)
	case e.unit == lines:
		return fmt.Sprintf("%s:%d: %s", e.path, e.at, e.message)
	}
	return fmt.Sprintf("%s: %s: %s", e.path, e.unit.place(e.at), e.message)
}

func (e *Error) Unwrap() error { return e.cause }

// A unit is what the user counts to find a row.
type unit string

const (
	lines     unit = "line"
	sheetRows unit = "row"
	items     unit = "item"
	events    unit = "event"
)

func (u unit) place(at int) string { return fmt.Sprintf("%s %d", u, at) }

func (u unit) errorf(at int, format string, args ...any) error {
	err := fmt.Errorf(format, args...)
	return &Error{unit: u, at: at, message: err.Error(), cause: errors.Unwrap(err)}
}

// inFile makes an error name its file. It keeps nil.
func inFile(path string, err error) error {
	if err == nil || errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded) {
		return err
	}
	if fault, ok := errors.AsType[*Error](err); ok {
		fault.path = cmp.Or(fault.path, path)
		return fault
	}
	return &Error{path: path, message: err.Error(), cause: err}
}

// quote shows a cell in a message.
func quote(text string) string { return strconv.Quote(shorten(text)) }

func shorten(text string) string {
	const longest = 60
	count := 0
	for i := range text {
		count++
		if count > longest {
			return text[:i] + "…"
		}
	}
	return text
}

// A remark says what was done with some rows; the first %s stands for "1 row" or "7 rows".
type remark string

// A Tally counts rows that have something in common, and remembers the first.
type Tally struct{ Rows, First int }

// Add counts a row.
func (t *Tally) Add(row int) {
	t.Rows++
	if t.Rows == 1 {
		t.First = row
	}
}

// Merge counts the rows of another tally too.
func (t *Tally) Merge(other Tally) {
	if other.Rows > 0 && (t.Rows == 0 || other.First < t.First) {
		t.First = other.First
	}
	t.Rows += other.Rows
}

// Note appends a note if there are any of the table's rows. The format's first verb takes "3 rows".
func (t Tally) Note(notes []string, table *Table, format string, args ...any) []string {
	if t.Rows == 0 {
		return notes
	}
	return append(notes, t.sentence(table.Place(t.First), format, args))
}

func (t Tally) sentence(first, format string, args []any) string {
	rows := "1 row"
	if t.Rows > 1 {
		rows, first = fmt.Sprintf("%d rows", t.Rows), "the first is "+first
	}
	return fmt.Sprintf(format, append([]any{rows}, args...)...) + " (" + first + ")"
}

// notes gathers remarks in the order they first come.
type notes struct {
	place   func(at int) string
	general []string // about the file as a whole
	entries []entry
}

type entry struct {
	Tally
	remark remark
	args   []any
}

func (n *notes) add(r remark, at int) { n.addRows(r, Tally{1, at}) }

func (n *notes) addRows(r remark, t Tally, args ...any) {
	if t.Rows == 0 {
		return
	}
	for i := range n.entries {
		if e := &n.entries[i]; e.remark == r && args == nil {
			e.Rows += t.Rows
			return
		}
	}
	n.entries = append(n.entries, entry{t, r, args})
}

func (n *notes) sentences() []string {
	sentences := n.general
	for _, e := range n.entries {
		sentences = append(sentences, e.sentence(n.place(e.First), string(e.remark), e.args))
	}
	return sentences
}
