package jsonschema

import (
	"maps"
	"regexp"
	"slices"
	"strings"
)

// A Place is somewhere in an experiment file that a dotted path can lead to.
type Place struct {
	// Name is that of its definition.
	Name string
	// A path steps here by Key or, if there is none, by what fits Label.
	Key   string
	Label Label
	// Value allows what may stand here. It lets keys be missing, since a sweep may add them.
	Value *Schema
	// Complete, if set, asks for the keys that are required.
	Complete *Schema
	Within   []*Place
}

// A Label is the pattern of a step into a list, or into a table whose keys are the user's.
type Label string

// The labels.
const (
	Position Label = `[0-9]+`
	Name     Label = `[^.]+`
	Rest     Label = `.+` // any number of steps
)

// At returns the place that a key leads to, or nil.
func (p *Place) At(key string) *Place {
	if i := slices.IndexFunc(p.Within, func(inner *Place) bool { return inner.Key == key }); i >= 0 {
		return p.Within[i]
	}
	return nil
}

// Set replaces what may stand here, and keeps the description.
func (p *Place) Set(s *Schema) {
	description := p.Value.Description
	*p.Value = *s
	p.Value.Description = description
}

// Value refers to what may stand at a place.
func (d Definitions) Value(p *Place) *Schema { return d.Ref(p.Name, p.Value) }

// Changes allows a table that gives new values for the places, by their dotted paths.
func (d Definitions) Changes(places []*Place) *Schema {
	table := byPath(places, d.Value)
	table.Type = Types{Object}
	return table
}

// Sweep allows a table that gives lists of values for the places. Their paths may be in quotes,
// in nested tables, or partly each.
func (d Definitions) Sweep(places []*Place) *Schema {
	refs := map[string]*Schema{}
	var swept func(*Place) *Schema
	swept = func(p *Place) *Schema {
		if refs[p.Name] == nil {
			axis := &Schema{}
			if len(p.Within) > 0 {
				axis = byPath(p.Within, swept)
			}
			if len(p.Within) > 0 || p.Label == Rest {
				axis.Type = Types{Object}
			}
			axis.Description, axis.Type = p.Value.Description, append(Types{Array}, axis.Type...)
			axis.Items, axis.MinItems = d.Value(p), 1
			refs[p.Name] = d.Ref("sweep."+p.Name, axis)
		}
		return refs[p.Name]
	}
	table := byPath(places, swept)
	table.Type = Types{Object}
	return table
}

// byPath returns a table whose keys are the paths to the places and to all within them.
func byPath(places []*Place, refer func(*Place) *Schema) *Schema {
	table := &Schema{Properties: map[string]*Schema{}, PatternProperties: map[string]*Schema{}, OtherKeys: false}
	paths, hasNames := map[string][]string{}, false // by reference
	var walk func(prefix string, places []*Place)
	walk = func(prefix string, places []*Place) {
		for _, p := range places {
			path, ref := prefix+regexp.QuoteMeta(p.Key)+string(p.Label), refer(p)
			if prefix == "" && p.Key != "" {
				table.Properties[p.Key] = ref
			} else {
				paths[ref.Ref] = append(paths[ref.Ref], path)
			}
			hasNames = hasNames || p.Label == Name
			walk(path+`\.`, p.Within)
		}
	}
	walk("", places)
	for _, ref := range slices.Sorted(maps.Keys(paths)) {
		table.PatternProperties["^"+either(paths[ref])+"$"] = &Schema{Ref: ref}
	}
	if hasNames {
		table.PatternProperties["^"+withDottedNames(places)+"$"] = &Schema{}
	}
	return table
}

// withDottedNames matches the paths when names may have dots. Such a path can be read in more
// than one way, so its value goes unchecked.
func withDottedNames(places []*Place) string {
	var paths []string
	for _, p := range places {
		switch step := regexp.QuoteMeta(p.Key) + string(p.Label); {
		case p.Label == Name && len(p.Within) == 0:
			paths = append(paths, string(Rest))
		case p.Label == Name:
			// A path may end in a name such as v1.2. If it could end in any name, a misspelt key would pass for one.
			paths = append(paths, step+`(\.[0-9]+)*`, `.+\.`+withDottedNames(p.Within))
		case len(p.Within) == 0:
			paths = append(paths, step)
		default:
			paths = append(paths, step+`(\.`+withDottedNames(p.Within)+`)?`)
		}
	}
	return either(paths)
}

func either(patterns []string) string { return "(" + strings.Join(patterns, "|") + ")" }
