package bind

import (
	"reflect"
	"slices"

	"github.com/plansim/plansim/experiments/internal/tree"
	"github.com/plansim/plansim/internal/spelling"
)

// A Key documents one key of a struct.
type Key struct {
	Path     string
	Accepts  string
	Unit     string
	Doc      string
	Default  string // as TOML; empty if there is none
	Required bool
}

// Keys documents the keys of T, nested ones included. It panics if a tag is malformed.
func Keys[T any]() []Key { return KeysOfType(reflect.TypeFor[T]()) }

// KeysOfType is Keys for a type that is made while the program runs.
func KeysOfType(t reflect.Type) []Key { return keysOf(t, "", nil) }

func keysOf(t reflect.Type, path string, within []reflect.Type) (keys []Key) {
	for t != nodeType && (t.Kind() == reflect.Pointer || t.Kind() == reflect.Slice || t.Kind() == reflect.Map) {
		if t.Kind() == reflect.Map {
			path = tree.Join(path, "NAME")
		}
		t = t.Elem()
	}
	if t.Kind() != reflect.Struct || slices.Contains(within, t) {
		return nil
	}
	for _, f := range fieldsOf(t) {
		if f.inline {
			continue
		}
		key := Key{
			Path: tree.Join(path, f.key), Accepts: f.accepts(f.typ), Unit: f.unit, Doc: f.doc, Required: f.isRequired(),
		}
		if f.fallback != nil {
			key.Default = f.fallback.String()
		}
		keys = append(append(keys, key), keysOf(f.typ, key.Path, append(within, t))...)
	}
	return keys
}

func (f *field) isRequired() bool { return !f.optional && f.fallback == nil }

// accepts says what the field takes where its type, or a part of it, is t.
func (f *field) accepts(t reflect.Type) string {
	switch t.Kind() {
	case reflect.Bool:
		return string(tree.Bool)
	case reflect.Int, reflect.Int64:
		if f.auto != nil {
			return string(tree.Integer) + f.bounds() + `, or "auto"`
		}
		return string(tree.Integer) + f.bounds()
	case reflect.Float64:
		return string(tree.Real) + f.bounds()
	case reflect.String:
		if f.choices != nil {
			return spelling.Choices(f.choices)
		}
		return "text in quotes"
	case reflect.Interface:
		if t == dataFileType {
			return "the path of a data file, in quotes"
		}
		return "a number or a distribution"
	case reflect.Pointer:
		return f.accepts(t.Elem())
	case reflect.Slice:
		if f.single {
			return f.accepts(t.Elem()) + ", or a list of them"
		}
		return "a list, each item " + f.accepts(t.Elem())
	case reflect.Map:
		return "a table, each value " + f.accepts(t.Elem())
	default:
		if isWords(t) {
			return f.accepts(reflect.TypeFor[[]string]())
		}
		if t == choiceType {
			return `a policy's kind in quotes, or a table such as { kind = "…" } with its keys`
		}
		if inline := inlineField(t); inline != nil {
			return inline.accepts(inline.typ)
		}
		return string(tree.Table)
	}
}

func inlineField(t reflect.Type) *field {
	fields := fieldsOf(t)
	if i := slices.IndexFunc(fields, func(f field) bool { return f.inline }); i >= 0 {
		return &fields[i]
	}
	return nil
}
