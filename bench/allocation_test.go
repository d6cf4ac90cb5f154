package bench

import (
	"testing"

	"github.com/plansim/plansim/experiments"
)

func allocationRegimes(b *testing.B, overrides ...experiments.Override) *experiments.Experiment {
	b.Helper()
	e, err := experiments.Load("../configs/allocation-regimes.toml", overrides...)
	if err != nil {
		b.Fatal(err)
	}
	return e
}

// BenchmarkAllocationSolve solves one policy for the tight project, with its plan as JSON.
func BenchmarkAllocationSolve(b *testing.B) {
	for _, kind := range []string{"optimal", "fixed", "build-first", "feedback", "optimal-duration"} {
		b.Run(kind, func(b *testing.B) {
			e := allocationRegimes(b,
				experiments.Override{Path: "scenario", Value: "[{name = 'tight', parameters = {duration = 170, delay_cost = 60, fault_cost = 1}}]"},
				experiments.Override{Path: "policy", Value: "[{kind = '" + kind + "'}]"})
			for b.Loop() {
				if _, err := e.Solve(b.Context(), experiments.Options{Workers: 1}); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(1000*b.Elapsed().Seconds()/float64(b.N), "ms/solve")
		})
	}
}

// BenchmarkAllocationRegimes runs the whole experiment on all cores.
func BenchmarkAllocationRegimes(b *testing.B) {
	e := allocationRegimes(b)
	for b.Loop() {
		if _, err := e.Run(b.Context(), experiments.Options{}); err != nil {
			b.Fatal(err)
		}
	}
	b.ReportMetric(b.Elapsed().Seconds()/float64(b.N), "s/run")
}
