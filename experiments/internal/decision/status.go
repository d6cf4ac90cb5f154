// Package decision reads a model's description of its status and its answer, and turns them into
// the variables of a rule and the JSON of a program.
package decision

import (
	"encoding/json"
	"fmt"
	"math"
	"reflect"
	"strconv"
	"strings"

	"github.com/plansim/plansim/experiments/internal/formula"
)

// A Shape is the layout of a status. Its tags are documented at experiments.Decisions.
type Shape struct {
	fields []field
	list   *field // nil if there is one answer, and not one for each item
	item   []field
	asked  *field // of an item; nil if all are
}

type field struct {
	key   string
	index int
	kind  reflect.Kind
}

// ShapeOf reads the tags of a struct. It panics if they are malformed.
func ShapeOf(t reflect.Type) *Shape {
	s := &Shape{}
	for source := range t.Fields() {
		f, _ := fieldOf(source)
		switch {
		case f.key == "":
		case f.kind == reflect.Slice && source.Type.Elem().Kind() == reflect.Struct && s.list == nil:
			s.list = &f
			s.readItem(source.Type.Elem())
		default:
			s.fields = append(s.fields, mustBePlain(f))
		}
	}
	return s
}

func (s *Shape) readItem(t reflect.Type) {
	for source := range t.Fields() {
		f, option := fieldOf(source)
		if f.key != "" {
			s.item = append(s.item, mustBePlain(f))
		}
		if option == "asked" && f.kind == reflect.Bool {
			s.asked = &f
		}
	}
}

func fieldOf(source reflect.StructField) (f field, option string) {
	key, option, _ := strings.Cut(source.Tag.Get("key"), ",")
	return field{key, source.Index[0], source.Type.Kind()}, option
}

func mustBePlain(f field) field {
	switch f.kind {
	case reflect.Bool, reflect.Int, reflect.Float64, reflect.String:
		return f
	default:
		panic(fmt.Sprintf("plansim: %q of a status must be a bool, int, float64 or string, or its one list", f.key))
	}
}

// ListKey is the key of the list whose items each get an answer, or "" if there is one answer.
func (s *Shape) ListKey() string {
	if s.list == nil {
		return ""
	}
	return s.list.key
}

// Count is the number of answers to a status.
func (s *Shape) Count(status reflect.Value) int {
	if s.list == nil {
		return 1
	}
	return status.Field(s.list.index).Len()
}

// Item returns the item that an answer is for, if there are items, and whether that answer is used.
func (s *Shape) Item(status reflect.Value, i int) (item reflect.Value, asked bool) {
	if s.list == nil {
		return item, true
	}
	item = status.Field(s.list.index).Index(i)
	return item, s.asked == nil || item.Field(s.asked.index).Bool()
}

// Names lists the variables of a rule.
func (s *Shape) Names() (names []string) {
	for _, fields := range [][]field{s.item, s.fields} {
		for _, f := range fields {
			names = append(names, f.key)
		}
	}
	return names
}

func (s *Shape) lookup(name string) (formula.Term, bool) {
	for _, f := range s.item {
		if f.key == name {
			return f.term(func(e *formula.Env) reflect.Value { return e.Item.Field(f.index) }), true
		}
	}
	for _, f := range s.fields {
		if f.key == name {
			return f.term(func(e *formula.Env) reflect.Value { return e.Status.Field(f.index) }), true
		}
	}
	return formula.Term{}, false
}

func (f field) term(read func(*formula.Env) reflect.Value) formula.Term {
	switch f.kind {
	case reflect.Bool:
		return formula.Term{Bool: func(e *formula.Env) bool { return read(e).Bool() }}
	case reflect.Int:
		return formula.Term{Number: func(e *formula.Env) float64 { return float64(read(e).Int()) }}
	case reflect.String:
		return formula.Term{Text: func(e *formula.Env) string { return read(e).String() }}
	default:
		return formula.Term{Number: func(e *formula.Env) float64 { return read(e).Float() }}
	}
}

// AppendJSON appends a status as an object.
func (s *Shape) AppendJSON(out []byte, status reflect.Value) []byte {
	out = appendFields(append(out, '{'), s.fields, status)
	if s.list != nil {
		out = append(appendKey(out, s.list.key), '[')
		for i := range s.Count(status) {
			if i > 0 {
				out = append(out, ',')
			}
			item, _ := s.Item(status, i)
			out = append(appendFields(append(out, '{'), s.item, item), '}')
		}
		out = append(out, ']')
	}
	return append(out, '}')
}

// describe gives the variables of one answer, for a message.
func (s *Shape) describe(env *formula.Env) string {
	return string(appendFields(appendFields([]byte("{"), s.item, env.Item), s.fields, env.Status)) + "}"
}

func appendFields(out []byte, fields []field, from reflect.Value) []byte {
	for _, f := range fields {
		out = appendKey(out, f.key)
		switch value := from.Field(f.index); f.kind {
		case reflect.Bool:
			out = strconv.AppendBool(out, value.Bool())
		case reflect.Int:
			out = strconv.AppendInt(out, value.Int(), 10)
		case reflect.String:
			text, _ := json.Marshal(value.String()) // any string can be
			out = append(out, text...)
		default:
			out = AppendNumber(out, value.Float())
		}
	}
	return out
}

func appendKey(out []byte, key string) []byte {
	if out[len(out)-1] != '{' {
		out = append(out, ',')
	}
	return append(strconv.AppendQuote(out, key), ':')
}

// AppendNumber appends a number with all its digits. JSON has no infinity, so the largest number
// stands for it, and null for what is not a number.
func AppendNumber(out []byte, x float64) []byte {
	if math.IsNaN(x) {
		return append(out, "null"...)
	}
	finite := min(max(x, -math.MaxFloat64), math.MaxFloat64)
	return strconv.AppendFloat(out, finite+0, 'g', -1, 64) // adding 0 turns −0 into 0
}
