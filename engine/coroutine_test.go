package engine_test

import (
	"runtime"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/plansim/plansim/engine"
)

// Processes that take turns at random leave their goroutines parked in any order.
func TestCloseEndsEveryGoroutineWhereverItIsParked(t *testing.T) {
	ctx, before := t.Context(), runtime.NumGoroutine()
	rapid.Check(t, func(t *rapid.T) {
		sleeps := rapid.SliceOfN(rapid.SliceOfN(rapid.Float64Range(0, 4), 0, 6), 1, 8).Draw(t, "sleeps")
		exiting := rapid.IntRange(-len(sleeps), len(sleeps)-1).Draw(t, "the process that calls Goexit")
		sim, started, ended, exited := engine.New(), 0, 0, false
		for i, delays := range sleeps {
			sim.Spawn("sleeper", func(p *engine.Process) {
				started++
				defer func() { ended++ }()
				for _, delay := range delays {
					p.Sleep(delay)
				}
				if i == exiting {
					exited = true
					runtime.Goexit()
				}
			})
		}
		returned := make(chan bool)
		go func() {
			ok := false
			defer func() { returned <- ok }()
			_ = sim.RunUntil(ctx, 5)
			ok = true
		}()
		if <-returned == exited {
			t.Fatalf("a process exited: %v, but so should the caller of Run, and only then", exited)
		}
		sim.Close()
		if ended != started || sim.Err() != nil {
			t.Fatalf("%d of %d processes ended; error %v", ended, started, sim.Err())
		}
	})
	for deadline := time.Now().Add(10 * time.Second); runtime.NumGoroutine() > before; runtime.Gosched() {
		if time.Now().After(deadline) {
			t.Fatalf("%d goroutines before, %d after", before, runtime.NumGoroutine())
		}
	}
}

func TestAClosedSimulationRunsAgainOnALockedThread(t *testing.T) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	sim := engine.New()
	for round := 1.0; round <= 2; round++ {
		for delay := range 4 {
			sim.Spawn("sleeper", func(p *engine.Process) { p.Sleep(float64(delay)) })
		}
		if err := sim.Run(t.Context()); err != nil || sim.Now() != 3*round {
			t.Fatalf("time %v, error %v", sim.Now(), err)
		}
		sim.Close()
	}
}
