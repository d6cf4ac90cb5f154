package experiments_test

import (
	"context"
	"errors"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/experiments"
)

// outputs are a folder's files less the work and the provenance.
func outputs(t *testing.T, dir string) map[string]string {
	t.Helper()
	files := contents(t, dir)
	maps.DeleteFunc(files, func(name, _ string) bool { return strings.HasPrefix(name, "work/") })
	files["results.json"], _, _ = strings.Cut(files["results.json"], `"provenance"`)
	return files
}

var resumable = map[string]string{
	"a fixed number": errandFile + noisyRivals + "[sweep]\ndeadline = [1, 2]",
	"both goals": errandFile + noisyRivals + `[sweep]
deadline = [1, 2]
[precision]
metric = "time"
relative = 0.05
[select]
metric = "time"
indifference = 0.1`,
}

func TestARunCarriesOnFromAnyPointAndGivesTheSameFiles(t *testing.T) {
	for name, text := range resumable {
		unbroken, draws := t.TempDir(), random.NewSource(1, 1).Stream(name)
		run(t, load(t, text), experiments.Options{Out: unbroken})
		want, journal := outputs(t, unbroken), contents(t, unbroken)["work/1-of-1.journal"]

		for trial := range 12 {
			dir := t.TempDir()
			interrupt(t, load(t, text), dir, 1+draws.IntN(900))
			if cut := draws.IntN(len(journal)); trial%3 > 0 {
				damaged := []byte(journal[:cut]) // torn
				if trial%3 == 2 {
					damaged = []byte(journal)
					damaged[cut] ^= 4
				}
				if err := os.WriteFile(filepath.Join(dir, "work", "1-of-1.journal"), damaged, 0o600); err != nil {
					t.Fatal(err)
				}
			}
			run(t, load(t, text), experiments.Options{Out: dir, Workers: 1 + trial%4})
			if !maps.Equal(outputs(t, dir), want) {
				t.Errorf("%s, trial %d: the files differ from an unbroken run's", name, trial)
			}
		}
	}
}

// interrupt cancels a run once so many replications are done.
func interrupt(t *testing.T, e *experiments.Experiment, dir string, after int) {
	t.Helper()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, err := e.Run(ctx, experiments.Options{Out: dir, Workers: 1,
		Progress: func(stage experiments.Stage, done, _ int) {
			if stage == experiments.Simulating && done >= after {
				cancel()
			}
		}})
	if !errors.Is(err, context.Canceled) {
		t.Fatalf("the run was not interrupted after %d: %v", after, err)
	}
}

func TestSavedWorkIsNotDoneAgain(t *testing.T) {
	dir := t.TempDir()
	for _, step := range []struct {
		replications        string
		solves, simulations int64
	}{{"100", 3, 300}, {"250", 0, 450}, {"250", 0, 0}, {"40", 0, 0}} {
		solves.Store(0)
		simulations.Store(0)
		e := load(t, errandFile+rivals, "replications", step.replications)
		run(t, e, experiments.Options{Out: dir})
		if solves.Load() != step.solves || simulations.Load() != step.simulations {
			t.Errorf("%+v, but there were %d solves and %d simulations", step, solves.Load(), simulations.Load())
		}
		fresh := t.TempDir()
		run(t, e, experiments.Options{Out: fresh})
		if !maps.Equal(outputs(t, dir), outputs(t, fresh)) {
			t.Errorf("%+v: the files differ from a fresh run's", step)
		}
	}
}

func TestAnUndecidedSelectionCarriesOnUnderAHigherLimit(t *testing.T) {
	limited := func(most string) *experiments.Experiment {
		return load(t, openEnded+noisyRivals, "select",
			"{ metric = 'time', indifference = 0.05, max_replications = "+most+" }", "precision",
			"{ metric = 'time', relative = 0.02 }")
	}
	dir, fresh := t.TempDir(), t.TempDir()
	if run(t, limited("31"), experiments.Options{Out: dir}).Scenarios[0].Selection.Decided {
		t.Fatal("decided at once")
	}
	run(t, limited("1e5"), experiments.Options{Out: dir})
	run(t, limited("1e5"), experiments.Options{Out: fresh})
	if !maps.Equal(outputs(t, dir), outputs(t, fresh)) {
		t.Error("the files differ from a fresh run's")
	}
	if _, err := limited("31").Run(t.Context(), experiments.Options{Out: fresh}); err == nil ||
		!strings.Contains(err.Error(), "dropped a policy") {
		t.Errorf("lowering the limit again gave %v", err)
	}
}
