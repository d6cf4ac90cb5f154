package bench

import (
	"fmt"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/plansim/plansim/experiments"
)

const insurer = "../configs/lifecycle.toml"

// timeOfALife is the processor time of one more replication of the insurer, so without the solving.
func timeOfALife(b *testing.B, lives int, changes ...experiments.Override) time.Duration {
	b.Helper()
	timeOf := func(replications int) time.Duration {
		e, err := experiments.Load(insurer, append(changes,
			experiments.Override{Path: "replications", Value: strconv.Itoa(replications)})...)
		if err != nil {
			b.Fatal(err)
		}
		before := processorTime(b)
		if _, err := e.Run(b.Context(), experiments.Options{Workers: 1}); err != nil {
			b.Fatal(err)
		}
		return processorTime(b) - before
	}
	const few = 2
	if testing.Short() {
		lives = 20
	}
	return (timeOf(few+lives) - timeOf(few)) / time.Duration(lives)
}

// BenchmarkLifecycleInsurer runs the insurer on one core. Never integrating makes the most tickets.
func BenchmarkLifecycleInsurer(b *testing.B) {
	for _, policy := range []struct{ name, keys string }{
		{"by the book", `integrate = "threshold", debug = "optimal"`},
		{"never integrating", `integrate = "never"`},
	} {
		b.Run(policy.name, func(b *testing.B) {
			alone := experiments.Override{Path: "policy", Value: `[{ kind = "parts", ` + policy.keys + ` }]`}
			var took time.Duration
			for b.Loop() {
				took += timeOfALife(b, 5000, alone)
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(float64(b.N)/took.Seconds(), "lives/s")
		})
	}
}

// productOf is the insurer with a backlog of equal features that fills nine tenths of each release.
func productOf(releases, featuresInEach int) []experiments.Override {
	var features, plan, days []string
	for release := range releases {
		var names []string
		for i := range featuresInEach {
			names = append(names, fmt.Sprintf(`"%d-%d"`, release, i))
			features = append(features, fmt.Sprintf("{ name = %s, size = %g }", names[i], 432/float64(featuresInEach)))
		}
		plan, days = append(plan, "["+strings.Join(names, ", ")+"]"), append(days, "60")
	}
	list := func(items []string) string { return "[" + strings.Join(items, ", ") + "]" }
	horizon := strconv.Itoa(130 * releases)
	return []experiments.Override{
		{Path: "business.feature", Value: list(features)},
		{Path: "business.release_days", Value: list(days)},
		{Path: "business.horizon", Value: horizon},
		{Path: "business.pay_days", Value: "[" + horizon + "]"},
		{Path: "business.development.pay_days", Value: "[" + horizon + "]"},
		{Path: "business.service", Value: `[{ name = "claims", outputs_per_input.claim = { closed = 1 } }]`},
		{Path: "policy", Value: `[{ kind = "parts", integrate = { kind = "every", releases = 20 }, ` +
			`plan = { kind = "plan", releases = ` + list(plan) + ` } }]`},
	}
}

// BenchmarkLifecycleScaling sets a life beside one with ten times the features in the same releases,
// which is little more work, and one with ten times the releases, which is ten times the work.
func BenchmarkLifecycleScaling(b *testing.B) {
	var base, features, releases time.Duration
	for b.Loop() {
		base += timeOfALife(b, 5000, productOf(4, 3)...)
		features += timeOfALife(b, 5000, productOf(4, 30)...)
		releases += timeOfALife(b, 500, productOf(40, 3)...)
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(features.Seconds()/base.Seconds(), "x/tenfold-features")
	b.ReportMetric(releases.Seconds()/base.Seconds(), "x/tenfold-releases")
}
