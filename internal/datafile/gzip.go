package datafile

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
)

const gzipSignature = "\x1F\x8B"

// unpacked sees through gzip. Text is unpacked anew for each pass, so that it takes no memory.
// A workbook is held, since its parts are read out of order.
func (s source) unpacked() (source, error) {
	start, err := s.start()
	if err != nil || s.isGzip || !bytes.HasPrefix(start, []byte(gzipSignature)) {
		return s, err
	}
	s.isGzip = true
	start, err = s.start()
	if err != nil || !bytes.HasPrefix(start, []byte(zipSignature)) {
		return s, err
	}
	var data []byte
	err = s.use(func(r *io.SectionReader) (err error) {
		data, err = io.ReadAll(&gunzipper{packed: r, limit: maxHeldBytes})
		return err
	})
	return holding(data), err
}

// A gunzipper unpacks up to a limit. Its errors are for the user.
type gunzipper struct {
	packed       io.Reader
	reader       *gzip.Reader
	limit, count int64
}

func (g *gunzipper) Read(p []byte) (n int, err error) {
	if g.reader == nil {
		g.reader, err = gzip.NewReader(bufio.NewReader(g.packed))
	}
	if err == nil {
		n, err = g.reader.Read(p)
	}
	g.count += int64(n)
	switch {
	case g.count > g.limit:
		return 0, &Error{message: "unpacks to more than the limit of " + byteCount(g.limit) + "; use a part of it"}
	case err != nil && !errors.Is(err, io.EOF):
		// Not wrapped, since callers take an unexpected end for the end of a short file.
		return 0, &Error{message: fmt.Sprintf("is a damaged gzip archive (%v); download or pack it again", err)}
	}
	return n, err
}
