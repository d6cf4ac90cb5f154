package experiments

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/plansim/plansim/experiments/internal/tree"
	"github.com/plansim/plansim/experiments/internal/wholefile"
)

const (
	experimentFile   = "experiment.toml"
	replicationsFile = "replications.csv"
	summaryFile      = "summary.csv"
	resultsFile      = "results.json"
)

// A folder is where a run stores its results.
type folder struct {
	experiment *Experiment
	dir        string
	layout     *rowLayout
	rows       *wholefile.File
}

// openFolder makes sure, before any work starts, that the results can be stored and will
// overwrite nothing but a run that they contain.
func (e *Experiment) openFolder(dir string) (*folder, error) {
	f := &folder{experiment: e, dir: dir, layout: newRowLayout(e.cells)}
	err := os.MkdirAll(dir, 0o777)
	if err == nil {
		if err := f.checkReplaceable(); err != nil {
			return nil, err
		}
		f.rows, err = wholefile.Create(filepath.Join(dir, replicationsFile))
	}
	if err != nil {
		return nil, badInput(dir, "cannot store results there (%v); choose another folder", err)
	}
	if err := f.writeRows(f.layout.header()); err != nil {
		f.close()
		return nil, err
	}
	return f, nil
}

func storedText(asRun *tree.Node) string {
	return "# The experiment as plansim ran it, with any overrides applied.\n" + asRun.Document()
}

func (f *folder) checkReplaceable() error {
	const cure = "choose another folder, or delete this one"
	stored, err := os.ReadFile(filepath.Join(f.dir, experimentFile))
	if errors.Is(err, fs.ErrNotExist) {
		for _, name := range []string{replicationsFile, summaryFile, resultsFile} {
			if _, err := os.Lstat(filepath.Join(f.dir, name)); err == nil {
				return badInput(f.dir, "it has a %s that this run would overwrite; %s", name, cure)
			}
		}
		return nil
	}
	root, _ := tree.Parse(string(stored))
	count := root.Get("replications")
	switch {
	case err != nil:
		return badInput(f.dir, "%v; %s", err, cure)
	case count == nil || storedText(f.experiment.asRun.WithKey("replications", count)) != string(stored):
		return badInput(f.dir, "it holds a different experiment, or an %s that plansim did not write; %s", experimentFile, cure)
	case count.Int > int64(f.experiment.replications):
		return badInput(f.dir, "it holds this experiment with more replications, %d; %s", count.Int, cure)
	}
	return nil
}

func (f *folder) writeRows(rows []byte) error {
	if _, err := f.rows.Write(rows); err != nil {
		return fmt.Errorf("storing %s: %w", replicationsFile, err)
	}
	return nil
}

// finish puts the files in place, results.json last.
func (f *folder) finish(results *Results) error {
	if err := f.checkReplaceable(); err != nil { // another run may have finished meanwhile
		return err
	}
	err := wholefile.Write(filepath.Join(f.dir, experimentFile), func(w io.Writer) error {
		_, err := io.WriteString(w, storedText(f.experiment.asRun))
		return err
	})
	if err == nil {
		err = f.rows.Commit()
	}
	if err == nil {
		err = wholefile.Write(filepath.Join(f.dir, summaryFile), func(w io.Writer) error {
			return writeSummary(w, f.experiment.cells, results)
		})
	}
	if err == nil {
		err = wholefile.Write(filepath.Join(f.dir, resultsFile), results.WriteJSON)
	}
	if err != nil {
		return fmt.Errorf("storing the results: %w", err)
	}
	return nil
}

func (f *folder) close() { f.rows.Discard() }
