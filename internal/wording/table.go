// Package wording lays out numbers, tables and paragraphs for people to read.
package wording

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"

	"github.com/rivo/uniseg"
)

const lineWidth = 100

// Indent begins a row that belongs under the last one without it, and stands between columns.
const Indent = "  "

// A Table is text in rows and columns. A column with nothing in it is not meant to be shown.
type Table struct {
	Title   string
	Columns []Column
	Rows    [][]string
}

// A Column is the head of a table's column.
type Column struct {
	Title   string
	Numeric bool // its cells are a number and, after a space, perhaps its interval
}

// Add appends a row.
func (t *Table) Add(cells ...string) { t.Rows = append(t.Rows, cells) }

// Write prints the table, less its title, with an indent. Long cells wrap, so nothing is cut off.
func (t Table) Write(w io.Writer) {
	var shown []int
	var widths []int
	var titles []string
	for c, col := range t.Columns {
		if col.Numeric {
			t.alignNumbers(c)
		}
		if width := t.widest(c); width > 0 {
			shown = append(shown, c)
			titles = append(titles, col.Title)
			widths = append(widths, max(width, uniseg.StringWidth(col.Title)))
		}
	}
	t.fit(widths, shown)
	if strings.Join(titles, "") != "" {
		t.writeRow(w, titles, widths, shown)
	}
	for _, row := range t.Rows {
		cells := make([]string, len(shown))
		for i, c := range shown {
			cells[i] = row[c]
		}
		t.writeRow(w, cells, widths, shown)
	}
}

func (t Table) widest(c int) (width int) {
	for _, row := range t.Rows {
		width = max(width, uniseg.StringWidth(row[c]))
	}
	return width
}

// alignNumbers pads a column's cells so that the numbers end, and their intervals begin, in line.
func (t Table) alignNumbers(c int) {
	longestRest := 0
	rest := func(cell string) int {
		number, _, _ := strings.Cut(cell, " ")
		return uniseg.StringWidth(cell[len(number):])
	}
	for _, row := range t.Rows {
		longestRest = max(longestRest, rest(row[c]))
	}
	for _, row := range t.Rows {
		if row[c] != "" {
			row[c] += strings.Repeat(" ", longestRest-rest(row[c]))
		}
	}
}

// fit narrows the widest columns until the line fits: text first, and numbers only if that is not enough.
func (t Table) fit(widths, shown []int) {
	const narrowestText = 10
	excess := len(Indent)*len(widths) - lineWidth
	for _, width := range widths {
		excess += width
	}
	for ; excess > 0; excess-- {
		widest := -1
		for i, width := range widths {
			if !t.Columns[shown[i]].Numeric && width > narrowestText && (widest < 0 || width > widths[widest]) {
				widest = i
			}
		}
		if widest < 0 {
			widest = slices.Index(widths, slices.Max(widths))
		}
		widths[widest]--
	}
}

func (t Table) writeRow(w io.Writer, cells []string, widths, shown []int) {
	wrapped, height := make([][]string, len(cells)), 0
	for i, cell := range cells {
		wrapped[i] = Wrap(Printable(cell), widths[i])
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
			if t.Columns[shown[i]].Numeric {
				line.WriteString(Indent + padding + text)
			} else {
				line.WriteString(Indent + text + padding)
			}
		}
		fmt.Fprintln(w, strings.TrimRight(line.String(), " "))
	}
}

// Wrap breaks text into lines of at most width, between words where it can. Each line keeps
// the text's indent.
func Wrap(text string, width int) (lines []string) {
	if rest, indented := strings.CutPrefix(text, Indent); indented && width > 2*len(Indent) {
		for _, line := range Wrap(rest, width-len(Indent)) {
			lines = append(lines, Indent+line)
		}
		return lines
	}
	for uniseg.StringWidth(text) > width {
		end, lastSpace, used := 0, 0, 0
		for graphemes := uniseg.NewGraphemes(text); graphemes.Next(); {
			if graphemes.Str() == " " {
				lastSpace = end
			}
			used += graphemes.Width()
			if used > width && end > 0 {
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

// IsDisruptive reports whether a character could steer a terminal, break a line or reverse the text after it.
// The marks of direction, which right-to-left names may need, change nothing beyond their neighbours.
func IsDisruptive(r rune) bool {
	return unicode.IsControl(r) || (r >= '\u2028' && r <= '\u202e') || (r >= '\u2066' && r <= '\u2069')
}

// Printable keeps the names in a user's file from steering the terminal.
func Printable(text string) string {
	return strings.Map(func(r rune) rune {
		if IsDisruptive(r) {
			return ' '
		}
		return r
	}, text)
}

// Paragraph prints wrapped text.
func Paragraph(w io.Writer, format string, args ...any) {
	for _, line := range Wrap(Printable(fmt.Sprintf(format, args...)), lineWidth) {
		fmt.Fprintln(w, line)
	}
}
