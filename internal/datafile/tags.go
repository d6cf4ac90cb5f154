package datafile

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"html"
	"io"
	"slices"
)

// A tagReader steps through the tags of a worksheet or an XES log. It checks little and allocates
// nothing; docs/maintainers/data-files.md says why encoding/xml does not serve.
type tagReader struct {
	ctx          context.Context
	from         io.Reader
	damaged      func(error) error // puts a fault in the terms of the format
	buffer, rest []byte
	depth        int
	err          error

	// These are good until the next step.
	text, name, attributes []byte // the text is that before the tag
	isEnd, isEmpty         bool   // as </c> and <c/> are
}

func newTagReader(ctx context.Context, from io.Reader, damaged func(error) error) *tagReader {
	return &tagReader{ctx: ctx, from: from, damaged: damaged, buffer: make([]byte, 0, 32<<10)}
}

const cdataStart, cdataEnd = "<![CDATA[", "]]>"

// next reports false at the end, or after an error.
func (t *tagReader) next() bool {
	for t.err == nil {
		start, length := bytes.IndexByte(t.rest, '<'), -1
		if start >= 0 {
			length = tagLength(t.rest[start:])
		}
		if length < 0 {
			if !t.refill() {
				return false
			}
			continue
		}
		tag := t.rest[start+1 : start+length-1]
		t.text, t.rest = t.rest[:start], t.rest[start+length:]
		t.split(tag)
		return true
	}
	return false
}

// tagLength returns -1 if the tag's end is not yet in sight.
func tagLength(text []byte) int {
	if len(text) > 1 && text[1] == '!' {
		end := "-->"
		if bytes.HasPrefix(text, []byte(cdataStart)) {
			end = cdataEnd
		}
		if before, _, found := bytes.Cut(text, []byte(end)); found {
			return len(before) + len(end)
		}
		return -1
	}
	var mark byte // that opened the value at hand, in which > is text
	for i, c := range text {
		switch {
		case c > '>':
		case mark != 0:
			if c == mark {
				mark = 0
			}
		case c == '>':
			return i + 1
		case c == '"' || c == '\'':
			mark = c
		}
	}
	return -1
}

func (t *tagReader) split(tag []byte) {
	last := len(tag) - 1
	t.isEnd = last >= 0 && tag[0] == '/'
	t.isEmpty = last < 0 || tag[last] == '/' || tag[0] == '!' || tag[0] == '?'
	start, end := 0, 0
	if t.isEnd {
		start, end = 1, 1
		t.depth--
	} else if !t.isEmpty {
		t.depth++
	}
	for ; end < len(tag) && tag[end] > ' ' && tag[end] != '/' && tag[0] != '!'; end++ {
		if tag[end] == ':' { // The prefix of a namespace.
			start = end + 1
		}
	}
	t.name, t.attributes = tag[start:end], tag[end:]
}

func (t *tagReader) refill() bool {
	t.err = t.ctx.Err()
	if t.err != nil {
		return false
	}
	if len(t.rest) > maxRowBytes {
		t.err = errLongCell
		return false
	}
	t.buffer = slices.Grow(append(t.buffer[:0], t.rest...), len(t.rest))
	n, err := io.ReadFull(t.from, t.buffer[len(t.rest):cap(t.buffer)])
	t.rest = t.buffer[:len(t.rest)+n]
	switch {
	case errors.As(err, new(*Error)):
		t.err = err
	case err != nil && !errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF):
		t.err = t.damaged(err)
	case n == 0 && t.depth != 0:
		t.err = t.damaged(errors.New("its XML breaks off"))
	}
	return n > 0 && t.err == nil
}

var errLongCell = fmt.Errorf("has a value longer than the limit of %s; save the table as CSV", byteCount(maxRowBytes))

func (t *tagReader) opens(name string) bool { return !t.isEnd && string(t.name) == name }

// within steps to the next tag, and reports false if that ends the element.
func (t *tagReader) within(name string) bool {
	if t.isEmpty && t.opens(name) {
		return false
	}
	return t.next() && (!t.isEnd || string(t.name) != name)
}

// eachAttribute visits those of the tag at hand.
func (t *tagReader) eachAttribute(visit func(name, value []byte)) {
	text, start := t.attributes, 0
	for i := 0; i < len(text); i++ {
		if mark := text[i]; mark == '"' || mark == '\'' {
			end, nameEnd := i+1, i
			for end < len(text) && text[end] != mark {
				end++
			}
			for nameEnd > start && (text[nameEnd-1] == '=' || text[nameEnd-1] <= ' ') {
				nameEnd--
			}
			for start < nameEnd && text[start] <= ' ' {
				start++
			}
			visit(text[start:nameEnd], text[i+1:end])
			i, start = end, end+1
		}
	}
}

// content appends the text of the element that was just opened.
func (t *tagReader) content(to []byte) []byte {
	for more := !t.isEmpty; more && t.next(); more = !t.isEnd {
		to = appendUnescaped(to, t.text)
		if raw, ok := bytes.CutPrefix(t.attributes, []byte(cdataStart[1:])); ok {
			to = append(to, bytes.TrimSuffix(raw, []byte("]]"))...)
		}
		if len(to) > maxRowBytes {
			t.err = errLongCell
		}
	}
	return to
}

// richText appends the runs of text in the element that was just opened, without their phonetic guides.
func (t *tagReader) richText(to []byte, name string) []byte {
	for t.within(name) {
		switch {
		case t.opens("t"):
			to = t.content(to)
		case t.opens("rPh"):
			for t.within("rPh") {
				continue
			}
		}
	}
	return to
}

func appendUnescaped(to, text []byte) []byte {
	if bytes.IndexByte(text, '&') >= 0 {
		return append(to, html.UnescapeString(string(text))...)
	}
	return append(to, text...)
}
