package bench

import (
	"slices"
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
	const tight = "[{name = 'tight', parameters = {duration = 170, delay_cost = 60, fault_cost = 1}}]"
	for _, kind := range []string{"optimal", "fixed", "build-first", "feedback", "optimal-duration"} {
		b.Run(kind, func(b *testing.B) {
			e := allocationRegimes(b,
				experiments.Override{Path: "scenario", Value: tight},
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

// BenchmarkGrowthAllocation takes the relaxed project to ten times its size. The simulation
// must follow each module and each fault, and the solver neither. So ten times the modules, with
// coefficients that keep the faults of each, or ten times the faults, are ten times the job. A
// longer project only lets the team remove the faults that are left.
func BenchmarkGrowthAllocation(b *testing.B) {
	replications := "replications=1000"
	if testing.Short() {
		replications = "replications=5"
	}
	sizes := []struct {
		name     string
		settings []string
	}{
		{"modules", []string{"modules=1200", "duration=2400", "build_time_growth=0.0005", "fault_propagation=0.003",
			"interface_faults=0.004"}},
		{"faults", []string{"faults_per_module=5", "interface_faults=0.4"}},
		{"length", []string{"duration=2400"}},
	}
	for _, kind := range []string{"optimal", "fixed", "feedback"} {
		const file = "../configs/allocation-regimes.toml"
		usual := []string{"scenario=[]", "policy=[{kind = '" + kind + "'}]", replications}
		small := loadWith(b, file, usual...)
		for _, size := range sizes {
			large := loadWith(b, file, slices.Concat(usual, size.settings)...)
			solveGrowth(b, kind+"/"+size.name, small, large)
			simulateGrowth(b, kind+"/"+size.name, small, large)
		}
	}
}
