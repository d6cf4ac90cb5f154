package experiments

import (
	"bytes"
	"context"
	"errors"
	"os"

	"github.com/plansim/plansim/experiments/internal/layout"
)

// A survey is what a folder has of the work of its shards.
type survey struct {
	*folder
	solutions [][]*solved // nil unless all are there
	stores    map[Shard]*store
	openings  []opening
}

// survey reads all journals. It refuses those of another experiment, another build or other plans.
func (f *folder) survey(ctx context.Context) (s *survey, err error) {
	s = &survey{folder: f, stores: map[Shard]*store{}}
	var faults []Fault
	note := func(cause error) {
		if refusal, ok := errors.AsType[*InputError](cause); ok {
			faults = append(faults, refusal.Faults...)
		} else {
			err = errors.Join(err, cause)
		}
	}
	note(s.readPlans())
	plans := digest(s.solutions)
	for _, shard := range f.shards() {
		if ctx.Err() != nil {
			note(ctx.Err())
			break
		}
		found, err := f.read(shard.name())
		if note(err); err != nil {
			continue
		}
		if s.stores[shard], s.openings = found, append(s.openings, found.openings...); s.solutions != nil {
			note(found.checkPlans(plans))
		}
	}
	if err == nil && faults != nil {
		err = &InputError{Faults: faults}
	}
	if err != nil {
		s.closeStores()
	}
	return s, err
}

func (s *survey) readPlans() error {
	plans, err := s.read(layout.Plans)
	if err != nil {
		return err
	}
	if s.openings = plans.openings; s.hasAll(plans) {
		s.solutions, err = s.storedPlans(plans)
	}
	return errors.Join(err, plans.close())
}

func (s *survey) closeStores() {
	for _, found := range s.stores {
		_ = found.close() // it was only read
	}
}

// A standing is how far a shard has come.
type standing struct {
	Shard
	begun, damaged      bool
	done, share, beyond int // replications of all cells
}

func (s standing) isDone() bool { return s.done == s.share && !s.damaged }

func (s *survey) standings(count int) []standing {
	all := make([]standing, count)
	for i := range all {
		at := &all[i]
		at.Shard = Shard{i + 1, count}
		found := s.stores[at.Shard]
		for cell := range s.cells {
			at.share += at.Shard.share(cell, s.replications)
		}
		if at.begun = found != nil; !at.begun {
			continue
		}
		for cell, rounds := range found.rounds {
			at.done += min(rounds, at.Shard.share(cell, s.replications))
		}
		at.damaged, at.beyond = found.dropped > 0, found.allRounds()-at.done
	}
	return all
}

// A Backlog is the work that a folder still lacks.
type Backlog struct {
	Solve  bool
	Shards []int // from 1
	Merge  bool
}

// Backlog says what is left to do in a folder, if the experiment is split into so many shards.
// It refuses what [Experiment.RunShard] and [Merge] would, and changes nothing.
func (e *Experiment) Backlog(ctx context.Context, dir string, shards int) (Backlog, error) {
	f, err := e.openShared(Options{Out: dir}.withDefaults(), shards)
	if err != nil {
		return Backlog{}, err
	}
	s, err := f.survey(ctx)
	if err != nil {
		return Backlog{}, err
	}
	defer s.closeStores()
	left := Backlog{Solve: s.solutions == nil}
	for _, at := range s.standings(shards) {
		if !at.isDone() {
			left.Shards = append(left.Shards, at.Index)
		}
	}
	left.Merge = left.Solve || left.Shards != nil || !f.hasResults()
	return left, nil
}

// hasResults reports whether the folder has all files of a run with just these replications.
func (f *folder) hasResults() bool {
	var wanted bytes.Buffer
	_ = f.writeExperiment(&wanted) // a bytes.Buffer does not fail
	stored, _ := os.ReadFile(f.path(layout.Experiment))
	_, rowsError := os.Stat(f.path(layout.Replications))
	_, summaryError := os.Stat(f.path(layout.Summary))
	results, resultsError := os.Stat(f.path(layout.Results))
	page, pageError := os.Stat(f.path(layout.Page))
	return errors.Join(rowsError, summaryError, resultsError, pageError) == nil &&
		bytes.Equal(stored, wanted.Bytes()) && !page.ModTime().Before(results.ModTime())
}

// Prepare saves the experiment and its data in a folder, from which [Load] can then take it
// whatever becomes of the files. Solving into a folder and running a shard do that too.
func (e *Experiment) Prepare(dir string) error {
	f, err := e.openFolder(Options{Out: dir}.withDefaults(), true)
	if err != nil {
		return err
	}
	return f.claim()
}
