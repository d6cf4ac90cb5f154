package builtin_test

import (
	"fmt"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/plansim/plansim/experiments"
)

// policiesOf runs an experiment, and returns the policies of its first scenario.
func policiesOf(t *testing.T, text string, changes ...experiments.Override) []experiments.PolicyResult {
	t.Helper()
	e, err := experiments.LoadText("study.toml", text, changes...)
	if err != nil {
		t.Fatal(err)
	}
	results, err := e.Run(t.Context(), experiments.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return results.Scenarios[0].Policies
}

// fileOf is an experiment whose policies are inline tables.
func fileOf(model string, replications int, parameters string, policies ...string) string {
	return fmt.Sprintf("model = %q\nseed = 1\nreplications = %d\npolicy = [%s]\n[parameters]\n%s\n",
		model, replications, strings.Join(policies, ", "), parameters)
}

// A sample is a mean and its standard error.
type sample struct{ Mean, SE float64 }

func sampleOf(policy experiments.PolicyResult, metric string) sample {
	estimate := policy.Metrics[metric]
	return sample{*estimate.Mean, *estimate.SE}
}

// exactly is a mean that must be met to the digit, since the other model meets the same luck.
func exactly(policy experiments.PolicyResult, metric string) sample {
	return sample{Mean: *policy.Metrics[metric].Mean}
}

// sameMean also fails if the samples are too noisy to tell a tenth apart.
func sameMean(t *testing.T, what string, got, want sample) {
	t.Helper()
	allowed := 4 * math.Hypot(got.SE, want.SE)
	if math.Abs(got.Mean-want.Mean) > allowed+1e-9*math.Abs(want.Mean) || allowed > 0.1*math.Abs(want.Mean) {
		t.Errorf("%s is %v, want %v ± %v", what, got.Mean, want.Mean, allowed)
	}
}

// oneRelease is a business that does nothing but build features. A developer does a point in an hour.
func oneRelease(hours, developers int, features string) string {
	return fmt.Sprintf(`hours_per_day = 1
business = { horizon = %d, discount_rate = 0, release_days = [%d], pay_days = [%[1]d], root = "idle", `+
		`development = { team_size = %[3]d, productivity = 1, cost_per_point = 0 }, feature = [%s], `+
		`service = [{ name = "idle", outputs_per_input.in = { out = 1 } }] }
`, hours+1, hours, developers, features)
}

const buildAll = `kind = "parts", plan = { kind = "plan", releases = [["all"]] }`

func TestALifeOfTheBusinessAloneIsThatOfReleases(t *testing.T) {
	text, err := os.ReadFile("starters/lifecycle.toml")
	if err != nil {
		t.Fatal(err)
	}
	_, business, _ := strings.Cut(string(text), "[parameters.business]")
	business, _, _ = strings.Cut(business, "[parameters.faults]")
	business += "productivity_noise = 0.2\ndemand_noise = 0.1\n"
	for _, plan := range []string{
		`{ kind = "optimal" }`, `{ kind = "greedy", work_ahead = true }`, `{ kind = "replan" }`, `{ kind = "as-is" }`,
	} {
		want := policiesOf(t, fileOf("releases", 100, business, plan))[0]
		for _, modules := range []string{"", "modules = { size = 7 }\n"} {
			life := modules + "[parameters.business]" + business
			got := policiesOf(t, fileOf("lifecycle", 100, life, `{ kind = "parts", plan = `+plan+` }`))[0]
			for _, metric := range []string{"npv", "slipped"} {
				sameMean(t, plan+modules+metric, exactly(got, metric), exactly(want, metric))
			}
		}
	}

	calm := strings.Replace(strings.Split(business, "productivity_noise")[0], "size_noise = 0.15", "", 1)
	npv := policiesOf(t, fileOf("lifecycle", 2, "[parameters.business]"+calm, `{ kind = "parts" }`))[0].Metrics["npv"]
	if npv.Basis != experiments.Exact || npv.Verdict != experiments.Agrees {
		t.Errorf("without noise the plan's NPV is %s, and %s", npv.Basis, npv.Verdict)
	}
}

func TestALongReleaseIsFengsProject(t *testing.T) {
	const keys = "switching_cost = 3\ncomprehension_cost = 0.02\n" +
		"fault_scale = 10\nfault_compounding = 0.002\nfix_cost = 4\n"
	for _, rule := range []string{
		`{ kind = "threshold" }`, `{ kind = "every", releases = 7 }`, `{ kind = "periodic", hours = 30 }`,
	} {
		want := policiesOf(t, fileOf("coordination", 1000, keys+`modules = 30
team_size = 5
inter_release = { dist = "exponential", mean = 4 }
fault_counts = "random"`, rule))[0]
		life := oneRelease(5000, 5, `{ name = "all", size = 600 }`) +
			"modules = { size = 20, noise = 1 }\n[parameters.faults]\n" + keys
		got := policiesOf(t, fileOf("lifecycle", 1000, life, "{ "+buildAll+", integrate = "+rule+" }"))[0]
		sameMean(t, rule+" integrating", sampleOf(got, "integrating"), sampleOf(want, "cost"))
		sameMean(t, rule+" integrations", sampleOf(got, "integrations"), sampleOf(want, "coordinations"))
	}
}

func TestOneReleaseIsJisProject(t *testing.T) {
	const keys = "faults_per_module = 0.5\nfault_propagation = 0.1\ninterface_faults = 0.05\ndebug_rate = 1\n"
	for _, rule := range []string{"optimal", "fixed", "build-first", "feedback"} {
		rule = `{ kind = "` + rule + `" }`
		want := policiesOf(t, fileOf("allocation", 1000,
			keys+"modules = 30\nduration = 100\nbuild_time = 2\nbuild_time_growth = 0.02", rule))[0]
		life := oneRelease(100, 4, `{ name = "all", size = 240 }`) +
			"modules = { size = 8, growth = 0.01 }\n[parameters.faults]\n" + keys
		got := policiesOf(t, fileOf("lifecycle", 1000, life, "{ "+buildAll+", debug = "+rule+" }"))[0]
		faults := sampleOf(want, "faults")
		if theory := want.Metrics["faults"]; theory.Basis == experiments.Exact {
			faults = sample{Mean: *theory.Analytic}
		}
		sameMean(t, rule+" escaped", sampleOf(got, "escaped"), faults)
		if slipped := sampleOf(got, "slipped").Mean; slipped != 0 {
			t.Errorf("%s finishes in time in Ji's model, but slips %v here", rule, slipped)
		}
	}
}

const threeComponents = `handover_time = 1
team = [{ name = "red" }, { name = "blue" }]
component = [
  { name = "a", rework = [0.6, 0.4], coupling = { b = 0.5 }, pace.all = { done = [0.2, 0.5], problem = [0.2, 0.1] } },
  { name = "b", coupling = { a = 0.5 }, pace.all = { done = [0.2, 0.2, 0.4], problem = [0.1, 0.1, 0] } },
  { name = "c", after = ["a"], coupling = { a = 0.7, b = 0.3 }, pace.all = { done = [0.3, 0.4], problem = [0.3, 0] } },
]
`

const threeFeatures = `{ name = "a", size = 5 }, { name = "b", size = 5 }, { name = "c", size = 5, after = ["a"] }`

func TestOneReleaseWithTeamsIsPadbergsProject(t *testing.T) {
	const developers, sliceHours, deadline = 3, 10, 7
	project := "deadline = 7\ncancellation_penalty = 0\n" + threeComponents
	life := oneRelease(deadline*sliceHours, developers, threeFeatures) +
		"[parameters.teams]\nslice_hours = 10\n" + threeComponents
	for _, rule := range []string{`{ kind = "optimal" }`, `{ kind = "list", order = ["b", "c", "a"] }`} {
		want := policiesOf(t, fileOf("scheduling", 500, project, rule))[0]
		e, err := experiments.LoadText("study.toml", fileOf("lifecycle", 500, life,
			`{ kind = "parts", plan = { kind = "plan", releases = [["a", "b", "c"]] }, assign = `+rule+` }`))
		if err != nil {
			t.Fatal(err)
		}
		dir := t.TempDir()
		results, err := e.Run(t.Context(), experiments.Options{Out: dir})
		if err != nil {
			t.Fatal(err)
		}
		slices := sampleOf(results.Scenarios[0].Policies[0], "building").Mean / (developers * sliceHours)
		sameMean(t, rule+" duration", sample{Mean: slices}, exactly(want, "duration"))
		onTime := 0.0
		for _, slipped := range replicationsOf(t, dir)["slipped"] {
			if slipped == 0 {
				onTime += 1.0 / 500
			}
		}
		sameMean(t, rule+" on_time", sample{Mean: onTime}, exactly(want, "on_time"))
	}
}

func TestSupportAloneIsAntoniolsProject(t *testing.T) {
	const keys = `arrivals = { dist = "exponential", mean = 5 }
stage = [
  { name = "triage", effort = { dist = "exponential", mean = 2 }, next = { fix = 0.8 } },
  { name = "fix", teams = 3, effort = { dist = "gamma", mean = 10, cv = 1.5 }, next = { fix = 0.1 } },
]
`
	want := policiesOf(t, fileOf("maintenance", 40, keys+"requests = 4000", `{ kind = "fixed" }`))[0]
	got := policiesOf(t, fileOf("lifecycle", 40, oneRelease(20_000, 1, "")+"[parameters.support]\n"+keys,
		`{ kind = "parts" }`))[0]
	sameMean(t, "response", sampleOf(got, "response"), sampleOf(want, "response"))
	sameMean(t, "tickets", sampleOf(got, "tickets"), sample{Mean: 20_001 / 5.0})
}
