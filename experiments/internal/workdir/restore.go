package workdir

import (
	"context"
	"errors"
	"iter"
	"os"
	"path/filepath"

	"github.com/plansim/plansim/experiments/internal/layout"
	"github.com/plansim/plansim/experiments/internal/runner"
	"github.com/plansim/plansim/experiments/internal/spec"
)

// RestorePolicy returns a policy as it is saved in the folder that the experiment was loaded from. It returns
// nil if there is no such folder or policy, or if overrides have made it another experiment. It writes nothing.
func RestorePolicy(ctx context.Context, r *runner.Runner, s *spec.Spec, point *runner.Point,
	policy int) (*runner.Solved, error) {
	dir := filepath.Dir(s.File)
	if filepath.Base(s.File) != layout.Experiment {
		return nil, nil
	} else if _, err := os.Stat(filepath.Join(dir, layout.Plans+layout.Journal)); err == nil {
		dir = filepath.Dir(dir) // it is the snapshot, which lies beside the journals
	}
	sum, err := fingerprint(s)
	if err != nil {
		return nil, err
	}
	saved, err := readStore(filepath.Join(dir, layout.Work, layout.Plans+layout.Journal), sum, layout.Plans)
	if errors.Is(err, errOtherJournal) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	defer func() { _ = saved.close() }() // it was only read
	if _, ok := saved.policies[[2]int{point.Index, policy}]; !ok {
		return nil, nil
	}
	return r.SolveOrRestore(ctx, point, policy, planStore{saved: saved, dir: dir})
}

// MergedPoints yields the points of a merge, and reports whether they are fit to simulate. They are
// only if events are to be logged, which takes the build that made the shards.
func (f *Folder) MergedPoints(ctx context.Context, r *runner.Runner,
	merged *Merged) (points iter.Seq2[*runner.SolvedPoint, error], canSimulate bool) {
	switch {
	case f.spec.LoggedReplications() == 0:
		return merged.Plans.Stored(), false
	case f.spec.HasPrograms() && !r.AllowsPrograms():
		f.notify("warning: %s is left out, since a program must decide again; merge with --allow-external to get it",
			layout.Events)
		return merged.Plans.Stored(), false
	case merged.OtherBuild != "":
		f.notify("warning: %s is left out, since this build may simulate otherwise; merge with plansim %s to get it",
			layout.Events, merged.OtherBuild)
		return merged.Plans.Stored(), false
	}
	return r.Solve(ctx, f.points(), merged.store), true
}
