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

// A tagReader steps through the tags of a worksheet's XML. It checks nothing and allocates
// nothing, which makes it many times as fast as encoding/xml.
type tagReader struct {
	ctx          context.Context
	from         io.Reader
	buffer, rest []byte
	depth        int
	err          error

	// These are good until the next step.
	text, name, attributes []byte // the text is that before the tag
	isEnd, isEmpty         bool   // as </c> and <c/> are
}

func newTagReader(ctx context.Context, from io.Reader) *tagReader {
	return &tagReader{ctx: ctx, from: from, buffer: make([]byte, 0, 32<<10)}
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
	if end := bytes.IndexByte(text, '>'); end >= 0 {
		return end + 1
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
	if t.err = t.ctx.Err(); t.err != nil {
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
	case err != nil && !errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF):
		t.err = damaged(err)
	case n == 0 && t.depth != 0:
		t.err = damaged(errors.New("a part breaks off"))
	}
	return n > 0 && t.err == nil
}

var errLongCell = fmt.Errorf("has a cell longer than the limit of %s; save the sheet as CSV", byteCount(maxRowBytes))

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
		if bytes.IndexByte(t.text, '&') >= 0 {
			to = append(to, html.UnescapeString(string(t.text))...)
		} else {
			to = append(to, t.text...)
		}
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
