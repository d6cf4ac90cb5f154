package experiments_test

import (
	"bytes"
	"context"
	"errors"
	"maps"
	"math"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/plansim/plansim/engine/eventlog"
	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/experiments/report"
)

// A candle burns for an exponential time, whose mean the policy chooses.
type (
	candle struct {
		Name   string `key:"label" default:"'wick'"`
		Silent bool   `key:"silent" default:"false"`
	}
	wax struct {
		Life float64 `key:"life" default:"1"`
	}
)

var (
	burntOut     = eventlog.Kind{Event: eventlog.Finish, Activity: "burn", Value: "its life"}
	candleSolves atomic.Int64
)

func burn(ctx context.Context, run *experiments.Replication, c *candle, mean float64) error {
	sim, life, lit := run.Sim, mean*run.Source.Stream("life").Exp(), 1.0
	sim.Publish("burnt", sim.Now)
	if !c.Silent {
		sim.Publish("lit", func() float64 { return lit })
	}
	sim.At(life, func() {
		lit = 0
		sim.Log(burntOut, eventlog.Entry{Case: c.Name, Value: life})
	})
	run.Record("life", life)
	return sim.Run(ctx)
}

func init() {
	model := &experiments.Model[candle, float64]{
		Name: "candle", Simulate: burn, Events: []eventlog.Kind{burntOut},
		Metrics: func(*candle) []experiments.Metric {
			return []experiments.Metric{{Name: "life", Better: experiments.Higher}}
		},
		Series: func(*candle) []experiments.Series {
			return []experiments.Series{{Name: "burnt"}, {Name: "lit", Main: true}}
		},
	}
	experiments.Register(model)
	experiments.AddPolicy(model, experiments.Policy[candle, float64, wax]{
		Kind: "wax",
		Solve: func(_ context.Context, p experiments.Problem[candle, wax]) (experiments.Solution[float64], error) {
			candleSolves.Add(1)
			lit := func(time float64) float64 { return math.Exp(-time / p.Options.Life) }
			return experiments.Solution[float64]{
				Rule:   p.Options.Life,
				Series: map[string]experiments.SeriesPrediction{"lit": {Mean: lit, Basis: experiments.Exact}},
			}, nil
		},
		Restore: func(p experiments.Problem[candle, wax], _ experiments.Stored) (float64, error) {
			return p.Options.Life, nil
		},
	})
}

const (
	candles = `model = "candle"
replications = 300
policy = [{ kind = "wax", name = "short" }, { kind = "wax", name = "=long", life = 30 }]
`
	recordedCandles = candles + "record = { series = true, every = 0.1, until = 2, replications = 250, events = 7 }\n"
)

func TestSeriesAndEventsAgreeWithTheReplications(t *testing.T) {
	dir, name := t.TempDir(), "-a,\"b\""
	results := run(t, load(t, recordedCandles, "label", "'"+name+"'"), experiments.Options{Out: dir})
	files := contents(t, dir)
	lives := map[string][]float64{}
	for _, row := range records(t, files["replications.csv"]) {
		lives[row["policy"]] = append(lives[row["policy"]], number(row["life"]))
	}
	rows := records(t, files["series.csv"])
	for _, row := range rows {
		var values []float64
		time := number(row["time"])
		for _, life := range lives[row["policy"]][:250] {
			value := min(life, time)
			if row["series"] == "lit" {
				value = min(1, math.Ceil(life-value))
			}
			values = append(values, value)
		}
		slices.Sort(values)
		mean, deviation := stat.MeanStdDev(values, nil)
		want := map[string]float64{
			"n": 250, "mean": mean, "se": deviation / math.Sqrt(250),
			"q5": values[12], "q50": values[124], "q95": values[237],
		}
		for column := range want {
			if !(math.Abs(number(row[column])-want[column]) < 1e-12) {
				t.Fatalf("%v: want the %s %v", row, column, want[column])
			}
		}
	}
	lit := results.Scenarios[0].Policies[0].Series["lit"]
	if len(rows) != 2*2*21 || lit.Time[3] != 0.3 || lit.Analytic[10] != math.Exp(-1) || lit.Basis != experiments.Exact {
		t.Errorf("%d rows, and %+v", len(rows), lit)
	}
	events := records(t, files["events.csv"])
	for i, row := range events {
		life := lives[row["policy"]][i%7]
		if number(row["time"]) != life || number(row["value"]) != life || row["case"] != "'"+name {
			t.Errorf("row %d is %v, but the life is %v", i, row, life)
		}
	}
	unrecorded := t.TempDir()
	run(t, load(t, candles, "record.series", "false"), experiments.Options{Out: unrecorded})
	if len(events) != 14 || contents(t, unrecorded)["summary.csv"] != files["summary.csv"] {
		t.Errorf("%d events, or recording changed the summary", len(events))
	}
}

func TestManyReplicationsFollowTheory(t *testing.T) {
	const n = 20_000
	results := run(t, load(t, recordedCandles, "replications", "20000", "record.replications", "20000"),
		experiments.Options{})
	series := results.Scenarios[0].Policies[0].Series
	lit, burnt := series["lit"], series["burnt"]
	for i, time := range lit.Time {
		chance := lit.Analytic[i]
		if math.Abs(lit.Mean[i]-chance) > 4*math.Sqrt(chance*(1-chance)/n) || lit.Q95[i] != 1 {
			t.Errorf("at %v a share of %v is lit, want %v", time, lit.Mean[i], chance)
		}
		// The median life is ln 2, with a standard error of 1/√n.
		if want := min(time, math.Ln2); math.Abs(burnt.Q50[i]-want) > 4/math.Sqrt(n) {
			t.Errorf("at %v the median has burnt for %v, want %v", time, burnt.Q50[i], want)
		}
	}
}

func TestRecordingsAreTheSameOnAnyWorkersAfterACrashAndFromShards(t *testing.T) {
	for _, text := range []string{
		recordedCandles + "sweep.label = ['a', 'b']",
		strings.Replace(candles, "300", "5000", 1) + "record = { every = 20 }", // past the exact quantiles
		candles,
	} {
		e, unbroken, crashed, sharded := load(t, text), t.TempDir(), t.TempDir(), t.TempDir()
		want := run(t, e, experiments.Options{Out: unbroken, Workers: 1})
		for _, after := range []int{40, 270} {
			interrupt(t, e, crashed, after)
		}
		run(t, e, experiments.Options{Out: crashed, Workers: 4})
		runShards(t, e, sharded, 3, 1, 2, 3)
		if _, err := merge(t, sharded); err != nil {
			t.Fatal(err)
		}
		for _, dir := range []string{crashed, sharded} {
			stored, err := report.Read(dir)
			if err != nil || !maps.Equal(outputs(t, dir), outputs(t, unbroken)) {
				t.Fatalf("the files differ; error %v, for\n%s", err, text)
			}
			got := stored.Scenarios[0].Policies[1].OverTime()
			if got == nil || !reflect.DeepEqual(got, want.Scenarios[0].Policies[1].OverTime()) {
				t.Errorf("the stored series are %v, for\n%s", got, text)
			}
		}
	}
}

func TestAFolderGetsTheMainSeriesUnaskedAndTheSameJSON(t *testing.T) {
	e := load(t, candles)
	with, without := run(t, e, experiments.Options{Out: t.TempDir()}), run(t, e, experiments.Options{})
	if jsonOf(t, with) != jsonOf(t, without) || without.Scenarios[0].Policies[0].OverTime() != nil {
		t.Error("the folder changed the JSON, or a run without one sampled")
	}
	for _, policy := range with.Scenarios[0].Policies {
		lit := policy.Preview["lit"]
		if times := len(lit.Time); lit.N != 100 || times < 60 || times > 160 || lit.Mean[times-1] > 0.5 {
			t.Errorf("%s has %+v", policy.Name, lit)
		}
	}
	silent := run(t, load(t, candles, "silent", "true"), experiments.Options{Out: t.TempDir()})
	if silent.Scenarios[0].Policies[0].Preview != nil {
		t.Error("a series that is never published has a preview")
	}
}

func TestADroppedPolicyKeepsTheSamplesThatItHad(t *testing.T) {
	text := recordedCandles + "select = { metric = 'life', indifference = 1 }"
	scenario := run(t, load(t, text), experiments.Options{}).Scenarios[0]
	short, long := scenario.Policies[0].Series["lit"].N, scenario.Policies[1].Series["lit"].N
	if short != scenario.Selection.Eliminated["short"] || long != 250 {
		t.Errorf("%d and %d were sampled, and %+v", short, long, scenario.Selection)
	}
}

func TestEventsCanBeAddedToAFolderAndTracedFromItsPlans(t *testing.T) {
	dir, solved := t.TempDir(), t.TempDir()
	run(t, load(t, candles), experiments.Options{Out: dir})
	if _, err := load(t, candles).Solve(t.Context(), experiments.Options{Out: solved}); err != nil {
		t.Fatal(err)
	}
	before := candleSolves.Load()
	run(t, load(t, candles, "record.events", "3"), experiments.Options{Out: dir})
	trace := func(path string, set ...string) string {
		e, err := experiments.Load(path, overrides(set)...)
		var rows bytes.Buffer
		if err == nil {
			err = e.TraceEach(t.Context(), experiments.Trial{Replication: 1},
				experiments.TraceOptions{Last: 3, CSV: &rows})
		}
		if err != nil || strings.Count(rows.String(), "\n") != 4 {
			t.Fatalf("error %v, after\n%s", err, &rows)
		}
		return rows.String()
	}
	for _, path := range []string{filepath.Join(dir, "experiment.toml"), solved} {
		if !strings.HasPrefix(contents(t, dir)["events.csv"], trace(path)) || candleSolves.Load() != before {
			t.Errorf("%s: the trace is not the start of events.csv, or a policy was solved again", path)
		}
	}
	trace(solved, "policy.short.life", "2")
	if candleSolves.Load() != before+1 {
		t.Error("a policy that was changed went by the saved plan")
	}
}

func TestEventsWithoutAFolderGetAWarning(t *testing.T) {
	for _, c := range []struct {
		record, out string
		warned      bool
	}{{"record.events = 1", "", true}, {"record.events = 1", t.TempDir(), false}, {"record.series = true", "", false}} {
		e, err := experiments.Load(write(t, candles+c.record))
		if err != nil {
			t.Fatal(err)
		}
		var told string
		options := experiments.Options{Out: c.out, Notify: func(text string) { told += text }}
		if _, err := e.Run(t.Context(), options); err != nil {
			t.Fatal(err)
		}
		if strings.Contains(told, "add --out") != c.warned {
			t.Errorf("%s into %q: told %q", c.record, c.out, told)
		}
	}
}

func TestBadRecordingsAreRefusedWithTheirCure(t *testing.T) {
	for text, want := range map[string]string{
		candles + "record.series = ['lid']": "" +
			`:4: record.series: there is no series "lid"; did you mean "lit"?`,
		candles + "record.series = 3":                          "record.series: must be",
		candles + "record.evry = 3":                            `did you mean "every"?`,
		candles + "record = { every = 5, until = 1 }":          "past record.until",
		candles + "record = { every = 1e-20, until = 1e20 }":   "and the limit is 100000; raise record.every",
		candles + "record = { every = 1, until = 90000 }":      "and the limit is 50000000",
		candles + "record.every = 1e-9":                        ":4: record.every: gives",
		candles + "record.events = 50001":                      "lower it to 50000",
		errandFile + "[record]":                                `model "errand" has no series`,
		errandFile + "[record]\nevents = 1":                    `model "errand" logs no events`,
		candles + "parameters.silent = true\nrecord.until = 1": "replication 1: the series lit is NaN at time 0",
	} {
		e, err := experiments.Load(write(t, text))
		if err == nil {
			_, err = e.Run(t.Context(), experiments.Options{})
		}
		_, isBadInput := errors.AsType[*experiments.InputError](err)
		if err == nil || !strings.Contains(err.Error(), want) || isBadInput == strings.Contains(text, "silent") {
			t.Errorf("%s\ngot  %v\nwant %s", text, err, want)
		}
	}
}
