package bench

import (
	"fmt"
	"testing"
	"time"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/random"
)

// A holder fills a queue with so many events, and returns a function that holds: it takes the
// first event and books another an exponential time later, so many times.
type holder func(b *testing.B, pending int, draws *random.Stream) (hold func(events int))

func engineHolder(b *testing.B, pending int, draws *random.Stream) func(int) {
	sim, left := engine.New(), 0
	var again func()
	again = func() {
		sim.After(draws.Exp(), again)
		left--
		if left == 0 {
			sim.Stop()
		}
	}
	for range pending {
		sim.After(draws.Exp(), again)
	}
	return func(events int) {
		left = events
		if err := sim.Run(b.Context()); err != nil {
			b.Fatal(err)
		}
	}
}

// heapHolder is the usual alternative: a bare heap with so many children a node,
// which replaces its top in one step, and can neither cancel nor stop.
func heapHolder(children int) holder {
	type event struct {
		time     float64
		sequence int
		callback func()
	}
	precedes := func(a, b *event) bool { return a.time < b.time || (a.time == b.time && a.sequence < b.sequence) }
	return func(_ *testing.B, pending int, draws *random.Stream) func(int) {
		heap, sequence, nothing := make([]event, pending), 0, func() {}
		sink := func(i int, time float64) {
			sequence++
			added := event{time, sequence, nothing}
			for first := children*i + 1; first < pending; first = children*i + 1 {
				least := first
				for child := first + 1; child < min(first+children, pending); child++ {
					if precedes(&heap[child], &heap[least]) {
						least = child
					}
				}
				if !precedes(&heap[least], &added) {
					break
				}
				heap[i], i = heap[least], least
			}
			heap[i] = added
		}
		for i := pending - 1; i >= 0; i-- {
			sink(i, draws.Exp())
		}
		return func(events int) {
			for range events {
				heap[0].callback()
				sink(0, heap[0].time+draws.Exp())
			}
		}
	}
}

// BenchmarkHold sets the engine beside heaps. Each queue turns over before it is timed, and
// at least once while it is, so that work which it puts off is counted.
func BenchmarkHold(b *testing.B) {
	for pending := 10; pending <= sized(1e7); pending *= 10 {
		b.Run(fmt.Sprint(pending), func(b *testing.B) {
			events := max(pending, sized(2e6))
			for name, fill := range map[string]holder{
				"engine": engineHolder, "binary-heap": heapHolder(2), "4-ary-heap": heapHolder(4),
			} {
				hold := fill(b, pending, random.NewSource(1, 1).Stream("hold"))
				hold(pending)
				start := time.Now()
				hold(b.N * events)
				b.ReportMetric(float64(time.Since(start).Nanoseconds())/float64(b.N*events), "ns/"+name)
			}
			b.ReportMetric(0, "ns/op")
		})
	}
}

// sized shrinks a size under -short, which only checks that the benchmarks still run.
func sized(n int) int {
	if testing.Short() {
		return n / 1000
	}
	return n
}
