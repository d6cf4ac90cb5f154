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
	"slices"
	"strconv"
	"strings"

	"github.com/plansim/plansim/experiments/internal/fault"
	"github.com/plansim/plansim/experiments/internal/layout"
	"github.com/plansim/plansim/experiments/internal/spec"
	"github.com/plansim/plansim/experiments/internal/tree"
	"github.com/plansim/plansim/experiments/internal/wholefile"
)

const fingerprintLine = "\n# fingerprint: "

// fingerprint identifies all that a replication's values depend on.
func fingerprint(s *spec.Spec) (string, error) {
	hasher := fileHasher{spec: s}
	hashed := hasher.replaceNames(essenceOf(s.AsRun, s.RecordsSeries()))
	return fmt.Sprintf("%x", sha256.Sum256([]byte(hashed.Document()))), hasher.err
}

// essenceOf leaves out of an experiment what may change between runs into one folder.
func essenceOf(asRun *tree.Node, recordsSeries bool) *tree.Node {
	essence := asRun.Without("format", "replications", "precision", "report", "data_folder")
	if goal := essence.Get("select"); goal != nil {
		essence = essence.WithKey("select", goal.Without("max_replications"))
	} else {
		essence = essence.Without("objective") // only a selection lets it decide what is simulated
	}
	if recordsSeries { // events are logged after the run
		return essence.WithKey("record", essence.Get("record").Without("events"))
	}
	return essence.Without("record")
}

// A fileHasher lets data files count by their contents, so that a project can be moved.
type fileHasher struct {
	spec *spec.Spec
	sums map[string]string // by path
	err  error
}

// replaceNames returns a tree with each data file's hash in the place of its name.
func (h *fileHasher) replaceNames(root *tree.Node) *tree.Node {
	return root.Map(func(n *tree.Node) *tree.Node {
		path, isFile := h.spec.DataFiles[n]
		if !isFile {
			return n
		}
		if _, known := h.sums[path]; !known {
			if h.sums == nil {
				h.sums = map[string]string{}
			}
			sum, err := hashOfFile(path)
			h.sums[path], h.err = sum, errors.Join(h.err, err)
		}
		return &tree.Node{Kind: tree.Text, Text: h.sums[path]}
	})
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
	if len(f.spec.DataFiles) > 0 || f.spec.HasPrograms() {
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
		return f.refuseOther(string(stored), "give run --reuse to replace that and keep the work that they share, or ")
	}
	names := f.resultFiles()
	if !errors.Is(err, fs.ErrNotExist) { // if there was none, another shard may have written it since
		names = slices.Insert(names, 0, layout.Experiment)
	}
	return f.checkAbsent(names)
}

// resultFiles lists the files in which the experiment's results are stored, those that vouch for the others first.
func (f *Folder) resultFiles() []string {
	names := append([]string{layout.Page, layout.Results, layout.Summary, layout.Replications}, f.recordedFiles()...)
	if f.spec.Design != nil {
		names = append(names, layout.Design)
	}
	return names
}

func (f *Folder) checkAbsent(names []string) error {
	for _, name := range names {
		if _, err := os.Lstat(f.path(name)); err == nil {
			return f.refuse("it has a file %s that this run would overwrite; %s", name, otherFolder)
		}
	}
	return nil
}

// refuseOther says how the experiment that the folder holds differs from this one.
func (f *Folder) refuseOther(stored, cure string) error {
	var found []string
	if root, err := tree.Parse(stored); err == nil {
		record := root.Get("record")
		hasSeries := record != nil && len(record.Without("events").Fields) > 0
		found = tree.Differences(essenceOf(root, hasSeries), essenceOf(f.spec.AsRun, f.spec.RecordsSeries()))
	}
	if found == nil {
		return f.refuse("it holds a different experiment: its data files have changed, "+
			"or the order of its keys has; %s", otherFolder)
	}
	return f.refuseFor("it holds a different experiment; "+cure+otherFolder, found)
}

// refuseFor lists the first few differences under the message.
func (f *Folder) refuseFor(message string, found []string) error {
	const most = 8
	refusal := &fault.InputError{Faults: []fault.Fault{{Place: f.place.Dir, Message: message}}}
	if len(found) > most {
		found = append(found[:most-1], fmt.Sprintf("and %d more differences", len(found)-most+1))
	}
	for _, difference := range found {
		refusal.Faults = append(refusal.Faults, fault.Fault{Message: "  " + difference})
	}
	return refusal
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
