package bench

import (
	"runtime"
	"strings"
	"testing"

	"github.com/plansim/plansim/experiments"
)

// A usage is processor time, which other programs hardly disturb, and memory allocated.
type usage struct{ seconds, bytes float64 }

func usageSoFar(b *testing.B) usage {
	var memory runtime.MemStats
	runtime.ReadMemStats(&memory)
	return usage{processorTime(b).Seconds(), float64(memory.TotalAlloc)}
}

// usageOf is what some work uses.
func usageOf(b *testing.B, work func()) usage {
	start := usageSoFar(b)
	work()
	return usageSoFar(b).since(start)
}

func (u usage) since(start usage) usage {
	return usage{u.seconds - start.seconds, u.bytes - start.bytes}
}
func (u usage) plus(more usage) usage { return usage{u.seconds + more.seconds, u.bytes + more.bytes} }

// loadWith loads an experiment with settings written as for --set: "modules=2000".
func loadWith(b *testing.B, file string, settings ...string) *experiments.Experiment {
	b.Helper()
	var overrides []experiments.Override
	for _, setting := range settings {
		path, value, _ := strings.Cut(setting, "=")
		overrides = append(overrides, experiments.Override{Path: path, Value: value})
	}
	e, err := experiments.Load(file, overrides...)
	if err != nil {
		b.Fatal(err)
	}
	return e
}

// loadText loads a generated experiment.
func loadText(b *testing.B, text string) *experiments.Experiment {
	b.Helper()
	e, err := experiments.LoadText("generated.toml", text)
	if err != nil {
		b.Fatal(err)
	}
	return e
}

// A comparison measures an experiment of the usual size and one ten times as large.
type comparison func(b *testing.B, name string, usual, tenfold *experiments.Experiment)

// solveGrowth compares their solving.
func solveGrowth(b *testing.B, name string, usual, tenfold *experiments.Experiment) {
	growth(b, name+"/solve", usual, tenfold, func(b *testing.B, e *experiments.Experiment) usage {
		return usageOf(b, func() {
			if _, err := e.Solve(b.Context(), experiments.Options{Workers: 1}); err != nil {
				b.Fatal(err)
			}
		})
	})
}

// simulateGrowth compares their replications, and leaves the solving out.
func simulateGrowth(b *testing.B, name string, usual, tenfold *experiments.Experiment) {
	growth(b, name+"/simulate", usual, tenfold, func(b *testing.B, e *experiments.Experiment) usage {
		var start, used usage
		progress := func(stage experiments.Stage, done, total int) {
			switch {
			case stage != experiments.Simulating:
			case start == usage{}:
				start = usageSoFar(b)
			case done == total:
				used = usageSoFar(b).since(start)
			}
		}
		if _, err := e.Run(b.Context(), experiments.Options{Workers: 1, Progress: progress}); err != nil {
			b.Fatal(err)
		}
		return used
	})
}

// growth measures two sizes in turn. It reports the usual one, and the larger as ratios to it.
func growth[Size any](b *testing.B, name string, usual, tenfold Size, measure func(*testing.B, Size) usage) {
	b.Run(name, func(b *testing.B) {
		var small, large usage
		for b.Loop() {
			small, large = small.plus(measure(b, usual)), large.plus(measure(b, tenfold))
		}
		b.ReportMetric(0, "ns/op")
		b.ReportMetric(1e3*small.seconds/float64(b.N), "usual-ms")
		b.ReportMetric(small.bytes/1e6/float64(b.N), "usual-MB")
		b.ReportMetric(large.seconds/small.seconds, "time-ratio")
		b.ReportMetric(large.bytes/small.bytes, "memory-ratio")
	})
}
