package bind

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"strings"

	"github.com/plansim/plansim/experiments/internal/tree"
)

var commandType = reflect.TypeFor[Command]()

// A Command is a program with its arguments. Those of its words that name files count as data files.
type Command struct {
	Words []string
	// Dir is where it runs.
	Dir string

	copies map[string]string // by the path of each file that a folder has a copy of
}

// Scripts are more files that a Command depends on.
type Scripts struct{ copies map[string]string }

var scriptsType = reflect.TypeFor[Scripts]()

// isWords reports whether a file gives the type as a list of texts.
func isWords(t reflect.Type) bool { return t == commandType || t == scriptsType }

func (b *Binder) fillWords(n *tree.Node, path string, f *field, target reflect.Value) {
	if n.Kind == tree.Text {
		b.refuse(n, path, `must be a list of words, as in ["python3", "agent.py"]; no shell reads it`)
		return
	}
	before, words := b.unusable, []string{}
	b.fillSlice(n, path, f, reflect.ValueOf(&words).Elem())
	if b.unusable > before {
		return
	}
	copies := map[string]string{}
	if target.Type() == scriptsType {
		for _, item := range n.Items {
			if !b.countFile(item, copies) {
				b.refuse(item, path, "there is no file %q; a path starts at the experiment file's folder", item.Text)
			}
		}
		target.Set(reflect.ValueOf(Scripts{copies}))
		return
	}
	if words[0] == "" {
		b.refuse(n, path, "begins with an empty word; name a program")
	}
	for i, item := range n.Items {
		if i > 0 || isOwnProgram(item.Text) {
			b.countFile(item, copies)
		}
	}
	b.fileSet().addProgram(n.Items[0], Fault{Origin: n.Origin, Key: path, Message: n.String()})
	dir, _ := filepath.Abs(b.Dir) // "" is the working folder too
	target.Set(reflect.ValueOf(Command{Words: words, Dir: dir, copies: copies}))
}

// isOwnProgram tells a part of the study from an installed program, which may differ between machines.
func isOwnProgram(word string) bool {
	if !filepath.IsAbs(word) {
		return strings.ContainsAny(word, `/\`)
	}
	if !isFile(word) {
		return false
	}
	file, err := os.Open(word)
	if err != nil {
		return false
	}
	defer file.Close() //nolint:errcheck // it is only read
	// What cannot be read is no script.
	start, _ := io.ReadAll(io.LimitReader(file, 2))
	return string(start) == "#!"
}

func isFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}

// countFile makes a word count by its file's contents, and reports whether it names one.
func (b *Binder) countFile(word *tree.Node, copies map[string]string) bool {
	path := word.Text
	if !filepath.IsAbs(path) {
		path = filepath.Join(b.Dir, path)
	}
	if b.CopyOf != nil {
		saved := b.CopyOf(word.Text)
		if saved == "" {
			return false // it was no file when the experiment was saved
		}
		copies[path], path = saved, saved
	}
	absolute, err := filepath.Abs(path)
	if err != nil || !isFile(absolute) {
		return false
	}
	b.fileSet().add(word, absolute)
	return true
}

// CheckUnchanged refuses to run files that differ from a folder's copies of them. The copies
// themselves cannot run, since they are apart from whatever they import.
func (c Command) CheckUnchanged(more Scripts) error {
	for _, copies := range []map[string]string{c.copies, more.copies} {
		for path, saved := range copies {
			then, err := os.ReadFile(saved)
			if err != nil {
				return err
			}
			if now, err := os.ReadFile(path); err != nil || !bytes.Equal(now, then) {
				return fmt.Errorf("%s has changed or gone since the experiment was saved; "+
					"put it back from %s, or begin again in another folder", path, saved)
			}
		}
	}
	return nil
}

func (s *fileSet) addProgram(firstWord *tree.Node, place Fault) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.programs == nil {
		s.programs = map[*tree.Node]Fault{}
	}
	s.programs[firstWord] = place
}

// Programs returns the place of each command that has been read within a table, or within any if that
// is nil. Its Message is the command.
func (b *Binder) Programs(within *tree.Node) (places []Fault) {
	files := b.fileSet()
	files.mu.Lock()
	defer files.mu.Unlock()
	if within == nil {
		for _, place := range files.programs {
			places = append(places, place)
		}
	} else if len(files.programs) > 0 {
		within.Map(func(n *tree.Node) *tree.Node {
			if place, ok := files.programs[n]; ok {
				places = append(places, place)
			}
			return n
		})
	}
	return places
}
