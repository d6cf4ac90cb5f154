package workdir

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"iter"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"sort"
	"sync"

	"github.com/plansim/plansim/experiments/internal/layout"
	"github.com/plansim/plansim/experiments/internal/result"
	"github.com/plansim/plansim/experiments/internal/runner"
	"github.com/plansim/plansim/experiments/internal/spec"
	"github.com/plansim/plansim/experiments/internal/tree"
)

// cachedBlockBytes bounds the records of earlier rounds that are held for the workers.
const cachedBlockBytes = 32 << 20

// A workKey identifies all that one policy's plan and replications in one scenario depend on.
type workKey [sha256.Size]byte

func eachWorkKey(s *spec.Spec, visit func(key workKey, point, policy int)) error {
	hasher := fileHasher{spec: s}
	text := func(n *tree.Node) string { return hasher.replaceNames(n).Sorted().String() }
	record := ""
	if s.RecordsSeries() {
		record = text(s.AsRun.Get("record").Without("events"))
	}
	for i := range s.Count() {
		point, err := s.Point(i)
		if err != nil {
			return err
		}
		truth := text(point.Parameters)
		for j, policy := range point.Policies {
			parts := []string{s.Model, record, truth, text(policy.Table.Without("name", "assumes"))}
			if policy.Assumes {
				parts = append(parts, text(policy.Believed))
			}
			visit(sha256.Sum256(fmt.Appendf(nil, "%d %q", point.Runnable.Seed, parts)), i, j)
		}
	}
	return hasher.err
}

// An earlierRun is the saved work of an experiment that the folder held before.
type earlierRun struct {
	folder *Folder
	plans  *store
	shards shardSet // nil if there are no replications
}

// An origin is where an earlier run has one policy of one point.
type origin struct {
	run           *earlierRun
	point, policy int
}

// earlierWork is what a run can take from earlier experiments. A nil one has nothing. Whatever cannot be
// read of it is simply done again.
type earlierWork struct {
	runs    []*earlierRun
	origins map[[2]int]origin // by point and policy of the present experiment

	mu     sync.Mutex
	blocks map[blockKey]*block
	size   int // of those
}

type blockKey struct {
	store  *store
	offset int64
}

// readEarlierWork returns nil if none was set aside.
func (f *Folder) readEarlierWork() (*earlierWork, error) {
	entries, _ := os.ReadDir(f.work(layout.Earlier)) // no folder, no work
	if len(entries) == 0 {
		return nil, nil
	}
	w := &earlierWork{origins: map[[2]int]origin{}}
	saved := map[workKey]origin{}
	for _, entry := range entries {
		run := f.readEarlierRun(filepath.Join(f.work(layout.Earlier), entry.Name()))
		if run == nil {
			continue
		}
		w.runs = append(w.runs, run)
		err := eachWorkKey(run.folder.spec, func(key workKey, point, policy int) {
			found := origin{run, point, policy}
			_, isSolved := run.plans.policies[[2]int{point, policy}]
			if known, ok := saved[key]; isSolved && (!ok || found.rounds() > known.rounds()) {
				saved[key] = found
			}
		})
		if err != nil {
			return w, err
		}
	}
	err := eachWorkKey(f.spec, func(key workKey, point, policy int) {
		if found, ok := saved[key]; ok {
			w.origins[[2]int{point, policy}] = found
		}
	})
	f.tellOfReuse(w)
	return w, err
}

func (f *Folder) tellOfReuse(w *earlierWork) {
	f.notify("reusing earlier work on %d of the %d policies in all scenarios",
		len(w.origins), f.spec.Count()*f.spec.PolicyCount())
	for _, run := range w.runs {
		for _, s := range append(run.shards.stores(), run.plans) {
			if other := s.otherBuild(build()); other != "" {
				f.notify("warning: that was done by plansim %s, and this is %s; if the model has changed, "+
					"run without --reuse in another folder", other, build())
				return
			}
		}
	}
}

// readEarlierRun returns nil for work that is of no use.
func (f *Folder) readEarlierRun(dir string) *earlierRun {
	text, _ := os.ReadFile(filepath.Join(dir, layout.Experiment)) // no text does not load
	folder, err := f.openStored(string(text))
	if err != nil {
		return nil
	}
	folder.place = Place{Dir: dir}
	inv := &inventory{folder: folder, stores: map[Shard]*store{}}
	inv.plans, err = folder.read(layout.Plans)
	if err != nil {
		return nil
	}
	if folder.hasAllPlans(inv.plans) {
		folder.plansDigest, _ = folder.digestOf(inv.plans) // no shard has the empty digest
	}
	for _, shard := range shardsIn(dir) {
		if found, err := folder.read(shard.name()); err == nil {
			_ = found.close() // there may be more than can be open, and each record is read only once
			if found.checkPlans(folder.plansDigest) == nil {
				inv.stores[shard] = found
			}
		}
	}
	run := &earlierRun{folder: folder, plans: inv.plans, shards: inv.furthestSet()}
	if folder.adoptMetrics(run.shards.stores()...) != nil {
		run.shards = nil
	}
	return run
}

func (w *earlierWork) close() {
	if w == nil {
		return
	}
	for _, run := range w.runs {
		_ = run.plans.close() // it was only read
	}
}

func (o origin) rounds() (count int) {
	for _, s := range o.run.shards.stores() {
		count += s.rounds[o.point]
	}
	return count
}

// solved returns nil if the plan of that policy of the origin's point cannot be read.
func (o origin) solved(policy int) *runner.Solved {
	solved, err := o.run.plans.loadSolved(o.point, policy)
	if err != nil {
		return nil
	}
	return solved
}

// plan returns a policy as it was solved earlier, or nil.
func (w *earlierWork) plan(point *runner.Point, policy int) *runner.Solved {
	if w == nil {
		return nil
	}
	from, ok := w.origins[[2]int{point.Index, policy}]
	if !ok || (point.Illustrated && from.point >= spec.MostIllustrated) {
		return nil
	}
	solved := from.solved(from.policy)
	if solved == nil || (point.Recording != nil && solved.Sampling == nil) {
		return nil
	}
	if !point.Illustrated {
		solved.Charts = nil
	}
	if point.Recording == nil {
		solved.Sampling = nil
	}
	return solved
}

// WithEarlierWork lets each point know the replications that were set aside for reuse.
func (f *Folder) WithEarlierWork(points iter.Seq2[*runner.SolvedPoint, error]) iter.Seq2[*runner.SolvedPoint, error] {
	if f.earlier == nil {
		return points
	}
	return func(yield func(*runner.SolvedPoint, error) bool) {
		for point, err := range points {
			if err == nil {
				point.Known = f.earlier.known(point)
			}
			if !yield(point, err) {
				return
			}
		}
	}
}

// A placement says where a policy's numbers are in the earlier rounds of its point.
type placement struct {
	origin  origin
	values  int
	samples int // or -1 if they are not at the times that are wanted now
}

func (w *earlierWork) known(point *runner.SolvedPoint) func(int, int, []float64, []float64) bool {
	placements := make([]*placement, len(point.Policies))
	for j := range placements {
		if from, ok := w.origins[[2]int{point.Index, j}]; ok {
			placements[j] = from.place(point.Solutions[j], point.Metrics)
		}
	}
	return func(policy, number int, values, samples []float64) bool {
		at := placements[policy]
		if at == nil {
			return false
		}
		round := w.round(at.origin, number)
		if round == nil || (len(samples) > 0 && (at.samples < 0 || len(round) < at.samples+len(samples))) {
			return false
		}
		copy(values, round[at.values:])
		if len(samples) > 0 {
			copy(samples, round[at.samples:])
		}
		// A selection leaves no values of a policy that it has dropped.
		return slices.ContainsFunc(values, func(x float64) bool { return !math.IsNaN(x) })
	}
}

// place returns nil unless the earlier replications were by this very plan, and have these metrics.
func (o origin) place(now *runner.Solved, metrics []result.Metric) *placement {
	was := o.solved(o.policy)
	if was == nil || o.run.shards == nil ||
		!slices.Equal(o.run.folder.metricNames(o.point), result.MetricNames(metrics)) {
		return nil
	}
	var wasPlan, nowPlan bytes.Buffer
	addToDigest(&wasPlan, was)
	addToDigest(&nowPlan, now)
	if !bytes.Equal(wasPlan.Bytes(), nowPlan.Bytes()) {
		return nil
	}
	at := &placement{origin: o, values: o.policy * len(metrics), samples: -1}
	if was.Sampling == nil || !reflect.DeepEqual(was.Sampling, now.Sampling) {
		return at
	}
	at.samples = o.run.folder.spec.PolicyCount() * len(metrics)
	for policy := range o.policy {
		before := o.solved(policy)
		if before == nil {
			return nil
		}
		at.samples += before.Sampling.Width()
	}
	return at
}

// round returns an earlier round, which the caller must not change, or nil.
func (w *earlierWork) round(from origin, number int) []float64 {
	shards := from.run.shards
	s, position := shards[(from.point+number-1)%len(shards)].store, (number-1)/len(shards)
	if s == nil {
		return nil
	}
	spans := s.blocks[from.point]
	i := sort.Search(len(spans), func(i int) bool { return spans[i].first+spans[i].rounds > position })
	if i == len(spans) {
		return nil
	}
	b := w.block(s, spans[i])
	if b == nil {
		return nil
	}
	return b.values[(position-spans[i].first)*b.width:][:b.width]
}

func (w *earlierWork) block(s *store, at blockSpan) *block {
	w.mu.Lock()
	defer w.mu.Unlock()
	key := blockKey{s, at.Offset}
	if b := w.blocks[key]; b != nil {
		return b
	}
	b := &block{}
	if s.read(at, b) != nil {
		return nil
	}
	if w.blocks == nil || w.size > cachedBlockBytes {
		w.blocks, w.size = map[blockKey]*block{}, 0
	}
	b.payload = nil
	w.blocks[key] = b
	w.size += at.Length
	return b
}
