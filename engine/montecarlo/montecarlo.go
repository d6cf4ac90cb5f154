// Package montecarlo runs replications in parallel and hands their results back in order,
// so that what is computed from them does not depend on the number of workers.
package montecarlo

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"runtime/debug"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/plansim/plansim/engine"
)

// A Job is a number of independent replications, each of which gives an R.
type Job[R any] struct {
	Replications int
	// Workers is how many replications run at once. Zero means one for each CPU.
	Workers int
	// MaxBatch, if set, bounds how many replications a worker takes at a time. Batches are
	// sized by how long the last one took, so set it if the cost can jump midway.
	MaxBatch int

	// Replicate runs one replication, counted from 0, on a simulation that has just been reset and
	// has no trace hook. The result holds an earlier replication's, so that its memory can be reused.
	// Processes that are left are ended, with their deferred calls, before it is folded.
	Replicate func(ctx context.Context, sim *engine.Simulation, replication int, result *R) error
	// Fold takes each result in turn, in order of replication and never two at once.
	// It must not keep the result's memory.
	Fold func(replication int, result *R) error
}

const (
	// A batch should be long beside the cost of taking one, and short beside a human's patience.
	batchTime    = 500 * time.Microsecond
	largestBatch = 1024
	// How far workers may run ahead of a slow one. This bounds the memory.
	batchesPerWorker = 16
)

// Run runs the job in memory that does not grow with the number of replications. If some
// fail, it folds all before the first of them and returns that one's error. A panic in
// Fold, or a runtime.Goexit such as a test's Fatal makes, ends the run at once with an error.
func Run[R any](ctx context.Context, job Job[R]) error {
	if job.Workers <= 0 {
		job.Workers = runtime.GOMAXPROCS(0)
	}
	job.Workers = max(1, min(job.Workers, job.Replications))
	if job.MaxBatch <= 0 || job.MaxBatch > largestBatch {
		job.MaxBatch = largestBatch
	}
	r := &runner[R]{Job: job, free: make(chan *batch[R], batchesPerWorker*job.Workers), finished: map[int]*batch[R]{}}
	for range cap(r.free) {
		r.free <- &batch[R]{}
	}
	group, ctx := errgroup.WithContext(ctx)
	for range job.Workers {
		group.Go(func() (err error) {
			returned := false
			// The group overlooks a goroutine that never returns, and the others would wait for its batch.
			defer func() {
				if cause := recover(); cause != nil {
					err = fmt.Errorf("folding: panic: %v\n%s", cause, debug.Stack())
				} else if !returned {
					group.Go(func() error { return errExited })
				}
			}()
			err, returned = r.work(ctx), true
			return err
		})
	}
	return group.Wait()
}

var errExited = errors.New("a replication or its folding called runtime.Goexit")

// A batch is a run of consecutive replications.
type batch[R any] struct {
	first   int
	results []R
	err     error // of the replication after the last result
}

type runner[R any] struct {
	Job[R]
	free chan *batch[R]

	mu       sync.Mutex
	claimed  int
	folded   int
	folding  bool
	finished map[int]*batch[R] // by first replication, until their turn comes
}

func (r *runner[R]) work(ctx context.Context) error {
	sim := engine.New()
	defer sim.Close()
	for size := 1; ; {
		var b *batch[R]
		select {
		case b = <-r.free:
		case <-ctx.Done():
			return ctx.Err()
		}
		if !r.claim(b, size) {
			r.free <- b
			return nil
		}
		start := time.Now()
		r.fill(ctx, sim, b)
		if took := time.Since(start); took < batchTime {
			size = min(2*size, r.MaxBatch)
		} else if took > 4*batchTime {
			size = max(1, size/4)
		}
		if err := r.deliver(b); err != nil {
			return err
		}
	}
}

// claim gives b the next replications, and reports whether any were left.
func (r *runner[R]) claim(b *batch[R], size int) bool {
	r.mu.Lock()
	size = min(size, r.Replications-r.claimed)
	b.first = r.claimed
	r.claimed += size
	r.mu.Unlock()
	if size <= 0 {
		return false
	}
	b.results = b.results[:cap(b.results)]
	if len(b.results) < size {
		b.results = append(b.results, make([]R, size-len(b.results))...)
	}
	b.results = b.results[:size]
	return true
}

func (r *runner[R]) fill(ctx context.Context, sim *engine.Simulation, b *batch[R]) {
	for i := range b.results {
		b.err = ctx.Err()
		if b.err == nil {
			b.err = r.replicate(ctx, sim, b.first+i, &b.results[i])
		}
		if b.err != nil {
			b.results = b.results[:i]
			return
		}
	}
}

func (r *runner[R]) replicate(ctx context.Context, sim *engine.Simulation, replication int, result *R) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("replication %d: panic: %v\n%s", replication, cause, debug.Stack())
		}
	}()
	sim.Reset()
	sim.SetTrace(nil)
	err = r.Replicate(ctx, sim, replication, result)
	// Deferred calls may still write to the result, so they must run before it is handed on.
	return cmp.Or(err, sim.Finish())
}

// deliver hands in a batch, and folds all whose turn has come unless another worker is
// doing so. Folding happens outside the lock, so it holds up nobody.
func (r *runner[R]) deliver(b *batch[R]) error {
	r.mu.Lock()
	r.finished[b.first] = b
	for !r.folding && r.finished[r.folded] != nil {
		next := r.finished[r.folded]
		delete(r.finished, r.folded)
		r.folding = true
		r.mu.Unlock()
		if err := r.fold(next); err != nil {
			return err // folding stays set, so nothing after the failure is folded
		}
		r.mu.Lock()
		r.folding = false
		r.folded += len(next.results)
		r.free <- next
	}
	r.mu.Unlock()
	return nil
}

func (r *runner[R]) fold(b *batch[R]) error {
	for i := range b.results {
		if err := r.Fold(b.first+i, &b.results[i]); err != nil {
			return err
		}
	}
	return b.err
}
