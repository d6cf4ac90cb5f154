package datafile

import (
	"slices"
	"strings"
)

// A pageFinder recognises the header of a further export that was joined to the first. Jira gives
// each page the columns that its own tickets need, so that the headers are alike but not the same.
type pageFinder struct {
	first string
	names map[string]bool
}

func newPageFinder(h row) pageFinder {
	p := pageFinder{first: h.cells[0], names: map[string]bool{}}
	for _, name := range h.cells {
		if name != "" {
			p.names[name] = true
		}
	}
	return p
}

// isHeader reports whether the cells have no values, and mostly have the names of the first header.
func (p pageFinder) isHeader(cells []string) bool {
	const glance = 3 // cells, so that a row of data costs little
	if !slices.ContainsFunc(cells[:min(len(cells), glance)], func(cell string) bool { return p.names[cell] }) {
		return false
	}
	shared, own := map[string]bool{}, map[string]bool{}
	for _, cell := range cells {
		switch {
		case p.names[cell]:
			shared[cell] = true
		case cell != "" && isValue(cell):
			return false
		case cell != "":
			own[cell] = true
		}
	}
	if len(own) == 0 && len(shared) == len(p.names) {
		return true
	}
	return len(shared) >= 2 && 2*len(shared) > min(len(p.names), len(shared)+len(own))
}

// cutHeader splits a row that runs on into the next header, as when a file without a last line end
// is joined to another. It returns nil for any other row.
func (p pageFinder) cutHeader(r *row, width int) []string {
	if len(r.cells) <= width || p.first == "" {
		return nil
	}
	last, found := strings.CutSuffix(strings.TrimSuffix(r.cells[width-1], `"`), p.first)
	next := append([]string{p.first}, r.cells[width:]...)
	if !found || !p.isHeader(next) {
		return nil
	}
	r.cells = append(r.cells[:width-1], strings.Trim(last, `"`+byteOrderMark))
	return next
}

// namesOnAllPages adds the names that only later headers have. The reading proper meets any fault again.
func namesOnAllPages(from rowSource, first row) header {
	names, pages, last := header(first.cells), newPageFinder(first), first.cells
	var r row
	for count, changes := 0, 0; count < namingRows && changes <= maxPages; count++ {
		if found, _ := from.next(&r); !found {
			break
		}
		next := pages.cutHeader(&r, len(last))
		if next == nil && pages.isHeader(r.cells) {
			next = slices.Clone(r.cells)
		}
		if next != nil && r.at > first.at && !slices.Equal(next, last) {
			names, last = names.with(next), next
			changes++
		}
	}
	return names
}
