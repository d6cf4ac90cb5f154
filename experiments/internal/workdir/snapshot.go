package workdir

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/plansim/plansim/experiments/internal/fault"
	"github.com/plansim/plansim/experiments/internal/layout"
	"github.com/plansim/plansim/experiments/internal/spec"
	"github.com/plansim/plansim/experiments/internal/tree"
	"github.com/plansim/plansim/experiments/internal/wholefile"
	"github.com/plansim/plansim/internal/datafile"
)

// A snapshot is the experiment that a folder's shards were last asked to do, with copies of its
// data files. It lets jobs and merges do without the user's files, which may change or be elsewhere.

// The warnings are kept in comments, since their order follows the lines of the user's file.
const warningLine = "# warning: "

const mendSnapshot = "run any shard from the experiment's own file to mend that"

func snapshotPath(dir string) string { return filepath.Join(dir, layout.Work, layout.Experiment) }

// HasSnapshot reports whether a path is a folder that has shards, or is ready for them.
func HasSnapshot(dir string) bool {
	_, err := os.Stat(snapshotPath(dir))
	return err == nil
}

// dataCopy is the path of the copy of the data file that an experiment calls name.
func dataCopy(dir, name string) string {
	hash := fmt.Sprintf("%.8x", sha256.Sum256([]byte(name)))
	return filepath.Join(dir, layout.Work, layout.Data, hash, filepath.Base(name))
}

func (f *Folder) writeSnapshot() error {
	stored, copied := f.spec.AsRun, map[string]bool{}
	for name, path := range f.spec.DataFiles {
		if copied[name.Text] {
			continue
		}
		copied[name.Text] = true
		content, err := os.ReadFile(path)
		if err != nil {
			return err
		}
		if err := update(dataCopy(f.place.Dir, name.Text), content); err != nil {
			return err
		}
	}
	if len(copied) > 0 || f.spec.HasPrograms() {
		stored = stored.WithKey("data_folder", &tree.Node{Kind: tree.Text, Text: filepath.ToSlash(f.spec.DataFolder)})
	}
	const title = "# The experiment that the shards share. Do not edit it."
	text := bytes.NewBufferString(title + fingerprintLine + f.fingerprint + "\n")
	for _, warning := range f.spec.Warnings {
		fmt.Fprintf(text, "%s%v\n", warningLine, fault.Fault{Key: warning.Key, Message: warning.Message})
	}
	text.WriteString(stored.Document())
	return update(snapshotPath(f.place.Dir), text.Bytes())
}

// update leaves a file alone that is as it should be, since other machines may be reading it.
func update(path string, content []byte) error {
	if old, err := os.ReadFile(path); err == nil && bytes.Equal(old, content) {
		return nil
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	return wholefile.Write(path, func(w io.Writer) error {
		_, err := w.Write(content)
		return err
	})
}

// LoadSnapshot loads the experiment of the folder that is the source's File.
func LoadSnapshot(source spec.Source) (s *spec.Spec, err error) {
	dir := source.File
	source.File = snapshotPath(dir)
	// It is spelt out more than the user's file was.
	source.Text, err = datafile.ReadText(source.File, 4*spec.MaxFileBytes)
	if err != nil {
		return nil, fault.BadInput("", "%v", err)
	}
	source.CopyOf = func(name string) string {
		if _, err := os.Stat(dataCopy(dir, name)); err != nil {
			return ""
		}
		return dataCopy(dir, name)
	}
	text := source.Text.Content
	s, err = spec.Load(source)
	refusal, refused := errors.AsType[*fault.InputError](err)
	if refused && len(source.Overrides) == 0 && formatOf([]byte(text)) <= layout.Format {
		hint := fault.Fault{Place: source.File, Message: "if it is damaged, " + mendSnapshot}
		refusal.Faults = append(refusal.Faults, hint)
	}
	if err != nil {
		return nil, err
	}
	sum, err := fingerprint(s)
	if err != nil {
		return nil, err
	}
	if strings.Contains(text, fingerprintLine+sum) {
		s.Warnings = storedWarnings(dir, text)
	} else if !slices.ContainsFunc(source.Overrides, func(o spec.Override) bool { return o.Path != "replications" }) {
		return nil, fault.BadInput(source.File, "it or its copy of a data file is damaged; %s", mendSnapshot)
	}
	followMove(s, dir)
	return s, nil
}

func storedWarnings(dir, text string) (warnings []fault.Fault) {
	for line := range strings.Lines(text) {
		if warning, ok := strings.CutPrefix(line, warningLine); ok {
			warnings = append(warnings, fault.Fault{Place: dir, Message: strings.TrimRight(warning, "\r\n")})
		}
	}
	return warnings
}

// followMove keeps the way to the data that the folder knows, if the data has moved along with it.
func followMove(s *spec.Spec, dir string) {
	if _, err := os.Stat(s.DataFolder); err == nil {
		return
	}
	text, _ := os.ReadFile(filepath.Join(dir, layout.Experiment)) // no text leads nowhere
	if root, err := tree.Parse(string(text)); err == nil && root.Get("data_folder") != nil {
		s.DataFolder = filepath.Join(spec.Resolved(dir), root.Get("data_folder").Text)
	}
}
