package datafile

import (
	"context"
	"errors"
	"fmt"
	"strconv"
)

// An XES file (IEEE 1849) is read as a table with a row for each event, and a column for each key
// of an attribute. Those of a trace start with "case:", as in the CSV files of process-mining tools.
const (
	tracePrefix = "case:"
	traceName   = tracePrefix + "concept:name"
)

func damagedLog(err error) error {
	return fmt.Errorf("is a damaged XES log (%w); download or export it again", err)
}

func openXES(ctx context.Context, from source) (layout, error) {
	first := xesReader{names: header{traceName}, addsNames: true}
	err := first.read(ctx, from, func(r row) error {
		if r.at == namingRows {
			return errSampled
		}
		return nil
	})
	if err != nil && !errors.Is(err, errSampled) {
		return layout{}, err
	}
	if first.events == 0 {
		return layout{}, errors.New("is an XES log without events; export one that has some")
	}
	scan := func(ctx context.Context, into *filler) error {
		into.startPage(first.names)
		all := xesReader{names: first.names, wanted: into.wanted(len(first.names))}
		err := all.read(ctx, from, into.add)
		into.notes.general = all.notes
		return err
	}
	return layout{names: first.names, unit: events, scan: scan}, nil
}

type xesReader struct {
	names     header
	addsNames bool
	wanted    []bool // by place; nil while only the names are sought
	notes     []string

	tags           *tagReader
	places         map[string]int
	key            []byte
	traces, events int
	trace, event   []string // the cells so far
}

func (x *xesReader) read(ctx context.Context, from source, add func(row) error) error {
	x.places = map[string]int{}
	for place, name := range x.names {
		x.places[name] = place
	}
	x.trace = make([]string, len(x.names))
	return from.useText(ctx, func(text *textStream) error {
		x.tags = newTagReader(ctx, text, damagedLog)
		for x.tags.next() {
			if x.tags.opens("trace") {
				if err := x.readTrace(add); err != nil {
					return err
				}
			}
		}
		x.notes = text.notes
		return x.tags.err
	})
}

func (x *xesReader) readTrace(add func(row) error) error {
	x.traces++
	clear(x.trace)
	x.trace[0] = "trace " + strconv.Itoa(x.traces) // unless it has a name
	for t := x.tags; t.within("trace"); {
		if !t.opens("event") {
			x.attribute(tracePrefix, x.trace)
			continue
		}
		x.event = append(x.event[:0], x.trace...)
		for t.within("event") {
			x.attribute("", x.event)
		}
		x.events++
		if t.err != nil {
			break
		}
		if err := add(row{at: x.events, cells: x.event}); err != nil {
			return err
		}
	}
	return x.tags.err
}

// attribute reads the element that was just opened, and skips any attributes of its own.
func (x *xesReader) attribute(prefix string, cells []string) {
	t := x.tags
	var key, value []byte
	t.eachAttribute(func(name, text []byte) {
		switch string(name) {
		case "key":
			key = text
		case "value":
			value = text
		}
	})
	x.key = appendUnescaped(append(x.key[:0], prefix...), key)
	place, isKnown := x.places[string(x.key)]
	switch {
	case len(key) == 0:
	case !isKnown && x.addsNames && len(x.names) < maxColumns:
		x.places[string(x.key)] = len(x.names)
		x.names = append(x.names, string(x.key))
	case isKnown && x.wanted != nil && x.wanted[place]:
		cells[place] = trim(string(appendUnescaped(x.key[:0], value)))
	}
	if !t.isEmpty && !t.isEnd {
		for depth := t.depth; t.depth >= depth && t.next(); {
			continue
		}
	}
}
