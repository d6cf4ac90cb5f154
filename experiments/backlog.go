package experiments

import (
	"bytes"
	"context"
	"os"
	"slices"

	"github.com/plansim/plansim/experiments/internal/layout"
)

// A Backlog is the work that a folder still lacks, for handing to a scheduler. Its steps come in
// this order, and the shards may run side by side.
type Backlog struct {
	Solve  bool  // [Experiment.Solve]
	Shards []int // the Index of each [Experiment.RunShard]
	Merge  bool  // [Merge]

	folder *folder
}

// Backlog says what is left to do in the folder of the options, if the experiment is split into so
// many shards. It refuses what [Experiment.RunShard] and [Merge] would, and changes nothing.
func (e *Experiment) Backlog(ctx context.Context, shards int, options Options) (*Backlog, error) {
	f, err := e.openShared(options.withDefaults(), shards)
	if err != nil {
		return nil, err
	}
	s, err := f.survey(ctx)
	if err != nil {
		return nil, err
	}
	defer s.closeStores()
	left := &Backlog{Solve: s.solutions == nil, folder: f}
	// Any complete set will do for the merge.
	if !slices.ContainsFunc(s.counts(), func(count int) bool { return s.unfinished(count) == nil }) {
		left.Shards = s.unfinished(shards)
		s.tellOfOtherCounts(shards)
	}
	left.Merge = left.Solve || left.Shards != nil || !f.hasResults()
	return left, nil
}

// Prepare saves the experiment and its data in the folder, so that the steps can [Load] it from
// there whatever becomes of the user's files.
func (b *Backlog) Prepare() error { return b.folder.claim() }

// hasResults reports whether the folder has all files of a run with just these replications.
func (f *folder) hasResults() bool {
	for _, name := range []string{layout.Replications, layout.Summary, layout.Results, layout.Page} {
		if _, err := os.Stat(f.path(name)); err != nil {
			return false
		}
	}
	var wanted bytes.Buffer
	_ = f.writeExperiment(&wanted) // a bytes.Buffer does not fail
	stored, _ := os.ReadFile(f.path(layout.Experiment))
	return bytes.Equal(stored, wanted.Bytes())
}
