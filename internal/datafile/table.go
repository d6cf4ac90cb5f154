package datafile

import (
	"fmt"
	"slices"
	"strings"
)

// A Table holds the text of some columns of a file. Rows are counted from 0, in the file's
// order, and are the same in every column.
type Table struct {
	// Notes say which rows of the file are not in the table or are doubtful, and what was assumed.
	Notes []string

	file    *File
	columns []*column
	places  []uint32
}

// packed keeps texts end to end, which takes a fraction of the memory of a string each.
type packed struct {
	pages []*strings.Builder // many, so that growing copies little
	ends  []uint32           // each within its page
}

const textsPerPage = 1024

func (p *packed) add(text string) {
	if n := len(p.pages); len(p.ends) == n*textsPerPage {
		if p.pages = append(p.pages, &strings.Builder{}); n > 0 {
			p.pages[n].Grow(p.pages[n-1].Len())
		}
	}
	page := p.pages[len(p.pages)-1]
	page.WriteString(text)
	p.ends = append(p.ends, uint32(page.Len()))
}

func (p *packed) cell(i int) string {
	text := p.pages[i/textsPerPage].String()[:p.ends[i]]
	if i%textsPerPage == 0 {
		return text
	}
	return text[p.ends[i-1]:]
}

type column struct {
	packed
	name        string
	places      []int // in a row; several if the name is repeated
	filledPlace int   // the one place that has had a value while the others had none, or -1
	differsAt   int   // the first row in which it matters which place is meant, or 0
}

// Len is the number of rows.
func (t *Table) Len() int { return len(t.places) }

// Place says where the user finds a row: "line 12" of a text, "row 12" of a sheet, "item 12" of JSON.
func (t *Table) Place(row int) string { return t.file.unit.place(t.at(row)) }

func (t *Table) at(row int) int { return int(t.places[row]) }

// Texts returns a column's cells as they are, without padding. Of several columns with
// that name it takes the first cell that is not blank.
func (t *Table) Texts(name string) ([]string, error) {
	c, err := t.find(name)
	if err != nil {
		return nil, err
	}
	texts := make([]string, t.Len())
	for row := range texts {
		texts[row] = c.cell(row)
	}
	return texts, nil
}

// IsFilled reports whether a column that was read holds more than blanks, zeros and false.
func (t *Table) IsFilled(name string) bool {
	c, err := t.find(name)
	for row := 0; err == nil && row < t.Len(); row++ {
		if text := c.cell(row); !IsMissing(text) && text != "false" && strings.Trim(text, "0.,") != "" {
			return true
		}
	}
	return false
}

func (t *Table) find(name string) (*column, error) {
	places := t.file.find(name)
	for _, c := range t.columns {
		if slices.Equal(c.places, places) {
			return c, nil
		}
	}
	return nil, inFile(t.file.path, fmt.Errorf("column %s is not among those that were read", quote(name)))
}

// column lets columns that share a name serve as one only if it cannot matter which is
// meant: they are copies, or all but one are empty.
func (t *Table) column(name string) (*column, error) {
	c, err := t.find(name)
	if err == nil && c.differsAt > 0 {
		err = t.file.unit.errorf(c.differsAt, "%d columns are named %s, and they differ here; rename the one to read", len(c.places), quote(c.name))
	}
	return c, inFile(t.file.path, err)
}

// A filler makes a table from rows.
type filler struct {
	table *Table
	notes notes
	bytes int
}

func (f *filler) want(places []int) {
	if t := f.table; !slices.ContainsFunc(t.columns, func(c *column) bool { return slices.Equal(c.places, places) }) {
		t.columns = append(t.columns, &column{name: t.file.names[places[0]], places: places, filledPlace: -1})
	}
}

// wanted says for each place in a row whether its cell is needed.
func (f *filler) wanted() []bool {
	wanted := make([]bool, len(f.table.file.names))
	for _, c := range f.table.columns {
		for _, place := range c.places {
			wanted[place] = true
		}
	}
	return wanted
}

func (f *filler) add(r row) error {
	t := f.table
	if t.Len() == maxRows {
		return f.notes.unit.errorf(r.at, "the table has more than %d rows; use a part of them", maxRows)
	}
	t.places = append(t.places, uint32(r.at))
	for _, c := range t.columns {
		cell := c.pick(r)
		if f.bytes += len(cell) + 4; f.bytes > maxHeldBytes {
			return f.notes.unit.errorf(r.at, "the columns to read hold more than the limit of %s; use a part of the rows", byteCount(maxHeldBytes))
		}
		c.add(cell)
	}
	return nil
}

func (c *column) pick(r row) string {
	picked, place, filled, differ := "", -1, 0, false
	for _, i := range c.places {
		if i >= len(r.cells) || r.cells[i] == "" {
			continue
		}
		if filled++; filled == 1 {
			picked, place = r.cells[i], i
		} else if r.cells[i] != picked {
			differ = true
		}
	}
	if filled > 0 && filled < len(c.places) {
		differ = differ || (c.filledPlace >= 0 && c.filledPlace != place)
		c.filledPlace = place
	}
	if differ && c.differsAt == 0 {
		c.differsAt = r.at
	}
	return picked
}
