package datafile

import (
	"errors"
	"strings"
	"unicode/utf8"
)

// A delimiter separates the cells of a row.
type delimiter byte

// oneColumn ends a cell only at the end of the line, so that 1,5 stays one value.
const oneColumn delimiter = '\n'

// A scanner splits text into rows.
//
// encoding/csv does not serve here: it refuses padding after a closing quote, its
// lazy mode lets one stray quote swallow the rest of the file, and its trimming
// drops the empty cells of tab-separated rows.
type scanner struct {
	rest      string
	more      *textStream // nil if rest is all
	line      int
	delimiter delimiter
}

var errUnclosed = errors.New(`a cell starts with a quotation mark that is not closed; ` +
	`close it or remove it, and write "" for one inside a quoted cell`)

func (s *scanner) hasMore() bool { return s.more != nil && !s.more.ended }

func (s *scanner) next(r *row) (found bool, err error) {
	for s.rest != "" || s.hasMore() {
		before := *s
		err := s.row(r)
		if s.rest != "" || !s.hasMore() {
			if err != nil {
				return false, lines.errorf(s.line, "%w", err)
			}
			return true, nil
		}
		// The row may go on in the next block.
		*s = before
		if len(s.rest) > maxRowBytes {
			return false, lines.errorf(s.line,
				"the row is longer than the limit of %s; check for a quotation mark that is not closed",
				byteCount(maxRowBytes))
		}
		if err := s.readOn(); err != nil {
			return false, err
		}
	}
	return false, nil
}

// readOn at least doubles the text at hand, so that a long row is not scanned anew for each block.
func (s *scanner) readOn() error {
	pieces := []string{s.rest}
	for wanted := min(len(s.rest), maxRowBytes-len(s.rest)); wanted >= 0 && s.hasMore(); {
		block, err := s.more.block()
		if err != nil {
			return err
		}
		pieces, wanted = append(pieces, block), wanted-len(block)
	}
	s.rest = strings.Join(pieces, "")
	return nil
}

func (s *scanner) row(r *row) error {
	*r = row{at: s.line, cells: r.cells[:0]}
	for len(r.cells) < maxColumns {
		text, err := s.cell()
		if err != nil {
			return err
		}
		r.cells = append(r.cells, text)
		if s.rest == "" {
			return nil
		}
		end := s.rest[0]
		s.rest = s.rest[1:]
		if end == '\n' {
			r.breaks = s.line - r.at
			s.line++
			return nil
		}
	}
	return errTooWide
}

// cell reads up to the next delimiter or line end.
func (s *scanner) cell() (string, error) {
	if inside, isQuoted := strings.CutPrefix(s.skipPadding(s.rest), `"`); isQuoted {
		text, after, isClosed := cutAtClosingQuote(inside)
		after = s.skipPadding(after)
		breaks := strings.Count(text, "\n")
		switch {
		case isClosed && (after == "" || s.endsCell(after[0])):
			s.rest, s.line = after, s.line+breaks
			return trim(strings.ReplaceAll(text, `""`, `"`)), nil
		case !isClosed || breaks > 0:
			if !isClosed {
				s.rest = ""
			}
			return "", errUnclosed
		}
		// The quotes are part of the text, as in: "Save as" fails
	}
	end := 0
	for end < len(s.rest) && !s.endsCell(s.rest[end]) {
		end++
	}
	text := s.rest[:end]
	s.rest = s.rest[end:]
	return trim(text), nil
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
		at += next
		if !strings.HasPrefix(text[at+1:], `"`) {
			return text[:at], text[at+1:], true
		}
	}
}

// trim removes padding, and the invisible marks that come with pasted or joined files.
func trim(text string) string {
	last := len(text) - 1
	if last < 0 || (min(text[0], text[last]) > ' ' && max(text[0], text[last]) < utf8.RuneSelf) {
		return text
	}
	return strings.TrimFunc(text, func(r rune) bool {
		switch r {
		case ' ', '\t', '\n', '\u00A0', '\u2009', '\u202F', '\u3000', '\u200B', '\u200E', '\u200F', '\uFEFF':
			return true
		}
		return false
	})
}
