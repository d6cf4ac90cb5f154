package experiments

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/plansim/plansim/experiments/internal/journal"
	"github.com/plansim/plansim/experiments/internal/wholefile"
	"github.com/plansim/plansim/internal/shell"
)

// Merge joins the shards in the folder of the options, and stores there what [Experiment.Run]
// would have. It needs no other file, and solves and simulates nothing. Shards that are missing,
// unfinished, damaged, or of another experiment, build or plan give an [*InputError].
func Merge(ctx context.Context, options Options) (results *Results, err error) {
	started, options := time.Now(), options.withDefaults()
	if !hasSnapshot(options.Out) {
		if slices.ContainsFunc(shardsIn(options.Out), func(s Shard) bool { return s != whole }) {
			return nil, badInput(snapshotPath(options.Out), "it is missing; %s", mendSnapshot)
		}
		return nil, badInput(options.Out, "it has no shards; give the folder that run --shard or submit was given as --out")
	}
	e, err := loadSnapshot(options.Out, nil)
	if err != nil {
		return nil, err
	}
	f, err := e.openShared(options, 1)
	if err != nil {
		return nil, err
	}
	s, err := f.survey(ctx)
	if err != nil {
		return nil, err
	}
	defer s.closeStores()
	set, err := s.completeSet()
	if err != nil {
		return nil, err
	}
	// The rounds are put in order in a journal of their own, which is then folded as a run's is.
	merged := f.work(".merged." + rand.Text()[:8] + ".partial")
	defer func() {
		err = cmp.Or(err, f.close())
		_ = os.Remove(merged) // or the next merge does
	}()
	if err := f.take(whole); err != nil {
		return nil, err
	}
	if f.lock.Locked() {
		wholefile.RemoveLeftovers(f.dir)
	}
	if err := s.interleave(ctx, len(set), merged); err != nil {
		return nil, err
	}
	s.tellOfDoubts(set)
	return f.complete(ctx, s.solutions, func() Provenance {
		provenance := newProvenance(options.Workers, started)
		provenance.Shards, provenance.CPU = len(set), strings.Join(s.cpus(), ", ")
		return provenance
	})
}

// completeSet returns the shards of one count that have all replications between them. Failing
// that, it says what the count that has come furthest still lacks.
func (s *survey) completeSet() ([]standing, error) {
	var best []standing
	bestDone, dir := -1, shell.Path(s.dir)
	for _, count := range s.counts() {
		set, done := s.standings(count), 0
		for _, at := range set {
			done += at.done
		}
		if !slices.ContainsFunc(set, func(at standing) bool { return !at.isDone() }) {
			done++ // ahead of a set that has all, and damage too
		}
		if done >= bestDone {
			best, bestDone = set, done
		}
	}
	var faults []Fault
	lack := func(format string, args ...any) {
		faults = append(faults, Fault{Place: s.dir, Message: fmt.Sprintf(format, args...)})
	}
	if s.solutions == nil {
		lack("its solved policies are missing or damaged; run: %s", shell.Join("plansim", "solve", dir, "--out", dir))
	}
	if best == nil {
		lack("all shards are missing; run each as in: %s", shell.Join("plansim", "run", dir, "--shard", "1/2", "--out", dir))
	}
	for _, at := range best {
		switch cure := shell.Join("plansim", "run", dir, "--shard", at.String(), "--out", dir); {
		case at.isDone():
		case !at.begun:
			lack("shard %v is missing; run: %s", at.Shard, cure)
		case at.damaged:
			lack("shard %v is damaged or cut off after %d of its %d replications; run: %s", at.Shard, at.done, at.share, cure)
		default:
			lack("shard %v is unfinished, with %d of its %d replications; run: %s", at.Shard, at.done, at.share, cure)
		}
	}
	if faults != nil {
		s.tellOfOtherCounts(len(best))
		return nil, &InputError{Faults: faults}
	}
	return best, nil
}

// cpus lists the kinds that solved and simulated.
func (s *survey) cpus() []string {
	kinds := map[string]bool{}
	for _, o := range s.openings {
		kinds[o.CPU] = true
	}
	return slices.Sorted(maps.Keys(kinds))
}

func (s *survey) tellOfDoubts(set []standing) {
	s.tellOfOtherCounts(len(set))
	if i := slices.IndexFunc(set, func(at standing) bool { return at.beyond > 0 }); i >= 0 {
		s.notify("warning: merging %d replications, as was last asked for, though shard %v has done more", s.replications, set[i].Shard)
	}
	if kinds := s.cpus(); len(kinds) > 1 || kinds[0] != cpuKind() {
		s.notify("warning: the shards ran on %s and the merge on %s; between kinds of CPU the last digits may differ from a single run's",
			strings.Join(kinds, " and "), cpuKind())
	}
}

// interleave makes the folder's store, with the rounds of so many shards in order of replication.
func (s *survey) interleave(ctx context.Context, count int, path string) (err error) {
	if s.store, err = readStore(path, s.fingerprint, whole.name()); err != nil {
		return err
	}
	if err := s.store.beginWriting(s.opening(whole.name(), ""), true); err != nil {
		return err
	}
	cursors := make([]cursor, min(count, s.replications))
	for cell := range s.cells {
		for i := range cursors {
			from := s.stores[Shard{(cell+i)%count + 1, count}]
			cursors[i] = cursor{from: from, blocks: from.blocks[cell], block: cursors[i].block}
		}
		for i := range s.replications {
			values, err := cursors[i%count].next()
			if err := cmp.Or(err, ctx.Err()); err != nil {
				return err
			}
			if err := s.store.keep(cell, values); err != nil {
				return err
			}
		}
	}
	return s.store.flush()
}

// A cursor reads one shard's rounds of one cell.
type cursor struct {
	from   *store
	blocks []journal.Span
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
