package bind

import (
	"cmp"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/experiments/internal/tree"
	"github.com/plansim/plansim/internal/spelling"
)

// Assume returns a copy of some parameters in which each key of a table, whose path is given,
// replaces the value at its dotted path. It reports whether all could be set. The copy has only
// the exported fields, and so must be checked again.
func Assume[P any](b *Binder, params *P, changes *tree.Node, path string) (*P, bool) {
	before, assumed := b.unusable, new(P)
	target := reflect.ValueOf(assumed).Elem()
	deepCopy(target, reflect.ValueOf(params).Elem())
	for _, entry := range changes.Fields {
		c := change{b, tree.Join(path, entry.Key), entry.Value}
		if _, err := (&tree.Node{Kind: tree.Table}).With(entry.Key, entry.Value); err != nil {
			c.refuse("%v", err)
			continue
		}
		c.set(target, &field{}, entry.Key)
	}
	return assumed, b.unusable == before
}

// deepCopy shares nothing that a file could have filled, but for distributions and data files, which never change.
func deepCopy(to, from reflect.Value) {
	t := from.Type()
	switch {
	case t == choiceType || t == nodeType || from.IsZero():
		to.Set(from)
	case t.Kind() == reflect.Pointer:
		to.Set(reflect.New(t.Elem()))
		deepCopy(to.Elem(), from.Elem())
	case t.Kind() == reflect.Slice:
		to.Set(reflect.MakeSlice(t, from.Len(), from.Len()))
		for i := range from.Len() {
			deepCopy(to.Index(i), from.Index(i))
		}
	case t.Kind() == reflect.Map:
		to.Set(reflect.MakeMap(t))
		for key, value := range from.Seq2() {
			copied := reflect.New(t.Elem()).Elem()
			deepCopy(copied, value)
			to.SetMapIndex(key, copied)
		}
	case t.Kind() == reflect.Struct:
		for i := range t.NumField() {
			if t.Field(i).Tag.Get("key") != "" {
				deepCopy(to.Field(i), from.Field(i))
			} else if t.Field(i).IsExported() {
				to.Field(i).Set(from.Field(i))
			}
		}
	default:
		to.Set(from)
	}
}

// A change is one key of assumes.
type change struct {
	binder *Binder
	path   string // for messages
	value  *tree.Node
}

func (c change) refuse(format string, args ...any) { c.binder.refuse(c.value, c.path, format, args...) }

// set follows the rest of the path into a target, which is the field f or a part of it.
func (c change) set(target reflect.Value, f *field, rest string) {
	t := target.Type()
	switch {
	case rest == "":
		target.SetZero()
		c.binder.fill(c.value, c.path, f, target)
	case t == distributionType:
		c.setInDistribution(target, f, rest)
	case t.Kind() == reflect.Pointer && !target.IsNil():
		c.set(target.Elem(), f, rest)
	case t.Kind() == reflect.Slice:
		c.setInSlice(target, f, rest)
	case t.Kind() == reflect.Map:
		c.setInMap(target, f, rest)
	case t.Kind() == reflect.Struct:
		c.setInStruct(target, rest)
	default:
		c.refuse("cannot step into that value to set %q; replace the whole value", rest)
	}
}

func (c change) setInStruct(target reflect.Value, path string) {
	head, rest, _ := strings.Cut(path, ".")
	var known []string
	for _, f := range fieldsOf(target.Type()) {
		if f.key == head {
			c.set(target.FieldByIndex(f.index), &f, rest)
			return
		} else if !f.inline {
			known = append(known, f.key)
		}
	}
	if inline := inlineField(target.Type()); inline != nil {
		c.setInDistribution(target.FieldByIndex(inline.index), inline, path)
		return
	}
	c.refuse("unknown key; %s", spelling.Suggest(head, known))
}

func (c change) setInSlice(target reflect.Value, f *field, path string) {
	labels := make([]string, target.Len())
	for i := range labels {
		labels[i] = cmp.Or(nameOf(target.Index(i)), strconv.Itoa(i+1))
	}
	head, afterHead, _ := strings.Cut(path, ".")
	position, _ := strconv.Atoi(head)
	switch i, rest := longestStep(labels, path); {
	case i >= 0:
		c.set(target.Index(i), f, rest)
	case position >= 1 && position <= len(labels):
		c.set(target.Index(position-1), f, afterHead)
	case f.single && len(labels) == 1:
		c.set(target.Index(0), f, path)
	default:
		c.refuse("the list has no item %q; %s", head, spelling.Suggest(head, labels))
	}
}

// nameOf returns the name or else the kind of a list's item, or "".
func nameOf(item reflect.Value) string {
	item = reflect.Indirect(item)
	if item.Kind() != reflect.Struct {
		return ""
	}
	for _, key := range []string{"name", "kind"} {
		for _, f := range fieldsOf(item.Type()) {
			if value := reflect.Indirect(item.FieldByIndex(f.index)); f.key == key && value.Kind() == reflect.String {
				return value.String()
			}
		}
	}
	return ""
}

// longestStep returns the position of the longest name that a path begins with, or -1, and the rest of the path.
func longestStep(names []string, path string) (index int, rest string) {
	index = -1
	for i, name := range names {
		if strings.HasPrefix(path+".", name+".") && (index < 0 || len(name) > len(names[index])) {
			index, rest = i, strings.TrimPrefix(path[len(name):], ".")
		}
	}
	return index, rest
}

func (c change) setInMap(target reflect.Value, f *field, path string) {
	t := target.Type()
	if target.IsNil() {
		target.Set(reflect.MakeMap(t))
	}
	var names []string
	for key := range target.Seq() {
		names = append(names, key.String())
	}
	name, rest, _ := strings.Cut(path, ".")
	if i, after := longestStep(names, path); i >= 0 {
		name, rest = names[i], after
	}
	key, value := reflect.ValueOf(name).Convert(t.Key()), reflect.New(t.Elem()).Elem()
	if old := target.MapIndex(key); old.IsValid() {
		value.Set(old)
	}
	c.set(value, f, rest)
	target.SetMapIndex(key, value)
}

func (c change) setInDistribution(target reflect.Value, f *field, key string) {
	d, _ := target.Interface().(random.Distribution)
	table := tableOf(d, key)
	if table == nil {
		c.refuse("cannot change one key of that distribution; replace the whole value")
		return
	}
	path := strings.TrimSuffix(c.path, "."+key)
	c.binder.fill(table.WithKey(key, c.value), path, f, target)
}

// tableOf returns the table of a plain distribution, in the form that has the key if there is one.
// It returns nil for any other distribution.
func tableOf(d random.Distribution, key string) *tree.Node {
	var family string
	var values map[string]float64
	switch d := d.(type) {
	case random.Constant:
		family, values = "constant", map[string]float64{"value": d.Value}
	case random.Exponential:
		family, values = "exponential", map[string]float64{"rate": d.Rate}
	case random.Gamma:
		family, values = "gamma", map[string]float64{"shape": d.Shape, "scale": d.Scale}
	case random.Lognormal:
		family, values = "lognormal", map[string]float64{"meanlog": d.MeanLog, "sdlog": d.SDLog}
	case random.Weibull:
		family, values = "weibull", map[string]float64{"shape": d.Shape, "scale": d.Scale}
	case random.Uniform:
		family, values = "uniform", map[string]float64{"min": d.Min, "max": d.Max}
	case random.Triangular:
		family, values = "triangular", map[string]float64{"min": d.Min, "mode": d.Mode, "max": d.Max}
	case random.PERT:
		family, values = "pert", map[string]float64{"min": d.Min, "mode": d.Mode, "max": d.Max}
	default:
		return nil
	}
	values["mean"], values["cv"] = d.Mean(), math.Sqrt(d.Variance())/d.Mean()
	var chosen *form
	for i := range forms {
		if forms[i].family == family && (chosen == nil || slices.Contains(forms[i].keys, key)) {
			chosen = &forms[i]
		}
	}
	table := (&tree.Node{Kind: tree.Table}).WithKey("dist", &tree.Node{Kind: tree.Text, Text: family})
	for _, name := range chosen.keys {
		table = table.WithKey(name, &tree.Node{Kind: tree.Real, Number: values[name]})
	}
	return table
}
