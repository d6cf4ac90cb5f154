package datafile

import (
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
	swallowedRows  remark = "read %s whose quoted text looks like further rows; check for a stray quotation mark"
)

// summaryLabels start the rows that spreadsheets add under the data.
var summaryLabels = []string{
	"total", "totals", "grandtotal", "subtotal", "sum", "average", "mean", "median",
	"summe", "gesamt", "gesamtergebnis", "totaal", "totale",
}

// A table reads one column's cells from the rows under a header.
type table struct {
	header header
	places []int // of the column; several if its name is repeated
	notes  *notes

	cells       []cell
	footer      int   // how many of the last cells are in rows that look like a footer
	empty, long tally // not yet known to be worth a note
	filledPlace int   // the one place that has had a value while the others had none, or -1
}

// columnCells returns the text of a column's cell in each row of data.
func columnCells(h header, column string, n *notes) ([]cell, error) {
	t := table{header: h, places: h.find(column), notes: n, filledPlace: -1}
	n.addRows(aboveHeader, h.firstLine, h.rowsAbove)
	var r row
	for s := h.body; !s.done(); {
		var err error
		if r, err = s.next(r); err != nil {
			return nil, err
		}
		if t.isData(r) {
			if err := t.add(r); err != nil {
				return nil, err
			}
		}
	}
	if t.long.rows < len(t.cells) { // A delimiter at the end of every row is a habit, not a shift.
		n.addRows(longRow, t.long.firstLine, t.long.rows)
	}
	switch data := len(t.cells) - t.footer; {
	case t.footer == 0:
	case data == 0: // With nothing above them to sum up, they are the data.
		n.addRows(summaryInside, t.cells[0].line, t.footer)
	default:
		n.addRows(footerRow, t.cells[data].line, t.footer)
		return t.cells[:data], nil
	}
	return t.cells, nil
}

// isData notes the rows that are not.
func (t *table) isData(r row) bool {
	if r.filled() == 0 {
		t.empty.count(r.line)
		return false
	}
	// Empty rows count only once something follows them.
	t.notes.addRows(emptyRow, t.empty.firstLine, t.empty.rows)
	t.empty = tally{}

	first, width := r.cells[0].text, len(t.header.cells)
	switch {
	case isSameRow(r, t.header.row):
		t.notes.add(repeatedHeader, r.line)
	case strings.HasPrefix(first, "# ") && r.filled() == 1,
		strings.HasPrefix(first, "#") && len(r.cells) == 1 && width > 1:
		t.notes.add(commentRow, r.line)
	default:
		return true
	}
	return false
}

func (t *table) add(r row) error {
	if len(t.cells) == MaxRows {
		return atLine(r.line, "the table has more than %d rows; use a random sample of them", MaxRows)
	}
	c, err := t.pick(r)
	if err != nil {
		return err
	}
	t.cells = append(t.cells, c)
	if t.isFooter(r) {
		t.footer++
	} else if t.footer > 0 {
		t.notes.addRows(summaryInside, t.cells[len(t.cells)-1-t.footer].line, t.footer)
		t.footer = 0
	}
	return t.checkShape(r)
}

func (t *table) checkShape(r row) error {
	switch width := len(t.header.cells); {
	case len(r.cells) > width && row{cells: r.cells[width:]}.filled() > 0:
		return atLine(r.line, "the row has %d cells but the header has %d; name every column, and put quotation marks around a value that contains %q",
			len(r.cells), width, rune(t.header.body.delimiter))
	case len(r.cells) > width:
		t.long.count(r.line)
	case len(r.cells) < width && len(r.cells) > t.places[0] && len(r.cells) < t.header.namedWidth() && t.footer == 0:
		t.notes.add(shortRow, r.line)
	}
	if slices.ContainsFunc(r.cells, t.holdsRows) {
		t.notes.add(swallowedRows, r.line)
	}
	return nil
}

// namedWidth leaves out the unnamed cells that a delimiter at the end of the line makes.
func (h header) namedWidth() int {
	width := len(h.cells)
	for width > 0 && h.cells[width-1].text == "" {
		width--
	}
	return width
}

// holdsRows reports whether a quoted cell has just the delimiters that its lines
// would have as rows, as when two stray quotation marks happen to pair up.
func (t *table) holdsRows(c cell) bool {
	breaks, perRow := strings.Count(c.text, "\n"), len(t.header.cells)-1
	return breaks > 0 && perRow > 0 && strings.Count(c.text, string(rune(t.header.body.delimiter))) == breaks*perRow
}

// isFooter reports whether the row starts with a word such as Total, or is a lone
// sentence under a wider table.
func (t *table) isFooter(r row) bool {
	const longestLabel = 20
	label := r.cells[slices.IndexFunc(r.cells, func(c cell) bool { return c.text != "" })].text
	if label[0] <= '9' {
		return false
	}
	if len(t.header.cells) > 1 && r.filled() == 1 && strings.Count(label, " ") >= 2 {
		return true
	}
	label = strings.TrimSuffix(label, ":")
	return len(label) <= longestLabel && slices.ContainsFunc(summaryLabels, func(known string) bool {
		return strings.EqualFold(strings.ReplaceAll(label, " ", ""), known)
	})
}

// pick returns the column's cell. Columns that share a name serve as one only if
// it cannot matter which is meant: they are copies, or all but one are empty.
func (t *table) pick(r row) (cell, error) {
	picked, place, filled := cell{line: r.line}, -1, 0
	for _, i := range t.places {
		if i >= len(r.cells) || r.cells[i].text == "" {
			continue
		}
		if filled++; filled > 1 && r.cells[i].text != picked.text {
			return cell{}, t.repeatedName(r)
		}
		picked, place = r.cells[i], i
	}
	if filled > 0 && filled < len(t.places) {
		if t.filledPlace >= 0 && t.filledPlace != place {
			return cell{}, t.repeatedName(r)
		}
		t.filledPlace = place
	}
	return picked, nil
}

func (t *table) repeatedName(r row) error {
	return atLine(t.header.line, "%d columns are named %s, and they differ on line %d; rename the one to read",
		len(t.places), quote(t.header.cells[t.places[0]].text), r.line)
}
