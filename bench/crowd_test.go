package bench

import (
	"runtime"
	"testing"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/random"
)

// BenchmarkMillionProcesses keeps a million processes alive, each of which takes a unit of a
// resource and sleeps, twice. The memory is all that the program ever took from the
// system, so run it alone.
func BenchmarkMillionProcesses(b *testing.B) {
	const turns = 2
	crowd := sized(1e6)
	for b.Loop() {
		sim, draws := engine.New(), random.NewSource(1, 1).Stream("crowd")
		desks, finished := engine.NewResource(sim, "desks", crowd/2), 0
		visitor := func(p *engine.Process) {
			for range turns {
				ticket, _ := desks.Acquire(p)
				p.Sleep(1 + draws.Exp())
				ticket.Release()
			}
			finished++
		}
		for range crowd {
			sim.Spawn("visitor", visitor)
		}
		if err := sim.Run(b.Context()); err != nil || finished != crowd {
			b.Fatalf("%d finished: %v", finished, err)
		}
		sim.Close()
	}
	var memory runtime.MemStats
	runtime.ReadMemStats(&memory)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(b.Elapsed().Seconds()/float64(b.N), "s/run")
	b.ReportMetric(float64(memory.Sys)/1e9, "peak-GB")
}
