package experiments

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/gofrs/flock"

	"github.com/plansim/plansim/experiments/internal/layout"
	"github.com/plansim/plansim/experiments/internal/lease"
	"github.com/plansim/plansim/experiments/internal/tree"
	"github.com/plansim/plansim/experiments/internal/wholefile"
)

const otherFolder = "choose another folder, or delete this one"

// A folder is where a run saves its work and stores its results.
type folder struct {
	*Experiment
	dir         string
	fingerprint string
	options     Options
	// shared says that the work is for a merge, which takes that of one build only.
	shared bool
	lock   *flock.Flock
	store  *store // of replications
}

// openFolder refuses a folder that is not the experiment's. It changes nothing.
func (e *Experiment) openFolder(options Options, shared bool) (f *folder, err error) {
	f = &folder{Experiment: e, dir: options.Out, options: options, shared: shared}
	if f.dir == "" {
		return nil, badInput("", "shards need a folder to save their work in; give one with --out")
	}
	if f.fingerprint, err = e.fingerprint(); err != nil {
		return nil, err
	}
	return f, f.checkOurs()
}

func (f *folder) notify(format string, args ...any) {
	f.options.Notify(f.dir + ": " + fmt.Sprintf(format, args...))
}

func (f *folder) path(name string) string { return filepath.Join(f.dir, name) }

func (f *folder) work(name string) string { return filepath.Join(f.dir, layout.Work, name) }

func (f *folder) create() error {
	if err := os.MkdirAll(f.path(layout.Work), 0o777); err != nil {
		return badInput(f.dir, "cannot store results there (%v); choose another folder", err)
	}
	return nil
}

// take keeps out others that would do the same shard, as far as the file system has locks.
func (f *folder) take(shard Shard) error {
	if err := f.create(); err != nil {
		return err
	}
	var busy bool
	lock := f.work(shard.name() + layout.Lock)
	switch f.lock, busy = lease.TryLock(lock); {
	case busy && shard == whole:
		return badInput(f.dir, "another run is using it; wait for that one, or choose another folder")
	case busy:
		return badInput(f.dir, "another run is doing shard %v; wait for that one, or if its machine has crashed, remove %s", shard, lock)
	}
	return f.checkOurs() // another run may have come and gone before the lock
}

// read opens one of the folder's journals, and refuses it if it does not belong there.
func (f *folder) read(name string) (*store, error) {
	path := f.work(name + layout.Journal)
	s, err := readStore(path, f.fingerprint, name)
	if refusal, ok := errors.AsType[*InputError](err); ok {
		return nil, refusal
	} else if errors.Is(err, errOtherJournal) && !f.shared {
		return nil, badInput(f.dir, "its journal is of a different experiment; %s", otherFolder)
	} else if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, badInput(path, "cannot be read (%v)", pathError.Err)
	} else if err != nil {
		return nil, badInput(path, "%v; remove it, or choose another folder", err)
	}
	for _, o := range s.openings {
		if f.shared && o.Build != build() {
			return nil, errors.Join(badInput(path, "it was made by another build, %s, and this is %s; "+
				"use one program for all shards and the merge, or remove the file to have its work done again", o.Build, build()), s.close())
		}
	}
	return s, nil
}

func (f *folder) opening(name, plans string) opening {
	return opening{Format: layout.Format, Fingerprint: f.fingerprint, Name: name, Build: build(), CPU: cpuKind(), Plans: plans}
}

// begin takes a shard, gets the policies solved, and readies the store for its replications.
func (f *folder) begin(ctx context.Context, shard Shard) (solutions [][]*solved, err error) {
	if err := f.take(shard); err != nil {
		return nil, err
	}
	if f.store, err = f.read(shard.name()); err != nil {
		return nil, err
	}
	if solutions, err = f.solveOnce(ctx); err != nil {
		return nil, err
	}
	plans := digest(solutions)
	if err := f.store.checkPlans(plans); err != nil {
		return nil, err
	}
	f.tellOfDamage(f.store)
	alone := !f.shared && f.lock.Locked()
	if alone {
		wholefile.RemoveLeftovers(f.dir)
	}
	f.store.blockBytes /= min(shard.Count, 64) // a merge holds a block of each shard
	return solutions, f.store.beginWriting(f.opening(shard.name(), plans), alone)
}

func (f *folder) tellOfDamage(s *store) {
	if s.dropped > 0 {
		f.notify("dropped %d bytes of a torn or damaged record and all after it; that work is done again", s.dropped)
	}
}

// tellOfEarlierWork says what is carried on from.
func (f *folder) tellOfEarlierWork(plans *store) {
	openings, rounds := plans.openings, 0
	if f.store != nil {
		openings, rounds = slices.Concat(openings, f.store.openings), f.store.allRounds()
	}
	if len(openings) > 0 {
		f.notify("carrying on from %d solved policies and %d replications", len(plans.policies), rounds)
	}
	if i := slices.IndexFunc(openings, func(o opening) bool { return o.Build != build() || o.CPU != cpuKind() }); i >= 0 {
		f.notify("warning: those were made by plansim %s on %s, and this is %s on %s, so the results may differ from an unbroken run's",
			openings[i].Build, openings[i].CPU, build(), cpuKind())
	}
}

// claim marks the folder as this experiment's.
func (f *folder) claim() error {
	if err := f.create(); err != nil {
		return err
	}
	if _, err := os.Stat(f.path(layout.Experiment)); errors.Is(err, fs.ErrNotExist) {
		if err := wholefile.Write(f.path(layout.Experiment), f.writeExperiment); err != nil {
			return storing(err)
		}
	}
	if !f.shared {
		return nil
	}
	return storing(f.writeSnapshot())
}

// fingerprint identifies all that a replication's values depend on. Data files count by their
// contents, so that a project can be moved.
func (e *Experiment) fingerprint() (string, error) {
	var failure error
	essence := e.asRun.Without("format", "replications", "precision")
	if goal := essence.Get("select"); goal != nil {
		essence = essence.WithKey("select", goal.Without("max_replications"))
	}
	hashed := essence.Map(func(n *tree.Node) *tree.Node {
		path, isFile := e.dataFiles[n]
		if !isFile {
			return n
		}
		sum, err := hashOfFile(path)
		failure = errors.Join(failure, err)
		return &tree.Node{Kind: tree.Text, Text: sum}
	})
	return fmt.Sprintf("%x", sha256.Sum256([]byte(hashed.Document()))), failure
}

func hashOfFile(path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	hash := sha256.New()
	_, err = io.Copy(hash, file)
	return fmt.Sprintf("%x", hash.Sum(nil)), errors.Join(err, file.Close())
}

const fingerprintLine = "\n# fingerprint: "

func (f *folder) writeExperiment(w io.Writer) error {
	stored := f.asRun
	if len(f.dataFiles) > 0 {
		// A relative path lets the project move along with its results.
		way, err := filepath.Rel(resolved(f.dir), f.dataFolder)
		if err != nil {
			way = f.dataFolder
		}
		stored = stored.WithKey("data_folder", &tree.Node{Kind: tree.Text, Text: filepath.ToSlash(way)})
	}
	_, err := io.WriteString(w, "# The experiment as plansim ran it, with any overrides applied."+fingerprintLine+f.fingerprint+"\n"+stored.Document())
	return err
}

// resolved returns a folder's absolute path without links, as far as that can be found.
func resolved(dir string) string {
	if absolute, err := filepath.Abs(dir); err == nil {
		dir = absolute
	}
	if target, err := filepath.EvalSymlinks(dir); err == nil {
		return target
	}
	return dir
}

// checkOurs refuses a folder with files that this run would overwrite and could not make again.
func (f *folder) checkOurs() error {
	stored, err := os.ReadFile(f.path(layout.Experiment))
	switch newer := layout.CheckFormat(formatOf(stored)); {
	case newer != nil:
		return badInput(f.path(layout.Experiment), "%v", newer)
	case err == nil && strings.Contains(string(stored), fingerprintLine+f.fingerprint):
		return nil
	case err == nil && strings.Contains(string(stored), fingerprintLine):
		return badInput(f.dir, "it holds a different experiment, or one whose data files have changed; %s", otherFolder)
	}
	names := []string{layout.Experiment, layout.Replications, layout.Summary, layout.Results, layout.Page}
	if errors.Is(err, fs.ErrNotExist) {
		names = names[1:] // another shard may have written it since
	}
	for _, name := range names {
		if _, err := os.Lstat(f.path(name)); err == nil {
			return badInput(f.dir, "it has a file %s that this run would overwrite; %s", name, otherFolder)
		}
	}
	return nil
}

var formatLine = regexp.MustCompile(`(?m)^format = (\d+)`)

// formatOf returns the number in a stored experiment, whose other lines may be beyond this release.
func formatOf(stored []byte) (format int) {
	if match := formatLine.FindSubmatch(stored); match != nil {
		format, _ = strconv.Atoi(string(match[1])) // too many digits give the largest number
	}
	return format
}

// finish writes all files before it puts any in place. An earlier page and results.json go first
// and the new ones come last, so that they never stand beside the files of another run.
func (f *folder) finish(ctx context.Context, contests []*contest, results *Results) error {
	if err := f.store.flush(); err != nil {
		return err
	}
	var written []*wholefile.File
	for _, file := range []struct {
		name  string
		write func(io.Writer) error
	}{
		{layout.Replications, func(w io.Writer) error { return writeReplications(ctx, w, f.options.Workers, contests, f.store) }},
		{layout.Summary, func(w io.Writer) error { return writeSummary(w, f.cells, results) }},
		{layout.Experiment, f.writeExperiment},
		{layout.Results, results.WriteJSON},
	} {
		whole, err := wholefile.Create(f.path(file.name))
		if err != nil {
			return storing(err)
		}
		defer whole.Discard()
		if err := cmp.Or(file.write(whole), whole.Flush()); err != nil {
			return storing(err)
		}
		written = append(written, whole)
	}
	_, _ = os.Remove(f.path(layout.Page)), os.Remove(f.path(layout.Results)) // if there are any
	for _, whole := range written {
		if err := whole.Commit(); err != nil {
			return storing(err)
		}
	}
	if f.options.Report == nil {
		return nil
	}
	return f.options.Report(ctx, f.dir, results)
}

// close releases the folder.
func (f *folder) close() (err error) {
	if f.store != nil {
		err = f.store.close()
	}
	if f.lock != nil {
		_ = f.lock.Close() // ending the process would do as well
	}
	return err
}
