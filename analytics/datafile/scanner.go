package datafile

import "strings"

// A delimiter separates the cells of a row.
type delimiter byte

// oneColumn ends a cell only at the end of the line, so that 1,5 stays one value.
const oneColumn delimiter = '\n'

// A row is one record of a table. Its cells have no quotes and no padding.
type row struct {
	line  int // where it starts
	cells []cell
}

type cell struct {
	text string
	line int // differs from the row's after a quoted line break
}

// filled counts the cells that hold something.
func (r row) filled() int {
	count := 0
	for _, c := range r.cells {
		if c.text != "" {
			count++
		}
	}
	return count
}

// A scanner splits text into rows. A copy is a bookmark.
//
// encoding/csv does not serve here: it refuses padding after a closing quote, its
// lazy mode lets one stray quote swallow the rest of the file, and its trimming
// drops the empty cells of tab-separated rows.
type scanner struct {
	rest      string
	line      int
	delimiter delimiter
}

func (s *scanner) done() bool { return s.rest == "" }

// next returns the next row, whose cells overwrite those of reuse.
func (s *scanner) next(reuse row) (row, error) {
	r := row{line: s.line, cells: reuse.cells[:0]}
	for len(r.cells) < MaxColumns {
		c, err := s.cell()
		if err != nil {
			return row{}, err
		}
		r.cells = append(r.cells, c)
		if s.done() {
			return r, nil
		}
		end := s.rest[0]
		if s.rest = s.rest[1:]; end == '\n' {
			s.line++
			return r, nil
		}
	}
	return row{}, atLine(r.line, "the row has more than %d cells; put the values in a column, one to a row", MaxColumns)
}

// cell reads up to the next delimiter or line end.
func (s *scanner) cell() (cell, error) {
	line := s.line
	if inside, isQuoted := strings.CutPrefix(s.skipPadding(s.rest), `"`); isQuoted {
		text, after, isClosed := cutAtClosingQuote(inside)
		after = s.skipPadding(after)
		breaks := strings.Count(text, "\n")
		switch {
		case isClosed && (after == "" || s.endsCell(after[0])):
			s.rest, s.line = after, line+breaks
			return cell{trim(strings.ReplaceAll(text, `""`, `"`)), line}, nil
		case !isClosed || breaks > 0:
			return cell{}, atLine(line, `a cell starts with a quotation mark that is not closed; close it or remove it, and write "" for one inside a quoted cell`)
		}
		// The quotes are part of the text, as in: "Save as" fails
	}
	end := 0
	for end < len(s.rest) && !s.endsCell(s.rest[end]) {
		end++
	}
	text := s.rest[:end]
	s.rest = s.rest[end:]
	return cell{trim(text), line}, nil
}

func (s *scanner) endsCell(b byte) bool { return b == '\n' || delimiter(b) == s.delimiter }

func (s *scanner) skipPadding(text string) string {
	for text != "" && (text[0] == ' ' || text[0] == '\t') && !s.endsCell(text[0]) {
		text = text[1:]
	}
	return text
}

// cutAtClosingQuote splits text at the first quotation mark that is not doubled.
func cutAtClosingQuote(text string) (inside, after string, found bool) {
	for at := 0; ; at += 2 {
		next := strings.IndexByte(text[at:], '"')
		if next < 0 {
			return text, "", false
		}
		if at += next; !strings.HasPrefix(text[at+1:], `"`) {
			return text[:at], text[at+1:], true
		}
	}
}

// trim removes padding, and the invisible marks that come with pasted or joined files.
func trim(text string) string {
	return strings.TrimFunc(text, func(r rune) bool {
		switch r {
		case ' ', '\t', '\n', '\u00A0', '\u2009', '\u202F', '\u3000', '\u200B', '\u200E', '\u200F', '\uFEFF':
			return true
		}
		return false
	})
}
