package report

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/plansim/plansim/internal/wording"
)

// A table is one of the terminal's, ready for the template.
type table struct {
	Title string
	Head  []cell
	Rows  []row
	// Omitted counts the rows that were left out, in words.
	Omitted string
}

type row struct {
	Cells    []cell
	Heading  bool // of the indented rows that follow
	Indented bool
}

type cell struct {
	Text     string
	Interval string
	Room     int // for the column's longest interval, in characters, so that the numbers line up
	Numeric  bool
}

// newTables leaves out those that have no rows.
func newTables(all []wording.Table) (tables []table) {
	for _, t := range all {
		if len(t.Rows) > 0 {
			tables = append(tables, newTable(t))
		}
	}
	return tables
}

func newTable(from wording.Table) table {
	t := table{Title: from.Title}
	if more := len(from.Rows) - mostRows; more > 0 {
		from.Rows, t.Omitted = from.Rows[:mostRows], wording.Count(more, "more row is", "more rows are")
	}
	t.Rows = make([]row, len(from.Rows))
	for c, column := range from.Columns {
		if !slices.ContainsFunc(from.Rows, func(cells []string) bool { return cells[c] != "" }) {
			continue
		}
		t.Head = append(t.Head, cell{Text: column.Title, Numeric: column.Numeric})
		for r, one := range cellsOf(from, c) {
			t.Rows[r].Cells = append(t.Rows[r].Cells, one)
		}
	}
	isIndented := func(r row) bool { return len(r.Cells) > 0 && strings.HasPrefix(r.Cells[0].Text, wording.Indent) }
	if !slices.ContainsFunc(t.Rows, isIndented) {
		return t
	}
	for i := range t.Rows {
		r := &t.Rows[i]
		r.Cells[0].Text, r.Indented = strings.CutPrefix(r.Cells[0].Text, wording.Indent)
		r.Heading = !r.Indented && !slices.ContainsFunc(r.Cells[1:], func(c cell) bool { return c.Text != "" })
	}
	return t
}

func cellsOf(t wording.Table, column int) []cell {
	cells, room := make([]cell, len(t.Rows)), 0
	for r, texts := range t.Rows {
		one := cell{Text: texts[column], Numeric: t.Columns[column].Numeric}
		if one.Numeric {
			one.Text, one.Interval, _ = strings.Cut(strings.ReplaceAll(one.Text, "-", "−"), " ")
			room = max(room, utf8.RuneCountInString(one.Interval))
		}
		cells[r] = one
	}
	for r := range cells {
		cells[r].Room = room
	}
	return cells
}
