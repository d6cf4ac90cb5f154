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

// mayImport lists for each folder the folders whose packages it may import. The most
// specific entry applies.
var mayImport = map[string][]string{
	"engine":                {"engine"},
	"processes":             {"engine", "processes", "internal/names", "internal/business", "internal/queues", "internal/stints"},
	"experiments":           {"engine", "processes/input", "experiments/internal", "experiments/chart", "internal/datafile", "internal/stats"},
	"experiments/report":    {"engine", "experiments", "internal/wording"},
	"experiments/builtin":   {"engine", "analytics", "processes", "experiments", "internal/policies", "internal/queues", "internal/stats"},
	"experiments/reproduce": {"experiments"},
	"experiments/modeltest": {"engine", "experiments"},
	"examples":              {"engine", "analytics", "processes", "experiments", "cmd/cli"},
	"cmd":                   {"engine", "experiments", "cmd", "internal/wording", "internal/tickets", "internal/calibrate", "internal/datafile", "internal/fit"},
	"cmd/plansim":           {"cmd/cli", "experiments/builtin"},
	"internal/policies":     {"engine", "analytics", "processes", "internal/policies", "internal/stats", "internal/names", "internal/business", "internal/queues", "internal/stints"},
	"internal/fit":          {"engine/random"},
	"internal/names":        {"processes/input"},
	"internal/business":     {"internal/names"},
	"internal/tickets":      {"internal/datafile", "internal/fit", "internal/wording"},
	"internal/calibrate":    {"engine/random", "analytics", "internal/stats", "internal/calibrate", "internal/tickets", "internal/wording", "internal/datafile", "internal/fit"},
	"internal/wording":      {"experiments"},
	"bench":                 {"engine", "bench"},
}

// basics import nothing of ours, so anything may import them.
var basics = []string{"internal/numeric", "internal/reuse", "internal/shell", "internal/spelling"}

func within(pkg, folder string) bool { return pkg == folder || strings.HasPrefix(pkg, folder+"/") }

func isAllowed(importer, imported string) bool {
	if within(imported, "experiments/builtin") {
		return importer == "cmd/plansim" || within(importer, "examples")
	}
	if slices.Contains(basics, imported) {
		return importer != "engine" && !slices.Contains(basics, importer)
	}
	folder := importer
	for mayImport[folder] == nil && folder != "." {
		folder = path.Dir(folder)
	}
	return slices.ContainsFunc(mayImport[folder], func(allowed string) bool { return within(imported, allowed) })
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
			if imported, ours := strings.CutPrefix(imported, module); ours && !strings.HasSuffix(name, "_test.go") && !isAllowed(path.Dir(name), imported) {
				t.Errorf("%s may not import %s", name, imported)
			}
		}
	}
}

func TestTheRulesForbidWhatTheyShould(t *testing.T) {
	for _, pair := range [][2]string{
		{"engine/random", "analytics"}, {"analytics", "engine"}, {"processes/coordination", "internal/policies/threshold"},
		{"internal/policies/threshold", "experiments"}, {"experiments", "processes/coordination"}, {"experiments/internal/bind", "cmd/cli"},
		{"cmd/cli", "experiments/builtin"}, {"newcomer", "engine"},
	} {
		if isAllowed(pair[0], pair[1]) {
			t.Errorf("%s may import %s", pair[0], pair[1])
		}
	}
}

func TestTheRunnerAndTheCommandsNameNoModel(t *testing.T) {
	for name, text := range filesEnding(t, ".go") {
		if strings.HasSuffix(name, "_test.go") || within(name, "experiments/builtin") || (!within(name, "experiments") && !within(name, "cmd")) {
			continue
		}
		for _, model := range experiments.ModelNames() {
			if strings.Contains(text, strconv.Quote(model)) {
				t.Errorf("%s names the model %q", name, model)
			}
		}
	}
}
