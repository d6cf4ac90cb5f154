package experiments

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

	"github.com/plansim/plansim/experiments/internal/layout"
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

func hasSnapshot(dir string) bool {
	_, err := os.Stat(snapshotPath(dir))
	return err == nil
}

// dataCopy is the path of the copy of the data file that an experiment calls name.
func dataCopy(dir, name string) string {
	return filepath.Join(dir, layout.Work, layout.Data, fmt.Sprintf("%.8x", sha256.Sum256([]byte(name))), filepath.Base(name))
}

func (f *folder) writeSnapshot() error {
	stored, copied := f.asRun, map[string]bool{}
	for name, path := range f.dataFiles {
		if copied[name.Text] {
			continue
		}
		content, err := os.ReadFile(path)
		if err == nil {
			err = update(dataCopy(f.dir, name.Text), content)
		}
		if copied[name.Text] = true; err != nil {
			return err
		}
	}
	if len(copied) > 0 {
		stored = stored.WithKey("data_folder", &tree.Node{Kind: tree.Text, Text: filepath.ToSlash(f.dataFolder)})
	}
	text := bytes.NewBufferString("# The experiment that the shards share. Do not edit it." + fingerprintLine + f.fingerprint + "\n")
	for _, warning := range f.warnings {
		fmt.Fprintf(text, "%s%v\n", warningLine, Fault{Key: warning.Key, Message: warning.Message})
	}
	text.WriteString(stored.Document())
	return update(snapshotPath(f.dir), text.Bytes())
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

func loadSnapshot(dir string, overrides []Override) (*Experiment, error) {
	l := newLoader(snapshotPath(dir))
	text, err := datafile.ReadText(l.file, 4*maxFileBytes) // it is spelt out more than the user's was
	if err != nil {
		return nil, badInput("", "%v", err)
	}
	l.binder.CopyOf = func(name string) string {
		if _, err := os.Stat(dataCopy(dir, name)); err != nil {
			return ""
		}
		return dataCopy(dir, name)
	}
	e, err := l.loadText(text, overrides)
	if refusal, ok := errors.AsType[*InputError](err); ok && len(overrides) == 0 && formatOf([]byte(text.Content)) <= layout.Format {
		refusal.Faults = append(refusal.Faults, Fault{Place: l.file, Message: "if it is damaged, " + mendSnapshot})
	}
	if err != nil {
		return nil, err
	}
	fingerprint, err := e.fingerprint()
	if err != nil {
		return nil, err
	}
	if strings.Contains(text.Content, fingerprintLine+fingerprint) {
		e.warnings = nil
		for line := range strings.Lines(text.Content) {
			if warning, ok := strings.CutPrefix(line, warningLine); ok {
				e.warnings = append(e.warnings, Fault{Place: dir, Message: strings.TrimRight(warning, "\r\n")})
			}
		}
	} else if !slices.ContainsFunc(overrides, func(o Override) bool { return o.Path != "replications" }) {
		return nil, badInput(l.file, "it or its copy of a data file is damaged; %s", mendSnapshot)
	}
	e.followMove(dir)
	return e, nil
}

// followMove keeps the way to the data that the folder knows, if the data has moved along with it.
func (e *Experiment) followMove(dir string) {
	if _, err := os.Stat(e.dataFolder); err == nil {
		return
	}
	text, _ := os.ReadFile(filepath.Join(dir, layout.Experiment)) // no text leads nowhere
	if root, err := tree.Parse(string(text)); err == nil && root.Get("data_folder") != nil {
		e.dataFolder = filepath.Join(resolved(dir), root.Get("data_folder").Text)
	}
}
