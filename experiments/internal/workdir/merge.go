package workdir

import (
	"cmp"
	"context"
	"crypto/rand"
	"maps"
	"slices"
	"strings"

	"github.com/plansim/plansim/experiments/internal/fault"
	"github.com/plansim/plansim/experiments/internal/result"
	"github.com/plansim/plansim/experiments/internal/runner"
	"github.com/plansim/plansim/experiments/internal/spec"
	"github.com/plansim/plansim/experiments/internal/wholefile"
	"github.com/plansim/plansim/internal/shell"
)

// Merged says what a merge has joined.
type Merged struct {
	// Plans are as they were stored. No solver is asked, since a later one may find others.
	Plans  *runner.Plans
	Shards int
	// CPUs lists the kinds that solved and simulated.
	CPUs string
	// OtherBuild is the build that simulated, if it is not this one.
	OtherBuild string

	store planStore
}

// LoadForMerge returns the experiment that a folder's shards share.
func LoadForMerge(dir string) (*spec.Spec, error) {
	switch {
	case HasSnapshot(dir):
		return LoadSnapshot(spec.Source{File: dir, Lenient: true})
	case slices.ContainsFunc(shardsIn(dir), func(s Shard) bool { return s != Whole }):
		return nil, fault.BadInput(snapshotPath(dir), "it is missing; %s", mendSnapshot)
	default:
		return nil, fault.BadInput(dir,
			"it has no shards; give the folder that run --shard or submit was given as --out")
	}
}

// Merge takes the folder, and puts the rounds of its shards in order. They are then its Rounds.
func (f *Folder) Merge(ctx context.Context) (*Merged, error) {
	inv, err := f.takeInventory(ctx)
	if err != nil {
		return nil, err
	}
	defer inv.close()
	set := inv.furthestSet()
	if err := inv.checkComplete(set); err != nil {
		return nil, err
	}
	if err := f.adoptMetrics(set.stores()...); err != nil {
		return nil, err
	}
	f.groupShard = Whole
	for _, p := range set {
		f.groupStores = append(f.groupStores, p.store)
	}
	merged := &Merged{Shards: len(set), CPUs: strings.Join(inv.cpus(set), ", ")}
	merged.store = planStore{saved: inv.plans, dir: f.place.Dir}
	if set.build() != build() {
		merged.OtherBuild = set.build()
	}
	merged.Plans, err = runner.LoadPlans(f.points(), merged.store)
	if err != nil {
		return nil, err
	}
	if err := f.take(Whole); err != nil {
		return nil, err
	}
	if f.lock.Locked() {
		wholefile.RemoveLeftovers(f.place.Dir)
	}
	if err := f.interleave(ctx, set); err != nil {
		return nil, err
	}
	inv.tellOfDoubts(set)
	return merged, nil
}

// furthestSet returns a set that is complete, or else the one that has come furthest, or nil.
func (inv *inventory) furthestSet() (best shardSet) {
	bestDone := -1
	for _, count := range inv.counts() {
		set, done := inv.set(count), 0
		for _, p := range set {
			done += p.done
		}
		if set.isComplete() {
			done++ // ahead of a set that has all, but also damage or several builds
		}
		if done >= bestDone {
			best, bestDone = set, done
		}
	}
	return best
}

// checkComplete says all that keeps a set from being merged, each with its cure.
func (inv *inventory) checkComplete(set shardSet) error {
	f := inv.folder
	dir := shell.Path(f.place.Dir)
	var failures failureList
	lack := func(format string, args ...any) { failures.add(f.refuse(format, args...)) }
	if !inv.solved {
		lack("its solved policies are missing or damaged; run: %s", shell.Join("plansim", "solve", dir, "--out", dir))
	}
	if set == nil {
		lack("all shards are missing; run each as in: %s",
			shell.Join("plansim", "run", dir, "--shard", "1/2", "--out", dir))
	}
	for _, p := range set {
		cure := shell.Join("plansim", "run", dir, "--shard", p.shard.String(), "--out", dir)
		switch {
		case p.isDone():
		case p.store == nil:
			lack("shard %v is missing; run: %s", p.shard, cure)
		case p.damaged:
			lack("shard %v is damaged or cut off after %d of its %d replications; run: %s",
				p.shard, p.done, p.share, cure)
		case p.groupsLeft > 0:
			lack("shard %v is unfinished, and lacks %d groups of the design; run: %s", p.shard, p.groupsLeft, cure)
		default:
			lack("shard %v is unfinished, with %d of its %d replications; run: %s", p.shard, p.done, p.share, cure)
		}
	}
	if other := set.build(); failures.err() != nil && other != "" && other != build() {
		lack("its shards were made by another build, %s; do what is missing with that program", other)
	}
	failures.add(set.checkOneBuild())
	if failures.err() != nil {
		inv.tellOfOtherCounts(len(set))
	}
	return failures.err()
}

func (inv *inventory) cpus(set shardSet) []string {
	kinds := map[string]bool{}
	for _, s := range append(set.stores(), inv.plans) {
		for _, h := range s.headers {
			kinds[h.CPU] = true
		}
	}
	return slices.Sorted(maps.Keys(kinds))
}

func (inv *inventory) tellOfDoubts(set shardSet) {
	f := inv.folder
	inv.tellOfOtherCounts(len(set))
	if i := slices.IndexFunc(set, func(p shardProgress) bool { return p.beyond > 0 }); i >= 0 {
		f.notify("warning: merging %d replications, as was last asked for, though shard %v has done more",
			f.spec.Length.Replications, set[i].shard)
	}
	if set.build() != build() {
		f.notify("warning: the shards were made by plansim %s, and this is %s; the plans, metrics and replications "+
			"are that build's, and a new run may give others", set.build(), build())
	}
	if kinds := inv.cpus(set); len(kinds) > 1 || kinds[0] != result.CPUKind() {
		f.notify("warning: the shards ran on %s and the merge on %s; between kinds of CPU the last digits "+
			"may differ from a single run's", strings.Join(kinds, " and "), result.CPUKind())
	}
}

// interleave writes the rounds of a set, in order of replication, to a temporary journal.
// That is then read as a run's own is.
func (f *Folder) interleave(ctx context.Context, set shardSet) (err error) {
	f.temporary = f.work(".merged." + rand.Text()[:8] + ".partial")
	rounds, err := readStore(f.temporary, f.fingerprint, Whole.name())
	if err != nil {
		return err
	}
	f.rounds = rounds
	if err := rounds.beginWriting(f.header(Whole.name()), true); err != nil {
		return err
	}
	replications := f.spec.Length.Replications
	cursors := make([]cursor, min(len(set), replications))
	for point := range f.spec.Count() {
		for i := range cursors {
			from := set[(point+i)%len(set)].store
			cursors[i] = cursor{from: from, blocks: from.blocks[point], block: cursors[i].block}
		}
		for i := range replications {
			from := &cursors[i%len(set)]
			values, err := from.next()
			if err := cmp.Or(err, ctx.Err()); err != nil {
				return err
			}
			if err := rounds.appendRounds(from.block.payload[0], point, len(values), values); err != nil {
				return err
			}
		}
	}
	return rounds.flush()
}

// A cursor reads one shard's rounds of one point.
type cursor struct {
	from   *store
	blocks []blockSpan
	block  block
	unread []float64
}

func (c *cursor) next() (values []float64, err error) {
	if len(c.unread) == 0 {
		if err := c.from.read(c.blocks[0], &c.block); err != nil {
			return nil, err
		}
		c.blocks, c.unread = c.blocks[1:], c.block.values
	}
	values, c.unread = c.unread[:c.block.width], c.unread[c.block.width:]
	return values, nil
}
