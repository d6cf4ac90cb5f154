package bench

import (
	"testing"
	"time"

	"github.com/plansim/plansim/experiments"
	_ "github.com/plansim/plansim/experiments/builtin"
)

func table2(b *testing.B, overrides ...experiments.Override) *experiments.Experiment {
	b.Helper()
	e, err := experiments.Load("../configs/coordination.toml", overrides...)
	if err != nil {
		b.Fatal(err)
	}
	return e
}

// BenchmarkSolveTable2Scenario solves both policies of the base scenario on one core.
func BenchmarkSolveTable2Scenario(b *testing.B) {
	e := table2(b, experiments.Override{Path: "scenario", Value: "[]"})
	for b.Loop() {
		if _, err := e.Solve(b.Context(), experiments.Options{Workers: 1}); err != nil {
			b.Fatal(err)
		}
	}
}

// BenchmarkTwoWorkers runs all of Table 2, solving included, on one worker and on two in turn.
func BenchmarkTwoWorkers(b *testing.B) {
	e := table2(b)
	var took [2]time.Duration
	for b.Loop() {
		for i := range took {
			start := time.Now()
			if _, err := e.Run(b.Context(), experiments.Options{Workers: i + 1}); err != nil {
				b.Fatal(err)
			}
			took[i] += time.Since(start)
		}
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(took[0].Seconds()/float64(b.N), "s/one-worker")
	b.ReportMetric(took[0].Seconds()/took[1].Seconds(), "speed-up")
}
