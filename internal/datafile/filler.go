package datafile

import (
	"errors"
	"math"
	"slices"
	"strings"
)

const absentColumn remark = "read %s as blank in %s, which their header lacks"

// errSampled ends the reading of a sample.
var errSampled = errors.New("the sample is complete")

// A filler makes a table from rows.
type filler struct {
	table    *Table
	isSample bool
	feeds    []feed // one for each of the table's columns
	bytes    int

	// These are of the file at hand.
	unit        unit
	notes       notes
	linesBefore int
}

// A feed says where a column's cells are on the page at hand.
type feed struct {
	*column
	from       []int
	onlyFilled int // the one place that has had a value while its namesakes had none, or -1
	absent     Tally
}

func (f *filler) want(places []int) {
	t := f.table
	if !slices.ContainsFunc(t.columns, func(c *column) bool { return slices.Equal(c.places, places) }) {
		c := &column{name: t.file.names[places[0]], places: places}
		t.columns, f.feeds = append(t.columns, c), append(f.feeds, feed{column: c})
	}
}

func (f *filler) startPart(p *part) {
	t := f.table
	if t.Len() > 0 {
		f.linesBefore = t.at(t.Len() - 1)
	}
	t.linesBefore = append(t.linesBefore, f.linesBefore)
	f.unit, f.notes = p.unit, notes{place: p.unit.place}
}

// startPage sets the header by which the rows that follow are read.
func (f *filler) startPage(names header) {
	f.countPage()
	for i := range f.feeds {
		f.feeds[i].from, f.feeds[i].onlyFilled = names.find(f.feeds[i].name), -1
	}
}

func (f *filler) countPage() {
	t := f.table
	if n := len(t.Pages); n == 0 || t.Pages[n-1] < t.Len() {
		t.Pages = append(t.Pages, t.Len())
	}
}

// wanted says for each place in a row whether its cell is needed.
func (f *filler) wanted(width int) []bool {
	wanted := make([]bool, width)
	for _, c := range f.feeds {
		for _, place := range c.from {
			wanted[place] = true
		}
	}
	return wanted
}

func (f *filler) add(r row) error {
	t, at := f.table, f.linesBefore+r.at
	if f.isSample && (t.Len() == sampleRowCount || f.bytes > sampleBytes) {
		return errSampled
	}
	if t.Len() == maxRows || int64(at) > math.MaxUint32 {
		return f.unit.errorf(r.at, "the table has more than %d rows; use a part of them", maxRows)
	}
	for i := range f.feeds {
		c := &f.feeds[i]
		cell, place := c.pick(r, at)
		f.bytes += len(cell) + 4
		if f.bytes > maxHeldBytes {
			return f.unit.errorf(r.at, "the columns to read hold more than the limit of %s; use a part of the rows",
				byteCount(maxHeldBytes))
		}
		if place >= 0 && place < len(r.stored) && r.stored[place] {
			c.stored = append(append(c.stored, make([]bool, t.Len()-len(c.stored))...), true)
		}
		if c.from == nil && f.unit != items { // A JSON record may leave out any key.
			c.absent.Add(at)
		}
		c.add(cell)
	}
	t.places = append(t.places, uint32(at))
	return nil
}

// pick returns the first cell that is filled, with its place or -1. It appends any namesakes that differ.
func (c *feed) pick(r row, at int) (cell string, place int) {
	var others []string
	place, filled := -1, 0
	for _, i := range c.from {
		if i >= len(r.cells) || r.cells[i] == "" {
			continue
		}
		filled++
		if filled == 1 {
			cell, place = r.cells[i], i
		} else if r.cells[i] != cell {
			others = append(others, r.cells[i])
		}
	}
	differ := others != nil
	if filled > 0 && filled < len(c.from) {
		differ = differ || (c.onlyFilled >= 0 && c.onlyFilled != place)
		c.onlyFilled = place
	}
	if differ && c.differsAt == 0 {
		c.differsAt = at
	}
	if others != nil {
		cell += namesakeSeparator + strings.Join(others, namesakeSeparator)
	}
	return cell, place
}

func (f *filler) partNotes(p *part) []string {
	if p.choice.note != "" {
		return append([]string{p.choice.note}, f.notes.sentences()...)
	}
	return f.notes.sentences()
}

func (f *filler) absenceNotes() []string {
	n := notes{place: f.table.place}
	for _, c := range f.feeds {
		n.addRows(absentColumn, c.absent, quote(c.name))
	}
	return n.sentences()
}
