package datafile

import (
	"bytes"
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const (
	byteOrderMark = "\uFEFF"
	zipSignature  = "PK\x03\x04"
	dosEndOfFile  = "\x1a"
	// sniffBytes is how much of a file's start decides its encoding.
	sniffBytes = 4096
)

// notText lists the formats that are mistaken for text files, by their first bytes.
var notText = []struct{ signature, what, cure string }{
	{zipSignature, "a workbook (xlsx, ods) or a zip archive", "check that it is the right file"},
	{"\xD0\xCF\x11\xE0", "an xls workbook, or an Office document with a password",
		"save it as xlsx with no password, or as CSV"},
	{gzipSignature, "a gzip archive", "unpack it"},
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

func refuseOtherFormats(start []byte) error {
	for _, format := range notText {
		if bytes.HasPrefix(start, []byte(format.signature)) {
			return fmt.Errorf("is %s, which cannot be read here; %s", format.what, format.cure)
		}
	}
	return nil
}

// wideEncoding returns nil unless a file that starts so is UTF-16 or UTF-32.
func wideEncoding(start []byte) encoding.Encoding {
	for _, m := range marked {
		if bytes.HasPrefix(start, []byte(m.mark)) {
			return m.encoding
		}
	}
	// Digits, separators and line ends have a zero high byte in UTF-16, in any language.
	var zeros [2]int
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
	}
	return nil
}

// isMostlyUTF8 tells UTF-8 with a few damaged bytes from a code page, in which
// valid sequences of several bytes are rare accidents.
func isMostlyUTF8(data string) bool {
	lead := 0
	for len(data) > 0 {
		r, size := utf8.DecodeRuneInString(data)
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
