package checks

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/plansim/plansim/experiments"
	_ "github.com/plansim/plansim/experiments/builtin"
)

const module = "github.com/plansim/plansim/"

var project = os.DirFS("../..")

// layers lists the top-level folders. Each may import itself and those after it.
var layers = []string{"cmd", "experiments", "policies", "processes", "analytics", "engine", "internal"}

// forbidden has the imports that the order of the layers would allow, but the design does not.
var forbidden = []struct {
	importer string
	imported []string
	except   []string // packages on either side that the rule leaves alone
}{
	// The runner, the report and the commands know no model.
	{"experiments", []string{"experiments/builtin", "policies/", "processes/"},
		[]string{"experiments/builtin", "processes/input"}},
	{"cmd", []string{"experiments/builtin", "policies/", "processes/"}, []string{"cmd/plansim"}},
	// The built-in models use nothing that a plug-in cannot.
	{"experiments/builtin", []string{"experiments/internal", "internal"}, nil},
	// The runner knows no file and no folder.
	{"experiments/internal/runner", []string{"experiments/internal/spec", "experiments/internal/workdir",
		"experiments/internal/tree", "experiments/internal/bind", "experiments/internal/journal"}, nil},
	// A simulation never calls the formula that it is checked against.
	{"processes", []string{"analytics/queueing"}, nil},
}

// within reports whether a package is in a folder. One that ends in a slash does not hold itself.
func within(pkg, folder string) bool {
	return pkg == folder || strings.HasPrefix(pkg, strings.TrimSuffix(folder, "/")+"/")
}

func withinAny(pkg string, folders []string) bool {
	return slices.ContainsFunc(folders, func(folder string) bool { return within(pkg, folder) })
}

func isAllowed(importer, imported string) bool {
	if withinAny(importer, []string{"bench", "examples"}) {
		return true
	}
	layer := slices.IndexFunc(layers, func(folder string) bool { return within(importer, folder) })
	if layer < 0 || !withinAny(imported, layers[layer:]) {
		return false
	}
	for _, rule := range forbidden {
		excepted := withinAny(importer, rule.except) || withinAny(imported, rule.except)
		if within(importer, rule.importer) && withinAny(imported, rule.imported) && !excepted {
			return false
		}
	}
	return true
}

// filesEnding returns the project's files by their paths.
func filesEnding(t *testing.T, suffix string) map[string]string {
	t.Helper()
	files := map[string]string{}
	err := fs.WalkDir(project, ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() && name != "." && strings.HasPrefix(entry.Name(), ".") {
			return fs.SkipDir
		}
		if err == nil && strings.HasSuffix(name, suffix) {
			var text []byte
			text, err = fs.ReadFile(project, name)
			files[name] = string(text)
		}
		return err
	})
	if err != nil || len(files) == 0 {
		t.Fatalf("%d files end in %s: %v", len(files), suffix, err)
	}
	return files
}

func TestImportsPointOneWay(t *testing.T) {
	for name, text := range filesEnding(t, ".go") {
		file, err := parser.ParseFile(token.NewFileSet(), name, text, parser.ImportsOnly)
		if err != nil {
			t.Fatal(err)
		}
		for _, spec := range file.Imports {
			imported, _ := strconv.Unquote(spec.Path.Value)
			if imported == "C" || imported == "unsafe" {
				t.Errorf("%s imports %s; the project is pure, documented Go", name, imported)
			}
			imported, ours := strings.CutPrefix(imported, module)
			if ours && !strings.HasSuffix(name, "_test.go") && !isAllowed(path.Dir(name), imported) {
				t.Errorf("%s may not import %s", name, imported)
			}
		}
	}
}

func TestTheRulesForbidWhatTheyShould(t *testing.T) {
	for _, pair := range [][2]string{
		{"engine/random", "analytics"}, {"internal/names", "processes/input"},
		{"processes/coordination", "policies/threshold"}, {"processes/maintenance", "analytics/queueing"},
		{"policies/threshold", "experiments"}, {"experiments", "processes/coordination"},
		{"experiments/internal/bind", "cmd/cli"}, {"experiments/internal/runner", "experiments/internal/spec"},
		{"experiments/builtin", "internal/names"}, {"cmd/cli", "experiments/builtin"}, {"newcomer", "engine"},
	} {
		if isAllowed(pair[0], pair[1]) {
			t.Errorf("%s may import %s", pair[0], pair[1])
		}
	}
}

func TestTheRunnerAndTheCommandsNameNoModel(t *testing.T) {
	for name, text := range filesEnding(t, ".go") {
		if strings.HasSuffix(name, "_test.go") || within(name, "experiments/builtin") ||
			(!within(name, "experiments") && !within(name, "cmd")) {
			continue
		}
		if within(name, "cmd/internal/vocabulary") { // its "lifecycle" is a column of an event log
			continue
		}
		for _, model := range experiments.ModelNames() {
			if strings.Contains(text, strconv.Quote(model)) {
				t.Errorf("%s names the model %q", name, model)
			}
		}
	}
}
