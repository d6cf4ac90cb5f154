package datafile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
)

// A source is a file's bytes, which can be read more than once.
type source struct {
	path string // empty if they are held
	held []byte
	size int64
	// isGzip makes stream unpack the bytes.
	isGzip bool
}

func holding(data []byte) source { return source{held: data, size: int64(len(data))} }

func newSource(path string, limit int64) (source, error) {
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return source{}, explain(err)
	case info.IsDir():
		return source{}, errors.New("is a folder; name a file in it")
	case info.Size() > limit:
		return source{}, tooLarge(limit)
	case info.Mode().IsRegular() && info.Size() > 0:
		return source{path: path, size: info.Size()}, nil
	}
	// A pipe or a device has no size, can be read only once, and may never end.
	file, err := os.Open(path)
	if err != nil {
		return source{}, explain(err)
	}
	defer file.Close() //nolint:errcheck // Nothing was written.
	return readSource(file, limit)
}

func readSource(r io.Reader, limit int64) (source, error) {
	limit = min(limit, maxHeldBytes)
	data, err := io.ReadAll(io.LimitReader(r, limit+1))
	switch {
	case err != nil:
		return source{}, explain(err)
	case int64(len(data)) > limit:
		return source{}, tooLarge(limit)
	}
	return holding(data), nil
}

// use lends out the bytes as they are stored.
func (s source) use(read func(*io.SectionReader) error) error {
	if s.path == "" {
		return read(io.NewSectionReader(bytes.NewReader(s.held), 0, s.size))
	}
	file, err := os.Open(s.path)
	if err != nil {
		return explain(err)
	}
	defer file.Close() //nolint:errcheck // Nothing was written.
	return read(io.NewSectionReader(file, 0, s.size))
}

// stream lends out the content, from its start.
func (s source) stream(read func(*bufio.Reader) error) error {
	return s.use(func(r *io.SectionReader) error {
		if s.isGzip {
			return read(bufio.NewReaderSize(&gunzipper{packed: r, limit: maxFileBytes}, sniffBytes))
		}
		return read(bufio.NewReaderSize(r, sniffBytes))
	})
}

// start returns the bytes that decide a file's format and encoding.
func (s source) start() (start []byte, err error) {
	err = s.stream(func(r *bufio.Reader) (err error) {
		start, err = peek(r)
		return err
	})
	return start, err
}

func peek(r *bufio.Reader) ([]byte, error) {
	start, err := r.Peek(sniffBytes)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, explain(err)
	}
	return start, nil
}

func tooLarge(limit int64) error {
	return fmt.Errorf("is larger than the limit of %s; check that it is the right file, or use a part of it",
		byteCount(limit))
}

// explain drops the system call and the path from an error, and adds a cure.
func explain(err error) error {
	switch {
	case errors.As(err, new(*Error)):
		return err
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
	case n > 0 && n%(1<<30) == 0:
		return fmt.Sprintf("%d GiB", n>>30)
	case n > 0 && n%(1<<20) == 0:
		return fmt.Sprintf("%d MiB", n>>20)
	case n > 0 && n%(1<<10) == 0:
		return fmt.Sprintf("%d KiB", n>>10)
	}
	return fmt.Sprintf("%d bytes", n)
}
