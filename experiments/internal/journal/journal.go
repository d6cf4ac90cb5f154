// Package journal is a file of records that only grows, and that survives being cut off at any byte.
//
// A record is its length and the CRC-32C of length and payload, as little-endian 32-bit
// numbers, and then the payload.
package journal

import (
	"bufio"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"os"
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

// A Journal is open for appending and reading. Read may be called at any time, and the rest one at a time.
type Journal struct {
	file   *os.File
	end    int64
	synced time.Time
	frame  []byte
	err    error
}

// Open opens or creates a journal, and shows visit each whole record. It cuts off what follows
// the first torn or damaged one, and returns how many bytes that was. An error from visit
// leaves the file as it is.
func Open(path string, visit func(payload []byte, at Span) error) (j *Journal, dropped int64, err error) {
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o666)
	if err != nil {
		return nil, 0, err
	}
	j = &Journal{file: file, synced: time.Now()}
	info, err := file.Stat()
	if err == nil {
		err = j.scan(info.Size(), visit)
	}
	if err == nil && j.end < info.Size() {
		dropped, err = info.Size()-j.end, file.Truncate(j.end)
	}
	if err != nil {
		return nil, 0, errors.Join(err, file.Close())
	}
	return j, dropped, nil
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
	if _, j.err = j.file.WriteAt(j.frame, j.end); j.err == nil && time.Since(j.synced) > syncEvery {
		j.err, j.synced = j.file.Sync(), time.Now()
	}
	at := Span{j.end + headerBytes, len(payload)}
	j.end += int64(len(j.frame))
	return at, j.err
}

// Read returns a record's payload, in buffer if that has room.
func (j *Journal) Read(at Span, buffer []byte) ([]byte, error) {
	buffer = append(buffer[:0], make([]byte, at.Length)...)
	_, err := j.file.ReadAt(buffer, at.Offset)
	return buffer, err
}

// Close puts all records on the disk.
func (j *Journal) Close() error { return errors.Join(j.file.Sync(), j.file.Close()) }
