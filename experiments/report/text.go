package report

import (
	"fmt"
	"io"
	"slices"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/experiments/report/internal/findings"
	"github.com/plansim/plansim/internal/wording"
)

// A run of more scenarios than mostInFull is read for its summary. The plans are what a solve is for,
// so it prints those of more.
const mostSolvedShown = 12

// WriteText prints results as the command line does: the findings, and the numbers that they rest on.
func WriteText(w io.Writer, r *experiments.Results) { writeResults(w, r, false) }

// WriteFullText is [WriteText] with every scenario, metric and plan, as the flag --all asks for.
func WriteFullText(w io.Writer, r *experiments.Results) { writeResults(w, r, true) }

// A printer writes results for a terminal.
type printer struct {
	io.Writer
	results *experiments.Results
	all     bool
	omitted []string // what only --all would print
}

func writeResults(w io.Writer, r *experiments.Results, all bool) {
	r = findings.Labelled(r)
	p := &printer{Writer: w, results: r, all: all}
	p.paragraphs(findings.Header(r), findings.Objective(r))
	if sentences := findings.Sentences(r); len(sentences) > 0 {
		fmt.Fprintln(p)
		p.paragraphs(sentences...)
	}
	for _, t := range topicsOf(r) {
		p.topic(t)
	}
	shown := len(r.Scenarios) <= mostInFull || (r.Replications == 0 && len(r.Scenarios) <= mostSolvedShown)
	what := "each scenario's plans and metrics"
	if r.Design != nil {
		shown, what = false, "the results at the file's own values"
	}
	if p.shows(shown, what) {
		for i := range r.Scenarios {
			p.scenario(&r.Scenarios[i])
		}
	}
	if all && r.Abridged != nil {
		fmt.Fprintln(p)
		p.paragraphs(fmt.Sprintf("To save memory, only the first %s are printed whole. "+
			"--json and --out give all of the others.", wording.Count(r.Abridged.From, "scenario", "scenarios")))
	}
	if len(p.omitted) > 0 {
		fmt.Fprintln(p)
		p.paragraphs("--all adds " + findings.Listed(p.omitted) + ".")
	}
}

// shows reports whether to print something, and notes it if not.
func (p *printer) shows(unasked bool, what string) bool {
	if unasked || p.all {
		return true
	}
	if !slices.Contains(p.omitted, what) {
		p.omitted = append(p.omitted, what)
	}
	return false
}

func (p *printer) paragraphs(texts ...string) {
	for _, text := range texts {
		if text != "" {
			wording.Paragraph(p, "%s", text)
		}
	}
}

// tables prints each table that has rows, after an empty line.
func (p *printer) tables(tables ...wording.Table) {
	for _, t := range tables {
		if len(t.Rows) > 0 {
			fmt.Fprintln(p)
			p.paragraphs(t.Title)
			t.Write(p)
		}
	}
}

func (p *printer) topic(t *topic) {
	p.tables(t.tables...)
	p.paragraphs(t.notes...)
	if len(t.moreTables) > 0 && p.shows(false, "more tables") {
		p.tables(t.moreTables...)
	}
}

func (p *printer) scenario(s *experiments.ScenarioResult) {
	advice := wording.Table{Columns: []wording.Column{{}, {}}}
	for _, policy := range s.Policies {
		if policy.Advice != "" {
			advice.Add(policy.Name+":", policy.Advice)
		}
	}
	metrics := findings.AllMetrics(s)
	if brief := findings.BriefMetrics(p.results, s); !p.shows(len(brief) >= len(metrics), "the other metrics") {
		metrics = brief
	}
	estimates := findings.Estimates(s, metrics)
	switch {
	case len(p.results.Scenarios) == 1:
	case len(advice.Rows) > 0:
		advice.Title = s.Name
	default:
		estimates.Title = s.Name
	}
	p.tables(advice, estimates)
	p.tables(findings.ShortfallTables(s)...)

	if spread := findings.Spread(s); len(spread) > 0 && p.shows(false, "the quantiles") {
		p.tables(spread...)
	}
	plansAreTheAnswer := p.results.Replications == 0 && len(p.results.Scenarios) <= mostInFull
	if plans := planTables(s); len(plans) > 0 && p.shows(plansAreTheAnswer, "the plans' tables") {
		for _, t := range plans {
			t.Title = wording.Indent + t.Title
			p.tables(t)
		}
	}
}

func planTables(s *experiments.ScenarioResult) (tables []wording.Table) {
	for _, policy := range s.Policies {
		for _, details := range policy.Tables {
			tables = append(tables, findings.Details(policy.Name, details))
		}
	}
	return tables
}
