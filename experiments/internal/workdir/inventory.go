package workdir

import (
	"context"
	"errors"
	"maps"
	"path/filepath"
	"slices"

	"github.com/plansim/plansim/experiments/internal/fault"
	"github.com/plansim/plansim/experiments/internal/layout"
)

// mostOpen leaves room under the usual limit of 1,024 open files.
const mostOpen = 500

// An inventory is what a folder has of the work of its shards.
type inventory struct {
	folder *Folder
	plans  *store
	solved bool // plans has all
	stores map[Shard]*store
}

// takeInventory reads all journals. It refuses those of another experiment or of other plans.
func (f *Folder) takeInventory(ctx context.Context) (*inventory, error) {
	inv := &inventory{folder: f, stores: map[Shard]*store{}}
	var failures failureList
	failures.add(inv.readPlans())
	for _, shard := range shardsIn(f.place.Dir) {
		if ctx.Err() != nil {
			failures.add(ctx.Err())
			break
		}
		found, err := f.read(shard.name())
		if err != nil {
			failures.add(err)
			continue
		}
		inv.stores[shard] = found
		if inv.solved {
			failures.add(found.checkPlans(f.plansDigest))
		}
		if len(inv.stores) > mostOpen {
			failures.add(found.close())
		}
	}
	if err := failures.err(); err != nil {
		inv.close()
		return nil, err
	}
	return inv, nil
}

// A failureList gathers errors, so that all bad input is told at once.
type failureList struct {
	faults []fault.Fault
	other  error
}

func (l *failureList) add(err error) {
	if refusal, ok := errors.AsType[*fault.InputError](err); ok {
		l.faults = append(l.faults, refusal.Faults...)
	} else {
		l.other = errors.Join(l.other, err)
	}
}

func (l *failureList) err() error {
	if l.other == nil && l.faults != nil {
		return &fault.InputError{Faults: l.faults}
	}
	return l.other
}

func (inv *inventory) readPlans() (err error) {
	f := inv.folder
	inv.plans, err = f.read(layout.Plans)
	if err != nil {
		return err
	}
	if f.hasAllPlans(inv.plans) {
		f.plansDigest, err = f.digestOf(inv.plans)
		inv.solved = err == nil
	}
	return errors.Join(err, inv.plans.close())
}

func (inv *inventory) close() {
	for _, found := range inv.stores {
		_ = found.close() // it was only read
	}
}

// shardProgress is how far a shard has come.
type shardProgress struct {
	shard               Shard
	store               *store // nil if it has not begun
	damaged             bool
	done, share, beyond int // replications of all points
	groupsLeft          int // of a design
}

func (p shardProgress) isDone() bool { return p.done == p.share && p.groupsLeft == 0 && !p.damaged }

// A shardSet is the shards of one count, in order.
type shardSet []shardProgress

func (inv *inventory) set(count int) shardSet {
	s := inv.folder.spec
	set := make(shardSet, count)
	for i := range set {
		p := &set[i]
		p.shard = Shard{i + 1, count}
		p.store = inv.stores[p.shard]
		for point := range s.Count() {
			p.share += p.shard.share(point, s.Length.Replications)
		}
		p.groupsLeft = groupsLeft(s, p.shard, p.store)
		if p.store == nil {
			continue
		}
		for point, rounds := range p.store.rounds {
			p.done += min(rounds, p.shard.share(point, s.Length.Replications))
		}
		p.damaged, p.beyond = p.store.dropped > 0, p.store.allRounds()-p.done
	}
	return set
}

// unfinished lists the shards that have work left.
func (set shardSet) unfinished() (indexes []int) {
	for _, p := range set {
		if !p.isDone() {
			indexes = append(indexes, p.shard.Index)
		}
	}
	return indexes
}

func (set shardSet) stores() (stores []*store) {
	for _, p := range set {
		if p.store != nil && len(p.store.headers) > 0 {
			stores = append(stores, p.store)
		}
	}
	return stores
}

// build returns the build that wrote the first shard, or "" if none has begun.
func (set shardSet) build() string {
	if stores := set.stores(); len(stores) > 0 {
		return stores[0].headers[0].Build
	}
	return ""
}

// checkOneBuild refuses shards of several builds, which might have simulated otherwise.
func (set shardSet) checkOneBuild() error {
	var failures failureList
	stores, first := set.stores(), set.build()
	for _, s := range stores {
		if other := s.otherBuild(first); other != "" {
			failures.add(fault.BadInput(s.path, "it was made by another build, %s, than %s, which is by %s; "+
				"use one program for all shards, or remove the file to have its work done again",
				other, filepath.Base(stores[0].path), first))
		}
	}
	return failures.err()
}

// isComplete reports whether the shards can be merged.
func (set shardSet) isComplete() bool { return set.unfinished() == nil && set.checkOneBuild() == nil }

// counts lists the numbers of shards that the work has been split into.
func (inv *inventory) counts() []int {
	counts := map[int]bool{}
	for shard := range inv.stores {
		counts[shard.Count] = true
	}
	return slices.Sorted(maps.Keys(counts))
}

func (inv *inventory) tellOfOtherCounts(used int) {
	for _, count := range inv.counts() {
		if count != used {
			inv.folder.notify("going by the shards i/%d; those of i/%d split the work another way, and are left out",
				used, count)
		}
	}
}

// Lacking says whether the policies are still to be solved, and which of so many shards are
// unfinished. If any work is left, it refuses the work of other builds.
func (f *Folder) Lacking(ctx context.Context, count int) (solving bool, shards []int, err error) {
	inv, err := f.takeInventory(ctx)
	if err != nil {
		return false, nil, err
	}
	defer inv.close()
	// Any complete set will do for the merge.
	complete := slices.ContainsFunc(inv.counts(), func(count int) bool { return inv.set(count).isComplete() })
	if complete && inv.solved {
		return false, nil, nil
	}
	var failures failureList
	failures.add(inv.plans.checkThisBuild())
	if !complete {
		set := inv.set(count)
		for _, s := range set.stores() {
			failures.add(s.checkThisBuild())
		}
		shards = set.unfinished()
		inv.tellOfOtherCounts(count)
	}
	return !inv.solved, shards, failures.err()
}
