package bench

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/plansim/plansim/experiments"
)

// BenchmarkScaling runs the yardstick on one worker and on two in turn, with replications from
// microseconds to milliseconds long. The serial share is the part of one worker's run that is not
// spent on replications: loading aside, all that further workers could not take over. Amdahl's law
// turns it into a bound for 128.
func BenchmarkScaling(b *testing.B) {
	const customers = 20_000_000
	for _, requests := range []int{10, 100, 100_000} {
		for _, stored := range []bool{false, true} {
			if stored && requests != 100 {
				continue
			}
			b.Run(fmt.Sprintf("requests=%d/stored=%v", requests, stored), func(b *testing.B) {
				replications := max(2, sized(customers)/(requests+10))
				e, err := experiments.Load(mm1Path(b),
					experiments.Override{Path: "requests", Value: fmt.Sprint(requests)},
					experiments.Override{Path: "replications", Value: fmt.Sprint(replications)})
				if err != nil {
					b.Fatal(err)
				}
				run := func(workers int) (seconds, busy float64) {
					options := experiments.Options{Workers: workers}
					if stored {
						options.Out = b.TempDir()
					}
					start := time.Now()
					results, err := e.Run(b.Context(), options)
					if err != nil {
						b.Fatal(err)
					}
					return time.Since(start).Seconds(), results.Provenance.BusySeconds
				}
				var speedUps, shares, lengths []float64
				for b.Loop() {
					alone, busy := run(1)
					together, _ := run(2)
					speedUps, shares = append(speedUps, alone/together), append(shares, 1-busy/alone)
					lengths = append(lengths, 1e6*alone/float64(replications))
				}
				b.ReportMetric(0, "ns/op")
				b.ReportMetric(median(lengths), "µs/replication")
				b.ReportMetric(median(speedUps), "speed-up")
				b.ReportMetric(100*median(shares), "%serial")
				b.ReportMetric(128/(1+127*median(shares)), "bound-for-128")
			})
		}
	}
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }
