package experiments_test

import (
	"bytes"
	"context"
	"errors"
	"math"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/experiments"
)

const rivals = `[[policy]]
kind = "route"
name = "long"
detour = 0.5
[[policy]]
kind = "route"
name = "short"
[[policy]]
kind = "route"
name = "dreamer"
detour = 0.125
assumes = { "walk.mean" = 0.25 }
`

func jsonOf(t *testing.T, results *experiments.Results) string {
	t.Helper()
	results.Provenance = experiments.Provenance{}
	var out bytes.Buffer
	if err := results.WriteJSON(&out); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestResultsDependOnTheSeedAndNotOnTheWorkers(t *testing.T) {
	text := errandFile + rivals + "[sweep]\ndeadline = [1, 2, 3]"
	want := jsonOf(t, run(t, load(t, text), experiments.Options{Workers: 1}))
	for _, workers := range []int{2, 7} {
		if jsonOf(t, run(t, load(t, text), experiments.Options{Workers: workers})) != want {
			t.Errorf("%d workers gave other results than one", workers)
		}
	}
	reseeded := run(t, load(t, text, "seed", "2"), experiments.Options{})
	reseeded.Seed = 1
	if jsonOf(t, reseeded) == want {
		t.Error("another seed gave the same results")
	}
}

// Workers sum quick rounds in blocks, and a later run folds the stored rounds one by one.
func TestBlocksGiveTheDigitsOfFoldingOneByOne(t *testing.T) {
	for _, goal := range []string{
		// lateness has bins in time for some policies, late for others, and never for the rest
		"[sweep]\ndeadline = [1.1, 4]",
		"[precision]\nmetric = 'time'\nabsolute = 0.008\n[select]\nmetric = 'time'\nindifference = 0.01",
	} {
		e := load(t, errandFile+rivals+goal, "replications", "9001")
		options := experiments.Options{Workers: 3, Out: t.TempDir()}
		inBlocks := jsonOf(t, run(t, e, options))
		before := simulations.Load()
		if jsonOf(t, run(t, e, options)) != inBlocks || simulations.Load() != before {
			t.Errorf("%s: the stored rounds gave other results, or were simulated again", goal)
		}
	}
}

func TestAFailureInABlockNamesItsReplication(t *testing.T) {
	walk, first := random.Exponential{Rate: 1 / 0.28}, 1
	for walk.Sample(random.NewSource(1, first).Stream("walk")) <= 3 {
		first++
	}
	e := load(t, errandFile+rivals, "replications", "1000000", "break", "'panic'", "walk.mean", "0.28")
	_, err := e.Run(t.Context(), experiments.Options{})
	failure, ok := errors.AsType[*experiments.ReplicationError](err)
	if !ok || failure.Replication != first || first < 5000 {
		t.Errorf("got %v, want a failure in replication %d, which should be past the first blocks", err, first)
	}
}

func TestPoliciesAndScenariosMeetTheSameRandomProject(t *testing.T) {
	results := run(t, load(t, errandFile+rivals+"[sweep]\ndeadline = [1, 2]"), experiments.Options{})
	first, second := results.Scenarios[0], results.Scenarios[1]
	c := first.Comparison("short", "time")
	if c.Baseline != "long" || math.Abs(c.Difference+0.5) > 1e-12 || *c.SE > 1e-12 {
		t.Errorf("short minus long is %+v, want exactly -0.5", c)
	}
	a, b := first.Policies[0].Metrics["time"], second.Policies[0].Metrics["time"]
	if *a.Mean != *b.Mean || *a.SE < 0.03 {
		t.Errorf("the scenarios' walks took %v ± %v and %v", *a.Mean, *a.SE, *b.Mean)
	}
	w := first.Winner
	if w.Policy != "short" || w.Baseline != "dreamer" || math.Abs(w.Difference+0.125) > 1e-12 || !w.Clear {
		t.Errorf("winner %+v", w)
	}
}

func TestEqualPoliciesHaveNoClearWinner(t *testing.T) {
	results := run(t, load(t, errandFile+rivals, "policy.dreamer.detour", "0"), experiments.Options{})
	if w := results.Scenarios[0].Winner; w.Clear || w.Difference != 0 {
		t.Errorf("winner %+v", w)
	}
}

func TestAPolicyIsSolvedInItsBeliefAndRunInTheTruth(t *testing.T) {
	policies := run(t, load(t, errandFile+rivals), experiments.Options{}).Scenarios[0].Policies
	short, dreamer := policies[1].Metrics["time"], policies[2].Metrics["time"]
	if *dreamer.Analytic != 0.375 || dreamer.Basis != experiments.Assumed || dreamer.Verdict != "" ||
		math.Abs(*dreamer.Mean-*short.Mean-0.125) > 1e-12 || *dreamer.Gap != *dreamer.Mean-0.375 {
		t.Errorf("got %+v", dreamer)
	}
}

func TestACorrectExperimentRarelyRaisesAnAlarmAndAWrongOneDoes(t *testing.T) {
	// Twenty checks each, on samples that differ, so that without a correction a tenth would raise one.
	const seeds, most = 150, 6 // at 1 in 100, more than 6 has a chance of 1 in 1,000
	text := errandFile + `[sweep]
walk = [{ dist = "exponential", mean = 1 }, { dist = "gamma", mean = 1, cv = 0.5 },
  { dist = "lognormal", mean = 1, cv = 1 },
  { dist = "uniform", min = 0, max = 2 }, { dist = "pert", min = 0, mode = 1, max = 3 }]
deadline = [0.5, 1]`
	alarms := 0
	for seed := range seeds {
		judged, disagreed := run(t, load(t, text, "seed", strconv.Itoa(seed), "replications", "200"),
			experiments.Options{}).Verdicts()
		alarms += min(disagreed, 1)
		if judged != 20 {
			t.Fatalf("%d verdicts", judged)
		}
	}
	if alarms > most {
		t.Errorf("%d of %d correct experiments raised an alarm", alarms, seeds)
	}
	wrong := run(t, load(t, errandFile+"[[policy]]\nkind = 'route'\nbias = 1.01", "walk",
		"{dist='gamma', mean=1, cv=0.1}", "replications", "10000"), experiments.Options{})
	if verdict := wrong.Scenarios[0].Policies[0].Metrics["time"].Verdict; verdict != experiments.Disagrees {
		t.Errorf("a prediction that is 1%% off %s", verdict)
	}
}

func TestWhatDoesNotExistIsLeftOut(t *testing.T) {
	e := load(t, errandFile, "replications", "1", "deadline", "99")
	solved, err := e.Solve(t.Context(), experiments.Options{})
	if err != nil {
		t.Fatal(err)
	}
	for text, absent := range map[string][]string{
		jsonOf(t, run(t, e, experiments.Options{})): {`"se"`, `"verdict"`, `"lateness": `, `"winner"`, "null"},
		jsonOf(t, solved): {`"se"`, `"n"`, `"ci"`, `"comparisons"`, `"replications"`, "null"},
	} {
		for _, word := range absent {
			if strings.Contains(text, word) || !strings.Contains(text, `"analytic"`) {
				t.Errorf("%s should be absent from %s", word, text)
			}
		}
	}
}

func TestAnOptionalMetricIsAveragedWhereItExists(t *testing.T) {
	metrics := run(t, load(t, errandFile, "deadline", "2"), experiments.Options{}).Scenarios[0].Policies[0].Metrics
	onTime := metrics["on_time"]
	if late := math.Round(500 * (1 - *onTime.Mean)); float64(metrics["lateness"].N) != late || late == 0 {
		t.Errorf("lateness has %d values for %v late replications", metrics["lateness"].N, late)
	}
	if below, above := *onTime.Mean-onTime.CI[0], onTime.CI[1]-*onTime.Mean; below < 1.1*above {
		t.Errorf("%v around %v does not lean towards a half, as Wilson's interval does", *onTime.CI, *onTime.Mean)
	}
}

func TestAFailureNamesItsPlaceAndCanBeReplayed(t *testing.T) {
	e := load(t, errandFile+rivals+"[sweep]\nbreak = ['no', 'panic']")
	_, err := e.Run(t.Context(), experiments.Options{Workers: 3})
	failure, ok := errors.AsType[*experiments.ReplicationError](err)
	if !ok || failure.Scenario != "break=panic" || failure.Policy != "long" ||
		!strings.Contains(failure.Stack(), "fake_test.go") ||
		!strings.Contains(err.Error(), "in process walker#1: panic: tripped") {
		t.Fatalf("got %v", err)
	}
	trial := experiments.Trial{Scenario: failure.Scenario, Policy: failure.Policy, Replication: failure.Replication}
	_, replayed := e.Trace(t.Context(), trial, func(engine.Record) {})
	if replayed == nil || replayed.Error() != err.Error() {
		t.Errorf("the replay gave %v, the run %v", replayed, err)
	}
}

func TestACarelessModelGetsAnError(t *testing.T) {
	for breakage, want := range map[string]string{
		"panic outside":    "replication 1: panic: lost the map",
		"panic at the end": "in process idler#2: panic: on the way out",
		"forget":           `did not record "time"`,
		"undefined":        "time came out as NaN",
		"invent":           `recorded "mood"`,
		"solver":           `policy "route" could not be solved: panic: no route`,
	} {
		if _, err := load(t, errandFile, "break", breakage).Run(t.Context(), experiments.Options{}); err == nil ||
			!strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", breakage, err, want)
		}
	}
}

func TestMemoryDoesNotGrowWithReplications(t *testing.T) {
	// Far enough apart that the batches, which grow to a few megabytes at their own pace, do not count.
	const early, late = 100_000, 1_100_000
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var held []float64
	_, err := load(t, errandFile, "replications", "2e6").Run(ctx, experiments.Options{Workers: 1, Out: t.TempDir(),
		Progress: func(_ experiments.Stage, done, _ int) {
			if len(held) < 2 && done >= []int{early, late}[len(held)] {
				var stats runtime.MemStats
				runtime.GC()
				runtime.ReadMemStats(&stats)
				held = append(held, float64(stats.HeapAlloc))
			}
			if done >= late {
				cancel()
			}
		}})
	// Keeping as little as one number a replication would take 8 bytes each.
	if growth := (held[1] - held[0]) / (late - early); !errors.Is(err, context.Canceled) || growth > 6 {
		t.Errorf("error %v; memory grew by %v bytes a replication", err, growth)
	}
}

func TestAVerdictThatRestsOnUnseenOutcomesComesWithAWarning(t *testing.T) {
	for bias, warnings := range map[string]int{"1": 0, "3": 1} {
		results := run(t, load(t, errandFile+"[[policy]]\nkind = 'route'\njump = 1e6\nbias = "+bias),
			experiments.Options{})
		if _, disagreed := results.Verdicts(); disagreed > 0 || len(results.SolverWarnings()) != warnings {
			t.Errorf("bias %s: %d disagree, warnings %v", bias, disagreed, results.SolverWarnings())
		}
	}
}

func TestACurveIsTheShareOfReplicationsWithinEachValue(t *testing.T) {
	metrics := run(t, load(t, errandFile), experiments.Options{}).Scenarios[0].Policies[0].Metrics
	curve := metrics["time"].Curve
	i := slices.IndexFunc(curve, func(p experiments.CurvePoint) bool { return p.AtMost == 1 })
	onTime := metrics["on_time"]
	if i < 0 || math.Abs(curve[i].Likelihood-*onTime.Mean) > 1e-12 || curve[i].CI != *onTime.CI {
		t.Errorf("curve %v, but %v were on time", curve, *onTime.Mean)
	}
}
