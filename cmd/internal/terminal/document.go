// Package terminal lays out what the commands print for people.
package terminal

import (
	"fmt"
	"io"
	"strings"

	"github.com/plansim/plansim/internal/wording"
)

// A Document gathers paragraphs, tables and lines to paste, with an empty line between each two.
type Document struct{ text strings.Builder }

func (d *Document) next() io.Writer {
	if d.text.Len() > 0 {
		d.text.WriteByte('\n')
	}
	return &d.text
}

// Say adds a paragraph.
func (d *Document) Say(format string, args ...any) { wording.Paragraph(d.next(), format, args...) }

// Table adds a table, without its title.
func (d *Document) Table(t wording.Table) { t.Write(d.next()) }

// Verbatim adds lines that are meant to be copied, and so are never wrapped.
func (d *Document) Verbatim(lines ...string) {
	w := d.next()
	for _, line := range lines {
		fmt.Fprintln(w, wording.Indent+wording.Printable(line))
	}
}

func (d *Document) String() string { return d.text.String() }
