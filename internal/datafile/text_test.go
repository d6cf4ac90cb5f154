package datafile

import (
	"errors"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

func writeFile(t *testing.T, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "data.csv")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("got error %v, want one with %q", err, part)
		}
	}
}

func TestReadTextDecodes(t *testing.T) {
	const want = "durée = \"€5\"\nseed = 1\n"
	for name, to := range map[string]encoding.Encoding{
		"UTF-8":            unicode.UTF8,
		"UTF-8, marked":    unicode.UTF8BOM,
		"UTF-16LE, marked": unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16BE, marked": unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		"UTF-16LE":         unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		"UTF-16BE":         unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		"UTF-32LE, marked": utf32.UTF32(utf32.LittleEndian, utf32.UseBOM),
		"UTF-32BE, marked": utf32.UTF32(utf32.BigEndian, utf32.UseBOM),
		"Windows-1252":     charmap.Windows1252,
	} {
		for _, lineEnd := range []string{"\n", "\r\n", "\r"} {
			saved, err := to.NewEncoder().String(strings.ReplaceAll(want, "\n", lineEnd))
			if err != nil {
				t.Fatal(err)
			}
			got, err := ReadText(writeFile(t, saved), 1000)
			if got.Content != want || err != nil || (got.Notes != nil) != (to == charmap.Windows1252) {
				t.Errorf("%s with %q: got %q, %v", name, lineEnd, got, err)
			}
		}
	}
}

func TestReadTextKeepsDamagedText(t *testing.T) {
	for saved, want := range map[string]string{
		"":                          "",
		"\uFEFF\uFEFFa\n\x1a":       "a\n",
		"durée, Zoë, \xff":          "durée, Zoë, \uFFFD",
		"\uFEFFa\xff\xff":           "a\uFFFD\uFFFD",
		"one stray \x00 in a title": "one stray \x00 in a title",
	} {
		got, err := ReadText(writeFile(t, saved), 1000)
		if got.Content != want || err != nil || (got.Notes != nil) != strings.Contains(want, "\uFFFD") {
			t.Errorf("%q: got %q, %v; want %q", saved, got, err, want)
		}
	}
}

func TestReadTextRefuses(t *testing.T) {
	noise := make([]byte, 2000)
	if _, err := rand.NewChaCha8([32]byte{}).Read(noise); err != nil {
		t.Fatal(err)
	}
	for path, want := range map[string]string{
		t.TempDir():                                "is a folder",
		writeFile(t, strings.Repeat("a", 2049)):    "larger than the limit of 2 KiB",
		writeFile(t, string(noise)):                "binary data",
		writeFile(t, strings.Repeat("\x00", 100)):  "binary data",
		writeFile(t, "PK\x03\x04workbook"):         "(xlsx, ods) or a zip archive, which cannot be read here",
		writeFile(t, "\xD0\xCF\x11\xE0\xA1\xB1"):   "xls workbook",
		filepath.Join(writeFile(t, ""), "beneath"): "",
	} {
		_, err := ReadText(path, 2048)
		wantError(t, err, path+": ", want)
	}
}

func TestReadTextTakesAFileOfExactlyTheLimit(t *testing.T) {
	if got, err := ReadText(writeFile(t, "abc"), 3); got.Content != "abc" || err != nil {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestReadTextStopsOnAnEndlessFile(t *testing.T) {
	if _, err := os.Stat("/dev/zero"); err != nil {
		t.Skip("this system has no endless file")
	}
	_, err := ReadText("/dev/zero", 1<<20)
	wantError(t, err, "larger than the limit of 1 MiB")
}

func TestMissingFileWrapsErrNotExist(t *testing.T) {
	path := filepath.Join(t.TempDir(), "absent.csv")
	_, err := Open(t.Context(), path, Options{})
	if !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("got %v", err)
	}
	wantError(t, err, path, "check the name")
}
