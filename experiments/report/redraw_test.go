package report_test

import (
	"context"
	"errors"
	"maps"
	"os"
	"path/filepath"
	"testing"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/experiments/report"
)

func TestRedrawRefusesAFolderInUse(t *testing.T) {
	dir, _ := run(t, withPolicies("a"), 5)
	page := filepath.Join(dir, report.PageFile)
	if err := os.Remove(page); err != nil {
		t.Fatal(err)
	}
	var refusal error
	duringTheRun := func(ctx context.Context, dir string, _ *experiments.Results) error {
		before := filesIn(t, filepath.Join(dir, "charts"))
		refusal = report.Redraw(ctx, dir)
		if !maps.Equal(before, filesIn(t, filepath.Join(dir, "charts"))) {
			t.Error("the charts of a running experiment were changed")
		}
		return nil
	}
	again := must(experiments.Load(filepath.Join(dir, "experiment.toml"),
		experiments.Override{Path: "replications", Value: "9"}))
	must(again.Run(t.Context(), experiments.Options{Out: dir, Report: duringTheRun}))
	if _, refused := errors.AsType[*experiments.InputError](refusal); !refused {
		t.Fatalf("during a run, got %v", refusal)
	}
	expectIn(t, refusal.Error(), "a run is using it")

	if err := report.Redraw(t.Context(), dir); err != nil {
		t.Fatal(err)
	}
	expectIn(t, string(must(os.ReadFile(page))), "9 replications")
	must(again.Run(t.Context(), experiments.Options{Out: dir})) // the folder is free again
}

func TestCaptionsTellInexactPredictions(t *testing.T) {
	results := sweep(1, 1)
	for i, want := range []string{"The prediction is approximate for a.", "Each prediction is approximate."} {
		policy := results.Scenarios[0].Policies[i]
		e := policy.Metrics["cost"]
		e.Analytic, e.Basis = new(100.0), experiments.Approximate
		policy.Metrics["cost"] = e
		dir := t.TempDir()
		draw(t, dir, results)
		expectIn(t, filesIn(t, dir)[report.PageFile], want)
	}
}
