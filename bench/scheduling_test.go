package bench

import (
	"runtime"
	"testing"

	"github.com/plansim/plansim/experiments"
)

func schedulingCase(b *testing.B, name string, overrides ...experiments.Override) *experiments.Experiment {
	b.Helper()
	e, err := experiments.Load("../experiments/builtin/testdata/scheduling-"+name+".toml", overrides...)
	if err != nil {
		b.Fatal(err)
	}
	return e
}

// BenchmarkSchedulingFour solves the four-component case exactly. The targets are 10 s and
// 500 MB. The memory is all that the process ever took, so run this benchmark alone.
func BenchmarkSchedulingFour(b *testing.B) {
	e := schedulingCase(b, "four")
	for b.Loop() {
		if _, err := e.Solve(b.Context(), experiments.Options{Workers: 1}); err != nil {
			b.Fatal(err)
		}
	}
	var memory runtime.MemStats
	runtime.ReadMemStats(&memory)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(b.Elapsed().Seconds()/float64(b.N), "s/solve")
	b.ReportMetric(float64(memory.Sys)/1e6, "peak-MB")
}

// BenchmarkSchedulingTwelve solves and runs the twelve-component case on two cores. The
// targets are 30 s, a best list that costs 17.65 at most, and a saving of 9% on that.
func BenchmarkSchedulingTwelve(b *testing.B) {
	run := func(e *experiments.Experiment) []experiments.PolicyResult {
		results, err := e.Run(b.Context(), experiments.Options{Workers: 2})
		if err != nil {
			b.Fatal(err)
		}
		return results.Scenarios[0].Policies
	}
	var policies []experiments.PolicyResult
	for e := schedulingCase(b, "twelve"); b.Loop(); {
		policies = run(e)
	}
	seconds := b.Elapsed().Seconds() / float64(b.N)
	// A thousand replications leave the list's cost open by 0.1, so it is measured again.
	list := run(schedulingCase(b, "twelve",
		experiments.Override{Path: "policy", Value: `[{kind = "best-list"}]`},
		experiments.Override{Path: "replications", Value: "500000"}))[0]
	cost := func(policy experiments.PolicyResult) float64 { return *policy.Metrics["cost"].Mean }
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(seconds, "s/run")
	b.ReportMetric(cost(list), "best-list-cost")
	b.ReportMetric(100*(1-cost(policies[1])/cost(policies[0])), "%-saved")
}
