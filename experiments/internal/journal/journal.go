// Package journal is a file of records that only grows, and that survives being cut off at any byte.
//
// A record is its length and the CRC-32C of length and payload, as little-endian 32-bit
// numbers, and then the payload.
package journal

import (
	"bufio"
	"crypto/rand"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"time"
)

const (
	headerBytes = 8
	// MaxPayload is the size of the largest record.
	MaxPayload = 1 << 30
	// syncEvery bounds what a power cut can take. A killed process loses nothing that it has appended.
	syncEvery = 5 * time.Second
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// A Span is where a record's payload lies.
type Span struct {
	Offset int64
	Length int
}

// ErrTakenOver says that another process has put its own journal in this one's place.
var ErrTakenOver = errors.New("another process was started for the same work and has taken it over")

// A Journal is open for reading, and after Extend or TakeOver for appending too. Read may be
// called at any time, and the rest one at a time.
type Journal struct {
	path     string
	file     *os.File // nil while there is none
	writable bool
	end      int64
	synced   time.Time
	frame    []byte
	err      error
}

// Open shows visit each whole record, up to the first torn or damaged one, and returns how many
// bytes follow. A file that does not exist is an empty journal.
func Open(path string, visit func(payload []byte, at Span) error) (j *Journal, dropped int64, err error) {
	j = &Journal{path: path, synced: time.Now()}
	j.file, err = os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return j, 0, nil
	} else if err != nil {
		return nil, 0, err
	}
	info, err := j.file.Stat()
	if err == nil {
		err = j.scan(info.Size(), visit)
	}
	if err != nil {
		return nil, 0, errors.Join(err, j.Close())
	}
	return j, info.Size() - j.end, nil
}

// Extend cuts the file off after its last whole record, to append there. Nobody else may be writing it.
func (j *Journal) Extend() error {
	if err := j.reopen(os.O_CREATE); err != nil {
		return err
	}
	return j.file.Truncate(j.end)
}

// TakeOver puts a copy of the whole records in the file's place, to append to that. It needs no
// lock: an earlier writer that is still alive is left with a file that nobody will read.
func (j *Journal) TakeOver() error {
	dir := filepath.Dir(j.path)
	leftovers, _ := fs.Glob(os.DirFS(dir), filepath.Base(j.path)+".*.copy") // the names are our own
	for _, name := range leftovers {
		_ = os.Remove(filepath.Join(dir, name))
	}
	own, err := os.Create(j.path + "." + rand.Text()[:8] + ".copy")
	if err != nil {
		return err
	}
	defer func() { _ = os.Remove(own.Name()) }()
	_, copyError := io.Copy(own, io.NewSectionReader(j.file, 0, j.end))
	identity, statError := own.Stat()
	// Windows renames no file that is open.
	if err := errors.Join(copyError, statError, own.Sync(), own.Close(), j.Close()); err != nil {
		return err
	}
	if err := os.Rename(own.Name(), j.path); errors.Is(err, fs.ErrNotExist) {
		return ErrTakenOver
	} else if err != nil {
		return err
	}
	if err := j.reopen(0); err != nil {
		return err
	}
	if opened, err := j.file.Stat(); err != nil || !os.SameFile(identity, opened) {
		return errors.Join(ErrTakenOver, j.Close())
	}
	return nil
}

func (j *Journal) reopen(flag int) (err error) {
	err = j.Close()
	if err == nil {
		j.file, err = os.OpenFile(j.path, os.O_RDWR|flag, 0o666)
	}
	j.writable = err == nil
	return err
}

// TakenOver reports whether what was appended is lost to another process's TakeOver.
func (j *Journal) TakenOver() bool {
	if !j.writable {
		return false
	}
	own, ownError := j.file.Stat()
	current, err := os.Stat(j.path)
	return err == nil && (ownError != nil || !os.SameFile(own, current))
}

func (j *Journal) scan(size int64, visit func([]byte, Span) error) error {
	in := bufio.NewReaderSize(j.file, 1<<16)
	var header [headerBytes]byte
	var payload []byte
	for j.end+headerBytes <= size {
		if _, err := io.ReadFull(in, header[:]); err != nil {
			return err
		}
		at := Span{j.end + headerBytes, int(binary.LittleEndian.Uint32(header[:]))}
		if at.Length > MaxPayload || at.Offset+int64(at.Length) > size {
			return nil
		}
		payload = append(payload[:0], make([]byte, at.Length)...)
		if _, err := io.ReadFull(in, payload); err != nil {
			return err
		}
		if checksum(header[:4], payload) != binary.LittleEndian.Uint32(header[4:]) {
			return nil
		}
		if err := visit(payload, at); err != nil {
			return err
		}
		j.end = at.Offset + int64(at.Length)
	}
	return nil
}

// checksum covers the length too, so that a run of zeros is no record.
func checksum(length, payload []byte) uint32 {
	return crc32.Update(crc32.Checksum(length, castagnoli), castagnoli, payload)
}

// Append writes one record. After a failure it writes no more.
func (j *Journal) Append(payload []byte) (Span, error) {
	if j.err != nil {
		return Span{}, j.err
	}
	j.frame = binary.LittleEndian.AppendUint32(j.frame[:0], uint32(len(payload)))
	j.frame = append(binary.LittleEndian.AppendUint32(j.frame, checksum(j.frame, payload)), payload...)
	_, j.err = j.file.WriteAt(j.frame, j.end)
	if j.err == nil && time.Since(j.synced) > syncEvery {
		j.err, j.synced = j.file.Sync(), time.Now()
	}
	at := Span{j.end + headerBytes, len(payload)}
	j.end += int64(len(j.frame))
	return at, j.err
}

// Read returns a record's payload, in buffer if that has room. After Close it opens the file for a moment.
func (j *Journal) Read(at Span, buffer []byte) (payload []byte, err error) {
	file := j.file
	if file == nil {
		file, err = os.Open(j.path)
		if err != nil {
			return nil, err
		}
		defer func() { _ = file.Close() }()
	}
	payload = slices.Grow(buffer[:0], headerBytes+at.Length)[:headerBytes+at.Length]
	read, err := file.ReadAt(payload, at.Offset-headerBytes)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	if read < len(payload) || checksum(payload[:4], payload[headerBytes:]) != binary.LittleEndian.Uint32(payload[4:]) {
		return nil, fmt.Errorf("%s changed while it was in use", j.path)
	}
	return append(payload[:0], payload[headerBytes:]...), nil
}

// Close puts all records on the disk. It may be called again.
func (j *Journal) Close() (err error) {
	if j.writable {
		err = j.file.Sync()
	}
	if j.file != nil {
		err = errors.Join(err, j.file.Close())
	}
	j.file, j.writable = nil, false
	return err
}
