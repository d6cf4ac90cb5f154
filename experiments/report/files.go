package report

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/plansim/plansim/experiments/internal/wholefile"
	"github.com/plansim/plansim/experiments/report/internal/drawing"
)

const (
	chartsDir = "charts"
	// listFile names the charts that are ours to remove. A user's copy of one is not among them.
	listFile = ".drawn"
)

// slug keeps a name's letters and digits, in any script, as part of a file's name.
func slug(name string) string {
	const mostBytes = 60
	words := strings.FieldsFunc(strings.ToLower(norm.NFC.String(name)), func(r rune) bool {
		return !unicode.In(r, unicode.Letter, unicode.Number, unicode.Mark)
	})
	joined := strings.Join(words, "-")
	return strings.TrimRight(strings.ToValidUTF8(joined[:min(len(joined), mostBytes)], ""), "-")
}

// fileNames hands out names, less their extension, that differ even where letter case does not count.
type fileNames map[string]bool

func (taken fileNames) take(parts ...string) string {
	var slugs []string
	for _, part := range parts {
		if s := slug(part); s != "" {
			slugs = append(slugs, s)
		}
	}
	stem := strings.Join(slugs, "_")
	if len(slugs) < 2 { // alone, it could be empty or a name that Windows reserves
		stem = "chart_" + stem
	}
	name := stem
	for n := 2; taken[name]; n++ {
		name = fmt.Sprintf("%s-%d", stem, n)
	}
	taken[name] = true
	return name
}

type chartFolder struct {
	path           string
	current, stale []string
}

// claimCharts lists the new charts beside the old before it writes any, so that the next report
// can tidy up after one that was interrupted.
func claimCharts(dir string, figures []*figure) (*chartFolder, error) {
	c := &chartFolder{path: filepath.Join(dir, chartsDir)}
	if err := os.MkdirAll(c.path, 0o777); err != nil {
		return nil, err
	}
	for _, f := range figures {
		c.current = append(c.current, f.File)
	}
	listed, err := os.ReadFile(filepath.Join(c.path, listFile))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	for name := range strings.FieldsSeq(string(listed)) {
		if !strings.ContainsAny(name, `/\.:`) && !slices.Contains(c.current, name) {
			c.stale = append(c.stale, name)
		}
	}
	return c, c.list(slices.Concat(c.current, c.stale))
}

func (c *chartFolder) list(names []string) error {
	return writeText(filepath.Join(c.path, listFile), strings.Join(names, "\n")+"\n")
}

func (c *chartFolder) store(f *figure, sheet *drawing.Sheet) error {
	if err := writeText(filepath.Join(c.path, f.File+".svg"), string(f.SVG)); err != nil {
		return err
	}
	return wholefile.Write(filepath.Join(c.path, f.File+".pdf"), sheet.WritePDF)
}

func (c *chartFolder) removeStale() error {
	for _, name := range c.stale {
		for _, extension := range []string{".svg", ".pdf"} {
			if err := os.Remove(filepath.Join(c.path, name+extension)); err != nil && !errors.Is(err, fs.ErrNotExist) {
				return err
			}
		}
	}
	return c.list(c.current)
}

func writeText(path, text string) error {
	return wholefile.Write(path, func(w io.Writer) error {
		_, err := io.WriteString(w, text)
		return err
	})
}
