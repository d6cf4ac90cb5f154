package datafile

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/go-json-experiment/json/jsontext"
)

// A jsonWalker steps through the values of a JSON text without keeping them.
type jsonWalker struct {
	*jsontext.Decoder
	text      *textStream
	delivered int64 // bytes of the text
	unquoted  []byte
	nan       nanFilter
}

// walkJSON visits each value at the top of a file: one, or many as in JSON Lines.
func walkJSON(ctx context.Context, from source, visit func(*jsonWalker) error) (notes []string, err error) {
	err = from.useText(ctx, func(text *textStream) error {
		w := &jsonWalker{text: text}
		w.Decoder = jsontext.NewDecoder(w, jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true))
		for w.PeekKind() != 0 {
			if err := visit(w); err != nil {
				return err
			}
		}
		if _, err := w.ReadToken(); !errors.Is(err, io.EOF) {
			return err
		}
		notes = text.notes
		return nil
	})
	if fault, ok := errors.AsType[*jsontext.SyntacticError](err); ok {
		line := lineAt(ctx, from, fault.ByteOffset)
		if errors.Is(err, io.ErrUnexpectedEOF) {
			return nil, lines.errorf(line, "the JSON breaks off here; export or download it again")
		}
		return nil, lines.errorf(line, "this is not valid JSON: %v; correct it, or export it again", fault.Err)
	}
	return notes, err
}

func lineAt(ctx context.Context, from source, offset int64) int {
	line := 1
	_ = from.useText(ctx, func(text *textStream) (err error) { // The caller has a better error.
		for offset > 0 && !text.ended && err == nil {
			var block string
			block, err = text.block()
			line += strings.Count(block[:min(int64(len(block)), offset)], "\n")
			offset -= int64(len(block))
		}
		return err
	})
	return line
}

// Read feeds the decoder, which would hold a string of any length.
func (w *jsonWalker) Read(p []byte) (int, error) {
	if w.delivered-w.InputOffset() > maxRowBytes {
		limit := byteCount(maxRowBytes)
		return 0, &Error{message: "has a value longer than the limit of " + limit + "; export it without attachments"}
	}
	n, err := w.text.Read(p)
	w.delivered += int64(n)
	w.nan.apply(p[:n])
	return n, err
}

// A nanFilter turns the bare NaN that Python writes into "-", which is JSON, marks a missing
// value, and leaves all that follows in its place.
type nanFilter struct{ inString, escaped, afterN bool }

func (f *nanFilter) apply(text []byte) {
	for i, c := range text {
		switch {
		case f.inString:
			f.inString, f.escaped = c != '"' || f.escaped, c == '\\' && !f.escaped
		case c == 'N':
			text[i], f.afterN = '"', !f.afterN
		case c == 'a' && f.afterN:
			text[i] = '-'
		default:
			f.inString = c == '"'
		}
	}
}

// elements visits what is inside the array or the object that comes next.
func (w *jsonWalker) elements(visit func() error) error {
	if w.StackDepth() == maxNesting {
		return fmt.Errorf("is nested more than %d deep, which is the limit; export a flat list of records", maxNesting)
	}
	_, err := w.ReadToken()
	for err == nil {
		if kind := w.PeekKind(); kind == ']' || kind == '}' || kind == 0 {
			_, err = w.ReadToken()
			break
		}
		err = visit()
	}
	return err
}

// members visits each value of the object that comes next. The key is good until the value is read.
func (w *jsonWalker) members(visit func(key []byte) error) error {
	return w.elements(func() error {
		key, err := w.scalar()
		if err != nil {
			return err
		}
		return visit(key)
	})
}

// scalar returns the text of the next value, and nothing for null. It is good until the next call.
func (w *jsonWalker) scalar() ([]byte, error) {
	value, err := w.ReadValue()
	switch {
	case err != nil || value[0] == 'n':
		return nil, err
	case value[0] != '"':
		return value, nil
	case bytes.IndexByte(value, '\\') < 0:
		return value[1 : len(value)-1], nil
	}
	w.unquoted, _ = jsontext.AppendUnquote(w.unquoted[:0], value) // Half a surrogate pair becomes U+FFFD.
	return w.unquoted, nil
}

// skip is SkipValue under our limit on nesting.
func (w *jsonWalker) skip() error {
	if kind := w.PeekKind(); kind == '[' || kind == '{' {
		return w.elements(w.skip)
	}
	_, err := w.ReadToken()
	return err
}

// flattened visits the next value, or each of its elements if it is an array, at any depth.
func (w *jsonWalker) flattened(visit func() error) error {
	if w.PeekKind() == '[' {
		return w.elements(func() error { return w.flattened(visit) })
	}
	return visit()
}
