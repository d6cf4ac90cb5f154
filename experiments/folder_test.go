package experiments_test

import (
	"context"
	"encoding/csv"
	"fmt"
	"io/fs"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/experiments"
)

func contents(t *testing.T, dir string) map[string]string {
	t.Helper()
	files := map[string]string{}
	err := fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			var text []byte
			text, err = os.ReadFile(filepath.Join(dir, name))
			files[name] = string(text)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return files
}

// records reads a CSV file's rows by the names of its columns.
func records(t *testing.T, text string) (rows []map[string]string) {
	t.Helper()
	lines, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for _, line := range lines[1:] {
		row := map[string]string{}
		for i, cell := range line {
			row[lines[0][i]] = cell
		}
		rows = append(rows, row)
	}
	return rows
}

func number(cell string) float64 {
	x, err := strconv.ParseFloat(cell, 64)
	if err != nil {
		return math.NaN()
	}
	return x
}

func TestTheFolderAgreesWithItself(t *testing.T) {
	dir, e := t.TempDir(), load(t, errandFile+rivals+"[sweep]\ndeadline = [1, 2]", "policy.short.name", `'=1+1, "x"'`)
	results := run(t, e, experiments.Options{Out: dir})
	files := contents(t, dir)
	names := slices.Sorted(maps.Keys(files))
	if !slices.Equal(names, []string{
		"experiment.toml", "replications.csv", "results.json", "summary.csv", "work/1-of-1.journal", "work/1-of-1.lock",
		"work/plans.journal", "work/plans.lock",
	}) {
		t.Fatalf("files %v", names)
	}
	const inCSV = `'=1+1, "x"`
	rows := records(t, files["replications.csv"])
	var times []float64
	for _, row := range rows {
		if row["scenario"] == "deadline=2" && row["policy"] == inCSV {
			times = append(times, number(row["time"]))
		}
	}
	mean, sd := stat.MeanStdDev(times, nil)
	summary := records(t, files["summary.csv"])[9]
	want := results.Scenarios[1].Policies[1].Metrics["time"]
	if len(rows) != 2*3*500 || math.Abs(mean-*want.Mean) > 1e-12 || math.Abs(sd/math.Sqrt(500)-*want.SE) > 1e-12 {
		t.Errorf("%d rows with mean %v and sd %v, but the results have %v ± %v", len(rows), mean, sd, *want.Mean,
			*want.SE)
	}
	if summary["policy"] != inCSV || number(summary["mean"]) != *want.Mean || summary["sweep.deadline"] != "2" ||
		summary["baseline"] != "long" {
		t.Errorf("summary row %v", summary)
	}
	traced, err := e.Trace(t.Context(), experiments.Trial{Scenario: "2", Policy: "2", Replication: 17},
		func(engine.Record) {})
	if err != nil || traced.Values[0] != times[16] {
		t.Errorf("traced %+v, error %v; the file has %v", traced, err, times[16])
	}
}

func TestTheStoredExperimentRepeatsTheRun(t *testing.T) {
	path, dir := write(t, sweptFile), t.TempDir()
	if err := os.WriteFile(filepath.Join(filepath.Dir(path), "walks.csv"), []byte("hours\n1\n4\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	e, err := experiments.Load(path,
		overrides([]string{"seed", "9", "walk", `{dist="empirical", file="walks.csv", column="hours"}`,
			"scenario", "[]", "sweep.walk.file", `["walks.csv", "./walks.csv"]`})...)
	if err != nil {
		t.Fatal(err)
	}
	run(t, e, experiments.Options{Out: dir})
	first := contents(t, dir)
	e, err = experiments.Load(filepath.Join(dir, "experiment.toml"))
	if err != nil {
		t.Fatal(err)
	}
	run(t, e, experiments.Options{Out: dir})
	for _, name := range []string{"experiment.toml", "replications.csv", "summary.csv"} {
		if contents(t, dir)[name] != first[name] {
			t.Errorf("%s changed", name)
		}
	}
}

func TestGoingFromTenToTwentyReplicationsKeepsTheFirstTen(t *testing.T) {
	dir := t.TempDir()
	var rows []string
	for _, n := range []string{"10", "20"} {
		run(t, load(t, errandFile+rivals, "replications", n), experiments.Options{Out: dir})
		rows = append(rows, contents(t, dir)["replications.csv"])
	}
	if !strings.HasPrefix(rows[1], rows[0]) || strings.Count(rows[0], "\n") != 31 ||
		strings.Count(rows[1], "\n") != 61 {
		t.Errorf("%s\nthen\n%s", rows[0], rows[1])
	}
}

func TestAFolderThatIsNotThisRunsIsRefusedAndLeftAlone(t *testing.T) {
	stored, data := t.TempDir(), filepath.Join(folderWith(t, "walks.csv", "hours\n1\n"), "walks.csv")
	walk := []string{"walk", fmt.Sprintf(`{ dist = "empirical", file = '%s', column = "hours" }`, data)}
	refused := func(dir, want string, set ...string) {
		t.Helper()
		before := contents(t, dir)
		_, err := load(t, errandFile, set...).Run(t.Context(), experiments.Options{Out: dir})
		if !strings.Contains(fmt.Sprint(err), want) || !maps.Equal(contents(t, dir), before) {
			t.Errorf("%s: error %v, and the folder has %v", want, err, slices.Collect(maps.Keys(contents(t, dir))))
		}
	}
	run(t, load(t, errandFile, walk...),
		experiments.Options{Out: stored, Report: func(context.Context, string, *experiments.Results) error {
			refused(stored, "another run is using it", walk...)
			return nil
		}})
	refused(stored, "a different experiment", append(walk, "seed", "2")...)
	refused(folderWith(t, "experiment.toml", errandFile), "it has a file experiment.toml")
	refused(folderWith(t, "summary.csv", "mine"), "it has a file summary.csv")
	if err := os.WriteFile(data, []byte("hours\n2\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	refused(stored, "data files have changed", walk...)
	for _, name := range []string{"experiment.toml", "results.json", "summary.csv", "replications.csv"} {
		if err := os.Remove(filepath.Join(stored, name)); err != nil {
			t.Fatal(err)
		}
	}
	refused(stored, "its journal is of a different experiment")
}

func TestAnExperimentThatASolverRefusedDoesNotKeepItsFolder(t *testing.T) {
	options := experiments.Options{Out: t.TempDir()}
	if _, err := load(t, errandFile+rivals, "policy.long.detour", "1001").Run(t.Context(), options); err == nil {
		t.Fatal("no refusal")
	}
	run(t, load(t, errandFile+rivals), options)
}

func folderWith(t *testing.T, name, text string) string {
	t.Helper()
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return dir
}
