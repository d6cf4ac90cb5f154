package bench

import (
	"strconv"
	"testing"
	"time"

	"github.com/plansim/plansim/experiments"
)

// BenchmarkRecord runs a maintenance file on one core in turn without series, with 100 points of one, and into
// a folder with and without the main series that the report gets unasked. It gives the ratios of CPU time.
func BenchmarkRecord(b *testing.B) {
	for _, requests := range []int{100, 1000} {
		b.Run(strconv.Itoa(requests)+"-requests", func(b *testing.B) {
			timeOf := func(record, out string) time.Duration {
				e, err := experiments.Load("../configs/maintenance-y2k.toml",
					experiments.Override{Path: "policy", Value: `[{ kind = "fixed" }]`},
					experiments.Override{Path: "requests", Value: strconv.Itoa(requests)},
					experiments.Override{Path: "replications", Value: strconv.Itoa(sized(1000))},
					experiments.Override{Path: "record", Value: record})
				start := processorTime(b)
				if err == nil {
					_, err = e.Run(b.Context(), experiments.Options{Workers: 1, Out: out})
				}
				if err != nil {
					b.Fatal(err)
				}
				return processorTime(b) - start
			}
			var plain, recorded, stored, previewed time.Duration
			for b.Loop() {
				plain += timeOf("{ series = false }", "")
				recorded += timeOf(`{ series = "in_system" }`, "")
				stored += timeOf("{ series = false }", b.TempDir())
				previewed += timeOf("{ events = 0 }", b.TempDir())
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(recorded.Seconds()/plain.Seconds(), "x-with-series")
			b.ReportMetric(previewed.Seconds()/stored.Seconds(), "x-with-main-series-unasked")
		})
	}
}
