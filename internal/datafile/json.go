package datafile

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/plansim/plansim/internal/spelling"
)

// A shape sums up all the values that a JSON file has under one path of keys.
type shape struct {
	path     string // dotted, from the nearest array
	parent   *shape
	members  map[string]*shape
	order    []*shape // of the members, as they first come
	elements *shape   // of its arrays

	values, objects, scalars int // nulls are neither of the last two
	bytes                    int64
	firstNumber              int // such as that of total_count
	lastSetIn                int // the last of its parent's objects, from 1, in which it was not false or blank

	column int // from 1; 0 if it is none
}

// pageKeys are where web services put a page of records.
var pageKeys = []string{
	"issues", "items", "value", "values", "nodes", "edges", "result", "results", "data", "records", "workitems",
	"tickets", "rows", "bugs",
}

const nullItem remark = "skipped %s with null or a lone value in place of a record"

// openJSON passes over the whole file, since a record may leave out any key.
func openJSON(ctx context.Context, from source, options Options) (layout, error) {
	var s shapeFinder
	top := &shape{}
	_, err := walkJSON(ctx, from, func(w *jsonWalker) error {
		if w.PeekKind() != '[' {
			s.bare++
		}
		return w.flattened(func() error { return s.add(w, top, true) })
	})
	if err != nil {
		return layout{}, err
	}
	list, choice, err := s.chooseList(top, options)
	if err != nil {
		return layout{}, err
	}
	record, loneName := top, "value"
	if list != nil {
		record, loneName = list.elements, list.path
	}
	found := layout{unit: items, choice: choice, paging: list.paging()}
	isByColumn := slices.ContainsFunc(record.order, func(column *shape) bool { return column.members["0"] != nil })
	switch {
	case record.values == 1 && isByColumn:
		return layout{}, errByColumn
	case record.objects > 0:
		record.nameColumns(&found)
	case s.hasBareRows:
		return layout{}, errBareRows
	case record.scalars > 0:
		found.names, record.column = []string{loneName}, 1
	}
	if len(found.names) == len(found.lists) {
		return layout{}, errNoRecords
	}
	found.scan = func(ctx context.Context, into *filler) (err error) {
		width := len(found.names)
		into.startPage(found.names)
		r := recordReader{list: list, record: record, wanted: into.wanted(width), into: into}
		r.row.cells, r.row.stored = make([]string, width), make([]bool, width)
		into.notes.general, err = walkJSON(ctx, from, func(w *jsonWalker) error {
			return w.flattened(func() error { return r.find(w, top) })
		})
		return err
	}
	return found, nil
}

var (
	errByColumn = errors.New(`has an object for each column, as pandas writes by default; ` +
		`give to_json orient="records", or save as CSV`)
	errBareRows = errors.New(`has arrays of values in place of records; ` +
		`write each row as an object, such as {"hours": 2}, or save as CSV`)
	errNoRecords   = errors.New(`has no records; it needs objects such as {"hours": 2}, in an array or one to a line`)
	errTooManyKeys = fmt.Errorf("has more than the limit of %d different keys, or %s of them; "+
		"put the records in an array",
		maxColumns, byteCount(maxRowBytes))
)

// A shapeFinder learns the shape of a file's values.
type shapeFinder struct {
	bare        int      // values at the top that are no arrays
	lists       []*shape // the arrays that could hold the records
	shapes      int
	pathBytes   int
	hasBareRows bool
}

// add counts the next value into its shape. It looks into arrays only if they could hold the records.
func (s *shapeFinder) add(w *jsonWalker, at *shape, mayList bool) error {
	start := w.InputOffset()
	at.values++
	switch kind := w.PeekKind(); {
	case kind == '{':
		at.objects++
		err := w.members(func(key []byte) error {
			member := at.members[string(key)]
			if member == nil {
				member = at.addMember(string(key))
				s.shapes++
				s.pathBytes += len(member.path)
				if s.shapes > maxColumns || s.pathBytes > maxRowBytes {
					return errTooManyKeys
				}
			}
			return s.add(w, member, mayList)
		})
		at.bytes += w.InputOffset() - start
		return err
	case kind == '[':
		if at.elements == nil {
			at.elements = &shape{}
			if mayList {
				s.lists = append(s.lists, at)
			}
		}
		if !mayList {
			return w.skip()
		}
		return w.elements(func() error { return s.add(w, at.elements, false) })
	case at.path == "" && mayList && w.StackDepth() > 1:
		s.hasBareRows = true
	}
	text, err := w.scalar()
	if text == nil {
		return err
	}
	at.scalars++
	if mayList && at.scalars == 1 {
		at.firstNumber, _ = strconv.Atoi(string(text))
	}
	if at.parent != nil && len(text) > 0 && string(text) != "false" {
		at.lastSetIn = at.parent.objects
	}
	return err
}

func (s *shape) addMember(key string) *shape {
	member := &shape{path: trim(key), parent: s}
	if s.path != "" {
		member.path = s.path + "." + member.path
	}
	if s.members == nil {
		s.members = map[string]*shape{}
	}
	s.members[key], s.order = member, append(s.order, member)
	return member
}

// chooseList returns the array with the records, or nil if they are at the top.
func (s *shapeFinder) chooseList(top *shape, options Options) (list *shape, chosen choice, err error) {
	lists := slices.DeleteFunc(s.lists, func(l *shape) bool {
		return l.elements.objects+l.elements.scalars == 0 && !l.isPage()
	})
	slices.SortStableFunc(lists, func(a, b *shape) int { return cmp.Compare(b.elements.bytes, a.elements.bytes) })
	var names, others []string
	for _, l := range lists {
		if options.Sheet != "" && fold(l.path) == fold(options.Sheet) {
			return l, choice{}, nil
		}
		names = append(names, shorten(l.path))
		if l != lists[0] && (l.elements.objects > 0 || lists[0].elements.objects == 0) {
			others = append(others, shorten(l.path))
		}
	}
	switch {
	case options.Sheet != "":
		cure := spelling.Suggest(options.Sheet, names)
		return nil, choice{}, fmt.Errorf("there is no array %s; %s", quote(options.Sheet), cure)
	case len(lists) == 0:
		return nil, choice{}, nil
	case top.values == 1 && s.bare == 1: // One object is a wrapping, and no table.
		return lists[0], options.chose("array", names[0], others), nil
	case lists[0].isPage() && lists[0].holdsTheRecords(top):
		return lists[0], choice{}, nil
	}
	return nil, choice{}, nil
}

func (s *shape) isPage() bool {
	return slices.Contains(pageKeys, fold(s.path[strings.LastIndexByte(s.path, '.')+1:]))
}

// holdsTheRecords tells pages of records, one after another, from records that each have a list.
func (s *shape) holdsTheRecords(top *shape) bool {
	p := s.paging()
	return p.total > 0 || p.hasMarks || (2*s.elements.bytes > top.bytes && s.elements.values > top.values)
}

// nameColumns makes a column of each key that has a plain value or is always null, and a list of each array.
func (s *shape) nameColumns(l *layout) {
	for _, member := range s.order {
		if member.isList() {
			l.lists = append(l.lists, member.path)
		}
		if member.scalars > 0 || member.objects == 0 {
			l.names = append(l.names, member.path)
			member.column = len(l.names)
		}
		member.nameColumns(l)
	}
}

func (s *shape) isList() bool { return s.elements != nil && s.scalars == 0 && s.objects == 0 }

// A recordReader turns records into rows.
type recordReader struct {
	list, record *shape
	wanted       []bool
	row          row
	into         *filler
}

// find reads the records in the next value.
func (r *recordReader) find(w *jsonWalker, at *shape) error {
	switch kind := w.PeekKind(); {
	case at == r.record:
		return r.read(w)
	case at != nil && at == r.list && kind == '[':
		return w.elements(func() error { return r.read(w) })
	case at != nil && kind == '{':
		return w.members(func(key []byte) error { return r.find(w, at.members[string(key)]) })
	}
	return w.skip()
}

func (r *recordReader) read(w *jsonWalker) error {
	r.row.at++
	if r.record.objects > 0 && w.PeekKind() != '{' {
		r.into.notes.add(nullItem, r.row.at)
		return w.skip()
	}
	if err := r.fill(w, r.record); err != nil {
		return err
	}
	err := r.into.add(r.row)
	for _, c := range r.into.feeds {
		for _, place := range c.from {
			r.row.cells[place] = ""
		}
	}
	return err
}

func (r *recordReader) fill(w *jsonWalker, at *shape) error {
	if at == nil {
		return w.skip()
	}
	kind, place := w.PeekKind(), at.column-1
	isWanted := place >= 0 && r.wanted[place]
	switch {
	case isWanted && kind == '[' && at.isList():
		text, err := w.ReadValue()
		r.row.cells[place] = string(text)
		return err
	case isWanted && (kind == '{' || kind == '[') && len(at.order) == 0:
		r.row.cells[place] = kind.String() + "…" // Not blank, so that it is reported.
	case kind == '{':
		return w.members(func(key []byte) error { return r.fill(w, at.members[string(key)]) })
	case isWanted && kind != '[':
		text, err := w.scalar()
		r.row.cells[place], r.row.stored[place] = trim(string(text)), kind == '0'
		return err
	}
	return w.skip()
}
