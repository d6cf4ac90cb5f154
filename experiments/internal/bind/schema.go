package bind

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/experiments/internal/tree"
	"github.com/plansim/plansim/processes/input"
)

// largest bounds every real number, so that products and squares of inputs stay finite.
const largest = 1e30

var (
	distributionType = reflect.TypeFor[random.Distribution]()
	dataFileType     = reflect.TypeFor[input.DataFile]()
	choiceType       = reflect.TypeFor[Choice]()
	nodeType         = reflect.TypeFor[*tree.Node]()
)

// A field is a struct field with its tags read.
type field struct {
	index                    []int // for FieldByIndex
	typ                      reflect.Type
	key, doc, unit           string
	optional, single, inline bool
	fallback                 *tree.Node
	auto                     *int64 // what the word "auto" stands for
	choices                  []string
	low, high                float64
	aboveLow                 bool // low itself is excluded
}

var schemas sync.Map // reflect.Type → []field

// fieldsOf returns a struct's fields that have a key tag, with those that it promotes from a struct
// that lends its keys. It panics on a malformed tag, which is the model author's mistake and shows
// when the model is registered.
func fieldsOf(t reflect.Type) []field {
	if known, ok := schemas.Load(t); ok {
		return known.([]field)
	}
	var fields []field
	for _, source := range reflect.VisibleFields(t) {
		isPromoted := len(source.Index) > 1
		isOwn := !isPromoted || lendsKeys(t.Field(source.Index[0]))
		if source.Tag.Get("key") == ",embed" && !source.Anonymous { // reflect.StructOf cannot embed every type
			for _, f := range fieldsOf(source.Type) {
				f.index = slices.Concat(source.Index, f.index)
				fields = append(fields, f)
			}
		} else if source.Tag.Get("key") != "" && !lendsKeys(source) && isOwn {
			fields = append(fields, readTags(source))
		}
	}
	schemas.Store(t, fields)
	return fields
}

// lendsKeys reports whether a field is an embedded struct whose keys count as those of the struct around it.
func lendsKeys(source reflect.StructField) bool {
	return source.Anonymous && source.Type.Kind() == reflect.Struct && source.Tag.Get("key") == ",embed"
}

func readTags(source reflect.StructField) field {
	tag := source.Tag
	options := strings.Split(tag.Get("key"), ",")
	f := field{
		index: source.Index, typ: source.Type, key: options[0], doc: tag.Get("doc"), unit: tag.Get("unit"),
		optional: slices.Contains(options[1:], "optional") || source.Type.Kind() == reflect.Pointer,
		single:   slices.Contains(options[1:], "single"),
		inline:   slices.Contains(options[1:], "inline"),
	}
	must := func(ok bool, what string) {
		if !ok {
			panic(fmt.Sprintf("plansim: field %s: %s", source.Name, what))
		}
	}
	bound := func(name string, otherwise float64) float64 {
		if tag.Get(name) == "" {
			return otherwise
		}
		value, err := strconv.ParseFloat(tag.Get(name), 64)
		must(err == nil, "the "+name+" tag is not a number")
		return value
	}
	must(source.IsExported(), "it has a key but is not exported")
	must(!f.inline || f.typ == distributionType, "only a distribution can be inline")
	must(isSupported(f.typ), "its type cannot be read from a file")
	f.low, f.high = bound("above", bound("min", math.Inf(-1))), bound("max", math.Inf(1))
	f.aboveLow = tag.Get("above") != ""
	if tag.Get("auto") != "" {
		f.auto = new(int64(bound("auto", 0)))
	}
	if text := tag.Get("oneof"); text != "" {
		f.choices = strings.Split(text, ",")
	}
	if text, ok := tag.Lookup("default"); ok {
		var err error
		f.fallback, err = tree.ParseValue(text, "default")
		must(err == nil, "the default is not a TOML value")
	}
	return f
}

func isSupported(t reflect.Type) bool {
	switch t.Kind() {
	case reflect.Bool, reflect.Int, reflect.Int64, reflect.Float64, reflect.String, reflect.Struct:
		return true
	case reflect.Pointer, reflect.Slice:
		return isSupported(t.Elem())
	case reflect.Map:
		return t.Key().Kind() == reflect.String && isSupported(t.Elem())
	default:
		return t == distributionType || t == dataFileType
	}
}

func (f *field) allows(x float64) bool {
	return x >= f.low && x <= f.high && (x != f.low || !f.aboveLow)
}

// bounds puts the range into words, with a space before them.
func (f *field) bounds() string {
	hasLow, hasHigh := !math.IsInf(f.low, -1), !math.IsInf(f.high, 1)
	low, high := strconv.FormatFloat(f.low, 'f', -1, 64), strconv.FormatFloat(f.high, 'f', -1, 64)
	switch {
	case f.aboveLow && hasHigh:
		return " above " + low + " and at most " + high
	case f.aboveLow:
		return " above " + low
	case hasLow && hasHigh:
		return " from " + low + " to " + high
	case hasLow:
		return " of " + low + " or more"
	case hasHigh:
		return " of at most " + high
	default:
		return ""
	}
}
