package builtin_test

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/plansim/plansim/experiments"
)

var findPython = sync.OnceValues(func() ([]byte, error) {
	return exec.Command("python3", "-c", "import sys; print(sys.executable, end='')").Output() //nolint:noctx // shared
})

// pythonPolicy returns the keys of a policy that decides by a Python expression of the status s.
func pythonPolicy(t *testing.T, expression string) string {
	t.Helper()
	python, err := findPython()
	if err != nil && os.Getenv("CI") != "" {
		t.Fatal(err)
	} else if err != nil {
		t.Skip("python3 is not installed")
	}
	folder, err := filepath.Abs("../../examples/policies")
	if err != nil {
		t.Fatal(err)
	}
	script := fmt.Sprintf("import sys; sys.path.append(%q); import plansim; plansim.serve(lambda s: %s)",
		folder, expression)
	return fmt.Sprintf(`kind = "external", command = [%q, "-BIS", "-c", %q]`, python, script)
}

func starterWith(t *testing.T, model string, settings ...string) *experiments.Experiment {
	t.Helper()
	info, err := experiments.Describe(model)
	if err != nil {
		t.Fatal(err)
	}
	e, err := experiments.LoadText("study.toml", info.Starter, changes(settings...)...)
	if err != nil {
		t.Fatal(err)
	}
	return e
}

// sameDigits runs some policies, and wants the same mean and error of every metric from each.
func sameDigits(t *testing.T, model string, settings []string, workers []int, policies ...string) {
	t.Helper()
	var list []string
	for i, keys := range policies {
		list = append(list, fmt.Sprintf(`{ name = "%d", %s }`, i+1, keys))
	}
	e := starterWith(t, model, slices.Concat(
		[]string{"policy", "[" + strings.Join(list, ", ") + "]", "replications", "20"}, settings)...)
	var first map[string]string
	for _, count := range workers {
		options := experiments.Options{Workers: count, External: experiments.External{Allow: true}}
		results, err := e.Run(t.Context(), options)
		if err != nil {
			t.Fatal(err)
		}
		for i, policy := range results.Scenarios[0].Policies {
			digits := map[string]string{}
			for name, estimate := range policy.Metrics {
				text, _ := json.Marshal([]any{estimate.Mean, estimate.SE})
				digits[name] = string(text)
			}
			if first == nil {
				first = digits
			}
			for name, want := range first {
				if digits[name] != want {
					t.Errorf("%s on %d workers has %s = %s, but the first policy %s", policies[i], count, name,
						digits[name], want)
				}
			}
		}
	}
}

const teamsOfALife = `{ slice_hours = 40, team = [{ name = "red" }, { name = "blue" }], component = [
	{ name = "catalogue", pace.all = { net_time = 3, problem_chance = 0.2 } },
	{ name = "web shop", after = "catalogue", pace.all = { net_time = 4, problem_chance = 0.2 } },
	{ name = "stock", pace.all = { net_time = 3, problem_chance = 0.2 } },
	{ name = "picking", after = "stock", pace.all = { net_time = 4, problem_chance = 0.2 } },
	{ name = "invoices", pace.all = { net_time = 2, problem_chance = 0.2 } },
	{ name = "payments", after = "invoices", pace.all = { net_time = 3, problem_chance = 0.2 } }] }`

func TestABuiltInPolicyARuleAndAProgramGiveTheSameDigits(t *testing.T) {
	const order = `plan = { kind = "plan", work_ahead = true, releases = [["catalogue", "web shop"], ` +
		`["stock", "picking"], ["invoices", "payments"]] }`
	for _, c := range []struct {
		name, model           string
		settings              []string
		builtIn, rule, python string
		around                string // the policy that has it as a part
	}{
		{name: "coordination", model: "coordination", settings: []string{"modules", "40"},
			builtIn: `kind = "fixed-threshold", threshold = 30`, rule: `when = "faults >= 30"`,
			python: `s["faults"] >= 30`},
		{name: "allocation", model: "allocation", settings: []string{"modules", "20", "duration", "30"},
			builtIn: `kind = "rule", when = "built > 8 and faults > 3"`,
			rule:    `when = "not (built <= 8 or faults <= 3)"`,
			python:  `s["built"] > 8 and s["faults"] > 3`},
		{name: "scheduling", model: "scheduling",
			builtIn: `kind = "list", order = ["core", "api", "ui"]`, rule: `score = "current ? 1 : -position"`,
			python: `[1 if p["current"] else -p["position"] for p in s["pairs"]]`},
		{name: "maintenance", model: "maintenance",
			builtIn: `kind = "fixed"`, rule: `teams = "stage == 'fix' ? 3.5 : 1"`, python: `[1, 4]`},
		{name: "releases", model: "releases", settings: []string{"resources.scanner", "0"},
			builtIn: `kind = "plan", work_ahead = true, releases = [["database", "web form"], ["rules"], ["payments"]]`,
			rule:    `score = "feature == 'scanning' ? never : -position"`,
			python:  `[None if f["feature"] == "scanning" else -f["position"] for f in s["features"]]`},
		{name: "integrating a life", model: "lifecycle", around: `kind = "parts", ` + order + `, integrate = { %s }`,
			builtIn: `kind = "fixed-threshold", threshold = 5`, rule: `when = "faults >= 5"`,
			python: `s["faults"] >= 5`},
		{name: "staffing a life", model: "lifecycle", around: `kind = "parts", ` + order + `, staffing = { %s }`,
			builtIn: `kind = "rule", teams = "waiting > 2 ? 3 : 1"`, rule: `teams = "waiting <= 2 ? 1 : 3"`,
			python: `[3 if g["waiting"] > 2 else 1 for g in s["stages"]]`},
		{name: "planning a life", model: "lifecycle", around: `kind = "parts", plan = { %s }`,
			builtIn: `kind = "rule", score = "1 / position"`, rule: `score = "-position"`,
			python: `[-f["position"] for f in s["features"]]`},
		{name: "assigning a life", model: "lifecycle", around: `kind = "parts", ` + order + `, assign = { %s }`,
			settings: []string{"teams", teamsOfALife},
			builtIn:  `kind = "list", order = ["catalogue", "web shop", "stock", "picking", "invoices", "payments"]`,
			rule:     `score = "current ? 1 : -position"`,
			python:   `[1 if p["current"] else -p["position"] for p in s["pairs"]]`},
		{name: "debugging a life", model: "lifecycle", around: `kind = "parts", ` + order + `, debug = { %s }`,
			builtIn: `kind = "rule", when = "faults > 9"`, rule: `when = "faults >= 10"`, python: `s["faults"] > 9`},
	} {
		t.Run(c.name, func(t *testing.T) {
			policies := []string{c.builtIn, `kind = "rule", ` + c.rule, pythonPolicy(t, c.python)}
			workers := []int{1, 4}
			if c.around != "" {
				workers, c.settings = []int{1}, append(c.settings, "replications", "5")
				for i, part := range policies {
					policies[i] = fmt.Sprintf(c.around, part)
				}
			}
			sameDigits(t, c.model, c.settings, workers, policies...)
		})
	}
}

func TestARuleThatFollowsOptimalIsTheOptimiser(t *testing.T) {
	for _, c := range []struct {
		model         string
		settings      []string
		builtIn, rule string
	}{
		{"coordination", []string{"modules", "40"}, `kind = "threshold"`,
			`when = "faults >= k * optimal", constants = { k = 1 }`},
		{"allocation", nil, `kind = "feedback"`, `when = "faults > optimal and slack > 0"`},
		{"allocation", nil, `kind = "build-first"`, `when = "false"`},
		{"scheduling", nil, `kind = "optimal"`, `score = "optimal == 1 ? 1 : never"`},
		{"releases", []string{"size_noise", "0", "productivity_noise", "0", "demand_noise", "0.2"}, `kind = "optimal"`,
			`score = "optimal <= release ? -optimal : never"`},
	} {
		sameDigits(t, c.model, c.settings, []int{1}, c.builtIn, `kind = "rule", `+c.rule)
	}
}

func TestARuleStaffsAsTheOptimiserWouldFromItsFirstReviewOn(t *testing.T) {
	results, err := starterWith(t, "maintenance", "replications", "1", "requests", "20", "deadline", "250", "policy",
		`[{ kind = "staff-for-deadline" }]`).Solve(t.Context(), experiments.Options{})
	if err != nil {
		t.Fatal(err)
	}
	var plan struct{ Teams map[string]int }
	if err := json.Unmarshal(results.Scenarios[0].Policies[0].Plan, &plan); err != nil {
		t.Fatal(err)
	}
	sameDigits(t, "maintenance", []string{"requests", "20", "deadline", "250"}, []int{1},
		`kind = "rule", teams = "optimal"`,
		fmt.Sprintf(`kind = "rule", teams = "stage == 'fix' ? %d : %d"`, plan.Teams["fix"], plan.Teams["triage"]))
}

func TestTheRewardsOfAReplicationAddUpToItsObjective(t *testing.T) {
	for _, c := range []struct {
		model, decision, metric string
		sign                    float64
		mostAtEnd               float64 // as a share of the whole
	}{
		{"coordination", "true", "cost", -1, 0.03},
		{"allocation", "false", "faults", -1, math.Inf(1)},
		{"scheduling", "[6, 5, 4, 3, 2, 1]", "cost", -1, 0.99},
		{"maintenance", "[1, 4]", "staff_time", -1, 0.15},
		{"releases", "[5, 4, 3, 2, 1]", "npv", 1, 1},
	} {
		t.Run(c.model, func(t *testing.T) {
			e := starterWith(t, c.model, "replications", "3")
			decisions := strings.Repeat(`{"decision": `+c.decision+"}\n", 20_000)
			var out strings.Builder
			err := e.Serve(t.Context(), experiments.Trial{Replication: 1}, strings.NewReader(decisions), &out)
			if err != nil {
				t.Fatal(err)
			}
			sum, ends := 0.0, 0
			for decoder := json.NewDecoder(strings.NewReader(out.String())); ; {
				var message struct {
					Type    string
					Reward  float64
					Metrics map[string]float64
				}
				if err := decoder.Decode(&message); err == io.EOF {
					break
				} else if err != nil {
					t.Fatal(err)
				}
				sum += message.Reward
				if message.Type != "end" {
					continue
				}
				want := c.sign * message.Metrics[c.metric]
				if want == 0 || math.Abs(sum/want-1) > 1e-12 || math.Abs(message.Reward/want) > c.mostAtEnd {
					t.Errorf("the rewards add up to %v, of which %v at the end; want %v", sum, message.Reward, want)
				}
				sum, ends = 0, ends+1
			}
			if ends != 3 {
				t.Errorf("%d replications ended, want 3", ends)
			}
		})
	}
}

func TestASearchOverAConstantFindsWhatTheSolverDoes(t *testing.T) {
	if os.Getenv("CI") == "" || testing.Short() {
		t.Skip("the search is long")
	}
	found, err := starterWith(t, "coordination", "replications", "30",
		"policy", `[{ kind = "rule", when = "faults >= limit", constants = { limit = 1 } }]`,
		"optimise", `{ budget = 3000, vary = { "policy.rule.constants.limit" = { min = 0, max = 200 } } }`,
	).Optimise(t.Context(), experiments.Options{})
	if err != nil {
		t.Fatal(err)
	}
	var plan struct{ Constants struct{ Limit float64 } }
	if err := json.Unmarshal(found.Scenarios[0].Policies[0].Plan, &plan); err != nil {
		t.Fatal(err)
	}
	solved, err := starterWith(t, "coordination", "policy", fmt.Sprintf(`[{ kind = "fixed-threshold" }, `+
		`{ name = "found", kind = "fixed-threshold", threshold = %v }]`, plan.Constants.Limit),
	).Solve(t.Context(), experiments.Options{})
	if err != nil {
		t.Fatal(err)
	}
	policies := solved.Scenarios[0].Policies
	if least, cost := *policies[0].Metrics["cost"].Analytic, *policies[1].Metrics["cost"].Analytic; cost > 1.01*least {
		t.Errorf("the limit %v costs %v, and the best one %v", plan.Constants.Limit, cost, least)
	}
}

func TestDecisionsThatAModelDoesNotAllowFailTheRun(t *testing.T) {
	for _, c := range []struct{ model, rule, decision, want string }{
		{"scheduling", `score = "never"`, "[null, null, 1, null, null, 1]", "one team must work"},
		{"maintenance", `teams = "-1"`, "[1, 2.5]", "a whole number from 0 to 100000"},
		{"releases", "", "[1, 2]", "a number for each of the 5 features"},
	} {
		if c.rule != "" {
			_, err := starterWith(t, c.model, "policy", `[{ kind = "rule", `+c.rule+` }]`).
				Run(t.Context(), experiments.Options{})
			if err == nil || !strings.Contains(err.Error(), c.want) {
				t.Errorf("%s: got %v, want %q", c.rule, err, c.want)
			}
		}
		in := strings.NewReader(`{"decision": ` + c.decision + "}\n")
		err := starterWith(t, c.model).Serve(t.Context(), experiments.Trial{Replication: 1}, in, io.Discard)
		if err == nil || !strings.Contains(err.Error(), c.want) || !strings.Contains(err.Error(), c.decision) {
			t.Errorf("%s: got %v, want %q", c.decision, err, c.want)
		}
	}
}
