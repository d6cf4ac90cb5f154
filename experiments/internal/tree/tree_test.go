package tree_test

import (
	"encoding/json"
	"fmt"
	"reflect"
	"strings"
	"testing"

	"github.com/pelletier/go-toml/v2"

	"github.com/plansim/plansim/experiments/internal/tree"
)

const document = `z = 0x10 # first
a."b.c" = 1_000.5e-2
text = "quote \" tab \t é \u007f"
stage = [
  { name = "one", next = { two = 0.5 } },
  { name = "one.b", teams = [
    1,
    -2,
  ] },
]
empty = {}

[[policy]]
kind = "fixed"
[policy.assumes]
huge = 1e300
[[policy]]
flag = true
`

func parse(t testing.TB, text string) *tree.Node {
	t.Helper()
	root, err := tree.Parse(text)
	if err != nil {
		t.Fatalf("line %d: %v in\n%s", err.Line, err, text)
	}
	return root
}

func TestValuesKnowTheirLines(t *testing.T) {
	root := parse(t, document)
	for path, want := range map[string]string{
		"z":                         "1: 16",
		"a.b.c":                     "2: 10.005",
		"stage.one.next.two":        "5: 0.5",
		"stage.one.b.teams.2":       "8: -2",
		"stage.1.next.missing":      "5: { two = 0.5 }",
		"policy.fixed.assumes.huge": "16: 1e+300",
		"policy.2":                  "17: { flag = true }",
	} {
		if n := root.Nearest(path); fmt.Sprintf("%d: %s", n.Origin.Line, n) != want {
			t.Errorf("%s is %d: %s, want %s", path, n.Origin.Line, n, want)
		}
	}
}

func TestWithLeavesTheOriginalAlone(t *testing.T) {
	root := parse(t, document)
	before := root.Document()
	changed, err := root.With("stage.one.next.three", tree.NewInteger(7, tree.Origin{}))
	if err != nil || changed.Nearest("stage.one.next").String() != "{ two = 0.5, three = 7 }" ||
		root.Document() != before {
		t.Errorf("error %v; changed to\n%s", err, changed.Document())
	}
	for path, want := range map[string]string{
		"stage.on.x": `did you mean "one"?`, "z.x": "cannot step into 16", "a..b": "not a path",
	} {
		if _, err := root.With(path, root); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: error %v, want %q", path, err, want)
		}
	}
}

func TestSyntaxErrorsNameTheLineAndTheCure(t *testing.T) {
	var manyKeys strings.Builder
	for i := range 10_001 {
		fmt.Fprintf(&manyKeys, "k%d = 1\n", i)
	}
	for text, want := range map[string]string{
		"a = 1\na = 2":                       "2: already been defined",
		"a = [1]\na = [2]":                   "2: defined",
		"a = {b = 1}\na = {c = 2}":           "2: defined",
		"a.b = 1\na = 2":                     "2: defined",
		"[[a]]\nb = 1\n[c]\n[a]":             "4: defined",
		"a = 1 b\nc = " + nested(1_000_000):  "1: nested more than",
		"\nmodel = coordination":             `2: put text in "quotes"`,
		"model = “x”":                        "1: straight quotes",
		"rate = 0,2":                         "1: write numbers as 0.5",
		"rate = .2":                          "1: digits on both sides",
		`file = "C:\data\x.csv"`:             "1: single quotes",
		"a = 1\n[b\nc = 1":                   "2: not valid TOML",
		"a = 1\nb =\nc = 1":                  "2: not valid TOML",
		"a = 1\nb\nc = 1":                    "2: not valid TOML",
		"a = 1\nb = 'x\nc = 1":               "2: not valid TOML",
		"a = [\n1,\n2 3,\n]":                 "3: not valid TOML",
		"a = 1\n[[b]\nc = 1":                 "2: not valid TOML",
		"```toml\na = 1\n```":                "1: lines of backticks",
		"seed: 1":                            "1: key = value",
		"n = 99999999999999999999":           "1: not valid TOML",
		"a = " + nested(40):                  "1: nested more than 32",
		"a = " + nested(1_000_000):           "1: nested more than",
		strings.Repeat("a.", 1000) + "a = 1": "1: nested more than 32",
		manyKeys.String():                    "10001: more than 10000 keys",
	} {
		line, phrase, _ := strings.Cut(want, ": ")
		if _, err := tree.Parse(text); err == nil || fmt.Sprint(err.Line) != line ||
			!strings.Contains(err.Message, phrase) {
			t.Errorf("%.40q: got %+v, want %s", text, err, want)
		}
	}
}

func nested(depth int) string { return strings.Repeat("[", depth) + strings.Repeat("]", depth) }

// What another library takes for TOML must be read, and what we write must mean the same to it.
func FuzzDocumentKeepsTheMeaning(f *testing.F) {
	for _, seed := range []string{
		document, "a = [[], [{}], 1979-05-27]\n'' = -inf\nb = -0.0", "[a.b]\n[[a.c]]\n[[a.c.d]]\n[a]\nx = '''\n'''",
		"a = { b.c = 1, d = [{ e.f = 2 }, { e.f = [3] }],\n g = \"\\e\\x41\", }\r\nh = 0o7\r\n",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		var original, rewritten map[string]any
		if len(text) > 300 || strings.Contains(text, "nan") || toml.Unmarshal([]byte(text), &original) != nil {
			_, _ = tree.Parse(text) // it must not panic
			return
		}
		root, syntaxError := tree.Parse(text)
		if syntaxError != nil && strings.Contains(syntaxError.Message, "which is the limit") {
			return
		} else if syntaxError != nil {
			t.Fatalf("%q: %v", text, syntaxError)
		}
		if err := toml.Unmarshal([]byte(root.Document()), &rewritten); err != nil ||
			!reflect.DeepEqual(original, rewritten) {
			t.Fatalf("%v: %q became %q", err, text, root.Document())
		}
		if again := parse(t, root.Document()).Document(); again != root.Document() {
			t.Fatalf("%q became %q", root.Document(), again)
		}
		if !strings.Contains(text, "inf") && !json.Valid(root.JSON()) {
			t.Fatalf("%q is not JSON", root.JSON())
		}
	})
}
