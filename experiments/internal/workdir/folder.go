// Package workdir keeps an experiment's work in a folder: the journals of solved policies and of
// replications, the locks, the shards and their merging, and the files of results.
package workdir

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/gofrs/flock"

	"github.com/plansim/plansim/experiments/internal/fault"
	"github.com/plansim/plansim/experiments/internal/layout"
	"github.com/plansim/plansim/experiments/internal/lease"
	"github.com/plansim/plansim/experiments/internal/result"
	"github.com/plansim/plansim/experiments/internal/runner"
	"github.com/plansim/plansim/experiments/internal/spec"
	"github.com/plansim/plansim/experiments/internal/wholefile"
)

const otherFolder = "choose another folder, or delete this one"

// A Place is where to work.
type Place struct {
	Dir string
	// Notify, if set, is told what was found there.
	Notify func(text string)
}

// A Folder is where a run saves its work and stores its results. It must be closed.
type Folder struct {
	spec        *spec.Spec
	place       Place
	fingerprint string
	// shared says that the work is for a merge, which takes that of one build only.
	shared bool
	lock   *flock.Flock

	rounds  *store // nil until the work begins
	metrics storedMetrics
	// A design's groups are dealt out to groupStores in turn, and those of groupShard are run here.
	groupStores []*store
	groupShard  Shard
	plansDigest string
	earlier     *earlierWork // nil unless there is some to reuse
	temporary   string       // a journal to remove at the end
}

// Open refuses a folder that is not the experiment's. It changes nothing.
func Open(s *spec.Spec, place Place) (*Folder, error) { return open(s, place, false) }

// OpenShared is Open for work that shards may use.
func OpenShared(s *spec.Spec, place Place) (*Folder, error) { return open(s, place, true) }

func open(s *spec.Spec, place Place, shared bool) (*Folder, error) {
	if place.Dir == "" {
		return nil, fault.BadInput("", "shards need a folder to save their work in; give one with --out")
	}
	sum, err := fingerprint(s)
	if err != nil {
		return nil, err
	}
	f := &Folder{spec: s, place: place, fingerprint: sum, shared: shared}
	return f, f.checkOurs()
}

// Close releases the folder.
func (f *Folder) Close() (err error) {
	if f.rounds != nil {
		err = f.rounds.close()
	}
	f.earlier.close()
	if f.temporary != "" {
		_ = os.Remove(f.temporary) // or the next merge does
	}
	if f.lock != nil {
		_ = f.lock.Close() // ending the process would do as well
	}
	return err
}

func (f *Folder) notify(format string, args ...any) {
	if f.place.Notify != nil {
		f.place.Notify(f.place.Dir + ": " + fmt.Sprintf(format, args...))
	}
}

func (f *Folder) refuse(format string, args ...any) error {
	return fault.BadInput(f.place.Dir, format, args...)
}

func (f *Folder) path(name string) string { return filepath.Join(f.place.Dir, name) }

func (f *Folder) work(name string) string { return filepath.Join(f.place.Dir, layout.Work, name) }

func (f *Folder) create() error {
	if err := os.MkdirAll(f.path(layout.Work), 0o777); err != nil {
		return f.refuse("cannot store results there (%v); choose another folder", err)
	}
	return nil
}

// take keeps out others that would do the same shard, as far as the file system has locks.
func (f *Folder) take(shard Shard) error {
	if err := f.create(); err != nil {
		return err
	}
	var busy bool
	path := f.work(shard.name() + layout.Lock)
	f.lock, busy = lease.TryLock(path)
	switch {
	case busy && shard == Whole:
		return f.refuse("another run is using it; wait for that one, or choose another folder")
	case busy:
		return f.refuse("another run is doing shard %v; wait for that one, or if its machine has crashed, remove %s",
			shard, path)
	}
	return f.checkOurs() // another run may have come and gone before the lock
}

// read opens one of the folder's journals, and refuses it if it does not belong there.
func (f *Folder) read(name string) (*store, error) {
	path := f.work(name + layout.Journal)
	s, err := readStore(path, f.fingerprint, name)
	if refusal, ok := errors.AsType[*fault.InputError](err); ok {
		return nil, refusal
	} else if errors.Is(err, errOtherJournal) && !f.shared {
		return nil, f.refuse("its journal is of a different experiment; %s", otherFolder)
	} else if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, fault.BadInput(path, "cannot be read (%v)", pathError.Err)
	} else if err != nil {
		return nil, fault.BadInput(path, "%v; remove it, or choose another folder", err)
	}
	return s, nil
}

// readToExtend is read for a journal that more work will go by. Shards must all be of one build.
func (f *Folder) readToExtend(name string) (*store, error) {
	s, err := f.read(name)
	if err != nil || !f.shared {
		return s, err
	}
	if err := s.checkThisBuild(); err != nil {
		return nil, errors.Join(err, s.close())
	}
	return s, nil
}

func (f *Folder) header(name string) header {
	return header{writer: writer{
		Format: layout.Format, Fingerprint: f.fingerprint, Name: name, Build: build(), CPU: result.CPUKind(),
	}}
}

// Begin takes a shard, gets the policies solved, and readies the journal of its replications.
func (f *Folder) Begin(ctx context.Context, r *runner.Runner, shard Shard) (plans *runner.Plans, err error) {
	if !shard.isValid() {
		return nil, fault.BadInput("", "there is no shard %v; they count from 1 to %d", shard, shard.Count)
	}
	if err := f.take(shard); err != nil {
		return nil, err
	}
	f.rounds, err = f.readToExtend(shard.name())
	if err != nil {
		return nil, err
	}
	if err := f.adoptMetrics(f.rounds); err != nil {
		return nil, err
	}
	if !f.shared {
		f.earlier, err = f.readEarlierWork()
		if err != nil {
			return nil, err
		}
	}
	plans, err = f.SolveOnce(ctx, r)
	if err != nil {
		return nil, err
	}
	if err := f.rounds.checkPlans(f.plansDigest); err != nil {
		return nil, err
	}
	f.tellOfDamage(f.rounds)
	f.groupStores, f.groupShard = []*store{f.rounds}, shard
	alone := !f.shared && f.lock.Locked()
	if alone {
		wholefile.RemoveLeftovers(f.place.Dir)
	}
	f.rounds.blockBytes /= min(shard.Count, 64) // a merge holds a block of each shard
	now := f.header(shard.name())
	now.Plans = f.plansDigest
	if f.rounds.headers == nil {
		now.Metrics = &f.spec.MetricNames
	}
	return plans, f.rounds.beginWriting(now, alone)
}

// Rounds returns the journal of replications, after Begin or Merge.
func (f *Folder) Rounds() runner.RoundStore { return f.rounds }

func (f *Folder) tellOfDamage(s *store) {
	if s.dropped > 0 {
		f.notify("dropped %d bytes of a torn or damaged record and all after it; that work is done again", s.dropped)
	}
}

// tellOfEarlierWork says what is carried on from.
func (f *Folder) tellOfEarlierWork(plans *store) {
	headers, rounds := plans.headers, 0
	if f.rounds != nil {
		headers, rounds = slices.Concat(headers, f.rounds.headers), f.rounds.allRounds()
	}
	if len(headers) > 0 {
		f.notify("carrying on from %d solved policies and %d replications", len(plans.policies), rounds)
	}
	for _, h := range headers {
		if h.Build != build() || h.CPU != result.CPUKind() {
			f.notify("warning: those were made by plansim %s on %s, and this is %s on %s, "+
				"so the results may differ from an unbroken run's", h.Build, h.CPU, build(), result.CPUKind())
			return
		}
	}
}
