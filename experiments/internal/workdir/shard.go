package workdir

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/plansim/plansim/experiments/internal/fault"
	"github.com/plansim/plansim/experiments/internal/layout"
	"github.com/plansim/plansim/experiments/internal/runner"
	"github.com/plansim/plansim/experiments/internal/spec"
)

// maxShards is Slurm's usual limit on all jobs together.
const maxShards = 10_000

// A Shard is one share of an experiment's replications: number Index, from 1, of Count.
type Shard struct {
	Index, Count int
}

// Whole is the one shard of a run that is not split.
var Whole = Shard{1, 1}

func (s Shard) String() string { return fmt.Sprintf("%d/%d", s.Index, s.Count) }

func (s Shard) name() string { return fmt.Sprintf("%d-of-%d", s.Index, s.Count) }

func (s Shard) isValid() bool { return 1 <= s.Index && s.Index <= s.Count && s.Count <= maxShards }

// first is the shard's first replication of a point, after which it has every Count-th, so that
// more can be added later. Each point begins one shard further on, so that a sweep of few
// replications keeps all shards busy.
func (s Shard) first(point int) int { return (s.Index-1+s.Count-point%s.Count)%s.Count + 1 }

// share is how many of a point's replications are the shard's.
func (s Shard) share(point, replications int) int {
	return (replications - s.first(point) + s.Count) / s.Count
}

// shardsIn lists those that have a journal in a folder.
func shardsIn(dir string) (shards []Shard) {
	entries, _ := os.ReadDir(filepath.Join(dir, layout.Work)) // no folder, no shards
	for _, entry := range entries {
		var s Shard
		_, err := fmt.Sscanf(entry.Name(), "%d-of-%d", &s.Index, &s.Count)
		if err == nil && s.isValid() && entry.Name() == s.name()+layout.Journal {
			shards = append(shards, s)
		}
	}
	slices.SortFunc(shards, func(a, b Shard) int { return cmp.Or(a.Count-b.Count, a.Index-b.Index) })
	return shards
}

// OpenSharded is Open for work that is split into so many shards.
func OpenSharded(s *spec.Spec, place Place, count int) (*Folder, error) {
	if count < 1 || count > maxShards {
		return nil, fault.BadInput("", "there can be 1 to %d shards, not %d", maxShards, count)
	}
	const message = "cannot be used with shards: it decides when to stop from all replications so far, " +
		"and a shard sees only its own; remove the table and set replications, or run without shards"
	var faults []fault.Fault
	for _, goal := range []string{"precision", "select"} {
		if s.AsRun.Get(goal) != nil {
			faults = append(faults, fault.Fault{Place: s.File, Key: goal, Message: message})
		}
	}
	if faults != nil {
		return nil, &fault.InputError{Faults: faults}
	}
	return OpenShared(s, place)
}

// SimulateShard stores the rounds that a shard lacks, after Begin. Estimating from them is left to the merge.
func (f *Folder) SimulateShard(ctx context.Context, r *runner.Runner, plans *runner.Plans, shard Shard) error {
	lacking := func(point int) runner.Share {
		done := f.rounds.rounds[point]
		return runner.Share{
			First: shard.first(point) + done*shard.Count,
			Step:  shard.Count,
			Count: max(0, shard.share(point, f.spec.Length.Replications)-done),
		}
	}
	job := runner.ShareJob{
		Points:  plans.Restored(ctx, r),
		Share:   func(point *runner.Point) runner.Share { return lacking(point.Index) },
		OnRound: f.rounds.AppendRound,
	}
	for point := range f.spec.Count() {
		job.Total += lacking(point).Count
	}
	return f.spec.Explain(r.SimulateShares(ctx, job))
}
