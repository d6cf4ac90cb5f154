// Package bind fills any tagged struct from a tree and collects every fault on the way.
// The tags are documented at experiments.Model.
package bind

import (
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"
	"strings"

	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/experiments/internal/tree"
	"github.com/plansim/plansim/internal/spelling"
	"github.com/plansim/plansim/internal/wording"
)

// A Fault is a bad or doubtful value, and its place.
type Fault struct {
	Origin  tree.Origin
	Key     string
	Message string
}

// A Binder fills structs for one experiment.
type Binder struct {
	// Dir is the folder that the paths of data files are relative to.
	Dir string
	// CopyOf, if set, gives the path to read in place of a data file, or "".
	CopyOf func(name string) string
	// OnError and OnWarning are told of each fault.
	OnError, OnWarning func(Fault)
	// OnWhole, if set, is told of each value whose key takes whole numbers only.
	OnWhole func(*tree.Node)

	files    *fileSet
	root     string                             // the path of the table that is being filled
	built    map[*tree.Node]random.Distribution // a sweep's points share nodes, and so these
	opened   map[fileKey]*openFile
	unusable int // values that could not be filled
}

// Fill sets the fields of target from a table whose dotted path is path. It reports whether
// all got good values, which an unknown key does not prevent. The caller has dealt with
// the keys named in others.
func Fill[T any](b *Binder, table *tree.Node, path string, target *T, others ...string) bool {
	return FillValue(b, table, path, reflect.ValueOf(target).Elem(), others...)
}

// FillValue is Fill for a struct whose type is made while the program runs.
func FillValue(b *Binder, table *tree.Node, path string, target reflect.Value, others ...string) bool {
	before, outer := b.unusable, b.root
	b.root = path
	defer func() { b.root = outer }()
	b.fillStruct(table, path, target, others)
	return b.unusable == before
}

// DataFiles returns the absolute path of each value that named a data file.
func (b *Binder) DataFiles() map[*tree.Node]string {
	files := b.fileSet()
	files.mu.Lock()
	defer files.mu.Unlock()
	return maps.Clone(files.paths)
}

func (b *Binder) refuse(n *tree.Node, path, format string, args ...any) {
	b.unusable++
	b.OnError(Fault{n.Origin, path, fmt.Sprintf(format, args...)})
}

func (b *Binder) mismatch(n *tree.Node, path string, f *field, t reflect.Type) {
	if t.Kind() == reflect.Struct && f.doc != "" { // "a table" alone does not teach the shape
		b.refuse(n, path, "must be %s, not %s (%s: %s)", f.accepts(t), n.Describe(), f.key, f.doc)
		return
	}
	b.refuse(n, path, "must be %s, not %s", f.accepts(t), n.Describe())
}

func (b *Binder) fill(n *tree.Node, path string, f *field, target reflect.Value) {
	switch t := target.Type(); {
	case t == nodeType:
		if b.isA(tree.Table, n, path, f, t) {
			target.Set(reflect.ValueOf(n))
		}
	case isWords(t):
		b.fillWords(n, path, f, target)
	case t == choiceType:
		b.fillChoice(n, path, f, target)
	case t == distributionType:
		if d := b.distribution(n, path, f, nil); d != nil {
			target.Set(reflect.ValueOf(d))
		}
	case t == dataFileType:
		if n.Kind != tree.Text && n.Kind != tree.Table {
			b.mismatch(n, path, f, t)
		} else if d := b.dataFileAt(n, path); d != nil {
			target.Set(reflect.ValueOf(d))
		}
	case t.Kind() == reflect.Pointer:
		target.Set(reflect.New(t.Elem()))
		b.fill(n, path, f, target.Elem())
	case t.Kind() == reflect.Slice:
		b.fillSlice(n, path, f, target)
	case t.Kind() == reflect.Map:
		b.fillMap(n, path, f, target)
	case t.Kind() == reflect.Struct:
		if inlineField(t) != nil || b.isA(tree.Table, n, path, f, t) {
			b.fillStruct(n, path, target, nil)
		}
	default:
		b.fillScalar(n, path, f, target)
	}
}

func (b *Binder) isA(kind tree.Kind, n *tree.Node, path string, f *field, t reflect.Type) bool {
	if n.Kind != kind {
		b.mismatch(n, path, f, t)
	}
	return n.Kind == kind
}

func (b *Binder) fillScalar(n *tree.Node, path string, f *field, target reflect.Value) {
	if b.OnWhole != nil && target.CanInt() {
		b.OnWhole(n)
	}
	switch kind := target.Kind(); {
	case kind == reflect.Bool && n.Kind == tree.Bool:
		target.SetBool(n.Bool)
	case kind == reflect.String && n.Kind == tree.Text:
		if f.choices != nil && !slices.Contains(f.choices, n.Text) {
			b.refuse(n, path, "cannot be %.40q; %s", n.Text, spelling.Suggest(n.Text, f.choices))
		}
		if f.key == "name" {
			b.checkName(n, path, n.Text)
		}
		target.SetString(n.Text)
	case f.auto != nil && target.CanInt() && n.Kind == tree.Text && n.Text == "auto":
		target.SetInt(*f.auto)
	case !n.IsNumber() || math.IsNaN(n.Number) || !f.allows(n.Number):
		b.mismatch(n, path, f, target.Type())
	case kind == reflect.Float64:
		if math.Abs(n.Number) > largest {
			b.refuse(n, path, "is %s; the limit on any number is ±%g", n, largest)
		}
		target.SetFloat(n.Number)
	case target.CanInt() && n.Kind == tree.Integer:
		target.SetInt(n.Int)
	case target.CanInt() && n.Number == math.Trunc(n.Number) && math.Abs(n.Number) <= 1<<53: // as in 1e6
		target.SetInt(int64(n.Number))
	default:
		b.mismatch(n, path, f, target.Type())
	}
}

// checkName is for all that a user names: the value of a key "name", and the keys of a table of like values.
// Names end up in traces, tables and files, so this one check keeps every model's from steering a terminal.
func (b *Binder) checkName(n *tree.Node, path, name string) {
	if strings.ContainsFunc(name, wording.IsDisruptive) {
		b.refuse(n, path, "the name %.60q has a line break or a control character; take it out", name)
	}
}

func (b *Binder) fillSlice(n *tree.Node, path string, f *field, target reflect.Value) {
	switch {
	case n.Kind != tree.List && f.single:
		target.Set(reflect.MakeSlice(target.Type(), 1, 1))
		b.fill(n, path, f, target.Index(0))
	case n.Kind == tree.Table:
		b.refuse(n, path, "must be a list, not a table; a list of tables has double brackets, as in [[%s]]", f.key)
	case !b.isA(tree.List, n, path, f, target.Type()):
	case len(n.Items) == 0 && !f.optional:
		b.refuse(n, path, "is an empty list; it needs at least one item")
	default:
		target.Set(reflect.MakeSlice(target.Type(), len(n.Items), len(n.Items)))
		for i, item := range n.Items {
			b.fill(item, tree.Join(path, n.Label(i)), f, target.Index(i))
		}
	}
}

func (b *Binder) fillMap(n *tree.Node, path string, f *field, target reflect.Value) {
	t := target.Type()
	if !b.isA(tree.Table, n, path, f, t) {
		return
	}
	target.Set(reflect.MakeMap(t))
	for _, entry := range n.Fields {
		b.checkName(entry.Value, path, entry.Key)
		value := reflect.New(t.Elem()).Elem()
		b.fill(entry.Value, tree.Join(path, entry.Key), f, value)
		target.SetMapIndex(reflect.ValueOf(entry.Key).Convert(t.Key()), value)
	}
}

func (b *Binder) fillStruct(table *tree.Node, path string, target reflect.Value, others []string) {
	fields, known := fieldsOf(target.Type()), slices.Clone(others)
	for _, f := range fields {
		if !f.inline {
			known = append(known, f.key)
		}
	}
	var misspelt []string
	if inline := inlineField(target.Type()); inline == nil {
		misspelt = b.rejectUnknown(table, path, known)
	} else if d := b.distribution(table, path, inline, known); d != nil {
		target.FieldByIndex(inline.index).Set(reflect.ValueOf(d))
	}
	for i := range fields {
		f := &fields[i]
		value, path := table.Get(f.key), tree.Join(path, f.key)
		switch {
		case f.inline:
		case value != nil:
			b.fill(value, path, f, target.FieldByIndex(f.index))
		case f.fallback != nil:
			b.fill(f.fallback, path, f, target.FieldByIndex(f.index))
		case f.optional:
		case slices.Contains(misspelt, f.key):
			b.unusable++ // one slip gets one message
		case f.doc != "":
			b.refuse(table, path, "missing; give %s (%s)", f.accepts(f.typ), f.doc)
		default:
			b.refuse(table, path, "missing; give %s", f.accepts(f.typ))
		}
	}
}

// rejectUnknown reports the table's unknown keys, and returns the known ones that they seem to stand for.
func (b *Binder) rejectUnknown(table *tree.Node, path string, known []string) (misspelt []string) {
	for _, entry := range table.Fields {
		if slices.Contains(known, entry.Key) {
			continue
		}
		message := "unknown key; " + spelling.Suggest(entry.Key, known)
		b.OnError(Fault{entry.Value.Origin, tree.Join(path, entry.Key), message})
		if nearest, found := spelling.Nearest(entry.Key, known); found {
			misspelt = append(misspelt, nearest)
		}
	}
	return misspelt
}
