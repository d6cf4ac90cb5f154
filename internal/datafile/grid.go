package datafile

import (
	"fmt"
	"slices"
	"strings"
)

const (
	aboveHeader    remark = "skipped %s above the header"
	emptyRow       remark = "skipped %s with no content"
	commentRow     remark = "skipped %s starting with #"
	repeatedHeader remark = "skipped %s repeating the header"
	footerRow      remark = "skipped %s of totals or remarks at the end"
	summaryInside  remark = "kept %s of what may be totals or remarks among the data; delete any that is not data"
	shortRow       remark = "read %s with fewer cells than the header; check that none is missing"
	longRow        remark = "read %s with more cells than the header, the extra ones empty; check that none has shifted"
	shiftedRow     remark = "skipped %s with more cells than the header; put quotation marks around a value that contains %q"
	swallowedRows  remark = "read %s whose quoted text looks like further rows; check for a stray quotation mark"
)

// summaryLabels start the rows that spreadsheets add under the data.
var summaryLabels = []string{
	"total", "totals", "grandtotal", "subtotal", "sum", "average", "mean", "median",
	"summe", "gesamt", "gesamtergebnis", "totaal", "totale",
}

var errTooWide = fmt.Errorf("the row has more than %d cells; put the values in a column, one to a row", maxColumns)

// A row is one record of a table. Its cells have no quotes and no padding.
type row struct {
	at     int // the line where it starts, or its number
	breaks int // how many further lines it takes
	cells  []string
}

func isFilled(cell string) bool { return cell != "" }

func (r row) isEmpty() bool { return !slices.ContainsFunc(r.cells, isFilled) }

// extent counts the cells up to the last that holds something.
func (r row) extent() int {
	width := len(r.cells)
	for width > 0 && r.cells[width-1] == "" {
		width--
	}
	return width
}

// A rowSource is delimited text or a worksheet.
type rowSource interface {
	// next overwrites r, and reports false after the last row.
	next(r *row) (found bool, err error)
}

// A grid tells the data from what else people put under a header.
type grid struct {
	header    row
	delimiter delimiter // 0 in a worksheet, whose cells cannot shift
	into      *filler

	footer               int   // how many of the last rows look like a footer
	empty, long, shifted Tally // not yet known to be worth a note
}

func (g *grid) read(from rowSource) error {
	var r row
	for {
		found, err := from.next(&r)
		switch {
		case err != nil:
			return err
		case !found:
			return g.finish()
		case r.at < g.header.at && !r.isEmpty():
			g.into.notes.add(aboveHeader, r.at)
		case r.at > g.header.at && g.isData(r):
			if err := g.add(r); err != nil {
				return err
			}
		}
	}
}

func (g *grid) finish() error {
	n, t := &g.into.notes, g.into.table
	if !areFew(g.shifted.Rows, g.shifted.Rows+t.Len()) {
		return lines.errorf(g.shifted.First, "the row has more cells than the header's %d; name every column, and put quotation marks around a value that contains %q",
			len(g.header.cells), rune(g.delimiter))
	}
	n.addRows(shiftedRow, g.shifted, string(rune(g.delimiter)))
	if g.long.Rows < t.Len() { // A delimiter at the end of every row is a habit, not a shift.
		n.addRows(longRow, g.long)
	}
	switch data := t.Len() - g.footer; {
	case g.footer == 0:
	case data == 0: // With nothing above them to sum up, they are the data.
		n.addRows(summaryInside, Tally{g.footer, t.at(0)})
	default:
		n.addRows(footerRow, Tally{g.footer, t.at(data)})
		t.places = t.places[:data]
	}
	return nil
}

// isData notes the rows that are not.
func (g *grid) isData(r row) bool {
	if r.isEmpty() {
		g.empty.Add(r.at)
		g.empty.Rows += r.breaks
		return false
	}
	// Empty rows count only once something follows them.
	g.into.notes.addRows(emptyRow, g.empty)
	g.empty = Tally{}

	switch first := r.cells[0]; {
	case slices.Equal(r.cells, g.header.cells):
		g.into.notes.add(repeatedHeader, r.at)
	case strings.HasPrefix(first, "# ") && r.extent() == 1,
		strings.HasPrefix(first, "#") && len(r.cells) == 1 && len(g.header.cells) > 1:
		g.into.notes.add(commentRow, r.at)
	case r.extent() > len(g.header.cells):
		g.shifted.Add(r.at)
	default:
		return true
	}
	return false
}

func (g *grid) add(r row) error {
	if err := g.into.add(r); err != nil {
		return err
	}
	if t := g.into.table; g.isFooter(r) {
		g.footer++
	} else if g.footer > 0 {
		g.into.notes.addRows(summaryInside, Tally{g.footer, t.at(t.Len() - 1 - g.footer)})
		g.footer = 0
	}
	if g.delimiter != 0 {
		g.checkShape(r)
	}
	return nil
}

func (g *grid) checkShape(r row) {
	switch width := len(g.header.cells); {
	case len(r.cells) > width:
		g.long.Add(r.at)
	case len(r.cells) < width && len(r.cells) < g.header.extent() && g.footer == 0:
		g.into.notes.add(shortRow, r.at)
	}
	if r.breaks > 0 && slices.ContainsFunc(r.cells, g.holdsRows) {
		g.into.notes.add(swallowedRows, r.at)
	}
}

// holdsRows reports whether a quoted cell has just the delimiters that its lines
// would have as rows, as when two stray quotation marks happen to pair up.
func (g *grid) holdsRows(cell string) bool {
	breaks, perRow := strings.Count(cell, "\n"), len(g.header.cells)-1
	return breaks > 0 && perRow > 0 && strings.Count(cell, string(rune(g.delimiter))) == breaks*perRow
}

// isFooter reports whether the row starts with a word such as Total, or is a lone
// sentence under a wider table.
func (g *grid) isFooter(r row) bool {
	const longestLabel = 14
	first := slices.IndexFunc(r.cells, isFilled)
	label := r.cells[first]
	if label[0] <= '9' {
		return false
	}
	if len(g.header.cells) > 1 && r.extent() == first+1 && strings.Count(label, " ") >= 2 && !isValue(label) {
		return true
	}
	label = strings.TrimSuffix(label, ":")
	if len(label) > longestLabel {
		return false
	}
	label = strings.ReplaceAll(label, " ", "")
	return slices.ContainsFunc(summaryLabels, func(known string) bool { return len(known) == len(label) && strings.EqualFold(label, known) })
}
