package bind

import (
	"bytes"
	"strings"
	"testing"

	validator "github.com/santhosh-tekuri/jsonschema/v6"
	"pgregory.net/rapid"

	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/experiments/internal/jsonschema"
	"github.com/plansim/plansim/experiments/internal/tree"
	_ "github.com/plansim/plansim/internal/seeded"
)

// oddKeys has shapes that a plug-in may use and the built-in models do not.
type oddKeys struct {
	Colours []string              `key:"colours,optional,single" oneof:"red,auto"`
	Grid    [][]int               `key:"grid,optional,single" min:"1" auto:"0"`
	Gaps    []random.Distribution `key:"gaps,optional,single" above:"0"`
	Flags   map[string]bool       `key:"flägs/~,optional"`
	Parts   []struct {
		Name string  `key:"name"`
		Size float64 `key:"size" max:"2" default:"1"`
	} `key:"parts,optional,single"`
	Next *oddKeys `key:"next"`
}

func oddValue(t *rapid.T, depth int) string {
	leaves := []string{
		"0", "1", "2.5", "true", "'red'", "'auto'", "[]", "{}", "{ name = 'a' }", "{ dist = 'exponential', mean = 1 }",
		"{ dist = 'gamma', mean = 1 }",
	}
	switch shape := rapid.IntRange(0, 3).Draw(t, "shape"); {
	case depth > 0 && shape == 2:
		return "[" + strings.Join([]string{oddValue(t, depth-1),
			oddValue(t, depth-1)}[:rapid.IntRange(1, 2).Draw(t, "items")], ", ") + "]"
	case depth > 0 && shape == 3:
		return "{ " + oddEntry(t, depth-1) + " }"
	default:
		return rapid.SampledFrom(leaves).Draw(t, "leaf")
	}
}

func oddEntry(t *rapid.T, depth int) string {
	keys := []string{"colours", "grid", "gaps", "'flägs/~'", "parts", "next", "size"}
	return rapid.SampledFrom(keys).Draw(t, "key") +
		" = " + oddValue(t, depth)
}

func TestTheSchemaAcceptsWhatFillDoes(t *testing.T) {
	definitions := jsonschema.Definitions{}
	place := PlaceOf[oddKeys](definitions, "odd")
	text, err := (&jsonschema.Schema{AllOf: []*jsonschema.Schema{place.Value, place.Complete}}).Document(definitions)
	if err != nil {
		t.Fatal(err)
	}
	document, err := validator.UnmarshalJSON(bytes.NewReader(text))
	if err != nil {
		t.Fatal(err)
	}
	compiler := validator.NewCompiler()
	if err := compiler.AddResource("odd.json", document); err != nil {
		t.Fatal(err)
	}
	schema := compiler.MustCompile("odd.json")
	rapid.Check(t, func(t *rapid.T) {
		for range 20 {
			entry := oddEntry(t, 3)
			table, _ := tree.Parse(entry)
			var faults []Fault
			Fill(&Binder{OnError: func(f Fault) { faults = append(faults, f) }}, table, "", new(oddKeys))
			err := schema.Validate(plain(table))
			if err == nil && strings.HasPrefix(entry, "next") {
				continue // a struct within itself is not asked for its required keys
			}
			if (err == nil) != (faults == nil) {
				t.Fatalf("%s: the schema says %v, and Fill %v", entry, err, faults)
			}
		}
	})
}
