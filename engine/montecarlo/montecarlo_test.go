package montecarlo_test

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/montecarlo"
	"github.com/plansim/plansim/engine/random"
)

// errands takes an uneven time, and leaves a process behind for the reset to clear.
func errands(ctx context.Context, sim *engine.Simulation, replication int, finish *float64) error {
	draws := random.NewSource(1, replication).Stream("errands")
	sim.Spawn("idler", func(p *engine.Process) { p.Sleep(1e9) })
	err := sim.RunUntilDone(ctx, sim.Spawn("runner", func(p *engine.Process) {
		for range 1 + draws.IntN(200) {
			p.Sleep(draws.Exp())
		}
	}))
	*finish = sim.Now()
	return err
}

func collect(t *testing.T, replications, workers int) (results []float64) {
	t.Helper()
	err := montecarlo.Run(t.Context(), montecarlo.Job[float64]{
		Replications: replications, Workers: workers, Replicate: errands,
		Fold: func(replication int, finish *float64) error {
			if replication != len(results) {
				return fmt.Errorf("replication %d came in place %d", replication, len(results))
			}
			results = append(results, *finish)
			return nil
		},
	})
	if err != nil || len(results) != replications {
		t.Fatalf("%d of %d results: %v", len(results), replications, err)
	}
	return results
}

func TestResultsDoNotDependOnWorkers(t *testing.T) {
	want := collect(t, 5000, 1)
	for _, workers := range []int{0, 2, 7, 64} {
		if !slices.Equal(collect(t, 5000, workers), want) {
			t.Errorf("%d workers gave other results than one", workers)
		}
	}
	collect(t, 0, 3)
}

func TestMoreReplicationsKeepTheFirstOnes(t *testing.T) {
	ten, twenty := collect(t, 10, 2), collect(t, 20, 3)
	if !slices.Equal(ten, twenty[:10]) || slices.Equal(ten, twenty[10:]) {
		t.Errorf("%v\n%v", ten, twenty)
	}
}

func TestTheFirstFailureInOrderIsReturned(t *testing.T) {
	laterFailed := make(chan struct{})
	folded := 0
	err := montecarlo.Run(t.Context(), montecarlo.Job[int]{
		Replications: 1000, Workers: 2, MaxBatch: 1,
		Replicate: func(_ context.Context, _ *engine.Simulation, replication int, _ *int) error {
			switch replication {
			case 40:
				<-laterFailed
			case 45:
				defer close(laterFailed)
			default:
				return nil
			}
			return fmt.Errorf("number %d", replication)
		},
		Fold: func(int, *int) error { folded++; return nil },
	})
	if fmt.Sprint(err) != "number 40" || folded != 40 {
		t.Errorf("error %v after %d results", err, folded)
	}
}

func TestCancellingEndsTheRunAndItsGoroutines(t *testing.T) {
	before := runtime.NumGoroutine()
	ctx, cancel := context.WithCancel(t.Context())
	err := montecarlo.Run(ctx, montecarlo.Job[float64]{
		Replications: 1 << 30, Workers: 4, Replicate: errands,
		Fold: func(replication int, _ *float64) error {
			if replication == 100 {
				cancel()
			}
			return nil
		},
	})
	// A worker may still be on its way out, but each had two coroutines, which must be gone.
	if after := runtime.NumGoroutine(); !errors.Is(err, context.Canceled) || after > before+4 {
		t.Errorf("error %v; %d goroutines before, %d after", err, before, after)
	}
}

func TestMemoryForResultsIsReused(t *testing.T) {
	var mu sync.Mutex
	slots := map[*int]bool{}
	err := montecarlo.Run(t.Context(), montecarlo.Job[int]{
		Replications: 100_000, Workers: 2, MaxBatch: 8,
		Replicate: func(_ context.Context, _ *engine.Simulation, _ int, slot *int) error {
			mu.Lock()
			defer mu.Unlock()
			slots[slot] = true
			return nil
		},
		Fold: func(int, *int) error { return nil },
	})
	if err != nil || len(slots) > 1000 {
		t.Errorf("error %v, %d slots", err, len(slots))
	}
}

func TestDeferredCallsCountInTheirOwnReplication(t *testing.T) {
	for failing, want := range map[int]string{
		-1: "<nil>", 700: "in process job#1: panic: in a deferred call", 701: "replication 701: panic: outright",
	} {
		total := 0.0
		err := montecarlo.Run(t.Context(), montecarlo.Job[float64]{
			Replications: 1000, Workers: 3,
			Replicate: func(ctx context.Context, sim *engine.Simulation, replication int, busy *float64) error {
				*busy = 0
				if replication == failing && failing == 701 {
					panic("outright")
				}
				sim.Spawn("job", func(p *engine.Process) {
					defer func() {
						*busy += p.Now()
						if replication == failing {
							panic("in a deferred call")
						}
					}()
					p.Sleep(100)
				})
				return sim.RunUntil(ctx, 1)
			},
			Fold: func(_ int, busy *float64) error { total += *busy; return nil },
		})
		if !strings.Contains(fmt.Sprint(err), want) || (err == nil && total != 1000) ||
			(err != nil && total != float64(failing)) {
			t.Errorf("total %v, error %v; want %s", total, err, want)
		}
	}
}

func TestAWorkerThatDiesFailsTheRun(t *testing.T) {
	for place, want := range map[string]string{
		"replication": "Goexit", "process": "Goexit", "fold": "Goexit", "panicking fold": "panic: oops",
	} {
		for workers := 1; workers <= 2; workers++ {
			ctx, cancel := context.WithTimeout(t.Context(), 10*time.Second)
			exitIn := func(here string, replication int) {
				if here == place && replication == 5 {
					runtime.Goexit()
				}
			}
			err := montecarlo.Run(ctx, montecarlo.Job[int]{
				Replications: 1000, Workers: workers, MaxBatch: 1,
				Replicate: func(ctx context.Context, sim *engine.Simulation, replication int, _ *int) error {
					exitIn("replication", replication)
					sim.Spawn("job", func(*engine.Process) { exitIn("process", replication) })
					return sim.Run(ctx)
				},
				Fold: func(replication int, _ *int) error {
					exitIn("fold", replication)
					if place == "panicking fold" {
						panic("oops")
					}
					return nil
				},
			})
			cancel()
			if !strings.Contains(fmt.Sprint(err), want) {
				t.Errorf("in a %s, on %d workers: error %v, want %s", place, workers, err, want)
			}
		}
	}
}

func TestATraceHookServesOnlyItsOwnReplication(t *testing.T) {
	err := montecarlo.Run(t.Context(), montecarlo.Job[int]{
		Replications: 2, Workers: 1,
		Replicate: func(_ context.Context, sim *engine.Simulation, _ int, _ *int) error {
			if sim.Tracing() {
				return errors.New("an earlier replication's hook is still set")
			}
			sim.SetTrace(func(engine.Record) {})
			return nil
		},
		Fold: func(int, *int) error { return nil },
	})
	if err != nil {
		t.Error(err)
	}
}
