package bench

import (
	"io"
	"runtime/debug"
	"runtime/metrics"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/plansim/plansim/cmd/cli"
)

// largeSweeps have 10,000 scenarios each: one with long plans, and one with 300 metrics.
// The key is one of two that are swept over a hundred values.
var largeSweeps = []struct{ name, file, key string }{
	{"long-plans", "testdata/sweep-allocation-10000.toml", "duration"},
	{"many-metrics", "testdata/sweep-stages-10000.toml", "arrivals"},
}

// peakMemory runs a command line, and returns the most megabytes that Go held of the system meanwhile.
func peakMemory(b *testing.B, args ...string) (peak float64) {
	b.Helper()
	debug.FreeOSMemory()
	done := make(chan int)
	var said strings.Builder
	go func() { done <- cli.Run(b.Context(), args, io.Discard, &said) }()
	samples := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	for ticks := time.Tick(10 * time.Millisecond); ; {
		metrics.Read(samples)
		peak = max(peak, float64(samples[0].Value.Uint64()-samples[1].Value.Uint64())/1e6)
		select {
		case <-ticks:
		case status := <-done:
			if status != 0 {
				b.Fatalf("%q: exit status %d: %s", args, status, &said)
			}
			return peak
		}
	}
}

// BenchmarkLargeSweep gives the peak memory of a run that prints JSON, and how much more that is than
// for a fifth of the scenarios. It would be five times as much if memory followed all of them.
func BenchmarkLargeSweep(b *testing.B) {
	for _, sweep := range largeSweeps {
		b.Run(sweep.name, func(b *testing.B) {
			whole := []string{"run", sweep.file, "--json"}
			fifth := append(slices.Clone(whole), "--set", "sweep."+sweep.key+"="+countingFrom(30, 20))
			if testing.Short() {
				whole = append(whole, "--set", "sweep={}")
				fifth = whole
			}
			var large, small float64
			for b.Loop() {
				small, large = peakMemory(b, fifth...), peakMemory(b, whole...)
			}
			b.ReportMetric(large, "peak-MB")
			b.ReportMetric(large/small, "×a-fifth")
		})
	}
}

// countingFrom returns a list of so many whole numbers, as TOML.
func countingFrom(first, count int) string {
	numbers := make([]string, count)
	for i := range numbers {
		numbers[i] = strconv.Itoa(first + i)
	}
	return "[" + strings.Join(numbers, ",") + "]"
}

// BenchmarkCheckLargeSweep gives the time and the peak memory of check.
func BenchmarkCheckLargeSweep(b *testing.B) {
	for _, sweep := range largeSweeps {
		b.Run(sweep.name, func(b *testing.B) {
			for b.Loop() {
				b.ReportMetric(peakMemory(b, "check", sweep.file), "peak-MB")
			}
		})
	}
}
