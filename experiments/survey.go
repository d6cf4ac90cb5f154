package experiments

import (
	"context"
	"errors"
	"maps"
	"slices"

	"github.com/plansim/plansim/experiments/internal/layout"
)

// mostOpen leaves room under the usual limit of 1,024 open files.
const mostOpen = 500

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
	for _, shard := range shardsIn(f.dir) {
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
		if len(s.stores) > mostOpen {
			note(found.close())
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

// counts lists the numbers of shards that the work has been split into.
func (s *survey) counts() []int {
	counts := map[int]bool{}
	for shard := range s.stores {
		counts[shard.Count] = true
	}
	return slices.Sorted(maps.Keys(counts))
}

// unfinished lists those of so many shards that have work left.
func (s *survey) unfinished(count int) (shards []int) {
	for _, at := range s.standings(count) {
		if !at.isDone() {
			shards = append(shards, at.Index)
		}
	}
	return shards
}

func (s *survey) tellOfOtherCounts(used int) {
	for _, count := range s.counts() {
		if count != used {
			s.notify("going by the shards i/%d; those of i/%d split the work another way, and are left out", used, count)
		}
	}
}
