// Package tomltext writes an experiment file with comments, which no TOML encoder can.
package tomltext

import (
	"fmt"
	"strings"
	"unicode"
)

// A File is TOML being written.
type File struct{ strings.Builder }

// Line adds a line as it is.
func (f *File) Line(format string, args ...any) { fmt.Fprintf(f, format+"\n", args...) }

// Comment wraps text. Whatever users wrote in it cannot end the comment or steer a terminal.
func (f *File) Comment(format string, args ...any) {
	const width = 98
	text := strings.ToValidUTF8(fmt.Sprintf(format, args...), "?")
	line := "#"
	for word := range strings.FieldsFuncSeq(text, func(r rune) bool { return r == ' ' || !unicode.IsPrint(r) }) {
		if line != "#" && len([]rune(line+word)) >= width {
			f.Line("%s", line)
			line = "#"
		}
		line += " " + word
	}
	f.Line("%s", line)
}
