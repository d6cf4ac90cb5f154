// Package wholefile writes files that appear whole or not at all.
package wholefile

import (
	"bufio"
	"crypto/rand"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// A File is written under a temporary name until Commit.
type File struct {
	*bufio.Writer
	temporary *os.File
	path      string
}

// Create starts a file. Whatever is at the path stays there until Commit.
func Create(path string) (*File, error) {
	name := filepath.Join(filepath.Dir(path), "."+filepath.Base(path)+"."+rand.Text()[:8]+".partial")
	// os.CreateTemp would make the results unreadable to the user's group.
	temporary, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return nil, err
	}
	return &File{Writer: bufio.NewWriterSize(temporary, 1<<16), temporary: temporary, path: path}, nil
}

// Commit puts the file in place.
func (f *File) Commit() error {
	if err := errors.Join(f.Flush(), f.temporary.Sync(), f.temporary.Close()); err != nil {
		return err
	}
	return os.Rename(f.temporary.Name(), f.path)
}

// Discard removes the file unless it was committed.
func (f *File) Discard() {
	_ = f.temporary.Close()
	_ = os.Remove(f.temporary.Name())
}

// Write makes a file from what fill writes.
func Write(path string, fill func(io.Writer) error) error {
	f, err := Create(path)
	if err != nil {
		return err
	}
	defer f.Discard()
	if err := fill(f); err != nil {
		return err
	}
	return f.Commit()
}

// RemoveLeftovers removes what a killed process left half written in a folder and in those
// just below it. Nobody may be writing there.
func RemoveLeftovers(dir string) {
	for _, pattern := range []string{".*.????????.partial", "*/.*.????????.partial"} {
		names, _ := fs.Glob(os.DirFS(dir), pattern) // the pattern is well formed
		for _, name := range names {
			_ = os.Remove(filepath.Join(dir, name))
		}
	}
}
