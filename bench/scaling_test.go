package bench

import (
	"fmt"
	"math"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/plansim/plansim/experiments"
)

// lengths are the requests in a replication of the yardstick, which then takes from a
// microsecond or two to milliseconds.
var lengths = []int{10, 100, 100_000}

// yardstick has as many replications as take about as long as so many customers do.
func yardstick(b *testing.B, requests, customers int) (e *experiments.Experiment, replications int) {
	replications = max(2, sized(customers)/(requests+10))
	e = loadWith(b, mm1Path(b), fmt.Sprint("requests=", requests), fmt.Sprint("replications=", replications))
	return e, replications
}

// timed returns the seconds that a run took, and those that its workers spent on replications.
func timed(b *testing.B, e *experiments.Experiment, options experiments.Options) (seconds, busy float64) {
	start := time.Now()
	results, err := e.Run(b.Context(), options)
	if err != nil {
		b.Error(err)
		return 0, 0
	}
	return time.Since(start).Seconds(), results.Provenance.BusySeconds
}

// BenchmarkScaling runs the yardstick on one worker and on two in turn. Two cores are seldom
// twice one, least of all virtual ones. So it also times two runs of one worker each at once,
// which share no work: that is the most that the machine allows. Other programs only ever
// slow a run down, so the quickest of each kind counts.
func BenchmarkScaling(b *testing.B) {
	for _, requests := range lengths {
		for _, stored := range []bool{false, true} {
			if stored && requests != 100 {
				continue
			}
			b.Run(fmt.Sprintf("requests=%d/stored=%v", requests, stored), func(b *testing.B) {
				e, replications := yardstick(b, requests, 8_000_000)
				run := func(workers int) float64 {
					options := experiments.Options{Workers: workers}
					if stored {
						options.Out = b.TempDir()
					}
					seconds, _ := timed(b, e, options)
					return seconds
				}
				alone, together, apart := math.Inf(1), math.Inf(1), math.Inf(1)
				for b.Loop() {
					var each [2]float64
					var both sync.WaitGroup
					for i := range each {
						both.Go(func() { each[i] = run(1) })
					}
					both.Wait()
					alone, together, apart = min(alone, run(1)), min(together, run(2)), min(apart, (each[0]+each[1])/2)
				}
				b.ReportMetric(0, "ns/op")
				b.ReportMetric(1e6*alone/float64(replications), "µs/replication")
				b.ReportMetric(alone/together, "speed-up")
				b.ReportMetric(2*alone/apart, "machine's-most")
			})
		}
	}
}

// BenchmarkSerialShare times the part of one worker's run that is not spent on replications,
// which is all that further workers could not take over. A short run and one ten times as long
// tell the part that each run has from the share that grows with it. Amdahl's law turns that
// into a bound for 128 workers.
func BenchmarkSerialShare(b *testing.B) {
	for _, requests := range lengths {
		b.Run(fmt.Sprint("requests=", requests), func(b *testing.B) {
			short, _ := yardstick(b, requests, 4_000_000)
			long, _ := yardstick(b, requests, 40_000_000)
			var fixed, shares []float64
			for b.Loop() {
				shortTime, shortBusy := timed(b, short, experiments.Options{Workers: 1})
				longTime, longBusy := timed(b, long, experiments.Options{Workers: 1})
				share := max(0, 1-(longBusy-shortBusy)/(longTime-shortTime))
				fixed, shares = append(fixed, shortTime-shortBusy-share*shortTime), append(shares, share)
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(1e3*median(fixed), "fixed-ms")
			b.ReportMetric(100*median(shares), "%serial")
			b.ReportMetric(128/(1+127*median(shares)), "bound-for-128")
		})
	}
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }
