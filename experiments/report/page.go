package report

import (
	"errors"
	"fmt"
	"html/template"
	"io/fs"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/experiments/chart"
	"github.com/plansim/plansim/experiments/internal/layout"
	"github.com/plansim/plansim/experiments/report/internal/findings"
	"github.com/plansim/plansim/internal/wording"
)

// The limits that keep a report of any experiment small. It says what each leaves out.
const (
	mostScenarios = 12 // with a section each
	mostInFull    = 3  // whose sections all have every chart
	mostRows      = 300
	mostWarnings  = 10
	mostFigures   = 200
	mostQuoted    = 64 << 10 // bytes of the experiment file
)

// A page is what the template shows.
type page struct {
	*experiments.Results // with labels in place of names

	Headline  string
	Findings  []string
	Objective string
	Header    string
	Cautions  []string
	// Lead is the chart that makes the point. It may be nil.
	Lead     *figure
	Sections []*section
	// Omissions are of the report as a whole.
	Omissions       []string
	Experiment      string
	HasLaTeX        bool
	PDFsLoseLetters bool

	figures []*figure
	files   *fileNames
}

// A block is what a section shows at once, or one of its folds.
type block struct {
	Title   string
	Tables  []table
	Figures []*figure
}

type section struct {
	block
	// Folded says that the whole section starts closed.
	Folded    bool
	Findings  []string
	Advice    [][2]string // a policy and its plan
	Folds     []*block
	Omissions []string

	page   *page
	prefix string // of its charts' files
}

type figure struct {
	chart.Chart
	Number int
	File   string // less its extension
	SVG    template.HTML

	losesLetters bool
}

func newPage(dir string, unlabelled *experiments.Results) (*page, error) {
	r := findings.Labelled(unlabelled)
	p := &page{
		Results: r, Headline: "These are predictions; nothing was simulated.", Objective: findings.Objective(r),
		Header: findings.Header(r), Cautions: cautions(r), files: newFileNames(r.Report),
	}
	if sentences := findings.Sentences(r); len(sentences) > 0 {
		p.Headline, p.Findings = sentences[0], sentences[1:]
	}
	for _, t := range topicsOf(r) {
		p.addTopic(t)
	}
	count := len(r.Scenarios)
	if count > mostScenarios {
		count = mostInFull
		p.Omissions = append(p.Omissions, fmt.Sprintf("Only the first %d of the %s have a section of their own.",
			count, wording.Count(len(r.Scenarios), "scenario", "scenarios")))
	}
	for i := range count {
		p.addScenario(i, unlabelled.Scenarios[i].Name)
	}
	if len(r.Scenarios) > mostInFull {
		p.Omissions = append(p.Omissions,
			"Only the first scenario has the plans' tables and all charts; run another alone to have them.")
	}
	p.chooseLead()
	p.numberFigures()
	return p, p.quoteExperiment(dir)
}

func cautions(r *experiments.Results) []string {
	all := slices.Clone(r.Warnings)
	for _, warning := range r.SolverWarnings() {
		all = append(all, warning.String())
	}
	if len(all) <= mostWarnings {
		return all
	}
	more := wording.Count(len(all)-mostWarnings, "more warning", "more warnings")
	return append(all[:mostWarnings], fmt.Sprintf("See %s for %s.", layout.Results, more))
}

func (p *page) addTopic(t *topic) {
	s := p.addSection(t.title, t.prefix)
	s.Omissions = t.notes
	s.showTables(t.tables...)
	s.foldTables("More tables", t.moreTables...)
	if t.draw != nil {
		t.draw(s)
	}
}

// chooseLead moves the first chart of the first section to the top of the page.
func (p *page) chooseLead() {
	if first := p.Sections[0]; len(first.Figures) > 0 {
		p.Lead, first.Figures = first.Figures[0], first.Figures[1:]
	}
}

// numberFigures counts them in the order in which they stand.
func (p *page) numberFigures() {
	var inOrder []*figure
	if p.Lead != nil {
		inOrder = append(inOrder, p.Lead)
	}
	for _, s := range p.Sections {
		inOrder = append(inOrder, s.Figures...)
		for _, fold := range s.Folds {
			inOrder = append(inOrder, fold.Figures...)
		}
	}
	for i, f := range inOrder {
		f.Number = i + 1
	}
}

func (p *page) quoteExperiment(dir string) error {
	text, err := os.ReadFile(filepath.Join(dir, layout.Experiment))
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	quoted := string(text)
	if len(quoted) > mostQuoted {
		quoted = quoted[:mostQuoted] + "\n# … and so on; the whole file is in the folder.\n"
	}
	p.Experiment = strings.ToValidUTF8(quoted, "")
	return err
}

func (p *page) addSection(title, prefix string) *section {
	s := &section{block: block{Title: title}, page: p, prefix: prefix}
	p.Sections = append(p.Sections, s)
	return s
}

// omit says once what the section leaves out.
func (s *section) omit(format string, args ...any) {
	text := fmt.Sprintf(format, args...)
	if !slices.Contains(s.Omissions, text) {
		s.Omissions = append(s.Omissions, text)
	}
}

// show adds charts that are seen at once. It skips blank ones, and those that the section has already.
func (s *section) show(charts ...chart.Chart) {
	s.Figures = append(s.Figures, s.newFigures(charts)...)
}

// fold is [section.show] for charts that are hidden under a heading until the reader opens it.
func (s *section) fold(heading string, charts ...chart.Chart) {
	if figures := s.newFigures(charts); len(figures) > 0 {
		fold := s.foldNamed(heading)
		fold.Figures = append(fold.Figures, figures...)
	}
}

func (s *section) showTables(tables ...wording.Table) {
	s.Tables = append(s.Tables, newTables(tables)...)
}

func (s *section) foldTables(heading string, tables ...wording.Table) {
	if made := newTables(tables); len(made) > 0 {
		fold := s.foldNamed(heading)
		fold.Tables = append(fold.Tables, made...)
	}
}

func (s *section) foldNamed(heading string) *block {
	for _, fold := range s.Folds {
		if fold.Title == heading {
			return fold
		}
	}
	s.Folds = append(s.Folds, &block{Title: heading})
	return s.Folds[len(s.Folds)-1]
}

func (s *section) newFigures(charts []chart.Chart) (figures []*figure) {
	p := s.page
	for _, c := range charts {
		isSame := func(f *figure) bool { return f.Title == c.Title && reflect.DeepEqual(f.Chart, c) }
		if isBlank(c) || slices.ContainsFunc(s.Figures, isSame) || slices.ContainsFunc(figures, isSame) {
			continue
		}
		if len(p.figures) == mostFigures {
			s.omit("Some charts are missing, since a report has at most %d.", mostFigures)
			break
		}
		f := &figure{Chart: c, File: p.files.take(s.prefix, c.Title)}
		figures = append(figures, f)
		p.figures = append(p.figures, f)
	}
	return figures
}

func isBlank(c chart.Chart) bool {
	return !slices.ContainsFunc(c.Panels, func(p chart.Panel) bool {
		return len(p.Bars) > 0 || (p.Heat != nil && len(p.Heat.Cells) > 0) ||
			slices.ContainsFunc(p.Series, func(s chart.Series) bool { return len(s.Points) > 0 })
	})
}
