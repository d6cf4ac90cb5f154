package datafile

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"
	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"
)

// delimiters are in order of trust: text often holds a comma, and seldom a tab.
var delimiters = []delimiter{'\t', ';', ',', '|'}

var (
	separatorLine = regexp.MustCompile(`(?i)^\s*"?sep=([\t -~])"?[\t ,;]*\n`)
	jsonStart     = regexp.MustCompile(`^\s*(\{\s*["}]|\[\s*([\[{"\]]|[-0-9.eE]+\s*[,\]]))`)
	markupStart   = regexp.MustCompile(`(?i)^\s*<(\?xml|!doctype|html|table)`)
)

// A header is a row that could name the columns, with its surroundings.
type header struct {
	row
	from, body scanner // at this row, and after it
	rowsAbove  int     // that are not empty
	firstLine  int     // of those rows
}

// findHeader chooses the delimiter and the header row under which there is a
// column of this name. The name settles what shape alone cannot: whether a line is
// a title, and whether 1,5 is one cell or two.
func findHeader(text, column string) (header, error) {
	start := text[:min(len(text), sniffBytes)]
	switch {
	case jsonStart.MatchString(start):
		return header{}, errors.New("is JSON, not a table; save as CSV")
	case markupStart.MatchString(start):
		return header{}, errors.New("is XML or a web page, not a table; save as CSV")
	}
	choices, line := delimiters, 1
	if declared := separatorLine.FindStringSubmatch(start); declared != nil {
		choices = []delimiter{delimiter(declared[1][0])}
		text, line = text[len(declared[0]):], line+strings.Count(declared[0], "\n")
	}

	var best header
	var samples [][]header
	var fault error
	for i, d := range choices {
		rows, err := sampleRows(scanner{text, line, d})
		if err != nil && fault == nil {
			fault = err
		}
		samples = append(samples, rows)
		h := headerNaming(rows, column)
		if len(h.cells) > len(best.cells) && !slices.ContainsFunc(choices[:i], h.splitsEvenlyAt) {
			best = h
		}
	}
	if len(best.cells) == 1 && len(choices) > 1 {
		best.body.delimiter = oneColumn
	}
	if len(best.cells) > 0 {
		return best, nil
	}
	if likely := likeliestHeader(samples); len(likely.cells) > 0 {
		return header{}, absentError{noSuchColumn(likely.row, column)}
	}
	switch {
	case fault != nil:
		return header{}, fault
	case len(samples[0]) == 0:
		return header{}, errors.New("is empty; it needs a row of column names and rows of values")
	}
	return header{}, fmt.Errorf("has no row of column names; add one at the top that has %s", quote(column))
}

// sampleRows returns the first rows that are not empty, as far as they can be read.
func sampleRows(s scanner) ([]header, error) {
	var rows []header
	var r row
	for !s.done() && len(rows) <= MaxTitleRows {
		from := s
		var err error
		if r, err = s.next(r); err != nil {
			return rows, err
		}
		if r.filled() > 0 {
			rows = append(rows, header{row: r, from: from, body: s, rowsAbove: len(rows)})
			rows[len(rows)-1].firstLine = rows[0].line
			r = row{}
		}
	}
	return rows, nil
}

// headerNaming returns the last row that names the column before its numbers
// start, since a title may use the same word.
func headerNaming(rows []header, column string) header {
	var found header
	at := -1
	for _, h := range rows {
		if at >= 0 && at < len(h.cells) && (isNumber(h.cells[at].text) || isSameRow(h.row, found.row)) {
			break
		}
		if places := h.find(column); places != nil {
			found, at = h, places[0]
		}
	}
	return found
}

func isSameRow(a, b row) bool {
	return slices.EqualFunc(a.cells, b.cells, func(x, y cell) bool { return x.text == y.text })
}

// splitsEvenlyAt reports whether another delimiter makes a regular table from here
// on. It keeps the comma from splitting "time, net;id" and the "1,5;7" below it.
func (h header) splitsEvenlyAt(d delimiter) bool {
	from := h.from
	from.delimiter = d
	rows, _ := sampleRows(from)
	return len(rows) > 1 && len(rows[0].cells) > 1 &&
		!slices.ContainsFunc(rows, func(r header) bool { return len(r.cells) != len(rows[0].cells) })
}

// find returns the places of the cells with this name: those spelt exactly so, or
// else those that differ only in case, spaces and underscores.
func (r row) find(name string) []int {
	var exact, loose []int
	folded := fold(name)
	for i, c := range r.cells {
		switch {
		case c.text == "" || len(c.text) > 4*len(name)+64: // Too long to be worth folding.
		case c.text == name:
			exact = append(exact, i)
		case fold(c.text) == folded:
			loose = append(loose, i)
		}
	}
	if exact != nil {
		return exact
	}
	return loose
}

// fold also drops the "# " that NumPy and gnuplot put before a header.
func fold(name string) string {
	name = cases.Fold().String(norm.NFKC.String(strings.TrimPrefix(name, "# ")))
	return strings.Join(strings.Fields(strings.ReplaceAll(name, "_", " ")), "")
}

// likeliestHeader guesses the header for a message: the fullest row without a
// number, above the first row with one.
func likeliestHeader(samples [][]header) header {
	var best header
	for _, rows := range samples {
		for _, h := range rows {
			if slices.ContainsFunc(h.cells, func(c cell) bool { return isNumber(c.text) }) {
				break
			}
			if h.filled() > best.filled() {
				best = h
			}
		}
	}
	if best.filled() == 1 && strings.ContainsAny(best.cells[0].text, "\t;,|") {
		for _, rows := range samples {
			if len(rows) > 0 && rows[0].line == best.line && rows[0].filled() > 1 {
				return header{} // A row of values, seen through the wrong delimiter.
			}
		}
	}
	return best
}

func noSuchColumn(names row, column string) error {
	const mostShown, longestCompared = 40, 200
	var shown []string
	hint, wanted := "", fold(column)
	nearest := 1 + len(wanted)/3
	for _, c := range names.cells {
		if c.text == "" {
			continue
		}
		if len(shown) < mostShown {
			shown = append(shown, quote(c.text))
		}
		if max(len(c.text), len(wanted)) > longestCompared {
			continue
		}
		if distance := levenshtein.ComputeDistance(fold(c.text), wanted); distance <= nearest {
			hint, nearest = fmt.Sprintf("; did you mean %s?", quote(c.text)), distance-1
		}
	}
	list := strings.Join(shown, ", ")
	if more := names.filled() - len(shown); more > 0 {
		list += fmt.Sprintf(" and %d more", more)
	}
	return atLine(names.line, "there is no column %s; the columns are %s%s", quote(column), list, hint)
}
