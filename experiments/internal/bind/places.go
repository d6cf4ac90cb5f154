package bind

import (
	"encoding/json"
	"maps"
	"math"
	"reflect"
	"slices"
	"strings"

	"github.com/plansim/plansim/experiments/internal/jsonschema"
	"github.com/plansim/plansim/experiments/internal/tree"
)

// PlaceOf describes what [Fill] accepts for T, as JSON Schemas whose names begin with name.
func PlaceOf[T any](definitions jsonschema.Definitions, name string) *jsonschema.Place {
	return PlaceOfType(definitions, name, reflect.TypeFor[T]())
}

// PlaceOfType is PlaceOf for a type that is made while the program runs.
func PlaceOfType(definitions jsonschema.Definitions, name string, t reflect.Type) *jsonschema.Place {
	m := &mapper{definitions, map[reflect.Type]*jsonschema.Place{}}
	return m.place(name, &field{}, t)
}

// A mapper follows types as a Binder does.
type mapper struct {
	jsonschema.Definitions
	open map[reflect.Type]*jsonschema.Place // the structs that it is inside
}

// place describes a field where its type, or a part of it, is t.
func (m *mapper) place(name string, f *field, t reflect.Type) *jsonschema.Place {
	p := &jsonschema.Place{Name: name, Value: &jsonschema.Schema{}}
	switch {
	case t == nodeType:
		p.Value.Type = jsonschema.Types{jsonschema.Object}
	case isWords(t):
		return m.place(name, f, reflect.TypeFor[[]string]())
	case t == choiceType:
		p.Value.Type = jsonschema.Types{jsonschema.String, jsonschema.Object}
		p.Within = []*jsonschema.Place{{Name: name + ".ANY", Label: jsonschema.Rest, Value: &jsonschema.Schema{}}}
	case t == distributionType:
		m.distribution(p, f)
	case t == dataFileType:
		p = m.place(name, f, reflect.TypeFor[fileKeys]())
		p.Value.Type = jsonschema.Types{jsonschema.String, jsonschema.Object}
	case t.Kind() == reflect.Pointer:
		return m.place(name, f, t.Elem())
	case t.Kind() == reflect.Slice:
		m.list(p, f, t)
	case t.Kind() == reflect.Map:
		entry := m.place(name+".NAME", f, t.Elem())
		entry.Label, p.Within = jsonschema.Name, []*jsonschema.Place{entry}
		p.Value.Type, p.Value.OtherKeys = jsonschema.Types{jsonschema.Object}, m.Value(entry)
		if entry.Complete != nil {
			p.Complete = &jsonschema.Schema{OtherKeys: entry.Complete}
		}
	case m.open[t] != nil: // a struct within itself
		p.Value.AllOf = []*jsonschema.Schema{m.Value(m.open[t])}
		p.Within = []*jsonschema.Place{{Name: name + ".ANY", Label: jsonschema.Rest, Value: &jsonschema.Schema{}}}
	case t.Kind() == reflect.Struct:
		m.table(p, t)
	default:
		p.Value = f.scalar(t.Kind())
	}
	return p
}

func (f *field) scalar(kind reflect.Kind) *jsonschema.Schema {
	if kind == reflect.Bool {
		return &jsonschema.Schema{Type: jsonschema.Types{jsonschema.Boolean}}
	}
	if kind == reflect.String {
		return &jsonschema.Schema{Type: jsonschema.Types{jsonschema.String}, Enum: f.choices}
	}
	s := &jsonschema.Schema{Type: jsonschema.Types{jsonschema.Integer}}
	if kind == reflect.Float64 {
		s.Type = jsonschema.Types{jsonschema.Number}
	} else if f.auto != nil {
		s.Type, s.Pattern = append(s.Type, jsonschema.String), "^auto$"
	}
	if f.aboveLow {
		s.ExclusiveMinimum = &f.low
	} else if !math.IsInf(f.low, 0) {
		s.Minimum = &f.low
	}
	if !math.IsInf(f.high, 0) {
		s.Maximum = &f.high
	}
	return s
}

func (m *mapper) list(p *jsonschema.Place, f *field, t reflect.Type) {
	item := m.place(p.Name+".ITEM", f, t.Elem())
	item.Label, p.Within = jsonschema.Position, []*jsonschema.Place{item}
	if item.At("name") != nil || item.At("kind") != nil {
		item.Label = jsonschema.Name
	}
	list := &jsonschema.Schema{Type: jsonschema.Types{jsonschema.Array}, Items: m.Value(item)}
	if !f.optional {
		list.MinItems = 1
	}
	if item.Complete != nil {
		p.Complete = &jsonschema.Schema{Items: item.Complete}
	}
	if !f.single {
		p.Value = list
		return
	}
	// The keywords of such an item would bear on the list too, if the two were one schema.
	if item.Value.Enum != nil || item.Value.AllOf != nil || item.Value.Items != nil {
		p.Value.AnyOf = []*jsonschema.Schema{list.Items, list}
	} else {
		*p.Value = *item.Value
		p.Value.Type = slices.Concat(item.Value.Type, list.Type)
		p.Value.Items, p.Value.MinItems = list.Items, list.MinItems
	}
	if item.Complete != nil {
		p.Complete.AllOf = []*jsonschema.Schema{item.Complete}
	}
	if item.Label == jsonschema.Position {
		p.Within = append(p.Within, item.Within...)
	} else { // a step may be an item's name, or a key of the only item
		p.Within = []*jsonschema.Place{{Name: p.Name + ".ANY", Label: jsonschema.Rest, Value: &jsonschema.Schema{}}}
	}
}

func (m *mapper) table(p *jsonschema.Place, t reflect.Type) {
	m.open[t] = p
	defer delete(m.open, t)
	p.Value.Type = jsonschema.Types{jsonschema.Object}
	p.Value.Properties, p.Value.OtherKeys = map[string]*jsonschema.Schema{}, false
	complete := jsonschema.Where(map[string]*jsonschema.Schema{})
	for _, f := range fieldsOf(t) {
		if f.inline {
			continue
		}
		inner := m.place(p.Name+"."+f.key, &f, f.typ)
		inner.Key, inner.Value.Description = f.key, f.description()
		if f.fallback != nil && f.typ != nodeType {
			inner.Value.Default, _ = json.Marshal(plain(f.fallback)) // none, if JSON has no such number
		}
		p.Within, p.Value.Properties[f.key] = append(p.Within, inner), m.Value(inner)
		if f.isRequired() {
			complete.Required = append(complete.Required, f.key)
		}
		if inner.Complete != nil {
			complete.Properties[f.key] = inner.Complete
		}
	}
	if inline := inlineField(t); inline != nil {
		m.distribution(p, inline)
		complete.AllOf = []*jsonschema.Schema{p.Complete}
	}
	if len(complete.Required)+len(complete.Properties)+len(complete.AllOf) > 0 {
		p.Complete = complete
	}
}

// distribution lets a place have a distribution, beside any keys that it has already.
func (m *mapper) distribution(p *jsonschema.Place, f *field) {
	part := m.place("part", &field{}, reflect.TypeFor[partKeys]())
	unbounded := &field{low: math.Inf(-1), high: math.Inf(1)}
	m.allowFamilies(part, unbounded, m.place("distribution", f, reflect.TypeFor[distributionKeys]()))
	part.Value.Type = jsonschema.Types{jsonschema.Object}

	keys := m.place("distribution", f, reflect.TypeFor[distributionKeys]())
	parts := keys.At("parts")
	parts.Value.Items = m.Value(part)
	// A path into a part goes unchecked, since spelling those out would double the schema.
	parts.Within = []*jsonschema.Place{{Name: parts.Name + ".ANY", Label: jsonschema.Rest, Value: &jsonschema.Schema{}}}
	m.allowFamilies(p, f, keys)
}

// allowFamilies lets a place have the keys of any one family.
func (m *mapper) allowFamilies(p *jsonschema.Place, f *field, keys *jsonschema.Place) {
	others := slices.Sorted(maps.Keys(p.Value.Properties))
	allowed, ways := map[string][]string{}, map[string]*jsonschema.Schema{}
	for _, form := range forms {
		if ways[form.family] == nil {
			ways[form.family] = &jsonschema.Schema{}
			allowed[form.family] = append([]string{"dist", "truncate"}, others...)
		}
		ways[form.family].OneOf = append(ways[form.family].OneOf, &jsonschema.Schema{Required: form.keys})
		allowed[form.family] = append(allowed[form.family], form.keys...)
		if slices.Contains(form.keys, "file") {
			allowed[form.family] = append(allowed[form.family], "sheet", "decimal")
		}
	}
	families := map[string]*jsonschema.Schema{}
	for family, keys := range allowed {
		families[family] = jsonschema.Only(keys...)
	}
	keys.At("dist").Value.Enum = slices.Sorted(maps.Keys(families))

	maps.Copy(keys.Value.Properties, p.Value.Properties)
	*p.Value = *f.scalar(reflect.Float64)
	p.Value.Type = append(p.Value.Type, jsonschema.Object)
	p.Value.Properties, p.Value.OtherKeys = keys.Value.Properties, false
	p.Value.Switch("dist", families)
	p.Value.Then = m.Ref(strings.Join(append([]string{"families"}, others...), "."), p.Value.Then)
	p.Complete = m.Ref("complete.distribution", (&jsonschema.Schema{Required: []string{"dist"}}).Switch("dist", ways))
	p.Within = append(p.Within, keys.Within...)
}

// description is what an editor shows for a key.
func (f *field) description() string {
	facts := []string{f.accepts(f.typ)}
	if f.unit != "" {
		facts = append(facts, "unit: "+f.unit)
	}
	if f.isRequired() {
		facts = append(facts, "required")
	} else if f.fallback != nil && f.typ != nodeType {
		facts = append(facts, "default "+f.fallback.String())
	}
	return strings.TrimSpace(f.doc + " (" + strings.Join(facts, "; ") + ")")
}

// plain returns a value as encoding/json takes it.
func plain(n *tree.Node) any {
	switch n.Kind {
	case tree.Table:
		table := map[string]any{}
		for _, field := range n.Fields {
			table[field.Key] = plain(field.Value)
		}
		return table
	case tree.List:
		list := []any{}
		for _, item := range n.Items {
			list = append(list, plain(item))
		}
		return list
	case tree.Integer:
		return n.Int
	case tree.Real:
		return n.Number
	case tree.Bool:
		return n.Bool
	default:
		return n.Text
	}
}
