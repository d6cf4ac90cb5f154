package datafile

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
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
// limit bytes. The error for a missing file wraps [io/fs.ErrNotExist].
func ReadText(path string, limit int64) (Text, error) {
	from, err := newSource(path, limit)
	if err != nil {
		return Text{}, inFile(path, err)
	}
	return from.text(path)
}

// DecodeText is [ReadText] for what a reader gives. The name stands for it in messages.
func DecodeText(name string, r io.Reader, limit int64) (Text, error) {
	from, err := readSource(r, limit)
	if err != nil {
		return Text{}, inFile(name, err)
	}
	return from.text(name)
}

func (s source) text(path string) (Text, error) {
	var text Text
	err := s.useText(context.Background(), func(stream *textStream) error {
		content, err := io.ReadAll(stream)
		text = Text{string(content), stream.notes}
		return err
	})
	return text, inFile(path, err)
}

// blockBytes is how much text is decoded at a time.
const blockBytes = 256 << 10

// A textStream turns bytes into UTF-8 with LF line ends, a block at a time.
type textStream struct {
	ctx    context.Context
	bytes  io.Reader
	buffer []byte // starts with what was held back from the last block
	unread string // by Read
	marked bool   // as UTF-8
	line   int    // of the next block; 0 before the first
	ended  bool
	notes  []string
}

func (s source) useText(ctx context.Context, read func(*textStream) error) error {
	return s.stream(func(r *bufio.Reader) error {
		start, err := peek(r)
		if err != nil {
			return err
		}
		if err := refuseOtherFormats(start); err != nil {
			return err
		}
		stream := textStream{ctx: ctx, bytes: r, marked: bytes.HasPrefix(start, []byte(byteOrderMark))}
		size := blockBytes
		if len(start) < sniffBytes {
			size = 2*len(start) + 16
		}
		stream.buffer = make([]byte, 0, size)
		if wide := wideEncoding(start); wide != nil {
			stream.bytes = wide.NewDecoder().Reader(r)
		}
		return read(&stream)
	})
}

func (s *textStream) Read(p []byte) (n int, err error) {
	for s.unread == "" {
		if s.ended {
			return 0, io.EOF
		}
		s.unread, err = s.block()
		if err != nil {
			return 0, err
		}
	}
	n = copy(p, s.unread)
	s.unread = s.unread[n:]
	return n, nil
}

// block returns the next piece of text.
func (s *textStream) block() (string, error) {
	if err := s.ctx.Err(); err != nil {
		return "", err
	}
	n, err := io.ReadFull(s.bytes, s.buffer[len(s.buffer):cap(s.buffer)])
	s.ended = errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF)
	if err != nil && !s.ended {
		return "", explain(err)
	}
	data := s.buffer[:len(s.buffer)+n]
	end := len(data)
	if !s.ended {
		end = safeCut(data)
	}
	text := string(data[:end])
	s.buffer = data[:copy(data, data[end:])]

	if s.ended {
		text = strings.TrimRight(text, dosEndOfFile)
	}
	if s.line == 0 {
		s.line, text = 1, strings.TrimLeft(text, byteOrderMark)
		if isBinary(text) {
			return "", errors.New("holds binary data, not text; save it as plain text in UTF-8")
		}
	}
	text = s.toUTF8(strings.ReplaceAll(strings.ReplaceAll(text, "\r\n", "\n"), "\r", "\n"))
	s.line += strings.Count(text, "\n")
	return text, nil
}

// safeCut returns a place near the end that is inside neither a character nor a CRLF.
func safeCut(data []byte) int {
	end := len(data) - 1
	for end > len(data)-utf8.UTFMax && !utf8.RuneStart(data[end]) {
		end--
	}
	if data[end] == '\n' && data[end-1] == '\r' {
		end--
	}
	return end
}

// toUTF8 notes the first place where the letters may not be those that were written.
func (s *textStream) toUTF8(text string) string {
	if utf8.ValidString(text) {
		return text
	}
	note := "bytes that are not UTF-8 were read as \uFFFD, the first on line %d; retype those letters"
	doubtful := utf8.RuneError
	if s.marked || isMostlyUTF8(text) {
		text = string([]rune(text))
	} else {
		note = "not UTF-8, so read as Windows-1252; if letters come out wrong, from line %d on, save it as UTF-8"
		doubtful = utf8.RuneSelf
		text, _ = charmap.Windows1252.NewDecoder().String(text) // Every byte has a meaning.
	}
	if s.notes == nil {
		first := strings.IndexFunc(text, func(r rune) bool { return r >= doubtful })
		s.notes = []string{fmt.Sprintf(note, s.line+strings.Count(text[:max(first, 0)], "\n"))}
	}
	return text
}
