package builtin_test

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"testing"

	"github.com/plansim/plansim/experiments"
)

func TestRestoredPoliciesDecideAsTheSolvedOnesDid(t *testing.T) {
	if os.Getenv("CI") == "" || testing.Short() {
		t.Skip("long; set CI to run it")
	}
	starters, _ := filepath.Glob("starters/*.toml")
	everyKey, _ := filepath.Glob("testdata/*-every-*.toml")
	for _, file := range append(starters, everyKey...) {
		dir := t.TempDir()
		runInto := func(dir, replications string) []byte {
			e, err := experiments.Load(file, experiments.Override{Path: "replications", Value: replications})
			if err != nil {
				t.Fatal(err)
			}
			results, err := e.Run(t.Context(), experiments.Options{Out: dir})
			if err != nil {
				t.Fatal(err)
			}
			text, _ := json.Marshal(results.Scenarios) // Run has stored it as JSON
			return text
		}
		runInto(dir, "1")
		if !bytes.Equal(runInto(dir, "40"), runInto(t.TempDir(), "40")) {
			t.Errorf("%s: the results differ from a fresh run's", file)
		}
	}
}
