package bench

import (
	"encoding/json"
	"math"
	"os/exec"
	"testing"
	"time"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/internal/policies/milp"
)

const releases30 = "../configs/releases-30-features.toml"

// solveReleases solves a file's problem with the optimal policy and some of its keys.
func solveReleases(b *testing.B, file, keys string) (plan milp.Plan, took time.Duration) {
	b.Helper()
	e, err := experiments.Load(file, experiments.Override{Path: "policy", Value: `[{ kind = "optimal", ` + keys + ` }]`})
	if err != nil {
		b.Fatal(err)
	}
	start := time.Now()
	results, err := e.Solve(b.Context(), experiments.Options{Workers: 1})
	if took = time.Since(start); err != nil {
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

// BenchmarkReleases100Features gives the builtin solver 50 seconds, and reports how far its plan
// and its bound are from the best plan known.
func BenchmarkReleases100Features(b *testing.B) {
	if testing.Short() {
		b.Skip("slow")
	}
	const bestKnown = -41_080_011.25
	var plan milp.Plan
	for b.Loop() {
		plan, _ = solveReleases(b, "testdata/releases-100-features.toml", "time_limit = 50")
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
