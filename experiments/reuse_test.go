package experiments_test

import (
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/experiments"
)

const twoScenarios = errandFile + noisyRivals + `[[scenario]]
name = "near"
[[scenario]]
name = "far"
parameters = { "walk.mean" = 2, deadline = 3 }
`

// reuses runs an experiment into a folder that has another, and holds it to the work that it should take and
// to the files of a fresh run.
func reuses(t *testing.T, e *experiments.Experiment, dir string, wantSolves, wantSimulations int64) {
	t.Helper()
	solves.Store(0)
	simulations.Store(0)
	run(t, e, experiments.Options{Out: dir, Reuse: true, Workers: 3})
	if solves.Load() != wantSolves || simulations.Load() != wantSimulations {
		t.Errorf("%d solves and %d simulations, want %d and %d", solves.Load(), simulations.Load(), wantSolves,
			wantSimulations)
	}
	fresh := t.TempDir()
	run(t, e, experiments.Options{Out: fresh})
	if _, err := os.Stat(filepath.Join(dir, "work", "earlier")); err == nil ||
		!maps.Equal(outputs(t, dir), outputs(t, fresh)) {
		t.Error("the files differ from a fresh run's, or the earlier work is still there")
	}
}

func TestOnlyWhatHasChangedIsDoneAgain(t *testing.T) {
	const another = "[[policy]]\nkind = 'route'\nname = 'new'\ndetour = 9\n"
	for name, c := range map[string]struct {
		text                string
		set                 []string
		solves, simulations int64
	}{
		"a policy in front":  {strings.Replace(twoScenarios, "[[policy]]", another+"[[policy]]", 1), nil, 2, 1000},
		"a changed policy":   {twoScenarios, []string{"policy.best.detour", "0.01"}, 2, 1000},
		"a belief":           {twoScenarios, []string{"policy.best.assumes.deadline", "3"}, 2, 1000},
		"a changed scenario": {twoScenarios, []string{"scenario.far.parameters.deadline", "4"}, 3, 1500},
		"other names, and more replications": {
			twoScenarios, []string{"policy.best.name", "x", "scenario.near.name", "y", "replications", "510"}, 0, 60,
		},
	} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			run(t, load(t, twoScenarios), experiments.Options{Out: dir})
			reuses(t, load(t, c.text, c.set...), dir, c.solves, c.simulations)
		})
	}
}

func TestShardsAndDroppedPoliciesAreReusedAsFarAsTheyGo(t *testing.T) {
	dir := t.TempDir()
	runShards(t, load(t, twoScenarios), dir, 4, 1, 2, 4)
	reuses(t, load(t, twoScenarios, "policy.best.name", "x"), dir, 0, 2*3*125)

	dir = t.TempDir()
	selecting := load(t, errandFile+noisyRivals, "select", "{ metric = 'time', indifference = 1 }",
		"policy.close.detour", "1")
	run(t, selecting, experiments.Options{Out: dir})
	reuses(t, load(t, errandFile+noisyRivals, "policy.close.detour", "1"), dir, 0, 2*470)
}

func TestADesignIsDoneAgainAndLeavesNoFileBehind(t *testing.T) {
	const design = "[design]\nmethod = 'latin-hypercube'\npoints = 4\nvary.deadline = [0.5, 1]\n"
	dir := t.TempDir()
	run(t, load(t, errandFile+noisyRivals+design), experiments.Options{Out: dir})
	reuses(t, load(t, errandFile+noisyRivals+design, "policy.best.detour", "3"), dir, 1+4*3, (1+4*3)*500)
	reuses(t, load(t, errandFile+noisyRivals, "policy.best.detour", "3"), dir, 0, 0)
}

func TestReuseSurvivesAnInterruptionAndARefusal(t *testing.T) {
	dir := t.TempDir()
	run(t, load(t, twoScenarios), experiments.Options{Out: dir})
	options := experiments.Options{Out: dir, Reuse: true}
	if _, err := load(t, twoScenarios, "policy.best.detour", "1001").Run(t.Context(), options); err == nil {
		t.Fatal("no refusal")
	}
	interrupt(t, load(t, twoScenarios, "policy.best.detour", "1"), dir, 100)
	reuses(t, load(t, twoScenarios, "policy.best.detour", "3"), dir, 2, 1000)
}

func TestSeriesAreReusedToo(t *testing.T) {
	info, _ := experiments.Describe("coordination")
	for _, record := range []string{"{ events = 1 }", "{ series = true }"} {
		set := []string{"scenario", "[]", "sweep", "{}", "replications", "120", "record", record}
		dir, fresh := t.TempDir(), t.TempDir()
		first := "[{ kind = 'every' }, { kind = 'release-based' }]"
		run(t, load(t, info.Starter, append(set, "policy", first)...), experiments.Options{Out: dir})
		e := load(t, info.Starter, append(set, "policy", "[{ kind = 'release-based' }]")...)
		reused := run(t, e, experiments.Options{Out: dir, Reuse: true}).Scenarios[0].Policies[0].OverTime()
		want := run(t, e, experiments.Options{Out: fresh}).Scenarios[0].Policies[0].OverTime()
		if len(want) == 0 || !reflect.DeepEqual(reused, want) || !maps.Equal(outputs(t, dir), outputs(t, fresh)) {
			t.Errorf("%s: the series or the files differ from a fresh run's", record)
		}
	}
}

func TestARefusedFolderSaysWhatDiffers(t *testing.T) {
	dir := t.TempDir()
	run(t, load(t, twoScenarios), experiments.Options{Out: dir})
	before := contents(t, dir)
	changed := strings.Replace(twoScenarios, `name = "close"`, `name = "closer"`, 1)
	e := load(t, changed, "seed", "2", "scenario.far.parameters.deadline", "4", "replications", "7")
	const differences = "\n  seed was 1, and is now 2\n  policy.closer is new\n  policy.close is gone\n" +
		"  scenario.far.parameters.deadline was 3, and is now 4"
	for reuse, cure := range map[bool]string{false: "give run --reuse", true: "none of its work can be reused"} {
		_, err := e.Run(t.Context(), experiments.Options{Out: dir, Reuse: reuse})
		if text := fmt.Sprint(err); !strings.Contains(text, cure) || !strings.HasSuffix(text, differences) {
			t.Errorf("error %v", err)
		}
	}
	if !maps.Equal(contents(t, dir), before) {
		t.Error("the folder changed")
	}
}

func TestTheSummaryHasWhatTheScenariosSet(t *testing.T) {
	dir := t.TempDir()
	run(t, load(t, twoScenarios, "replications", "2"), experiments.Options{Out: dir})
	for _, row := range records(t, contents(t, dir)["summary.csv"]) {
		got := row["scenario"] + " " + row["parameters.walk.mean"] + " " + row["parameters.deadline"]
		if got != "near 1 " && got != "far 2 3" {
			t.Errorf("a row has %q", got)
		}
	}
}

func TestTwoRunsAreComparedInPairs(t *testing.T) {
	first, second := t.TempDir(), t.TempDir()
	a := run(t, load(t, twoScenarios, "policy.best.name", "'=best'"), experiments.Options{Out: first})
	run(t, load(t, twoScenarios, "policy.best.name", "'=best'", "policy.close.name", "other", "replications", "600",
		"scenario.far.parameters.walk.mean", "3"), experiments.Options{Out: second})
	found, err := experiments.Compare(t.Context(), first, second)
	if err != nil || !found.SameSeed || len(found.Unmatched) != 2 {
		t.Fatalf("%+v; error %v", found, err)
	}
	// The same walks take half as long again: an exponential with mean 1 more, and the same noise.
	var more []float64
	for n := 1; n <= 500; n++ {
		more = append(more, random.Exponential{Rate: 1}.Sample(random.NewSource(1, n).Stream("walk")))
	}
	mean, sd := stat.MeanStdDev(more, nil)
	checked := 0
	for _, d := range found.Differences {
		if d.Scenario == "near" && d.Difference != 0 {
			t.Errorf("%+v", d)
		} else if d.Scenario == "far" && d.Metric == "time" {
			checked++
			own := *a.Scenarios[1].Policy(d.Policy).Metrics["time"].Mean
			off := math.Abs(d.Difference-mean) + math.Abs(*d.SE-sd/math.Sqrt(500)) + math.Abs(d.First-own)
			if d.N != 500 || off > 1e-9 {
				t.Errorf("%+v, want %v ± %v from %v", d, mean, sd/math.Sqrt(500), own)
			}
		}
	}
	if checked != 2 {
		t.Errorf("%d policies were compared", checked)
	}
	put(t, second, "replications.csv",
		strings.Replace(contents(t, second)["replications.csv"], "near,other,7,", "near,other,x,", 1))
	for dir, want := range map[string]string{second: "is damaged", t.TempDir(): "has no results.json"} {
		if _, err := experiments.Compare(t.Context(), first, dir); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("error %v, want %s", err, want)
		}
	}
}
