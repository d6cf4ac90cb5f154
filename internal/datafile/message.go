package datafile

import (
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
)

func (u unit) place(at int) string { return fmt.Sprintf("%s %d", u, at) }

func (u unit) errorf(at int, format string, args ...any) error {
	return &Error{unit: u, at: at, message: fmt.Sprintf(format, args...)}
}

// inFile makes an error name its file. It keeps nil.
func inFile(path string, err error) error {
	if err == nil || errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded) {
		return err
	}
	if fault, ok := errors.AsType[*Error](err); ok {
		fault.path = path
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
		if count++; count > longest {
			return text[:i] + "…"
		}
	}
	return text
}

// A remark says what was done with some rows; the first %s stands for "1 row" or "7 rows".
type remark string

// A tally counts rows, and knows where the first is.
type tally struct{ rows, first int }

func (t *tally) count(at int) {
	if t.rows++; t.rows == 1 {
		t.first = at
	}
}

// notes gathers remarks in the order they first come.
type notes struct {
	unit    unit
	general []string // about the file as a whole
	entries []entry
}

type entry struct {
	tally
	remark remark
	args   []any
}

func (n *notes) add(r remark, at int) { n.addRows(r, tally{1, at}) }

func (n *notes) addRows(r remark, t tally, args ...any) {
	if t.rows == 0 {
		return
	}
	for i := range n.entries {
		if e := &n.entries[i]; e.remark == r && args == nil {
			e.rows += t.rows
			return
		}
	}
	n.entries = append(n.entries, entry{t, r, args})
}

func (n *notes) sentences() []string {
	sentences := n.general
	for _, e := range n.entries {
		rows, where := "1 row", n.unit.place(e.first)
		if e.rows > 1 {
			rows, where = fmt.Sprintf("%d rows", e.rows), "the first is "+where
		}
		sentences = append(sentences, fmt.Sprintf(string(e.remark), append([]any{rows}, e.args...)...)+" ("+where+")")
	}
	return sentences
}
