package datafile

import (
	"fmt"
	"path/filepath"
	"slices"
	"sort"
	"strings"

	"github.com/go-json-experiment/json"
)

// A Table holds the text of some columns of a file. Rows are counted from 0, in the file's
// order, and are the same in every column.
type Table struct {
	// Notes say which rows of the file are not in the table or are doubtful, and what was assumed.
	Notes []string
	// Pages has the first row of each file, and of each further export that was joined to one.
	Pages []int
	// IsCutShort marks a sample of a file that has more rows.
	IsCutShort bool

	file    *File
	columns []*column
	// places are the rows' lines, counted on from one file to the next.
	places      []uint32
	linesBefore []int // for each file
}

type column struct {
	packed
	name      string
	places    []int  // among the file's names; several if the name is repeated
	differsAt int    // the first row in which it matters which place is meant, or 0
	stored    []bool // by row: a workbook or JSON has the cell as a number, not as text
}

// namesakeSeparator stands between the cells of columns that share a name and differ.
const namesakeSeparator = "\x1f"

func (c *column) first(row int) string {
	text := c.cell(row)
	if c.differsAt > 0 {
		text, _, _ = strings.Cut(text, namesakeSeparator)
	}
	return text
}

func (c *column) isStored(row int) bool { return row < len(c.stored) && c.stored[row] }

// Len is the number of rows.
func (t *Table) Len() int { return len(t.places) }

// Page returns the index in Pages of the page that a row is on.
func (t *Table) Page(row int) int { return sort.SearchInts(t.Pages, row+1) - 1 }

// Place says where the user finds a row: "line 12" of a text, "row 12" of a sheet, "item 12" of JSON.
func (t *Table) Place(row int) string { return t.place(t.at(row)) }

func (t *Table) at(row int) int { return int(t.places[row]) }

// locate turns one of the table's places into a file and a place in it.
func (t *Table) locate(at int) (*part, int) {
	i := max(0, sort.SearchInts(t.linesBefore, at)-1)
	return t.file.parts[i], at - t.linesBefore[i]
}

func (t *Table) place(at int) string {
	p, at := t.locate(at)
	if len(t.file.parts) > 1 {
		return p.unit.place(at) + " of " + filepath.Base(p.path)
	}
	return p.unit.place(at)
}

func (t *Table) errorf(at int, format string, args ...any) error {
	p, at := t.locate(at)
	return inFile(p.path, p.unit.errorf(at, format, args...))
}

// Texts returns a column's cells as they are, without padding. Of several columns with
// that name it takes the first cell that is not blank.
func (t *Table) Texts(name string) ([]string, error) {
	c, err := t.find(name)
	if err != nil {
		return nil, err
	}
	texts := make([]string, t.Len())
	for row := range texts {
		texts[row] = c.first(row)
	}
	return texts, nil
}

// Cells is like Texts, but gives a row's cell on demand. A column that was not read is blank.
func (t *Table) Cells(name string) func(row int) string {
	c, err := t.find(name)
	if err != nil {
		return func(int) string { return "" }
	}
	return c.first
}

// Items is for a column with several values to a row, such as labels. Those may be in columns of
// one name, in a JSON array of texts or of objects with a name, or between commas or semicolons.
func (t *Table) Items(name string) func(row int) []string {
	c, err := t.find(name)
	if err != nil {
		return func(int) []string { return nil }
	}
	return func(row int) []string { return splitItems(c.cell(row)) }
}

func splitItems(cell string) (items []string) {
	if strings.HasPrefix(cell, "[") {
		var named []struct{ Name, Title string }
		if json.Unmarshal([]byte(cell), &named, json.MatchCaseInsensitiveNames(true)) == nil {
			for _, item := range named {
				items = append(items, item.Name+item.Title)
			}
			return items
		}
		if json.Unmarshal([]byte(cell), &items) == nil {
			return items
		}
	}
	items = strings.FieldsFunc(cell, func(r rune) bool { return strings.ContainsRune(",;"+namesakeSeparator, r) })
	for i, item := range items {
		items[i] = trim(item)
	}
	return items
}

// IsFilled reports whether a column that was read holds more than blanks, zeros and false.
func (t *Table) IsFilled(name string) bool {
	c, err := t.find(name)
	for row := 0; err == nil && row < t.Len(); row++ {
		if text := c.first(row); !IsMissing(text) && text != "false" && strings.Trim(text, "0.,") != "" {
			return true
		}
	}
	return false
}

func (t *Table) find(name string) (*column, error) {
	places := t.file.names.find(name)
	for _, c := range t.columns {
		if slices.Equal(c.places, places) {
			return c, nil
		}
	}
	return nil, inFile(t.file.Name(), fmt.Errorf("column %s is not among those that were read", quote(name)))
}

// column lets columns that share a name serve as one only if it cannot matter which is
// meant: they are copies, or all but one are empty.
func (t *Table) column(name string) (*column, error) {
	c, err := t.find(name)
	if err == nil && c.differsAt > 0 {
		return nil, t.errorf(c.differsAt, "%d columns are named %s, and they differ here; rename the one to read",
			max(2, len(c.places)), quote(c.name))
	}
	return c, err
}
