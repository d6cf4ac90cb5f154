package builtin_test

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"os"
	"reflect"
	"strconv"
	"strings"
	"testing"

	"github.com/plansim/plansim/analytics/queueing"
	"github.com/plansim/plansim/experiments"
)

const thresholdSearch = `model = "coordination"
replications = 20
policy = [{ kind = "fixed-threshold" }]
objective = { minimise = "cost" }
optimise.vary.policy.fixed-threshold.threshold = { min = 1, max = 300 }

[parameters]
modules = 60
team_size = 10
switching_cost = 14
comprehension_cost = 0.02
fault_scale = 20
fault_compounding = 0.001
fix_cost = 10
inter_release = { dist = "exponential", rate = 0.2 }
`

const staffingSearch = `model = "maintenance"
replications = 100
objective = { minimise = "staff_time", subject_to = "wait <= 2" }

[parameters]
requests = 1000
warmup = 100
arrivals = { dist = "exponential", mean = 1 }
stage = [
  { name = "triage", teams = 12, effort = { dist = "exponential", mean = 1.6 }, next = { fix = 1 } },
  { name = "fix", teams = 12, effort = { dist = "exponential", mean = 4.2 }, next = { test = 1 } },
  { name = "test", teams = 12, effort = { dist = "exponential", mean = 2.7 } },
]

[optimise]
budget = 3000
vary."stage.triage.teams" = { min = 1, max = 12 }
vary."stage.fix.teams" = { min = 1, max = 12 }
vary."stage.test.teams" = { min = 1, max = 12 }
`

func loadSearch(t *testing.T, text string, settings ...string) (*experiments.Experiment, error) {
	t.Helper()
	var overrides []experiments.Override
	for _, setting := range settings {
		path, value, _ := strings.Cut(setting, "=")
		overrides = append(overrides, experiments.Override{Path: path, Value: value})
	}
	return experiments.LoadText("search.toml", text, overrides...)
}

func optimised(t *testing.T, options experiments.Options, text string, settings ...string) *experiments.Results {
	t.Helper()
	experiment, err := loadSearch(t, text, settings...)
	if err != nil {
		t.Fatal(err)
	}
	results, err := experiment.Optimise(t.Context(), options)
	if err != nil {
		t.Fatal(err)
	}
	return results
}

// seedsToTry leaves the full count to CI, and returns how many of them must succeed.
func seedsToTry() (seeds, needed int) {
	if os.Getenv("CI") == "" || testing.Short() {
		return 1, 1
	}
	return 20, 19
}

func TestTheSearchFindsTheBestFixedThreshold(t *testing.T) {
	predictedCost := func(settings ...string) float64 {
		experiment, err := loadSearch(t, thresholdSearch, settings...)
		if err != nil {
			t.Fatal(err)
		}
		solved, err := experiment.Solve(t.Context(), experiments.Options{})
		if err != nil {
			t.Fatal(err)
		}
		return *solved.Scenarios[0].Policies[0].Metrics["cost"].Analytic
	}
	best := predictedCost()
	// What a policy assumes makes its predictions inexact, even if it is true, so that the search must simulate.
	for _, assumes := range []string{"{}", "{ fix_cost = 10 }"} {
		seeds, needed := seedsToTry()
		for seed := range seeds {
			found := optimised(t, experiments.Options{}, thresholdSearch,
				"seed="+strconv.Itoa(seed), "optimise.budget=5000", "policy.fixed-threshold.assumes="+assumes).Optimum
			const path = "policy.fixed-threshold.threshold"
			if predictedCost(path+"="+string(found.Values[path])) <= 1.005*best {
				needed--
			}
			if isExact := assumes == "{}"; isExact != (found.Replications == 0) {
				t.Errorf("assuming %s, it spent %d replications", assumes, found.Replications)
			}
		}
		if needed > 0 {
			t.Errorf("assuming %s, %d too few of %d searches came within 0.5%%", assumes, needed, seeds)
		}
	}
}

func TestTheSearchFindsTheCheapestStaffingOfAJacksonNetwork(t *testing.T) {
	if testing.Short() {
		t.Skip("long")
	}
	waitOf := func(teams [3]int) (wait float64) {
		for i, effort := range []float64{1.6, 4.2, 2.7} {
			m, err := queueing.Queue{ArrivalRate: 1, ServiceMean: effort, Servers: teams[i]}.AllenCunneen(1, 1)
			if err != nil {
				return math.Inf(1)
			}
			wait += m.Wait
		}
		return wait
	}
	const grid = 12 * 12 * 12
	fewest := 36
	for i := range grid {
		if teams := [3]int{1 + i%12, 1 + i/12%12, 1 + i/144}; waitOf(teams) <= 2 {
			fewest = min(fewest, teams[0]+teams[1]+teams[2])
		}
	}
	for _, assumes := range []string{"{}", "{ warmup = 100 }"} {
		seeds, needed := seedsToTry()
		for seed := range seeds {
			results := optimised(t, experiments.Options{}, staffingSearch,
				"seed="+strconv.Itoa(seed), `policy=[{ kind = "fixed", assumes = `+assumes+" }]")
			var teams [3]int
			for i, path := range results.Optimum.Paths {
				teams[i], _ = strconv.Atoi(string(results.Optimum.Values[path]))
			}
			if teams[0]+teams[1]+teams[2] == fewest && waitOf(teams) <= 2 {
				needed--
			}
			if spent := results.Optimum.Replications; spent+results.Replications > grid*results.Replications/10 {
				t.Errorf("it spent %d replications", spent)
			}
		}
		if needed > 0 {
			t.Errorf("assuming %s, %d too few of %d searches found the %d people", assumes, needed, seeds, fewest)
		}
	}
}

func TestASearchIsTheSameOnAnyWorkersAndAfterAnInterruption(t *testing.T) {
	quick := []string{"requests=60", "warmup=0", "optimise.budget=1000", "sweep.arrivals.mean=[1, 2]"}
	asJSON := func(results *experiments.Results) string {
		results.Provenance = experiments.Provenance{}
		text, err := json.Marshal(results)
		if err != nil {
			t.Fatal(err)
		}
		return string(text)
	}
	unbroken := optimised(t, experiments.Options{Workers: 1}, staffingSearch, quick...)
	if len(unbroken.OtherOptima) != 1 || reflect.DeepEqual(unbroken.Optimum.Values, unbroken.OtherOptima[0].Values) {
		t.Errorf("half the demand gives %+v", unbroken.OtherOptima)
	}

	experiment, err := loadSearch(t, staffingSearch, quick...)
	if err != nil {
		t.Fatal(err)
	}
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	options := experiments.Options{Workers: 4, Out: t.TempDir(), Progress: func(_ experiments.Stage, done, total int) {
		if 4*done > total {
			interrupt()
		}
	}}
	if _, err := experiment.Optimise(ctx, options); !errors.Is(err, context.Canceled) {
		t.Fatal(err)
	}
	said := ""
	options.Progress, options.Notify = nil, func(text string) { said += text }
	resumed := optimised(t, options, staffingSearch, quick...)
	if asJSON(resumed) != asJSON(unbroken) || !strings.Contains(said, "evaluations of the search") {
		t.Errorf("it said %q, and found %+v for %+v", said, resumed.Optimum.Values, unbroken.Optimum.Values)
	}

	experiment, err = loadSearch(t, staffingSearch, append(quick, "optimise.budget=900")...)
	if err != nil {
		t.Fatal(err)
	}
	_, err = experiment.Optimise(t.Context(), options)
	if err == nil || !strings.HasSuffix(err.Error(), "one\n  optimise.budget was 1000, and is now 900") {
		t.Errorf("another budget in the same folder gives: %v", err)
	}

	// The chosen point's results are those of a plain run of it, whose replications the search never saw.
	settings := append([]string{}, quick[:3]...)
	for path, value := range unbroken.Optimum.Values {
		settings = append(settings, path+"="+string(value))
	}
	experiment, err = loadSearch(t, staffingSearch, settings...)
	if err != nil {
		t.Fatal(err)
	}
	plain, err := experiment.Run(t.Context(), experiments.Options{})
	if err != nil || !reflect.DeepEqual(plain.Scenarios[0].Policies[0].Metrics,
		unbroken.Scenarios[0].Policies[0].Metrics) {
		t.Errorf("a plain run of the chosen point differs, or fails: %v", err)
	}
}

func TestBadSearchesAreRefusedWithTheCure(t *testing.T) {
	for setting, want := range map[string]string{
		`optimise.vary={ "stage.fx.teams" = { min = 1, max = 3 } }`:     `did you mean "fix"`,
		`optimise.vary={ "stage.fix.team" = { min = 1, max = 3 } }`:     `did you mean "teams"`,
		`optimise.vary={ "stage.fix.teams" = { min = 1.5, max = 3 } }`:  "whole number",
		`optimise.vary={ "stage.fix.teams" = { min = 3, max = 1 } }`:    "swap them",
		`optimise.vary={ deadline = { min = 0, max = 9, log = true } }`: "must be above 0",
		`optimise.vary={ "stage.fix.discipline" = ["fifo", "lefo"] }`:   `did you mean "lifo"`,
		`optimise.vary={ requests = 5 }`:                                "must be a range",
		`optimise.vary={ requests = [10, 20] }`:                         "all 2 points that were tried were refused",
		`optimise.vary={}`:                                              "has 0 keys",
		`optimise.policy=fixd`:                                          `did you mean "fixed"`,
		`optimise.chosen=[{}, {}]`:                                      "optimise again",
		`sweep.stage.fix.teams=[5, 6]`:                                  "swept or varied already",
		`policy=[{ kind = "fixed" }, { kind = "fixed", name = "b" }]`:   "there are several policies",
	} {
		experiment, err := loadSearch(t, staffingSearch, setting)
		if err == nil {
			_, err = experiment.Optimise(t.Context(), experiments.Options{})
		}
		_, isBadInput := errors.AsType[*experiments.InputError](err)
		if !isBadInput || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", setting, err)
		}
	}
}
