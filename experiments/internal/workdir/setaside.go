package workdir

import (
	"bytes"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/plansim/plansim/experiments/internal/fault"
	"github.com/plansim/plansim/experiments/internal/layout"
	"github.com/plansim/plansim/experiments/internal/lease"
	"github.com/plansim/plansim/experiments/internal/spec"
	"github.com/plansim/plansim/internal/datafile"
)

// SetAsideOther frees a folder that holds a different experiment, and keeps its work there for the next
// run to reuse. It refuses one that has nothing in common with this, and leaves any other folder alone.
func SetAsideOther(s *spec.Spec, place Place) error {
	if place.Dir == "" {
		return fault.BadInput("--reuse", "needs the folder whose work to reuse; give it with --out")
	}
	f, err := Open(s, place)
	if f == nil || err == nil {
		return err
	}
	text, _ := os.ReadFile(f.path(layout.Experiment))
	if !bytes.Contains(text, []byte(fingerprintLine)) || layout.CheckFormat(formatOf(text)) != nil {
		return err
	}
	locks, _ := fs.Glob(os.DirFS(place.Dir), layout.Work+"/*"+layout.Lock) // the pattern is well formed
	for _, name := range locks {
		lock, busy := lease.TryLock(f.path(name))
		defer func() { _ = lock.Close() }()
		if busy {
			return f.refuse("another run is using it; wait for that one, or choose another folder")
		}
	}
	other, err := f.openStored(string(text))
	if err != nil {
		return f.refuse("its work cannot be reused, since its data files have changed or are gone, "+
			"or this build cannot load it; %s", otherFolder)
	}
	shared, err := sharesWork(s, other.spec)
	if err != nil {
		return err
	} else if !shared {
		return f.refuseOther(string(text), "none of its work can be reused; ")
	}
	isOthers := func(name string) bool { return slices.Contains(other.resultFiles(), name) }
	if err := f.checkAbsent(slices.DeleteFunc(f.resultFiles(), isOthers)); err != nil {
		return err
	}
	return storing(other.moveToEarlier(text))
}

// openStored returns the folder of an experiment.toml that is or was here, if it still is the experiment that was run.
func (f *Folder) openStored(text string) (*Folder, error) {
	s, err := spec.Load(spec.Source{File: f.path(layout.Experiment), Text: datafile.Text{Content: text}, Lenient: true})
	if err != nil {
		return nil, err
	}
	sum, err := fingerprint(s)
	if err == nil && !strings.Contains(text, fingerprintLine+sum) {
		err = errOtherJournal
	}
	return &Folder{spec: s, place: f.place, fingerprint: sum}, err
}

func sharesWork(a, b *spec.Spec) (shared bool, err error) {
	known := map[workKey]bool{}
	if err := eachWorkKey(a, func(key workKey, _, _ int) { known[key] = true }); err != nil {
		return false, err
	}
	err = eachWorkKey(b, func(key workKey, _, _ int) { shared = shared || known[key] })
	return shared, err
}

// moveToEarlier empties the folder into a new one among the earlier work. The experiment's file is
// the first to be there and the last to leave, so that a crash leaves no work without its experiment.
func (f *Folder) moveToEarlier(experiment []byte) error {
	if err := os.MkdirAll(f.work(layout.Earlier), 0o777); err != nil {
		return err
	}
	entries, err := os.ReadDir(f.work(layout.Earlier))
	if err != nil {
		return err
	}
	aside := filepath.Join(f.work(layout.Earlier), strconv.Itoa(len(entries)+1))
	if err := update(filepath.Join(aside, layout.Experiment), experiment); err != nil {
		return err
	}
	journals, _ := fs.Glob(os.DirFS(f.place.Dir), layout.Work+"/*"+layout.Journal) // the pattern is well formed
	names := slices.Concat(
		f.resultFiles(), journals,
		[]string{filepath.Join(layout.Work, layout.Previews), filepath.Join(layout.Work, layout.Experiment)},
	)
	if err := os.MkdirAll(filepath.Join(aside, layout.Work), 0o777); err != nil {
		return err
	}
	for _, name := range names {
		if err := os.Rename(f.path(name), filepath.Join(aside, name)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	return os.Remove(f.path(layout.Experiment))
}

func (f *Folder) removeEarlierWork() {
	if f.earlier != nil {
		f.earlier.close()
		_ = os.RemoveAll(f.work(layout.Earlier)) // what stays only takes room
	}
}
