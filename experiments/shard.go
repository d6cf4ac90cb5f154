package experiments

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"sort"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/montecarlo"
	"github.com/plansim/plansim/experiments/internal/layout"
)

// maxShards is Slurm's usual limit on all jobs together.
const maxShards = 10_000

// A Shard is one share of an experiment's replications: number Index, from 1, of Count.
type Shard struct {
	Index, Count int
}

// A run is the one shard of one.
var whole = Shard{1, 1}

func (s Shard) String() string { return fmt.Sprintf("%d/%d", s.Index, s.Count) }

func (s Shard) name() string { return fmt.Sprintf("%d-of-%d", s.Index, s.Count) }

func (s Shard) isValid() bool { return 1 <= s.Index && s.Index <= s.Count && s.Count <= maxShards }

// first is the shard's first replication of a cell, after which it has every Count-th. They are
// dealt like cards, so that more can be dealt later, and each cell begins one shard further on,
// so that a sweep of few replications keeps all busy.
func (s Shard) first(cell int) int { return (s.Index-1+s.Count-cell%s.Count)%s.Count + 1 }

// share is how many of a cell's replications are the shard's.
func (s Shard) share(cell, replications int) int {
	return (replications - s.first(cell) + s.Count) / s.Count
}

// shardsIn lists those that have a journal in a folder.
func shardsIn(dir string) (shards []Shard) {
	entries, _ := os.ReadDir(filepath.Join(dir, layout.Work)) // no folder, no shards
	for _, entry := range entries {
		var s Shard
		if _, err := fmt.Sscanf(entry.Name(), "%d-of-%d", &s.Index, &s.Count); err == nil && s.isValid() && entry.Name() == s.name()+layout.Journal {
			shards = append(shards, s)
		}
	}
	slices.SortFunc(shards, func(a, b Shard) int { return cmp.Or(a.Count-b.Count, a.Index-b.Index) })
	return shards
}

// openShared is openFolder for work that is split into so many shards.
func (e *Experiment) openShared(options Options, count int) (*folder, error) {
	if count < 1 || count > maxShards {
		return nil, badInput("", "there can be 1 to %d shards, not %d", maxShards, count)
	}
	var faults []Fault
	for _, goal := range []string{"precision", "select"} {
		if e.asRun.Get(goal) != nil {
			faults = append(faults, Fault{Place: e.file, Key: goal, Message: "cannot be used with shards: it decides when to stop from all " +
				"replications so far, and a shard sees only its own; remove the table and set replications, or run without shards"})
		}
	}
	if faults != nil {
		return nil, &InputError{Faults: faults}
	}
	return e.openFolder(options, true)
}

// RunShard simulates one share of the replications into the folder of the options, for [Merge].
// It carries on from what is there. Other shards may use the folder at the same time, from any
// machine, and only one of them solves the policies.
func (e *Experiment) RunShard(ctx context.Context, shard Shard, options Options) (err error) {
	f, err := e.openShared(options.withDefaults(), shard.Count)
	if err != nil {
		return err
	} else if !shard.isValid() {
		return badInput("", "there is no shard %v; they count from 1 to %d", shard, shard.Count)
	}
	defer func() { err = cmp.Or(err, f.close()) }()
	solutions, err := f.begin(ctx, shard)
	if err != nil {
		return err
	}
	return f.simulateShare(ctx, shard, solutions)
}

// simulateShare stores the rounds that the shard lacks. Folding them is left to the merge.
func (f *folder) simulateShare(ctx context.Context, shard Shard, solutions [][]*solved) error {
	ends, jobs, shortest := make([]int, len(f.cells)), 0, f.replications // of each cell's jobs
	for cell := range f.cells {
		if lacking := shard.share(cell, f.replications) - f.store.rounds[cell]; lacking > 0 {
			jobs, shortest = jobs+lacking, min(shortest, lacking)
		}
		ends[cell] = jobs
	}
	trialOf := func(job int) trial {
		cell := sort.SearchInts(ends, job+1)
		return trial{cell: cell, number: shard.first(cell) + (shard.share(cell, f.replications)-(ends[cell]-job))*shard.Count}
	}
	noneOut := make([]int, len(solutions[0]))
	f.options.report(Simulating, 0, jobs)
	return montecarlo.Run(ctx, montecarlo.Job[round]{
		Replications: jobs,
		Workers:      f.options.Workers,
		MaxBatch:     max(1, shortest/(4*f.options.Workers)), // the next cell may be far slower
		Replicate: func(ctx context.Context, sim *engine.Simulation, job int, r *round) error {
			t := trialOf(job)
			f.playRound(ctx, sim, t, solutions[t.cell], noneOut, r)
			return cmp.Or(ctx.Err(), cmp.Or(r.errs...))
		},
		Fold: func(job int, r *round) error {
			f.options.report(Simulating, job+1, jobs)
			return f.store.keep(trialOf(job).cell, r.values)
		},
	})
}
