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
	"strings"

	"github.com/gofrs/flock"

	"github.com/plansim/plansim/experiments/internal/layout"
	"github.com/plansim/plansim/experiments/internal/tree"
	"github.com/plansim/plansim/experiments/internal/wholefile"
)

// A run is the one shard of one.
const shardName = "1-of-1"

// A folder is where a run saves its work and stores its results.
type folder struct {
	*Experiment
	dir         string
	fingerprint string
	lock        *flock.Flock
	store       *store
}

// openFolder takes the folder for this run, or refuses it and leaves it as it is.
func (e *Experiment) openFolder(dir string, notify func(string)) (*folder, error) {
	f := &folder{Experiment: e, dir: dir}
	var err error
	if f.fingerprint, err = e.fingerprint(); err != nil {
		return nil, err
	}
	if err := f.checkOurs(); err != nil {
		return nil, err
	}
	if err := os.MkdirAll(f.path(layout.Work), 0o777); err != nil {
		return nil, badInput(dir, "cannot store results there (%v); choose another folder", err)
	}
	// The system releases this lock when the process ends, however it ends.
	f.lock = flock.New(f.work(layout.Lock), flock.SetFlag(os.O_CREATE|os.O_RDWR), flock.SetPermissions(0o666))
	if locked, err := f.lock.TryLock(); err != nil {
		return nil, badInput(dir, "cannot lock the folder (%v); choose another", err)
	} else if !locked {
		return nil, badInput(dir, "another run is using it; wait for that one, or choose another folder")
	}
	if err := f.begin(func(text string) { notify(dir + ": " + text) }); err != nil {
		return nil, errors.Join(err, f.lock.Close())
	}
	return f, nil
}

func (f *folder) begin(notify func(string)) error {
	if err := f.checkOurs(); err != nil { // another run may have come and gone before the lock
		return err
	}
	var err error
	f.store, err = openStore(f.work(layout.Journal), opening{layout.Format, f.fingerprint, Version(), cpuKind()}, notify)
	if errors.Is(err, errOtherJournal) {
		return badInput(f.dir, "%v; choose another folder, or delete this one", err)
	} else if err != nil {
		return storing(err)
	}
	wholefile.RemoveLeftovers(f.dir)
	if _, err := os.Stat(f.path(layout.Experiment)); !errors.Is(err, fs.ErrNotExist) {
		f.store.fresh = false
		return nil
	}
	if err := wholefile.Write(f.path(layout.Experiment), f.writeExperiment); err != nil {
		return errors.Join(storing(err), f.store.close())
	}
	return nil
}

func (f *folder) path(name string) string { return filepath.Join(f.dir, name) }

func (f *folder) work(extension string) string {
	return filepath.Join(f.dir, layout.Work, shardName+extension)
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
		content, err := os.ReadFile(path)
		failure = errors.Join(failure, err)
		return &tree.Node{Kind: tree.Text, Text: fmt.Sprintf("%x", sha256.Sum256(content))}
	})
	return fmt.Sprintf("%x", sha256.Sum256([]byte(hashed.Document()))), failure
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
	const cure = "choose another folder, or delete this one"
	stored, err := os.ReadFile(f.path(layout.Experiment))
	switch {
	case err == nil && strings.Contains(string(stored), fingerprintLine+f.fingerprint):
		return nil
	case err == nil && strings.Contains(string(stored), fingerprintLine):
		return badInput(f.dir, "it holds a different experiment, or one whose data files have changed; %s", cure)
	}
	for _, name := range []string{layout.Experiment, layout.Replications, layout.Summary, layout.Results, layout.Page} {
		if _, err := os.Lstat(f.path(name)); err == nil {
			return badInput(f.dir, "it has a file %s that this run would overwrite; %s", name, cure)
		}
	}
	return nil
}

// finish writes all files before it puts any in place. An earlier results.json goes first
// and the new one comes last, so that it never stands beside the files of another run.
func (f *folder) finish(ctx context.Context, workers int, contests []*contest, results *Results) error {
	if err := f.store.flush(); err != nil {
		return err
	}
	var written []*wholefile.File
	for _, file := range []struct {
		name  string
		write func(io.Writer) error
	}{
		{layout.Replications, func(w io.Writer) error { return writeReplications(ctx, w, workers, contests, f.store) }},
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
	_ = os.Remove(f.path(layout.Results)) // if there is one
	for _, whole := range written {
		if err := whole.Commit(); err != nil {
			return storing(err)
		}
	}
	return nil
}

// close releases the folder. If a solver refused the experiment, it is about to be mended,
// and must not keep its successor out.
func (f *folder) close(cause error) error {
	err := f.store.close()
	if _, refused := errors.AsType[*InputError](cause); refused && f.store.fresh {
		err = errors.Join(err, os.Remove(f.work(layout.Journal)), os.Remove(f.path(layout.Experiment)))
	}
	return errors.Join(err, f.lock.Close())
}
