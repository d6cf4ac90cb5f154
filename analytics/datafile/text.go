// Package datafile reads data files as people and spreadsheets save them.
//
// Reading has three steps: bytes become text ([ReadText]), text becomes a table of
// cells, and one column of cells becomes values ([Numbers]). What is left out or
// assumed on the way is reported in notes, and what could be read in two ways is
// an error that names the line, the value and the cure.
package datafile

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
)

// A Text is the content of a text file.
type Text struct {
	// Content is UTF-8 with LF line ends and no byte-order mark.
	Content string
	// Notes say if the encoding was guessed or is damaged. They do not name the file.
	Notes []string
}

// ReadText reads a text file, however it was saved.
//
// It reads UTF-8, UTF-16, and UTF-32 with a byte-order mark, and takes any other
// text to be Windows-1252. It refuses folders, binary files and files of more than
// limit bytes. The error for a missing file wraps [fs.ErrNotExist].
func ReadText(path string, limit int64) (Text, error) {
	data, err := readBytes(path, limit)
	if err != nil {
		return Text{}, inFile(path, err)
	}
	text, err := decode(data)
	return text, inFile(path, err)
}

func readBytes(path string, limit int64) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, explain(err)
	}
	defer file.Close() //nolint:errcheck // Nothing was written.

	tooLarge := fmt.Errorf("is larger than the limit of %s; check that it is the right file, or use a part of it", byteCount(limit))
	info, err := file.Stat()
	switch {
	case err != nil:
		return nil, explain(err)
	case info.IsDir():
		return nil, errors.New("is a folder; name a file in it")
	case info.Size() > limit:
		return nil, tooLarge
	}
	// A pipe or a device has no size, and may never end.
	data, err := io.ReadAll(io.LimitReader(file, min(limit, math.MaxInt64-1)+1))
	switch {
	case err != nil:
		return nil, explain(err)
	case int64(len(data)) > limit:
		return nil, tooLarge
	}
	return data, nil
}

// explain drops the system call and the path from an error, and adds a cure.
func explain(err error) error {
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return fmt.Errorf("%w; check the name and the folder", fs.ErrNotExist)
	case errors.Is(err, fs.ErrPermission):
		return fmt.Errorf("%w; make the file readable, or use a copy", fs.ErrPermission)
	}
	if inner, ok := errors.AsType[*fs.PathError](err); ok {
		err = inner.Err
	}
	return fmt.Errorf("cannot be read: %w", err)
}

func byteCount(n int64) string {
	switch {
	case n > 0 && n%(1<<20) == 0:
		return fmt.Sprintf("%d MiB", n>>20)
	case n > 0 && n%(1<<10) == 0:
		return fmt.Sprintf("%d KiB", n>>10)
	}
	return fmt.Sprintf("%d bytes", n)
}
