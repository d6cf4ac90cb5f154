package builtin_test

import (
	"context"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/experiments/builtin"
	"github.com/plansim/plansim/experiments/modeltest"
	"github.com/plansim/plansim/processes/coordination"
)

func readText(t *testing.T, file string) string {
	t.Helper()
	text, err := os.ReadFile(file)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// replicationsOf returns the columns of numbers in a folder's replications.csv.
func replicationsOf(t *testing.T, dir string) map[string][]float64 {
	t.Helper()
	rows, err := csv.NewReader(strings.NewReader(readText(t, filepath.Join(dir, "replications.csv")))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	columns := map[string][]float64{}
	for _, row := range rows[1:] {
		for i, cell := range row {
			if value, err := strconv.ParseFloat(cell, 64); err == nil {
				columns[rows[0][i]] = append(columns[rows[0][i]], value)
			}
		}
	}
	return columns
}

func changes(pathsAndValues ...string) (overrides []experiments.Override) {
	for pair := range slices.Chunk(pathsAndValues, 2) {
		overrides = append(overrides, experiments.Override{Path: pair[0], Value: pair[1]})
	}
	return overrides
}

func TestLivesMatchASeparateImplementation(t *testing.T) {
	if testing.Short() {
		t.Skip("long")
	}
	replications := "5000"
	if os.Getenv("CI") == "" || testing.Short() {
		replications = "200"
	}
	for _, name := range []string{"testdata/lifecycle/insurer", "testdata/lifecycle/teams"} {
		var answers []struct {
			Policy, Metric string
			Mean, SE       float64
		}
		if err := json.Unmarshal([]byte(readText(t, name+".json")), &answers); err != nil {
			t.Fatal(err)
		}
		scenario := experiments.ScenarioResult{
			Policies: policiesOf(t, readText(t, name+".toml"), changes("replications", replications)...),
		}
		for _, want := range answers {
			got := sampleOf(*scenario.Policy(want.Policy), want.Metric)
			if math.Abs(got.Mean-want.Mean) > 4*math.Hypot(got.SE, want.SE) {
				t.Errorf("%s: got %+v for %+v", name, got, want)
			}
		}
	}
}

func TestEveryLifeAccountsForItsPromiseAndItsHours(t *testing.T) {
	const both = `integrate = { kind = "every", releases = 9 }, debug = { kind = "fixed", share = 0.9 }`
	e, err := experiments.Load("starters/lifecycle.toml",
		changes("replications", "100", "policy", `[{ kind = "parts", `+both+` }]`)...)
	if err != nil {
		t.Fatal(err)
	}
	dir := t.TempDir()
	results, err := e.Run(t.Context(), experiments.Options{Out: dir})
	if err != nil {
		t.Fatal(err)
	}
	scenario, lives := results.Scenarios[0], replicationsOf(t, dir)
	promise := *scenario.Policies[0].Metrics["npv"].Analytic
	for life, npv := range lives["npv"] {
		hours := lives["building"][life] + lives["integrating"][life] + lives["debugging"][life] + lives["lent"][life]
		for _, metric := range scenario.Metrics {
			if metric.ShortfallOf == "npv" {
				npv += lives[metric.Name][life]
			}
		}
		if math.Abs(npv-promise) > 1e-3 || math.Abs(hours-5*120*8) > 1e-5 {
			t.Fatalf("life %d accounts for an NPV of %v, not %v, and for %v person-hours", life+1, npv, promise, hours)
		}
	}
	for _, cause := range []string{"slips", "integrating", "debugging", "tickets", "wages"} {
		if lost := sampleOf(scenario.Policies[0], "lost_to_"+cause).Mean; !(lost > 0) {
			t.Errorf("%v is lost to %s", lost, cause)
		}
	}
}

// smallLife has every table, and is quick to solve.
var smallLife = strings.Replace(oneRelease(60, 3, threeFeatures), "release_days = [60]", "release_days = [30, 30]", 1) +
	`modules = { size = 3 }
faults = { fault_scale = 5, fault_compounding = 0.02, faults_per_module = 0.3, fault_propagation = 0.1, ` +
	`switching_cost = 0.5, fix_cost = 0.5, debug_rate = 2 }
support = { target = 20, wage = 10, discovery_time = 3, arrivals = { dist = "exponential", mean = 10 }, ` +
	`stage = [{ name = "fix", borrowed = true, effort = { dist = "exponential", mean = 1 } }] }
[parameters.teams]
slice_hours = 8
` + threeComponents

const planOfSmallLife = `plan = { kind = "plan", releases = [["a", "b"], ["c"]] }`

func TestEveryPolicyOfTheFiveModelsServesAsAPartAndIsRestored(t *testing.T) {
	keys := map[string]string{
		"plan":              `, releases = [["a"], ["c"]]`,
		"list":              `, order = ["c", "b", "a"]`,
		"staff-for-wait":    ", wait = 0.2, confirm = false",
		"simulation-based":  ", effort = 0.01",
		"best-list":         ", effort = 0.01",
		"restaff":           ", trials = 2, every = 30",
		"ship-for-deadline": ", deadline = 5",
	}
	var policies []string
	for _, part := range [][2]string{
		{"plan", "releases"}, {"integrate", "coordination"}, {"debug", "allocation"}, {"assign", "scheduling"},
		{"staffing", "maintenance"},
	} {
		info, err := experiments.Describe(part[1])
		if err != nil {
			t.Fatal(err)
		}
		for _, policy := range info.Policies {
			if policy.Kind == "rule" || policy.Kind == "external" { // they have tests of their own
				continue
			}
			choice := fmt.Sprintf(`%s = { kind = %q%s }`, part[0], policy.Kind, keys[policy.Kind])
			if part[0] == "staffing" && policy.Kind == "staff-for-deadline" {
				choice = `staffing = { kind = "staff-for-deadline", trials = 20 }`
			}
			if part[0] != "plan" {
				choice += ", " + planOfSmallLife
			}
			name := part[0] + " " + policy.Kind
			policies = append(policies, fmt.Sprintf(`{ kind = "parts", name = %q, %s }`, name, choice))
		}
	}
	policies = append(policies, `{ kind = "joint", effort = 0.02, `+planOfSmallLife+` }`)
	e, err := experiments.LoadText("study.toml", fileOf("lifecycle", 10, smallLife, policies...))
	if err != nil {
		t.Fatal(err)
	}
	whole, err := e.Run(t.Context(), experiments.Options{})
	if err != nil {
		t.Fatal(err)
	}
	dir := t.TempDir()
	if _, err := e.Solve(t.Context(), experiments.Options{Out: dir}); err != nil {
		t.Fatal(err)
	}
	restored, err := e.Run(t.Context(), experiments.Options{Out: dir})
	if err != nil {
		t.Fatal(err)
	}
	for i, policy := range whole.Scenarios[0].Policies {
		if !reflect.DeepEqual(policy.Metrics, restored.Scenarios[0].Policies[i].Metrics) {
			t.Errorf("%s gives other numbers once restored", policy.Name)
		}
	}
}

func TestALifeWithTeamsConforms(t *testing.T) {
	file := filepath.Join(t.TempDir(), "study.toml")
	policy := `{ kind = "parts", integrate = "threshold", debug = "feedback", ` + planOfSmallLife + ` }`
	if err := os.WriteFile(file, []byte(fileOf("lifecycle", 20, smallLife, policy)), 0o600); err != nil {
		t.Fatal(err)
	}
	modeltest.Run(t, file)
}

// A lateRule is a plug-in's: it integrates at so many times the fault scale that it was told.
type lateRule float64

func (r lateRule) Coordinate(s coordination.Status) bool { return s.Faults >= float64(r) }

type lateOptions struct {
	Times float64 `key:"times" above:"0"`
}

func TestAPlugInsPolicyIsAPartWithItsKeysAndAssumesAndIsSolvedOnce(t *testing.T) {
	var solves atomic.Int32
	shipped := *builtin.Coordination
	t.Cleanup(func() { *builtin.Coordination = shipped })
	type solution = experiments.Solution[coordination.Policy]
	type policy = experiments.Policy[coordination.Params, coordination.Policy, lateOptions]
	experiments.AddPolicy(builtin.Coordination, policy{
		Kind: "late",
		Solve: func(_ context.Context, p experiments.Problem[coordination.Params, lateOptions]) (solution, error) {
			solves.Add(1)
			return solution{Rule: lateRule(p.Options.Times * p.Params.FaultScale)}, nil
		},
	})
	const twoAlike = `kind = "parts", plan = { kind = "plan", releases = [["a"], ["b"]] }`
	both := policiesOf(t, fileOf("lifecycle", 50, smallLife,
		`{ name = "late", `+twoAlike+`, integrate = { kind = "late", times = 2, assumes = { fault_scale = 1.5 } } }`,
		`{ name = "same", `+twoAlike+`, integrate = { kind = "fixed-threshold", threshold = 3 } }`))
	if !reflect.DeepEqual(both[0].Metrics, both[1].Metrics) || sampleOf(both[0], "integrations").Mean < 3 {
		t.Errorf("the plug-in gives %+v, and the same threshold %+v", both[0].Metrics, both[1].Metrics)
	}
	if solves.Load() != 1 {
		t.Errorf("it was solved %d times for two releases that look alike", solves.Load())
	}
}

func TestABadLifeIsRefusedWithItsCure(t *testing.T) {
	without := func(table string) string {
		lines := slices.DeleteFunc(strings.Split(smallLife, "\n"), func(line string) bool {
			return strings.HasPrefix(line, table+" = ")
		})
		return strings.Join(lines, "\n")
	}
	withoutTeams, _, _ := strings.Cut(smallLife, "[parameters.teams]")
	for _, bad := range []struct {
		parameters, part string
		changes          []string
		want             string
	}{
		{smallLife, "", []string{"business.feature", "[" + threeFeatures + `, { name = "d", size = 1 }]`},
			`teams.component: the feature "d" has no component; add one`},
		{smallLife, "", []string{"business.feature.b.name", "bb"}, `is no feature of the business; did you mean "bb"`},
		{smallLife, "", []string{"support.stage.fix.teams", "4"},
			"fix.borrowed: support borrows up to 4 people, but a release has only 3 developers; borrow fewer"},
		{smallLife, `staffing = { kind = "fixed", teams = { fix = 4 } }`, nil, "staffing: support borrows up to 4"},
		{smallLife, "", []string{"faults.fault_propagation", "30"}, "faults: can explode before anybody looks"},
		{smallLife, "", []string{"faults.fault_compounding", "0.5", "modules.noise", "3"}, "lower fault_compounding"},
		{withoutTeams, planOfSmallLife, []string{"faults.fault_propagation", "5"}, "the faults explode: over 100000"},
		{without("modules"), "", nil, "faults: needs the table modules"},
		{without("faults"), `integrate = "threshold"`, nil, "integrate: needs the table faults; add [param"},
		{without("faults"), `debug = "feedback"`, nil, "debug: needs the table faults"},
		{withoutTeams, `assign = "best-list"`, nil, "assign: needs the table teams"},
		{without("support"), `staffing = { kind = "staff-for-wait", wait = 1 }`, nil, "needs the table support"},
		{smallLife, `debug = "feedback"`, []string{"faults.debug_rate", "0"}, "faults.debug_rate is 0; set that"},
		{smallLife, `integrate = { kind = "never", releases = 3 }`, nil, `"never" has no keys`},
		{smallLife, `integrate = { kind = "every", modules = 3 }`, nil, "integrate.modules: unknown key"},
		{smallLife, "", []string{"support.warmup", "5"}, "support.warmup: cannot be set"},
		{smallLife, "", []string{"teams.slice_hours", "0.01"}, "the limit is 1000"},
		{smallLife, "", []string{"business.root", "idel"}, `business.root: `},
	} {
		policy := strings.TrimSuffix(`{ kind = "parts", `+bad.part, ", ") + " }"
		file := fileOf("lifecycle", 2, bad.parameters, policy)
		e, err := experiments.LoadText("study.toml", file, changes(bad.changes...)...)
		if err == nil {
			_, err = e.Solve(t.Context(), experiments.Options{})
		}
		_, isBadInput := errors.AsType[*experiments.InputError](err)
		if !isBadInput || !strings.Contains(err.Error(), bad.want) {
			t.Errorf("%s %v: got %v, want %q", bad.part, bad.changes, err, bad.want)
		}
	}
}

func TestJointBeatsEveryCombinationOfThePapersOptimalPolicies(t *testing.T) {
	if os.Getenv("CI") == "" || testing.Short() {
		t.Skip("long")
	}
	policies := []string{`{ kind = "joint" }`}
	for _, integrate := range []string{"never", "threshold", "release-based"} {
		for _, debug := range []string{"build-first", "optimal", "feedback"} {
			for _, staffing := range []string{`"fixed"`, `{ kind = "staff-for-wait", wait = 8, confirm = false }`} {
				keys := fmt.Sprintf("integrate = %q, debug = %q, staffing = %s", integrate, debug, staffing)
				policies = append(policies, fmt.Sprintf(`{ kind = "parts", name = "%d", %s }`, len(policies), keys))
			}
		}
	}
	e, err := experiments.Load("../../configs/lifecycle.toml",
		changes("replications", "500", "policy", "["+strings.Join(policies, ", ")+"]")...)
	if err != nil {
		t.Fatal(err)
	}
	results, err := e.Run(t.Context(), experiments.Options{})
	if err != nil {
		t.Fatal(err)
	}
	scenario := results.Scenarios[0]
	for i, policy := range scenario.Policies[1:] {
		if lead := scenario.Comparison(policy.Name, "npv"); lead.CI[1] >= 0 {
			t.Errorf("%s differs from joint by %v", policies[i+1], lead.CI)
		}
	}
}
