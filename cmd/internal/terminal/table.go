// Package terminal lays out what the commands print for people.
package terminal

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"

	"github.com/rivo/uniseg"

	"github.com/plansim/plansim/internal/wording"
)

const (
	lineWidth = 100
	gap       = wording.Indent
)

// A table is printed with an indent and fits lineWidth. Long cells wrap, so nothing is cut off.
type table struct {
	columns []column
	rows    [][]string
}

type column struct {
	title   string
	numeric bool // its cells are a number and, after a space, perhaps its interval
}

func (t *table) add(cells ...string) { t.rows = append(t.rows, cells) }

func writeTable(w io.Writer, from wording.Table) {
	t := table{rows: from.Rows}
	for _, c := range from.Columns {
		t.columns = append(t.columns, column{c.Title, c.Numeric})
	}
	t.write(w)
}

// write leaves out the columns that have nothing in them.
func (t *table) write(w io.Writer) {
	var shown []int
	var widths []int
	var titles []string
	for c, col := range t.columns {
		if col.numeric {
			t.alignNumbers(c)
		}
		if width := t.widest(c); width > 0 {
			shown, titles, widths = append(shown, c), append(titles, col.title), append(widths, max(width, uniseg.StringWidth(col.title)))
		}
	}
	t.fit(widths, shown)
	if strings.Join(titles, "") != "" {
		t.writeRow(w, titles, widths, shown)
	}
	for _, row := range t.rows {
		cells := make([]string, len(shown))
		for i, c := range shown {
			cells[i] = row[c]
		}
		t.writeRow(w, cells, widths, shown)
	}
}

func (t *table) widest(c int) (width int) {
	for _, row := range t.rows {
		width = max(width, uniseg.StringWidth(row[c]))
	}
	return width
}

// alignNumbers pads a column's cells so that the numbers end, and their intervals begin, in line.
func (t *table) alignNumbers(c int) {
	longestRest := 0
	rest := func(cell string) int {
		number, _, _ := strings.Cut(cell, " ")
		return uniseg.StringWidth(cell[len(number):])
	}
	for _, row := range t.rows {
		longestRest = max(longestRest, rest(row[c]))
	}
	for _, row := range t.rows {
		if row[c] != "" {
			row[c] += strings.Repeat(" ", longestRest-rest(row[c]))
		}
	}
}

// fit narrows the widest columns until the line fits: text first, and numbers only if that is not enough.
func (t *table) fit(widths, shown []int) {
	const narrowestText = 10
	excess := len(gap)*len(widths) - lineWidth
	for _, width := range widths {
		excess += width
	}
	for ; excess > 0; excess-- {
		widest := -1
		for i, width := range widths {
			if !t.columns[shown[i]].numeric && width > narrowestText && (widest < 0 || width > widths[widest]) {
				widest = i
			}
		}
		if widest < 0 {
			widest = slices.Index(widths, slices.Max(widths))
		}
		widths[widest]--
	}
}

func (t *table) writeRow(w io.Writer, cells []string, widths, shown []int) {
	wrapped, height := make([][]string, len(cells)), 0
	for i, cell := range cells {
		wrapped[i] = wrap(printable(cell), widths[i])
		height = max(height, len(wrapped[i]))
	}
	for y := range height {
		var line strings.Builder
		for i, lines := range wrapped {
			text := ""
			if y < len(lines) {
				text = lines[y]
			}
			padding := strings.Repeat(" ", max(0, widths[i]-uniseg.StringWidth(text)))
			if t.columns[shown[i]].numeric {
				line.WriteString(gap + padding + text)
			} else {
				line.WriteString(gap + text + padding)
			}
		}
		fmt.Fprintln(w, strings.TrimRight(line.String(), " "))
	}
}

// wrap breaks text into lines of at most width, between words where it can. Each line keeps
// the text's indent.
func wrap(text string, width int) (lines []string) {
	if rest, indented := strings.CutPrefix(text, gap); indented && width > 2*len(gap) {
		for _, line := range wrap(rest, width-len(gap)) {
			lines = append(lines, gap+line)
		}
		return lines
	}
	for uniseg.StringWidth(text) > width {
		end, lastSpace, used := 0, 0, 0
		for graphemes := uniseg.NewGraphemes(text); graphemes.Next(); {
			if graphemes.Str() == " " {
				lastSpace = end
			}
			if used += graphemes.Width(); used > width && end > 0 {
				break
			}
			_, end = graphemes.Positions()
		}
		if lastSpace > 0 {
			end = lastSpace
		}
		lines, text = append(lines, strings.TrimRight(text[:end], " ")), strings.TrimLeft(text[end:], " ")
	}
	if text != "" || lines == nil {
		lines = append(lines, text)
	}
	return lines
}

// printable keeps the names in a user's file from steering the terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}

func paragraph(w io.Writer, format string, args ...any) {
	for _, line := range wrap(printable(fmt.Sprintf(format, args...)), lineWidth) {
		fmt.Fprintln(w, line)
	}
}
