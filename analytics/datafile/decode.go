package datafile

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const (
	byteOrderMark = "\uFEFF"
	dosEndOfFile  = "\x1a"
	// sniffBytes is how much of a file's start decides its encoding.
	sniffBytes = 4096
)

// notText lists the formats that are mistaken for text files, by their first bytes.
var notText = []struct{ signature, what, cure string }{
	{"PK\x03\x04", "a workbook (xlsx, ods) or a zip archive", "save as CSV, or unpack it"},
	{"\xD0\xCF\x11\xE0", "an xls workbook or another Office document", "save as CSV"},
	{"\x1F\x8B", "a gzip archive", "unpack it"},
	{"%PDF-", "a PDF document", "export its source as plain text or CSV"},
	{`{\rtf`, "a rich text document", "save it as plain text"},
	{"PAR1\x15", "a Parquet file", "save as CSV"},
	{"SQLite format 3\x00", "an SQLite database", "export the table as CSV"},
}

// marked lists UTF-32 first, because its little-endian mark starts with that of UTF-16.
var marked = []struct {
	mark     string
	encoding encoding.Encoding
}{
	{"\xFF\xFE\x00\x00", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)},
	{"\x00\x00\xFE\xFF", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)},
	{"\xFF\xFE", utf16LE},
	{"\xFE\xFF", utf16BE},
}

var (
	utf16LE = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	utf16BE = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
)

func decode(data []byte) (Text, error) {
	for _, format := range notText {
		if bytes.HasPrefix(data, []byte(format.signature)) {
			return Text{}, fmt.Errorf("is %s, not plain text; %s", format.what, format.cure)
		}
	}
	from := encodingOf(data)
	if from != nil {
		var err error
		if data, err = from.NewDecoder().Bytes(data); err != nil {
			return Text{}, fmt.Errorf("cannot be decoded (%w); save it as UTF-8", err)
		}
	}
	text := strings.TrimRight(strings.TrimLeft(string(data), byteOrderMark), dosEndOfFile)
	if isBinary(text) {
		return Text{}, errors.New("holds binary data, not text; save it as plain text in UTF-8")
	}
	text = strings.ReplaceAll(strings.ReplaceAll(text, "\r\n", "\n"), "\r", "\n")
	return Text{Content: text, Notes: doubts(from, text)}, nil
}

// doubts says where the letters may not be those that were written.
func doubts(from encoding.Encoding, text string) []string {
	lineOf := func(offset int) int { return 1 + strings.Count(text[:max(offset, 0)], "\n") }
	switch from {
	case charmap.Windows1252:
		first := strings.IndexFunc(text, func(r rune) bool { return r >= utf8.RuneSelf })
		return []string{fmt.Sprintf("not UTF-8, so read as Windows-1252; if letters come out wrong, from line %d on, save it as UTF-8", lineOf(first))}
	case unicode.UTF8:
		return []string{fmt.Sprintf("bytes that are not UTF-8 were read as \uFFFD, the first on line %d; retype those letters", lineOf(strings.Index(text, "\uFFFD")))}
	default:
		return nil
	}
}

// encodingOf returns nil for UTF-8, which needs no decoding.
func encodingOf(data []byte) encoding.Encoding {
	for _, m := range marked {
		if bytes.HasPrefix(data, []byte(m.mark)) {
			return m.encoding
		}
	}
	// Digits, separators and line ends have a zero high byte in UTF-16, in any language.
	var zeros [2]int
	start := data[:min(len(data), sniffBytes)]
	for i, b := range start {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch enough := 1 + len(start)/16; {
	case zeros[1] > enough && zeros[1] > 4*zeros[0]:
		return utf16LE
	case zeros[0] > enough && zeros[0] > 4*zeros[1]:
		return utf16BE
	case utf8.Valid(data):
		return nil
	case isMostlyUTF8(data):
		return unicode.UTF8 // Stray bytes become U+FFFD.
	}
	return charmap.Windows1252
}

// isMostlyUTF8 tells UTF-8 with a few damaged bytes from a code page, in which
// valid sequences of several bytes are rare accidents.
func isMostlyUTF8(data []byte) bool {
	if bytes.HasPrefix(data, []byte(byteOrderMark)) {
		return true
	}
	lead := 0
	for len(data) > 0 {
		r, size := utf8.DecodeRune(data)
		if size > 1 {
			lead++
		} else if r == utf8.RuneError {
			lead--
		}
		data = data[size:]
	}
	return lead >= 0
}

// isBinary allows the odd control character that is pasted into a ticket's text.
func isBinary(text string) bool {
	controls := 0
	for i := range len(text) {
		if b := text[i]; b < ' ' && !strings.ContainsRune("\t\n\v\f\r\x1b", rune(b)) {
			controls++
		}
	}
	return controls > 1+len(text)/32
}
