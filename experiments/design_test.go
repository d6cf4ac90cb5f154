package experiments_test

import (
	"cmp"
	"context"
	"encoding/csv"
	"encoding/json"
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/processes/input"
)

// Ishigami's function, with noise whose size a factor may change. A policy guesses x2, and
// pays the square of its error.
type ishigami struct {
	X1    float64 `key:"x1" default:"0"`
	X2    float64 `key:"x2"`
	X3    float64 `key:"x3" default:"0"`
	Noise float64 `key:"noise" min:"0" default:"0"`
	Count int     `key:"count" default:"1"`
	Word  string  `key:"word" default:"none"`
}

func (p *ishigami) value() float64 {
	return math.Sin(p.X1)*(1+0.1*p.X3*p.X3*p.X3*p.X3) + 7*math.Sin(p.X2)*math.Sin(p.X2)
}

func init() {
	model := &experiments.Model[ishigami, float64]{
		Name: "ishigami",
		Check: func(p *ishigami, report *input.Report) {
			if p.X1 > 4 {
				report.Errorf("x1", "is too large")
			}
		},
		Metrics: func(*ishigami) []experiments.Metric {
			return []experiments.Metric{{Name: "y", Better: experiments.Lower}, {Name: "miss"}, {Name: "count"}}
		},
		Simulate: func(_ context.Context, run *experiments.Replication, p *ishigami, guess float64) error {
			run.Record("y", p.value()+p.Noise*run.Source.Stream("noise").Norm())
			run.Record("miss", (guess-p.X2)*(guess-p.X2))
			run.Record("count", float64(p.Count))
			return nil
		},
	}
	experiments.Register(model)
	experiments.AddPolicy(model, experiments.Policy[ishigami, float64, struct{}]{
		Kind: "guess",
		Solve: func(_ context.Context, p experiments.Problem[ishigami, struct{}]) (experiments.Solution[float64],
			error) {
			if p.Params.X3 > 4 {
				return experiments.Solution[float64]{}, input.Errorf("x3", "is beyond the solver")
			}
			y := experiments.Prediction{Value: p.Params.value(), Basis: experiments.Exact}
			return experiments.Solution[float64]{
				Rule: p.Params.X2, Predictions: map[string]experiments.Prediction{"y": y},
			}, nil
		},
	})
}

const ishigamiDesign = `model = "ishigami"
replications = 4
[design]
method = "sobol"
points = 2000
vary.x1 = { dist = "uniform", min = -3.141592653589793, max = 3.141592653589793 }
vary.x2 = { dist = "uniform", min = -3.141592653589793, max = 3.141592653589793 }
vary.x3 = { dist = "uniform", min = -3.141592653589793, max = 3.141592653589793 }
vary.noise = [0, 8]
`

func loadDesign(dir, text string, settings ...string) (*experiments.Experiment, error) {
	var overrides []experiments.Override
	for _, setting := range settings {
		path, value, _ := strings.Cut(setting, "=")
		overrides = append(overrides, experiments.Override{Path: path, Value: value})
	}
	return experiments.LoadText(filepath.Join(dir, "design.toml"), text, overrides...)
}

func mustLoadDesign(t *testing.T, text string, settings ...string) *experiments.Experiment {
	t.Helper()
	experiment, err := loadDesign("", text, settings...)
	if err != nil {
		t.Fatal(err)
	}
	return experiment
}

func designOf(t *testing.T, experiment *experiments.Experiment, options experiments.Options) *experiments.DesignResult {
	t.Helper()
	results, err := experiment.Run(t.Context(), options)
	if err != nil {
		t.Fatal(err)
	}
	return results.Design
}

func pooledOf(d *experiments.DesignResult, policy, metric string) experiments.Pooled {
	return d.Pooled[slices.IndexFunc(d.Pooled,
		func(p experiments.Pooled) bool { return p.Policy == policy && p.Metric == metric })]
}

func holds(interval *[2]float64, value float64) bool {
	return interval[0] <= value && value <= interval[1]
}

func TestADesignGivesIshigamisIndicesAndCreditsNoNoise(t *testing.T) {
	first := map[string]float64{"x1": 0.3139, "x2": 0.4424}
	total := map[string]float64{"x1": 0.5576, "x2": 0.4424, "x3": 0.2437}
	solved, err := mustLoadDesign(t, ishigamiDesign, "design.points=6000").Solve(t.Context(), experiments.Options{})
	if err != nil {
		t.Fatal(err)
	}
	simulated := designOf(t, mustLoadDesign(t, ishigamiDesign), experiments.Options{})
	// Uncorrected, the factor that only scales the noise would get a total index of 0.18.
	for tolerance, d := range map[float64]*experiments.DesignResult{0.01: solved.Design, 0.06: simulated} {
		for _, s := range d.Sensitivity[:4] {
			if math.Abs(*s.First-first[s.Factor]) > tolerance || math.Abs(*s.Total-total[s.Factor]) > tolerance {
				t.Errorf("with %d replications, %s has the indices %v and %v", d.Replications, s.Factor, *s.First,
					*s.Total)
			}
		}
	}
	// The function's variance is 13.845, and that of the noise is 32.
	pooled := pooledOf(simulated, "guess", "y")
	if !holds(pooled.CI, 3.5) || math.Abs(*pooled.InputShare-13.845/45.845) > 0.03 {
		t.Errorf("the mean is within %v, and the inputs' share %v", *pooled.CI, *pooled.InputShare)
	}
	if len(solved.Scenarios) != 1 {
		t.Errorf("there are %d scenarios", len(solved.Scenarios))
	}
}

// With x2 uniform on (0, 1), guessing 0.2 is better than guessing 0.6 below 0.4. The difference
// is 0.8 x2 - 0.32, so their regrets are 0.144 and 0.064.
func TestRegretsAndSharesAreThoseOfTheory(t *testing.T) {
	d := designOf(t, mustLoadDesign(t, `model = "ishigami"
replications = 2
objective = { minimise = "miss" }
policy = [
  { name = "low", kind = "guess", assumes = { x2 = 0.2 } },
  { name = "high", kind = "guess", assumes = { x2 = 0.6 } },
]
[design]
method = "latin-hypercube"
points = 1000
vary.x2 = { dist = "uniform", min = 0, max = 1 }
vary.count = { dist = "uniform", min = 1, max = 4 }
vary.word = ["a", "b"]
`), experiments.Options{})
	for policy, want := range map[string][2]float64{"low": {0.144, 0.4}, "high": {0.064, 0.6}} {
		p := pooledOf(d, policy, "miss")
		if math.Abs(*p.Regret-want[0]) > 1e-3 || math.Abs(*p.BestShare-want[1]) > 2e-3 || !holds(p.RegretCI, want[0]) {
			t.Errorf("%s has the regret %v, and is best in %v", policy, *p.Regret, *p.BestShare)
		}
	}
	// Each of the four whole numbers is as likely as the others.
	if count := pooledOf(d, "low", "count"); math.Abs(count.Mean-2.5) > 1e-9 || count.Quantiles["25"] != 1 {
		t.Errorf("the counts are %+v", count)
	}
	for _, curve := range d.Curves[:3] {
		share := *cmp.Or(curve.Share, new(0.0)) // one within chance is left out
		if isIdle := curve.Factor != "x2"; (share < 0.02) != isIdle || (share > 0.95) == isIdle {
			t.Errorf("%s explains %v", curve.Factor, share)
		}
	}
}

func TestPointsHaveRandomNumbersOfTheirOwn(t *testing.T) {
	const points = 400
	held := 0
	for _, seed := range strings.Fields("1 2 3 4 5 6 7 8 9 10") {
		experiment := mustLoadDesign(t, `model = "ishigami"
replications = 1
parameters = { x2 = 0, noise = 1 }
design = { method = "latin-hypercube", points = 400, vary.word = ["a", "b"] }`, "seed="+seed)
		pooled := pooledOf(designOf(t, experiment, experiments.Options{}), "guess", "y")
		if half := (pooled.CI[1] - pooled.CI[0]) / 2; math.Abs(half*math.Sqrt(points)/1.966-1) > 0.15 {
			t.Errorf("the interval is %v", *pooled.CI)
		}
		if holds(pooled.CI, 0) {
			held++
		}
	}
	if held < 8 {
		t.Errorf("%d of 10 intervals held the mean", held)
	}
}

func TestABeliefCanVaryInADesignAndInAScenario(t *testing.T) {
	results, err := mustLoadDesign(t, `model = "ishigami"
replications = 2
parameters.x2 = 1
policy = [{ kind = "guess" }]
scenario = [
  { name = "as a key", policy.guess.assumes.x2 = 3 },
  { name = "as a path", parameters."policy.guess.assumes.x2" = 4 },
]
design.method = "latin-hypercube"
design.points = 500
design.vary."policy.guess.assumes.x2" = { dist = "uniform", min = 0, max = 2 }
`).Run(t.Context(), experiments.Options{})
	if err != nil {
		t.Fatal(err)
	}
	for i, want := range []float64{4, 9} {
		if got := *results.Scenarios[i].Policies[0].Metrics["miss"].Mean; got != want {
			t.Errorf("%s misses by %v", results.Scenarios[i].Name, got)
		}
	}
	if got := pooledOf(results.Design, "guess", "miss").Mean; math.Abs(got-1.0/3) > 1e-3 {
		t.Errorf("the design misses by %v", got)
	}
}

func readDesignFile(t *testing.T, dir string) (text string, rows [][]string) {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(dir, "design.csv"))
	if err != nil {
		t.Fatal(err)
	}
	rows, err = csv.NewReader(strings.NewReader(string(content))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	return string(content), rows
}

func TestRefusedPointsAreCountedAndNamed(t *testing.T) {
	dir := t.TempDir()
	experiment := mustLoadDesign(t, ishigamiDesign, "design.points=50", "design.vary.x1.max=5", "design.vary.x3.max=5")
	d := designOf(t, experiment, experiments.Options{Out: dir})
	_, rows := readDesignFile(t, dir)
	reasons, groups := map[string]int{}, map[string]bool{}
	for _, row := range rows[1:] {
		if reason := row[len(row)-1]; reason != "" {
			reasons[reason]++
			groups[row[2]] = true
		}
	}
	byModel, bySolver := reasons["x1: is too large"], reasons["x3: is beyond the solver"]
	if len(rows) != 1+50*6 || byModel == 0 || bySolver == 0 || d.Refused != byModel+bySolver {
		t.Errorf("%d are refused, and the %d rows have %v", d.Refused, len(rows), reasons)
	}
	if d.Refusals[0].Reason == "" || d.Sensitivity[0].LeftOut != len(groups) {
		t.Errorf("%d groups are left out for %d, and the first is %+v", d.Sensitivity[0].LeftOut, len(groups),
			d.Refusals[0])
	}
}

func TestADesignIsTheSameOnAnyWorkersAfterAnInterruptionAndFromShards(t *testing.T) {
	for _, method := range []string{"sobol", "morris", "latin-hypercube"} {
		experiment := mustLoadDesign(t, ishigamiDesign,
			"design.method="+method, "design.points=150", "design.vary.x1.max=4.2", "sweep.count=[1, 2]")
		all := func(d *experiments.DesignResult, dir string) string {
			text, err := json.Marshal(d)
			if err != nil {
				t.Fatal(err)
			}
			file, _ := readDesignFile(t, dir)
			return string(text) + file
		}
		dir := t.TempDir()
		want := all(designOf(t, experiment, experiments.Options{Workers: 1, Out: dir}), dir)

		ctx, interrupt := context.WithCancel(t.Context())
		options := experiments.Options{Workers: 4, Out: t.TempDir()}
		options.Progress = func(stage experiments.Stage, done, _ int) {
			if stage == experiments.Sampling && done == 200 {
				interrupt()
			}
		}
		if _, err := experiment.Run(ctx, options); !errors.Is(err, context.Canceled) {
			t.Fatal(err)
		}
		interrupt()
		options.Progress = nil
		if all(designOf(t, experiment, options), options.Out) != want {
			t.Errorf("%s differs after an interruption", method)
		}

		// There are more shards than replications, so some have nothing but points.
		const shards = 11
		options.Out = t.TempDir()
		for index := shards; index >= 1; index-- {
			if left, err := experiment.Backlog(t.Context(), shards, options); err != nil || len(left.Shards) != index {
				t.Fatalf("with %d shards to go: %+v, %v", index, left, err)
			}
			if err := experiment.RunShard(t.Context(), experiments.Shard{Index: index, Count: shards},
				options); err != nil {
				t.Fatal(err)
			}
		}
		merged, err := experiments.Merge(t.Context(), options)
		if err != nil || all(merged.Design, options.Out) != want {
			t.Errorf("%s differs from shards, or fails: %v", method, err)
		}
	}
}

func TestPointsComeFromAFileHoweverItWasSaved(t *testing.T) {
	const text = "model = \"ishigami\"\nreplications = 2\ndesign.file = \"points.csv\"\n"
	for points, want := range map[string]string{
		"x2,count,word\n0.5,2,a\n1.5,4,b c\n":              "",
		"\ufeffx2;count;word\r\n0,5;2;a\r\n1,5;4;b c\r\n":  "",
		",x2,count,word\n0,0.5,2.0,a\n1,1.5,4.0,\"b c\"\n": "", // pandas, with its index
		"x2,cuont\n0.5,2\n1.5,4\n":                         `did you mean "count"`,
		"x2,count\n0.5,2\n1.5,\n":                          `points.csv:3: column "count" is empty`,
		"x2,count\n0.5,2\n1.5,4\ninf,1\n":                  `points.csv:4: column "x2" has "inf"`,
		"x2,count\n0.5,2\n1.5,4\nnan,1\n":                  "give a finite number",
		"x2,count\n0.5,2\n":                                "give 2 or more",
	} {
		dir := t.TempDir()
		if err := os.WriteFile(filepath.Join(dir, "points.csv"), []byte(points), 0o600); err != nil {
			t.Fatal(err)
		}
		experiment, err := loadDesign(dir, text)
		if err != nil || want != "" {
			if want == "" || err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%q: %v", points, err)
			}
			continue
		}
		d := designOf(t, experiment, experiments.Options{})
		y := 3.5 * (math.Sin(0.5)*math.Sin(0.5) + math.Sin(1.5)*math.Sin(1.5))
		if pooledOf(d, "guess", "count").Mean != 3 || math.Abs(pooledOf(d, "guess", "y").Mean-y) > 1e-12 {
			t.Errorf("%q gives %+v", points, d.Pooled)
		}
	}
}

func TestBadDesignsAreRefusedWithTheCure(t *testing.T) {
	for setting, want := range map[string]string{
		`design.method=sobel`:                                   `did you mean "sobol"`,
		`design.vary.x4=[1, 2]`:                                 "unknown key",
		`design.vary.x1={ min = 1, max = 2 }`:                   "must be a distribution",
		`design.vary.x1={ dist = "uniform", min = 2, max = 1 }`: "design.vary.x1",
		`design.vary.count=[1, 2.5]`:                            "whole number",
		`design.vary.x1=[5, 6]`:                                 "points of the design are refused",
		`design.points=1000000`:                                 "lower design.points",
		`design={ method = "sobol" }`:                           "needs a method and a number of points",
		`design.vary={}`:                                        "has 0 factors",
		`design.file=points.csv`:                                "takes either file",
		`sweep.x1=[1, 2]`:                                       "swept or varied already",
	} {
		experiment, err := loadDesign("", ishigamiDesign, "design.points=10", setting)
		if err == nil {
			_, err = experiment.Run(t.Context(), experiments.Options{})
		}
		_, isBadInput := errors.AsType[*experiments.InputError](err)
		if !isBadInput || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", setting, err)
		}
	}
}

func TestASmallSampleOfAnySizeGivesTheFactorsShares(t *testing.T) {
	for _, points := range []string{"32", "47", "49"} {
		experiment := mustLoadDesign(t, ishigamiDesign, "design.method=latin-hypercube", "design.points="+points,
			`design.vary={ x2 = { dist = "uniform", min = 0, max = 1 } }`)
		curve := designOf(t, experiment, experiments.Options{}).Curves[0]
		if curve.Share == nil || *curve.Share < 0.9 {
			t.Errorf("at %s points, the only factor has %+v", points, curve)
		}
	}
}

func TestChanceSeldomGivesAnIdleFactorAShare(t *testing.T) {
	const seeds, mostCredited = 40, 6 // 5% are expected
	credited := 0
	for seed := range seeds {
		experiment := mustLoadDesign(t, ishigamiDesign, "design.method=latin-hypercube", "design.points=30",
			"seed="+strconv.Itoa(seed+1), "noise=3", "x2=0", `design.vary={ count = [1, 2, 3], word = ["a", "b"] }`)
		curves := designOf(t, experiment, experiments.Options{}).Curves
		if slices.ContainsFunc(curves, func(c experiments.FactorCurve) bool { return c.Share != nil }) {
			credited++
		}
	}
	if credited > mostCredited {
		t.Errorf("noise was credited to a factor for %d of %d seeds", credited, seeds)
	}
}

func TestCompareSaysThatItLeavesADesignOut(t *testing.T) {
	options := experiments.Options{Out: t.TempDir()}
	designOf(t, mustLoadDesign(t, ishigamiDesign, "design.points=2"), options)
	found, err := experiments.Compare(t.Context(), options.Out, options.Out)
	if err != nil || len(found.Unmatched) != 1 || !strings.Contains(found.Unmatched[0], "design") {
		t.Errorf("%+v, %v", found, err)
	}
}
