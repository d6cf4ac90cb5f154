package released

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"github.com/plansim/plansim/experiments"
)

// A schema is the part of a JSON Schema that says which keys and values a file may have.
type schema struct {
	Ref                  string `json:"$ref"`
	Definitions          map[string]*schema
	Properties           map[string]*schema
	AdditionalProperties *schema
	Items, If, Then      *schema
	AllOf, AnyOf, OneOf  []*schema
	Required             []string
	Enum                 []json.RawMessage
	Default              json.RawMessage
}

// UnmarshalJSON reads true and false as schemas that name nothing.
func (s *schema) UnmarshalJSON(data []byte) error {
	if data[0] != '{' {
		return nil
	}
	type plain schema
	return json.Unmarshal(data, (*plain)(s))
}

func listFileKeys(t *testing.T, offered listing) {
	t.Helper()
	var root schema
	if err := json.Unmarshal(output(t, "schema"), &root); err != nil {
		t.Fatal(err)
	}
	lister := keyLister{listing: offered, definitions: root.Definitions, open: map[string]bool{}}
	lister.walk("file", &root)

	for _, name := range experiments.ModelNames() {
		model, err := experiments.Describe(name)
		if err != nil {
			t.Fatal(err)
		}
		listOptionalKeys(offered, name, model.Parameters)
		for _, policy := range model.Policies {
			listOptionalKeys(offered, name+"/"+policy.Kind, policy.Keys)
		}
		for _, metric := range model.Metrics {
			offered.add("metric", name, metric.Name)
		}
	}
}

func listOptionalKeys(offered listing, owner string, keys []experiments.KeyInfo) {
	for _, key := range keys {
		if !key.Required {
			offered.add("optional", owner, key.Path)
		}
		if key.Default != "" {
			offered.add("default", owner, key.Path, "=", key.Default)
		}
	}
}

type keyLister struct {
	listing
	definitions map[string]*schema
	open        map[string]bool // the definitions being walked, since one may refer to itself
}

func (l keyLister) walk(path string, s *schema) {
	if s == nil {
		return
	}
	if name, isRef := strings.CutPrefix(s.Ref, "#/definitions/"); isRef && !l.open[name] {
		l.open[name] = true
		l.walk(path, l.definitions[name])
		l.open[name] = false
	}
	if s.Properties["dist"] != nil && !strings.HasPrefix(path, "distribution") {
		l.add("key", path, "takes a distribution")
		path = "distribution"
	}
	for _, value := range s.Enum {
		l.add("key", path, "takes", string(value))
	}
	if s.Default != nil {
		l.add("key", path, "defaults to", string(s.Default))
	}
	for key, property := range s.Properties {
		if path == "file" && key != "model" {
			continue // hints for a file that names no model yet
		}
		l.add("key", path+"."+key)
		// These only repeat the keys of the parameters and the policies.
		if key != "sweep" && key != "assumes" && !strings.HasSuffix(path+"."+key, "scenario[].parameters") {
			l.walk(path+"."+key, property)
		}
	}
	l.walk(path+"[]", s.Items)
	l.walk(path+".*", s.AdditionalProperties)
	l.walk(path+condition(s.If), s.Then)
	for _, part := range slices.Concat(s.AllOf, s.AnyOf, s.OneOf) {
		l.walk(path, part)
	}
}

// condition names the model, the kind or the distribution that a part of the schema is for.
func condition(test *schema) string {
	if test == nil {
		return ""
	}
	for _, key := range []string{"model", "kind", "dist"} {
		if property := test.Properties[key]; property != nil && len(property.Enum) == 1 {
			return "(" + strings.Trim(string(property.Enum[0]), `"`) + ")"
		}
	}
	return ""
}
