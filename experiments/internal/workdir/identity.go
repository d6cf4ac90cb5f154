package workdir

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"github.com/plansim/plansim/experiments/internal/fault"
	"github.com/plansim/plansim/experiments/internal/layout"
	"github.com/plansim/plansim/experiments/internal/spec"
	"github.com/plansim/plansim/experiments/internal/tree"
	"github.com/plansim/plansim/experiments/internal/wholefile"
)

const fingerprintLine = "\n# fingerprint: "

// fingerprint identifies all that a replication's values depend on. Data files count by their
// contents, so that a project can be moved.
func fingerprint(s *spec.Spec) (string, error) {
	var failure error
	essence := s.AsRun.Without("format", "replications", "precision", "report")
	if goal := essence.Get("select"); goal != nil {
		essence = essence.WithKey("select", goal.Without("max_replications"))
	} else {
		essence = essence.Without("objective") // only a selection lets it decide what is simulated
	}
	if s.RecordsSeries() { // events are logged after the run
		essence = essence.WithKey("record", essence.Get("record").Without("events"))
	} else {
		essence = essence.Without("record")
	}
	hashed := essence.Map(func(n *tree.Node) *tree.Node {
		path, isFile := s.DataFiles[n]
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

// Claim marks the folder as this experiment's. A shared one also gets its snapshot.
func (f *Folder) Claim() error {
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

// disclaim frees a folder that holds only an experiment that a solver refused. That is about to
// be mended, and must not keep its successor out.
func (f *Folder) disclaim() {
	_, err := os.Stat(f.path(layout.Results))
	if !errors.Is(err, fs.ErrNotExist) || len(shardsIn(f.place.Dir)) > 0 {
		return
	}
	paths := []string{f.work(layout.Plans + layout.Journal), f.work(layout.Experiment), f.path(layout.Experiment)}
	for _, path := range paths {
		_ = os.Remove(path) // what stays is refused later, with the cure
	}
}

func (f *Folder) writeExperiment(w io.Writer) error {
	stored := f.spec.AsRun
	if len(f.spec.DataFiles) > 0 {
		// A relative path lets the project move along with its results.
		way, err := filepath.Rel(spec.Resolved(f.place.Dir), f.spec.DataFolder)
		if err != nil {
			way = f.spec.DataFolder
		}
		stored = stored.WithKey("data_folder", &tree.Node{Kind: tree.Text, Text: filepath.ToSlash(way)})
	}
	const title = "# The experiment as plansim ran it, with any overrides applied."
	_, err := io.WriteString(w, title+fingerprintLine+f.fingerprint+"\n"+stored.Document())
	return err
}

// checkOurs refuses a folder with files that this run would overwrite and could not make again.
func (f *Folder) checkOurs() error {
	stored, err := os.ReadFile(f.path(layout.Experiment))
	if newer := layout.CheckFormat(formatOf(stored)); newer != nil {
		return fault.BadInput(f.path(layout.Experiment), "%v", newer)
	}
	switch {
	case err == nil && strings.Contains(string(stored), fingerprintLine+f.fingerprint):
		return nil
	case err == nil && strings.Contains(string(stored), fingerprintLine):
		return f.refuse("it holds a different experiment, or one whose data files have changed; %s", otherFolder)
	}
	names := []string{layout.Experiment, layout.Replications, layout.Summary, layout.Results, layout.Page}
	names = append(names, f.recordedFiles()...)
	if errors.Is(err, fs.ErrNotExist) {
		names = names[1:] // another shard may have written it since
	}
	for _, name := range names {
		if _, err := os.Lstat(f.path(name)); err == nil {
			return f.refuse("it has a file %s that this run would overwrite; %s", name, otherFolder)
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

// HasResults reports whether the folder has all files of a run with just these replications.
func (f *Folder) HasResults() bool {
	for _, name := range []string{layout.Replications, layout.Summary, layout.Results, layout.Page} {
		if _, err := os.Stat(f.path(name)); err != nil {
			return false
		}
	}
	var wanted bytes.Buffer
	_ = f.writeExperiment(&wanted) // a bytes.Buffer does not fail
	stored, _ := os.ReadFile(f.path(layout.Experiment))
	return bytes.Equal(stored, wanted.Bytes())
}
