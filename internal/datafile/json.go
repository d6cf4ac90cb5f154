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
	total                    int  // the first value of a key such as total_count
	endsTrue                 bool // its last value is true

	column int // from 1; 0 if it is none
}

// pageKeys are where web services put a page of records.
var pageKeys = []string{"issues", "items", "value", "values", "nodes", "edges", "results", "data", "records", "workitems", "tickets", "rows"}

var totalKeys = []string{"total", "total_count", "totalCount"}

const nullItem remark = "skipped %s with null or a lone value in place of a record"

// openJSON passes over the whole file, since a record may leave out any key.
func openJSON(ctx context.Context, from source, options Options) (layout, error) {
	var s surveyor
	top := &shape{}
	_, err := walkJSON(ctx, from, func(w *jsonWalker) error {
		if w.PeekKind() != '[' {
			s.bare++
		}
		return w.flattened(func() error { return s.survey(w, top, true) })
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
	found := layout{unit: items, delimiter: ',', choice: choice}
	switch {
	case record.values == 1 && slices.ContainsFunc(record.order, func(column *shape) bool { return column.members["0"] != nil }):
		return layout{}, errors.New(`has an object for each column, as pandas writes by default; give to_json orient="records", or save as CSV`)
	case record.objects > 0:
		found.names = record.nameColumns(nil)
	case s.hasBareRows:
		return layout{}, errors.New(`has arrays of values in place of records; write each row as an object, such as {"hours": 2}, or save as CSV`)
	case record.scalars > 0:
		found.names, record.column = []string{loneName}, 1
	}
	if len(found.names) == 0 {
		return layout{}, errors.New(`has no records; it needs objects such as {"hours": 2}, in an array or one to a line`)
	}
	found.scan = func(ctx context.Context, into *filler) (err error) {
		r := recordReader{list: list, record: record, wanted: into.wanted(), into: into}
		r.row.cells = make([]string, len(found.names))
		into.notes.general, err = walkJSON(ctx, from, func(w *jsonWalker) error {
			return w.flattened(func() error { return r.find(w, top) })
		})
		if lack := list.lack(); lack != "" {
			into.notes.general = append(into.notes.general, lack+"; fetch the other pages, and append them to it")
		}
		return err
	}
	return found, nil
}

type surveyor struct {
	bare        int      // values at the top that are no arrays
	lists       []*shape // the arrays that could hold the records
	shapes      int
	pathBytes   int
	hasBareRows bool
}

// survey adds the next value to its shape. It looks into arrays only if they could hold the records.
func (s *surveyor) survey(w *jsonWalker, at *shape, mayList bool) error {
	start := w.InputOffset()
	at.values++
	switch kind := w.PeekKind(); {
	case kind == '{':
		at.objects++
		err := w.members(func(key []byte) error {
			member := at.members[string(key)]
			if member == nil {
				member = at.add(string(key))
				if s.shapes, s.pathBytes = s.shapes+1, s.pathBytes+len(member.path); s.shapes > maxColumns || s.pathBytes > maxRowBytes {
					return fmt.Errorf("has more than the limit of %d different keys, or %s of them; put the records in an array", maxColumns, byteCount(maxRowBytes))
				}
			}
			return s.survey(w, member, mayList)
		})
		at.bytes += w.InputOffset() - start
		return err
	case kind == '[':
		if at.elements == nil {
			if at.elements = (&shape{}); mayList {
				s.lists = append(s.lists, at)
			}
		}
		if !mayList {
			return w.skip()
		}
		return w.elements(func() error { return s.survey(w, at.elements, false) })
	case at.path == "" && mayList && w.StackDepth() > 1:
		s.hasBareRows = true
	}
	text, err := w.scalar()
	if text != nil {
		at.endsTrue = string(text) == "true"
		if at.scalars++; mayList && at.scalars == 1 {
			at.total, _ = strconv.Atoi(string(text))
		}
	}
	return err
}

func (s *shape) add(key string) *shape {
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
func (s *surveyor) chooseList(top *shape, options Options) (list *shape, chosen choice, err error) {
	lists := slices.DeleteFunc(s.lists, func(l *shape) bool { return l.elements.objects+l.elements.scalars == 0 && !l.isPage() })
	slices.SortStableFunc(lists, func(a, b *shape) int { return cmp.Compare(b.elements.bytes, a.elements.bytes) })
	var names, others []string
	for _, l := range lists {
		if options.Sheet != "" && fold(l.path) == fold(options.Sheet) {
			return l, choice{}, nil
		}
		if names = append(names, shorten(l.path)); l != lists[0] && (l.elements.objects > 0 || lists[0].elements.objects == 0) {
			others = append(others, shorten(l.path))
		}
	}
	switch {
	case options.Sheet != "":
		return nil, choice{}, fmt.Errorf("there is no array %s; %s", quote(options.Sheet), spelling.Suggest(options.Sheet, names))
	case len(lists) == 0:
		return nil, choice{}, nil
	case top.values == 1 && s.bare == 1: // One object is a wrapping, and no table.
		return lists[0], options.chose("array", names[0], others), nil
	case lists[0].isPage() && (lists[0].parent.promised() > 0 || lists[0].paging() != nil || (2*lists[0].elements.bytes > top.bytes && lists[0].elements.values > top.values)):
		return lists[0], choice{}, nil
	}
	return nil, choice{}, nil
}

func (s *shape) isPage() bool {
	return slices.Contains(pageKeys, fold(s.path[strings.LastIndexByte(s.path, '.')+1:]))
}

// promised returns how many records a web service said that there are on all pages.
func (s *shape) promised() int {
	for _, key := range totalKeys {
		if s != nil && s.members[key] != nil {
			return s.members[key].total
		}
	}
	return 0
}

// lack says if the keys beside a list tell of further pages.
func (s *shape) lack() string {
	if s == nil {
		return ""
	}
	if have, total := s.elements.values, s.parent.promised(); total > have {
		return fmt.Sprintf("has %d of the %d records that its total speaks of", have, total)
	}
	if key := s.paging(); key != nil && key.endsTrue != strings.HasSuffix(key.path, "isLast") {
		return "ends with a page that says that more follow"
	}
	return ""
}

// paging returns Jira's isLast or GraphQL's hasNextPage, if one is beside a list.
func (s *shape) paging() *shape {
	if s.parent == nil {
		return nil
	}
	if info := s.parent.members["pageInfo"]; info != nil {
		return info.members["hasNextPage"]
	}
	return s.parent.members["isLast"]
}

// nameColumns makes a column of each key that has a plain value, or is always null.
func (s *shape) nameColumns(names []string) []string {
	for _, member := range s.order {
		if member.scalars > 0 || (member.objects == 0 && member.elements == nil) {
			names = append(names, member.path)
			member.column = len(names)
		}
		names = member.nameColumns(names)
	}
	return names
}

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
	if r.row.at++; r.record.objects > 0 && w.PeekKind() != '{' {
		r.into.notes.add(nullItem, r.row.at)
		return w.skip()
	}
	if err := r.fill(w, r.record); err != nil {
		return err
	}
	err := r.into.add(r.row)
	for _, c := range r.into.table.columns {
		for _, place := range c.places {
			r.row.cells[place] = ""
		}
	}
	return err
}

func (r *recordReader) fill(w *jsonWalker, at *shape) error {
	switch kind := w.PeekKind(); {
	case at == nil:
	case at.column > 0 && r.wanted[at.column-1] && (kind == '{' || kind == '[') && len(at.order) == 0:
		r.row.cells[at.column-1] = kind.String() + "…" // Not blank, so that it is reported.
	case kind == '{':
		return w.members(func(key []byte) error { return r.fill(w, at.members[string(key)]) })
	case at.column > 0 && r.wanted[at.column-1] && kind != '[':
		text, err := w.scalar()
		r.row.cells[at.column-1] = trim(string(text))
		return err
	}
	return w.skip()
}
