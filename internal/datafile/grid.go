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
	otherHeader    remark = "took %s for the header of a further page with other columns"
	footerRow      remark = "skipped %s of totals or remarks at the end"
	summaryInside  remark = "kept %s of what may be totals or remarks among the data; delete any that is not data"
	shortRow       remark = "read %s with fewer cells than the header; check that none is missing"
	swallowedRows  remark = "read %s whose quoted text looks like further rows; check for a stray quotation mark"

	longRow    remark = "read %s with more cells than the header, the extra ones empty; check that none has shifted"
	shiftedRow remark = "skipped %s with more cells than the header; " + quoteCure
	quoteCure         = "put quotation marks around a value that contains %q"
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
	stored []bool // for the first cells: whether each is a number, where a format tells those from text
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
	header    row       // of the page at hand
	delimiter delimiter // 0 in a worksheet, whose cells cannot shift
	into      *filler
	pages     pageFinder

	rows, headers        int   // the rows of data, and the changes of header
	footer               []row // held back until it is clear whether data follows
	empty, long, shifted Tally // not yet known to be worth a note
}

func readGrid(from rowSource, first row, d delimiter, into *filler) error {
	g := grid{header: first, delimiter: d, into: into, pages: newPageFinder(first)}
	into.startPage(first.cells)
	var r row
	for {
		found, err := from.next(&r)
		switch {
		case err != nil:
			return err
		case !found:
			return g.finish()
		case r.at < first.at && !r.isEmpty():
			into.notes.add(aboveHeader, r.at)
		case r.at > first.at:
			if err := g.take(r); err != nil {
				return err
			}
		}
	}
}

// take sorts a row under the first header into data, a further header, or neither.
func (g *grid) take(r row) error {
	// In a worksheet, cells to the right of the table are remarks.
	if g.delimiter == 0 && !g.pages.isHeader(r.cells) {
		r.cells = r.cells[:min(len(r.cells), len(g.header.cells))]
	}
	if r.isEmpty() {
		g.empty.Add(r.at)
		g.empty.Rows += r.breaks
		return nil
	}
	// Empty rows count only once something follows them.
	g.into.notes.addRows(emptyRow, g.empty)
	g.empty = Tally{}

	if next := g.pages.cutHeader(&r, len(g.header.cells)); next != nil {
		if err := g.take(r); err != nil {
			return err
		}
		return g.startPage(row{at: r.at, cells: next})
	}
	switch first := r.cells[0]; {
	case g.pages.isHeader(r.cells):
		return g.startPage(r)
	case strings.HasPrefix(first, "# ") && r.extent() == 1,
		strings.HasPrefix(first, "#") && len(r.cells) == 1 && len(g.header.cells) > 1:
		g.into.notes.add(commentRow, r.at)
	case r.extent() > len(g.header.cells):
		g.shifted.Add(r.at)
	case g.isFooter(r) && len(g.footer) < maxTitleRows:
		g.footer = append(g.footer, row{r.at, r.breaks, slices.Clone(r.cells), slices.Clone(r.stored)})
	default:
		if err := g.keepFooter(); err != nil {
			return err
		}
		g.rows++
		if g.delimiter != 0 {
			g.checkShape(r)
		}
		return g.into.add(r)
	}
	return nil
}

func (g *grid) startPage(next row) error {
	g.dropFooter()
	if slices.Equal(next.cells, g.header.cells) {
		g.into.notes.add(repeatedHeader, next.at)
		g.into.countPage()
		return nil
	}
	g.headers++
	if g.headers > maxPages {
		return g.into.unit.errorf(next.at, "the header changes more than %d times; join fewer pages", maxPages)
	}
	g.into.notes.add(otherHeader, next.at)
	g.header.cells = slices.Clone(next.cells)
	g.into.startPage(g.header.cells)
	return nil
}

func (g *grid) keepFooter() error {
	for _, r := range g.footer {
		g.into.notes.add(summaryInside, r.at)
		if err := g.into.add(r); err != nil {
			return err
		}
	}
	g.footer = nil
	return nil
}

func (g *grid) dropFooter() {
	for _, r := range g.footer {
		g.into.notes.add(footerRow, r.at)
	}
	g.footer = nil
}

func (g *grid) finish() error {
	if !areFew(g.shifted.Rows, g.shifted.Rows+g.rows) {
		return g.into.unit.errorf(g.shifted.First,
			"the row has more cells than the header's %d; name every column, and "+quoteCure,
			len(g.header.cells), rune(g.delimiter))
	}
	g.into.notes.addRows(shiftedRow, g.shifted, string(rune(g.delimiter)))
	if g.long.Rows < g.rows { // A delimiter at the end of every row is a habit, not a shift.
		g.into.notes.addRows(longRow, g.long)
	}
	if g.rows == 0 { // With nothing above them to sum up, such rows are the data.
		return g.keepFooter()
	}
	g.dropFooter()
	return nil
}

func (g *grid) checkShape(r row) {
	switch width := len(g.header.cells); {
	case len(r.cells) > width:
		g.long.Add(r.at)
	case len(r.cells) < width && len(r.cells) < g.header.extent():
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
	return slices.ContainsFunc(summaryLabels, func(known string) bool {
		return len(known) == len(label) && strings.EqualFold(label, known)
	})
}
