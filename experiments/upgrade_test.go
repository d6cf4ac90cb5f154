package experiments_test

import (
	"context"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/processes/input"
)

// laterBuild makes the growing model behave as a later build of it might.
var laterBuild bool

// The later growing model measures more, solves to another plan and refuses what it took before.
func init() {
	model := &experiments.Model[struct{}, float64]{
		Name: "growing",
		Check: func(_ *struct{}, report *input.Report) {
			if laterBuild && strictBuild {
				report.Errorf("", "is out of fashion")
			}
		},
		Metrics: func(*struct{}) []experiments.Metric {
			metrics := []experiments.Metric{{Name: "old", Better: experiments.Lower}, {Name: "older"}}
			if laterBuild {
				return slices.Insert(metrics, newMetricAt, experiments.Metric{Name: "new"})
			}
			return metrics
		},
		Simulate: func(_ context.Context, run *experiments.Replication, _ *struct{}, rule float64) error {
			run.Record("old", rule*run.Source.Stream("x").Float64())
			run.Record("older", rule)
			if laterBuild {
				run.Record("new", -1)
			}
			return nil
		},
	}
	experiments.Register(model)
	experiments.AddPolicy(model, experiments.Policy[struct{}, float64, struct{}]{
		Kind: "grow",
		Solve: func(context.Context, experiments.Problem[struct{}, struct{}]) (experiments.Solution[float64], error) {
			plan := 1.0
			if laterBuild && strictBuild {
				plan = 2
			}
			return experiments.Solution[float64]{Rule: plan, Plan: plan}, nil
		},
	})
}

var (
	strictBuild bool // the later build has other checks and plans too
	newMetricAt int
)

const growing = "model = 'growing'\nreplications = 9\npolicy = [{ kind = 'grow' }, { kind = 'grow', name = 'b' }]"

// upgrade makes a folder's journals those of an earlier build, and this build the later one.
// The first release did not name the metrics, and later builds only append to those.
func upgrade(t *testing.T, dir string, firstRelease bool) {
	t.Helper()
	journals, _ := filepath.Glob(filepath.Join(dir, "work", "*.journal"))
	for _, path := range journals {
		name := "work/" + filepath.Base(path)
		put(t, dir, name, reopened(t, path, "build", `"v0.0.1 #1"`))
		if firstRelease {
			put(t, dir, name, rewritten(t, path, `,"metrics":.*`, "}"))
		}
	}
	laterBuild, newMetricAt = true, 0
	if firstRelease {
		newMetricAt = 2
	}
}

func TestALaterBuildMergesShardsWithTheirOwnPlansAndMetrics(t *testing.T) {
	defer func() { laterBuild, strictBuild = false, false }()
	for _, firstRelease := range []bool{false, true} {
		laterBuild, strictBuild = false, true
		e, dir, single := load(t, growing), t.TempDir(), t.TempDir()
		run(t, e, experiments.Options{Out: single})
		runShards(t, e, dir, 2, 1, 2)
		upgrade(t, dir, firstRelease)
		said, err := merge(t, dir)
		if err != nil || !strings.Contains(said, "warning: the shards were made by plansim v0.0.1") {
			t.Fatalf("it said %q; error %v", said, err)
		}
		if !maps.Equal(outputs(t, dir), outputs(t, single)) {
			t.Errorf("first release %t: the files differ from the earlier build's", firstRelease)
		}
	}
}

func TestALaterBuildCarriesOnWithTheFoldersMetrics(t *testing.T) {
	defer func() { laterBuild = false }()
	for _, firstRelease := range []bool{false, true} {
		laterBuild = false
		dir, single := t.TempDir(), t.TempDir()
		run(t, load(t, growing), experiments.Options{Out: single})
		run(t, load(t, growing, "replications", "4"), experiments.Options{Out: dir})
		upgrade(t, dir, firstRelease)
		for range 2 {
			run(t, load(t, growing), experiments.Options{Out: dir})
			if !maps.Equal(outputs(t, dir), outputs(t, single)) {
				t.Errorf("first release %t: the files differ from the earlier build's", firstRelease)
			}
		}
		_, err := load(t, growing, "objective.minimise", "new").Run(t.Context(), experiments.Options{Out: dir})
		if !strings.Contains(fmt.Sprint(err), "a build that did not measure new") {
			t.Errorf("error %v", err)
		}
	}
}
