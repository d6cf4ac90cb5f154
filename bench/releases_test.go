package bench

import (
	"encoding/json"
	"fmt"
	"math"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/policies/milp"
)

const releases30 = "../configs/releases-30-features.toml"

// solveReleases solves a file's problem with the optimal policy and some of its keys.
func solveReleases(b *testing.B, file, keys string) (plan milp.Plan, took time.Duration) {
	b.Helper()
	e, err := experiments.Load(file,
		experiments.Override{Path: "policy", Value: `[{ kind = "optimal", ` + keys + ` }]`})
	if err != nil {
		b.Fatal(err)
	}
	start := time.Now()
	results, err := e.Solve(b.Context(), experiments.Options{Workers: 1})
	took = time.Since(start)
	if err != nil {
		b.Fatal(err)
	}
	if err := json.Unmarshal(results.Scenarios[0].Policies[0].Plan, &plan); err != nil {
		b.Fatal(err)
	}
	return plan, took
}

func proveReleases30(b *testing.B, solver string) time.Duration {
	b.Helper()
	plan, took := solveReleases(b, releases30, `solver = "`+solver+`"`)
	if plan.Status != milp.Proved || math.Abs(plan.NPV+15_468_497.54) > 0.01 {
		b.Fatalf("%s: %v", solver, &plan)
	}
	return took
}

// BenchmarkReleases30Features proves the 30-feature plan optimal with the builtin solver.
func BenchmarkReleases30Features(b *testing.B) {
	for b.Loop() {
		proveReleases30(b, "builtin")
	}
}

// BenchmarkReleases30FeaturesAgainstCBC has builtin and cbc prove it in turn. cbc gets the exported model.
func BenchmarkReleases30FeaturesAgainstCBC(b *testing.B) {
	if _, err := exec.LookPath("cbc"); err != nil || testing.Short() {
		b.Skip("needs cbc, and is slow")
	}
	var builtin, cbc time.Duration
	for b.Loop() {
		builtin += proveReleases30(b, "builtin")
		cbc += proveReleases30(b, "cbc")
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(builtin.Seconds()/float64(b.N), "s/builtin")
	b.ReportMetric(cbc.Seconds()/float64(b.N), "s/cbc")
	b.ReportMetric(cbc.Seconds()/builtin.Seconds(), "speed-up")
}

// BenchmarkReleases100Features gives the builtin solver its usual work, and reports how far its plan
// and its bound are from the best plan known.
func BenchmarkReleases100Features(b *testing.B) {
	if testing.Short() {
		b.Skip("slow")
	}
	const bestKnown = -41_080_011.25
	var plan milp.Plan
	for b.Loop() {
		plan, _ = solveReleases(b, "testdata/releases-100-features.toml", `solver = "builtin"`)
	}
	if *plan.Bound < bestKnown-0.01 {
		b.Errorf("the bound %.2f is below a known plan", *plan.Bound)
	}
	b.ReportMetric(100*(plan.NPV-bestKnown)/bestKnown, "%-short")
	b.ReportMetric(100*(bestKnown-*plan.Bound)/bestKnown, "%-bound")
}

// BenchmarkReleasesReplan runs 20 noisy projects of 30 features, each solved again after every release.
func BenchmarkReleasesReplan(b *testing.B) {
	e, err := experiments.Load(releases30, experiments.Override{Path: "policy", Value: `[{ kind = "replan" }]`},
		experiments.Override{Path: "size_noise", Value: "0.3"}, experiments.Override{Path: "replications", Value: "20"})
	if err != nil {
		b.Fatal(err)
	}
	for b.Loop() {
		if _, err := e.Run(b.Context(), experiments.Options{Workers: 1}); err != nil {
			b.Fatal(err)
		}
	}
}

// releasesLine is a business of steps in a row. Each has a plain service, and a cheaper one that
// needs two features. The releases have room for about two thirds of the features.
func releasesLine(features, releases, horizon int, kind string) string {
	var text strings.Builder
	days := func(count, first, step int) string {
		var list []string
		for i := range count {
			list = append(list, fmt.Sprint(first+i*step))
		}
		return "[" + strings.Join(list, ", ") + "]"
	}
	fmt.Fprintf(&text, "model = 'releases'\nreplications = %d\npolicy = [{ kind = '%s' }]\n", max(2, sized(200)), kind)
	fmt.Fprintf(&text,
		"[parameters]\nhorizon = %d\ndiscount_rate = 0.0002\nroot = 'all'\n"+
			"demand = { flow0 = 100 }\nsize_noise = 0.3\n", horizon)
	fmt.Fprintf(&text, "release_days = %s\npay_days = %s\n", days(releases, 240/releases, 0), days(horizon/20, 20, 20))
	fmt.Fprintf(&text, "development = { team_size = 1, productivity = %g, cost_per_point = 100 }\n",
		0.14*float64(features))
	draws, steps := random.NewSource(1, 1).Stream("releases"), ""
	for i := range features {
		fmt.Fprintf(&text, "[[parameters.feature]]\nname = 'f%d'\nsize = %d\n", i, 20+draws.IntN(60))
	}
	for i := range features / 2 {
		steps += fmt.Sprintf("'step%d', ", i)
		flows := fmt.Sprintf("outputs_per_input.flow%d = { flow%d = 1 }\ncost_per_unit.flow%[1]d", i, i+1)
		fmt.Fprintf(&text, "[[parameters.service]]\nname = 'step%d'\none_of = ['plain%[1]d', 'cheap%[1]d']\n", i)
		fmt.Fprintf(&text, "[[parameters.service]]\nname = 'plain%d'\n%s = 50\n", i, flows)
		fmt.Fprintf(&text, "[[parameters.service]]\nname = 'cheap%d'\n%s = %d\nrequires = ['f%d', 'f%d']\n",
			i, flows, 20+draws.IntN(25), 2*i, (2*i+1+draws.IntN(4))%features)
	}
	fmt.Fprintf(&text, "[[parameters.service]]\nname = 'all'\nall_of = [%s]\n", steps)
	return text.String()
}

// BenchmarkGrowthReleases gives a business ten times the features and services, the releases, or the days.
func BenchmarkGrowthReleases(b *testing.B) {
	if testing.Short() {
		b.Skip("slow")
	}
	const features, releases, horizon = 20, 2, 600
	for _, size := range []struct {
		name                        string
		features, releases, horizon int
	}{
		{"features", 10 * features, releases, horizon}, {"releases", features, 10 * releases, horizon},
		{"days", features, releases, 10 * horizon},
	} {
		compare := func(how comparison, kind string) {
			how(b, kind+"/"+size.name, loadText(b, releasesLine(features, releases, horizon, kind)),
				loadText(b, releasesLine(size.features, size.releases, size.horizon, kind)))
		}
		compare(solveGrowth, "optimal")
		compare(solveGrowth, "greedy")
		compare(simulateGrowth, "greedy")
		compare(simulateGrowth, "replan")
	}
}
