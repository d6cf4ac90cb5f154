package report_test

import (
	"encoding/json"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/plansim/plansim/experiments"
	_ "github.com/plansim/plansim/experiments/builtin"
	"github.com/plansim/plansim/experiments/report"
)

// awkwardNames must all stay text.
var awkwardNames = []string{
	`<script>document.title="run"</script>`, "R&D", "=1+1", "../../up", "Порог ω", "計画 🙂", "r&d",
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func store(t *testing.T, path, text string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
}

func starter(model string) string { return must(experiments.Describe(model)).Starter }

// withPolicies returns a quick experiment with a policy of each name.
func withPolicies(names ...string) string {
	text, _, _ := strings.Cut(starter("allocation"), "[[policy]]")
	for i, name := range names {
		text += fmt.Sprintf("[[policy]]\nkind = 'fixed'\nname = '%s'\nshare = %v\n", name, 0.7+float64(i)/1000)
	}
	return text
}

// run runs an experiment with a report, and returns its folder.
func run(t *testing.T, text string, replications int) (dir string, results *experiments.Results) {
	t.Helper()
	file, dir := filepath.Join(t.TempDir(), "e.toml"), filepath.Join(t.TempDir(), "out")
	store(t, file, text)
	e, err := experiments.Load(file, experiments.Override{Path: "replications", Value: fmt.Sprint(replications)})
	if err == nil {
		results, err = e.Run(t.Context(), experiments.Options{Out: dir, Report: report.Write})
	}
	if err != nil {
		t.Fatal(err)
	}
	return dir, results
}

func draw(t *testing.T, dir string, results *experiments.Results) {
	t.Helper()
	if err := report.Write(t.Context(), dir, results); err != nil {
		t.Fatal(err)
	}
}

// filesIn returns the contents of all below a folder, by path.
func filesIn(t *testing.T, dir string) map[string]string {
	t.Helper()
	files := map[string]string{}
	err := fs.WalkDir(os.DirFS(dir), ".", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			files[path] = string(must(os.ReadFile(filepath.Join(dir, path))))
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return files
}

func expectIn(t *testing.T, text string, wanted ...string) {
	t.Helper()
	for _, want := range wanted {
		if !strings.Contains(text, want) {
			t.Errorf("%q is missing", want)
		}
	}
}

func expectNotIn(t *testing.T, text string, unwanted ...string) {
	t.Helper()
	for _, part := range unwanted {
		if strings.Contains(text, part) {
			t.Errorf("%q is there", part)
		}
	}
}

func program(t *testing.T, names ...string) string {
	t.Helper()
	for _, name := range names {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	if os.Getenv("CI") != "" {
		t.Fatalf("%s is not on the PATH", names[0])
	}
	t.Skipf("%s is not on the PATH", names[0])
	return ""
}

// sweep makes up the results of a sweep over x and y, in which b costs x*y more than a.
func sweep(xs, ys int) *experiments.Results {
	r := &experiments.Results{Format: 1, Model: "made-up", Replications: 10}
	estimate := func(mean float64) map[string]experiments.Estimate {
		return map[string]experiments.Estimate{"cost": {Mean: &mean, CI: &[2]float64{mean - 1, mean + 1}, N: 10}}
	}
	for i := range xs * ys {
		x, y := i/ys+1, i%ys+1
		more := float64(x * y)
		r.Scenarios = append(r.Scenarios, experiments.ScenarioResult{
			Name: fmt.Sprintf("x=%d, y=%d", x, y), Sweep: json.RawMessage(fmt.Sprintf(`{"x":%d,"y":%d}`, x, y)),
			Metrics: []experiments.Metric{{Name: "cost", Better: experiments.Lower}},
			Policies: []experiments.PolicyResult{
				{Name: "a", Metrics: estimate(float64(100*x + y))},
				{Name: "b", Metrics: estimate(float64(100*x+y) + more)},
			},
			Comparisons: []experiments.Comparison{{Metric: "cost", Policy: "b", Baseline: "a", Difference: more}},
			Winner: &experiments.Winner{
				Comparison: experiments.Comparison{Metric: "cost", Policy: "a", Baseline: "b", Difference: -more},
				Clear:      true,
			},
		})
	}
	return r
}
