// Package jsonschema writes JSON Schemas (draft 7) in the shapes that TOML editors do best with.
// They blame a failed anyOf on the whole value, so alternatives are lists of types, or if and then.
package jsonschema

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"reflect"
	"regexp"
	"slices"
	"unicode/utf16"
	"unicode/utf8"
)

// A Type is a kind of JSON value.
type Type string

// The types that TOML has too.
const (
	Object  Type = "object"
	Array   Type = "array"
	String  Type = "string"
	Number  Type = "number"
	Integer Type = "integer"
	Boolean Type = "boolean"
)

// Types are those that a value may have.
type Types []Type

// MarshalJSON writes a lone type without a list.
func (t Types) MarshalJSON() ([]byte, error) {
	if len(t) == 1 {
		return json.Marshal(t[0])
	}
	return json.Marshal([]Type(t))
}

// A Schema has the keywords that plansim uses. The zero Schema allows anything.
type Schema struct {
	Dialect     string          `json:"$schema,omitempty"`
	Ref         string          `json:"$ref,omitempty"`
	Title       string          `json:"title,omitempty"`
	Description string          `json:"description,omitempty"`
	Type        Types           `json:"type,omitempty"`
	Default     json.RawMessage `json:"default,omitempty"`
	Enum        []string        `json:"enum,omitempty"`
	Pattern     string          `json:"pattern,omitempty"`

	Minimum          *float64 `json:"minimum,omitempty"`
	ExclusiveMinimum *float64 `json:"exclusiveMinimum,omitempty"`
	Maximum          *float64 `json:"maximum,omitempty"`

	Items    *Schema `json:"items,omitempty"`
	MinItems int     `json:"minItems,omitempty"`
	MaxItems int     `json:"maxItems,omitempty"`

	Required          []string           `json:"required,omitempty"`
	Properties        map[string]*Schema `json:"properties,omitempty"`
	PatternProperties map[string]*Schema `json:"patternProperties,omitempty"`
	// OtherKeys is false or a *Schema.
	OtherKeys any `json:"additionalProperties,omitempty"`

	If    *Schema   `json:"if,omitempty"`
	Then  *Schema   `json:"then,omitempty"`
	Else  *Schema   `json:"else,omitempty"`
	AllOf []*Schema `json:"allOf,omitempty"`
	AnyOf []*Schema `json:"anyOf,omitempty"`
	OneOf []*Schema `json:"oneOf,omitempty"`

	Definitions Definitions `json:"definitions,omitempty"`
}

// MarshalJSON spells out what the standard implies. Tombi would otherwise guess a missing type from
// the keywords, and take a table to allow no other keys.
func (s *Schema) MarshalJSON() ([]byte, error) {
	if reflect.ValueOf(*s).IsZero() {
		return []byte("true"), nil
	}
	type keywords Schema
	spelt := keywords(*s)
	isOfTables := s.Required != nil || s.Properties != nil || s.OtherKeys != nil || slices.Contains(s.Type, Object)
	if isOfTables && s.OtherKeys == nil {
		spelt.OtherKeys = true
	}
	if s.Type == nil && (isOfTables || s.Items != nil) {
		spelt.Type = Types{Object, Array, String, Number, Boolean}
	}
	return json.Marshal(spelt)
}

// Definitions are the schemas that others refer to, by name.
type Definitions map[string]*Schema

var notForURLs = regexp.MustCompile(`[^\w.-]`)

// Ref defines a name, and returns a reference to it.
func (d Definitions) Ref(name string, s *Schema) *Schema {
	name = notForURLs.ReplaceAllStringFunc(name, func(c string) string { return fmt.Sprintf("_%x", c) })
	d[name] = s
	return &Schema{Ref: "#/definitions/" + name}
}

// Where allows any table in which these keys, if given, fit their schemas.
func Where(properties map[string]*Schema) *Schema {
	return &Schema{Properties: properties}
}

// Only allows a table no keys but these.
func Only(keys ...string) *Schema {
	only := &Schema{Properties: map[string]*Schema{}, OtherKeys: false}
	for _, key := range keys {
		only.Properties[key] = &Schema{}
	}
	return only
}

// Switch holds a table to the case that the text of one of its keys names. It returns s.
func (s *Schema) Switch(key string, cases map[string]*Schema) *Schema {
	if len(cases) == 0 {
		return s
	}
	s.If, s.Then = &Schema{Type: Types{Object}, Required: []string{key}}, &Schema{}
	for _, name := range slices.Sorted(maps.Keys(cases)) {
		s.Then.AllOf = append(s.Then.AllOf,
			&Schema{If: Where(map[string]*Schema{key: {Enum: []string{name}}}), Then: cases[name]})
	}
	return s
}

// innermost matches a list of words, or a reference, which are put on one line.
var (
	innermost = regexp.MustCompile(`\[(\n *"[\w.-]*",?)+\n *\]|\{\n *"\$ref": ".*"\n *\}`)
	lineBreak = regexp.MustCompile(`\n *`)
)

// Document returns the schema as a file. It is ASCII, which no shell's redirection garbles.
func (s *Schema) Document(definitions Definitions) ([]byte, error) {
	s.Dialect, s.Definitions = "http://json-schema.org/draft-07/schema#", definitions
	text, err := json.MarshalIndent(s, "", "  ")
	text = innermost.ReplaceAllFunc(text, func(lines []byte) []byte { return lineBreak.ReplaceAll(lines, []byte(" ")) })
	var ascii bytes.Buffer
	for _, r := range string(text) {
		if r < utf8.RuneSelf {
			ascii.WriteRune(r)
			continue
		}
		for _, unit := range utf16.AppendRune(nil, r) {
			fmt.Fprintf(&ascii, `\u%04x`, unit)
		}
	}
	return append(ascii.Bytes(), '\n'), err
}
