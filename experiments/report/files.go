package report

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/plansim/plansim/experiments"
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
// They have the experiment's names in place of their labels, so that a new label breaks no link.
type fileNames struct {
	taken  map[string]bool
	labels *regexp.Regexp    // finds one as whole words; nil if there are none
	names  map[string]string // by label
}

func newFileNames(report *experiments.Presentation) *fileNames {
	f := &fileNames{taken: map[string]bool{}, names: map[string]string{}}
	if report == nil || len(report.Labels) == 0 {
		return f
	}
	var patterns []string
	for _, name := range slices.Sorted(maps.Keys(report.Labels)) {
		label := strings.ToValidUTF8(report.Labels[name], "")
		f.names[label] = name
		patterns = append(patterns, regexp.QuoteMeta(label))
	}
	// The last choice passes over any other word, so that no label is found inside one.
	f.labels = regexp.MustCompile(strings.Join(patterns, "|") + `|[\pL\pN_]+`)
	f.labels.Longest()
	return f
}

func (f *fileNames) take(prefix, title string) string {
	if f.labels != nil {
		title = f.labels.ReplaceAllStringFunc(title, func(words string) string { return cmp.Or(f.names[words], words) })
	}
	var slugs []string
	for _, part := range []string{prefix, title} {
		if s := slug(part); s != "" {
			slugs = append(slugs, s)
		}
	}
	stem := strings.Join(slugs, "_")
	if len(slugs) < 2 { // alone, it could be empty or a name that Windows reserves
		stem = "chart_" + stem
	}
	name := stem
	for n := 2; f.taken[name]; n++ {
		name = fmt.Sprintf("%s-%d", stem, n)
	}
	f.taken[name] = true
	return name
}

type chartFolder struct {
	path           string
	current, stale []string
}

// openChartFolder lists the new charts beside the old before it writes any, so that the next report
// can tidy up after one that was interrupted.
func openChartFolder(dir string, figures []*figure) (*chartFolder, error) {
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
			err := os.Remove(filepath.Join(c.path, name+extension))
			if err != nil && !errors.Is(err, fs.ErrNotExist) {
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
