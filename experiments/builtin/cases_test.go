package builtin_test

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/plansim/plansim/experiments"
	_ "github.com/plansim/plansim/experiments/builtin"
)

// An answer comes from a separate implementation. It is a metric's exact mean, or a value in the plan.
type answer struct {
	Scenario         int
	Policy, Metric   string
	Exact, Tolerance float64
	Plan             []any
	Value            any
}

// run runs a tenth of a file's replications, and 2,000 at most.
func run(t *testing.T, file string) *experiments.Results {
	t.Helper()
	e, err := experiments.Load(file)
	if err == nil {
		replications := min(max(e.Design().Replications/10, 10), 2000)
		changes := []experiments.Override{{Path: "replications", Value: strconv.Itoa(replications)}}
		if filepath.Base(file) == "lifecycle.toml" {
			changes = append(changes, experiments.Override{Path: "policy.joint.effort", Value: "0.01"})
		}
		e, err = experiments.Load(file, changes...)
	}
	if err != nil {
		t.Fatal(err)
	}
	results, err := e.Run(t.Context(), experiments.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if judged, disagreed := results.Verdicts(); disagreed > 0 {
		t.Errorf("%s: %d of %d exact predictions disagree", file, disagreed, judged)
	}
	return results
}

func TestCasesMatchSeparateImplementations(t *testing.T) {
	if testing.Short() {
		t.Skip("long")
	}
	files, _ := filepath.Glob("testdata/*.json")
	for _, file := range files {
		var answers []answer
		if text, err := os.ReadFile(file); err != nil || json.Unmarshal(text, &answers) != nil {
			t.Fatalf("%s cannot be read: %v", file, err)
		}
		results := run(t, strings.TrimSuffix(file, ".json")+".toml")
		for _, a := range answers {
			policies := results.Scenarios[a.Scenario].Policies
			isAsked := func(p experiments.PolicyResult) bool { return p.Name == a.Policy }
			policy := policies[slices.IndexFunc(policies, isAsked)]
			if got, want := a.lookUp(t, policy); !a.matches(got, want) {
				t.Errorf("%s: got %v for %+v", file, got, a)
			}
		}
	}
	if len(files) == 0 {
		t.Error("no cases")
	}
}

// matches allows a number its tolerance. Text must be the same.
func (a answer) matches(got, want any) bool {
	x, gotNumber := got.(float64)
	if y, wantNumber := want.(float64); gotNumber && wantNumber {
		return math.Abs(x-y) <= a.Tolerance*math.Abs(y)
	}
	return got == want
}

func (a answer) lookUp(t *testing.T, policy experiments.PolicyResult) (got, want any) {
	if a.Plan == nil {
		return *policy.Metrics[a.Metric].Analytic, a.Exact
	}
	var at any
	if err := json.Unmarshal(policy.Plan, &at); err != nil {
		t.Fatal(err)
	}
	for _, step := range a.Plan {
		if key, isKey := step.(string); isKey {
			at = at.(map[string]any)[key]
		} else {
			at = at.([]any)[int(step.(float64))]
		}
	}
	return at, a.Value
}

func TestEveryStarterAndConfigRunsAndAgrees(t *testing.T) {
	if testing.Short() {
		t.Skip("long")
	}
	starters, _ := filepath.Glob("starters/*.toml")
	configs, _ := filepath.Glob("../../configs/*.toml")
	if len(starters) != len(experiments.ModelNames()) || len(configs) == 0 {
		t.Errorf("starters %v, configs %v", starters, configs)
	}
	if os.Getenv("CI") == "" { // their searches are long
		configs = nil
	}
	verdicts := 0
	for _, file := range slices.Concat(starters, configs, []string{"testdata/coordination-every-key.toml"}) {
		judged, _ := run(t, file).Verdicts()
		verdicts += judged
	}
	if verdicts < 100 {
		t.Errorf("only %d predictions were judged", verdicts)
	}
}
