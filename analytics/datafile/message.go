package datafile

import (
	"errors"
	"fmt"
	"strconv"
)

// A lineError is a fault at a known line of a file that is not yet named.
type lineError struct {
	line    int
	message string
}

func (e *lineError) Error() string { return e.message }

func atLine(line int, format string, args ...any) error {
	return &lineError{line, fmt.Sprintf(format, args...)}
}

// inFile starts an error with "path: " or "path:line: ". It keeps nil.
func inFile(path string, err error) error {
	if err == nil {
		return nil
	}
	if fault, ok := errors.AsType[*lineError](err); ok {
		return fmt.Errorf("%s:%d: %w", path, fault.line, err)
	}
	return fmt.Errorf("%s: %w", path, err)
}

// quote shows a cell in a message, cut to a readable length.
func quote(text string) string {
	const longest = 60
	count := 0
	for i := range text {
		if count++; count > longest {
			return strconv.Quote(text[:i] + "…")
		}
	}
	return strconv.Quote(text)
}

// A remark says what was done with some rows; %s stands for "1 row" or "7 rows".
type remark string

// notes gathers remarks, each with its count and its first line, in the order they first come.
type notes struct{ tallies []tally }

type tally struct {
	remark          remark
	rows, firstLine int
}

func (t *tally) count(line int) {
	if t.rows++; t.rows == 1 {
		t.firstLine = line
	}
}

func (n *notes) add(r remark, line int) { n.addRows(r, line, 1) }

func (n *notes) addRows(r remark, firstLine, rows int) {
	if rows == 0 {
		return
	}
	for i := range n.tallies {
		if t := &n.tallies[i]; t.remark == r {
			t.rows += rows
			return
		}
	}
	n.tallies = append(n.tallies, tally{r, rows, firstLine})
}

func (n *notes) sentences() []string {
	var sentences []string
	for _, t := range n.tallies {
		rows, where := "1 row", "line"
		if t.rows > 1 {
			rows, where = fmt.Sprintf("%d rows", t.rows), "the first is line"
		}
		sentences = append(sentences, fmt.Sprintf("%s (%s %d)", fmt.Sprintf(string(t.remark), rows), where, t.firstLine))
	}
	return sentences
}
