package experiments_test

import (
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/plansim/plansim/experiments"
)

// The means are 1 + noise/2 + detour, so "best" leads the others by 0.1 and by 2.
const noisyRivals = `[[policy]]
kind = "route"
name = "close"
detour = 0.1
noise = 2
[[policy]]
kind = "route"
name = "best"
noise = 2
[[policy]]
kind = "route"
name = "hopeless"
detour = 2
noise = 2
`

const openEnded = "model = 'errand'\nparameters.walk = { dist = 'exponential', mean = 1 }\n"

// overSeeds counts the seeds whose first scenario holds is true of.
func overSeeds(t *testing.T, text string, seeds int, holds func(*experiments.ScenarioResult) bool) (count float64) {
	t.Helper()
	for seed := range seeds {
		if holds(&run(t, load(t, text, "seed", strconv.Itoa(seed)), experiments.Options{Workers: 1}).Scenarios[0]) {
			count++
		}
	}
	return count / float64(seeds)
}

// atLeast95 is the lowest share that a chance of 95% gives in 999 of 1,000 sets of so many seeds.
func atLeast95(seeds int) float64 { return 0.95 - 3.1*math.Sqrt(0.95*0.05/float64(seeds)) }

func TestIntervalsCoverAlsoWhenTheRunStopsOnThem(t *testing.T) {
	const seeds = 600
	for _, goal := range []string{
		"replications = 200\n", "precision = { metric = 'time', relative = 0.2 }\n",
		"precision = { metric = 'on_time', absolute = 0.1 }\n",
	} {
		share := overSeeds(t, goal+openEnded, seeds, func(s *experiments.ScenarioResult) bool {
			e := s.Policies[0].Metrics["time"]
			if p := s.Precision; p != nil {
				e = s.Policies[0].Metrics[p.Metric]
				half := (e.CI[1] - e.CI[0]) / 2
				if !p.Reached || half > p.Absolute+p.Relative**e.Mean || e.N != p.Replications || e.N > 1000 {
					t.Fatalf("%+v, with ±%v after %d", p, half, e.N)
				}
			}
			return e.CI[0] <= *e.Analytic && *e.Analytic <= e.CI[1]
		})
		if share < atLeast95(seeds) || share > 0.985 {
			t.Errorf("%s: the intervals covered %v", goal, share)
		}
	}
}

func TestPrecisionIsNotFooledByASampleThatHasNotVaried(t *testing.T) {
	rare := "model = 'errand'\nparameters.walk = { dist = 'empirical', values = [" + strings.Repeat("1, ", 199) +
		"101] }\nprecision = { metric = 'time', relative = 0.2 }"
	if share := overSeeds(t, rare, 100, func(s *experiments.ScenarioResult) bool {
		ci := s.Policies[0].Metrics["time"].CI
		return ci[0] <= 1.5 && 1.5 <= ci[1]
	}); share < atLeast95(100) {
		t.Errorf("the intervals covered %v", share)
	}
}

func TestTheLimitEndsARunThatCannotReachItsGoals(t *testing.T) {
	s := run(t, load(t, openEnded+noisyRivals, "precision",
		"{ metric = 'time', relative = 1e-6, max_replications = 77 }",
		"select", "{ metric = 'time', indifference = 1e-6, max_replications = 60 }"),
		experiments.Options{}).Scenarios[0]
	if s.Precision.Reached || s.Precision.Replications != 77 || s.Selection.Decided || s.Selection.Replications != 60 {
		t.Errorf("%+v, %+v", s.Precision, s.Selection)
	}
}

func TestSelectionIsRightAsOftenAsPromisedAndDropsTheLosers(t *testing.T) {
	const seeds = 300
	if share := overSeeds(t, "select = { metric = 'time', indifference = 0.1 }\n"+openEnded+noisyRivals, seeds,
		func(s *experiments.ScenarioResult) bool {
			chosen := s.Selection
			last := chosen.Eliminated["hopeless"]
			if !chosen.Decided || last > 60 || s.Policies[2].Metrics["time"].N != last || s.Winner != nil {
				t.Fatalf("%+v", chosen)
			}
			return chosen.Best == "best"
		}); share < atLeast95(seeds) {
		t.Errorf("the best was chosen in %v of the runs", share)
	}

	simulations.Store(0)
	s := run(t, load(t, errandFile+noisyRivals, "select", "{ metric = 'time', indifference = 1 }",
		"policy.close.detour", "1"), experiments.Options{}).Scenarios[0]
	if n := s.Policies[1].Metrics["time"].N; n != 500 || simulations.Load() != 500+2*30 {
		t.Errorf("the winner has %d replications, after %d simulations in all", n, simulations.Load())
	}
}

func TestSequentialResultsDoNotDependOnTheWorkers(t *testing.T) {
	want := jsonOf(t, run(t, load(t, resumable["both goals"]), experiments.Options{Workers: 1}))
	if jsonOf(t, run(t, load(t, resumable["both goals"]), experiments.Options{Workers: 7})) != want {
		t.Error("seven workers gave other results than one")
	}
}

func TestQuantilesAndHeavyTailsAreReported(t *testing.T) {
	results := run(t, load(t, errandFile+"[sweep]\nwalk = [{ dist = 'uniform', min = 0, max = 100 }, "+
		"{ dist = 'lognormal', meanlog = 0, sdlog = 4 }]"), experiments.Options{})
	even, heavy := results.Scenarios[0].Policies[0], results.Scenarios[1].Policies[0]
	for _, percent := range []float64{5, 50, 80, 95} {
		got := even.Metrics["time"].Quantiles[strconv.Itoa(int(percent))]
		if math.Abs(got-percent) > 4.5*math.Sqrt(percent*(100-percent)/500) {
			t.Errorf("the %v%% quantile is %v", percent, got)
		}
	}
	if even.Warnings != nil || !heavy.Metrics["time"].HeavyTail || len(heavy.Warnings) != 1 ||
		even.Metrics["on_time"].Quantiles != nil {
		t.Errorf("warnings %q and %q", even.Warnings, heavy.Warnings)
	}
}

func TestBadGoalsAreRefused(t *testing.T) {
	for goal, want := range map[string]string{
		"[precision]\nmetric = 'tim'\nrelative = 0.1": "" +
			`precision.metric: there is no metric "tim"; did you mean "time"?`,
		"[precision]\nmetric = 'time'": "precision: takes one of relative",
		"[precision]\nmetric = 'time'\nabsolute = 1\nmax_replications = 100": "precision.max_replications: is " +
			"100, but replications",
		"[select]\nmetric = 'time'\nindifference = 1":             "select: needs two or more policies",
		rivals + "[select]\nmetric = 'time'":                      "select.indifference: missing",
		rivals + "[select]\nmetric = 'on_time'\nindifference = 1": "choose a metric that has a direction",
		rivals + "[select]\nmetric = 'time'\nindifference = 1\nconfidence = 95": "must be a number above 0.5 and at " +
			"most 0.999999",
	} {
		if got := refusal(t, errandFile+goal); !strings.Contains(got, want) || strings.Contains(got, "\n") {
			t.Errorf("%s\ngot  %s\nwant %s", goal, got, want)
		}
	}
}

func TestPrecisionIsJudgedAgainWhenALongSelectionEnds(t *testing.T) {
	s := run(t, load(t, openEnded+noisyRivals, "precision",
		"{ metric = 'time', relative = 0.1, max_replications = 40 }",
		"select", "{ metric = 'time', indifference = 0.01 }"), experiments.Options{}).Scenarios[0]
	if !s.Precision.Reached || s.Precision.Replications != s.Selection.Replications {
		t.Errorf("%+v, %+v", s.Precision, s.Selection)
	}
}
