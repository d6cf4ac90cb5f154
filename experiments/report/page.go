package report

import (
	"errors"
	"fmt"
	"html/template"
	"io/fs"
	"os"
	"path/filepath"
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
	mostScenarios    = 12 // with a section each
	mostInFull       = 3  // whose sections all have every chart
	mostPolicies     = 20
	mostMetrics      = 24 // with charts
	mostRows         = 60 // of the summary, or of a plan's table
	mostEstimateRows = 300
	mostWarnings     = 10
	mostFigures      = 200
	mostQuoted       = 64 << 10 // bytes of the experiment file
)

// A page is what the template shows.
type page struct {
	*experiments.Results
	Headline string
	Findings []string
	Header   string
	Cautions []string
	Sections []*section
	// Omissions are of the report as a whole.
	Omissions       []string
	Experiment      string
	PDFsLoseLetters bool

	figures []*figure
	files   fileNames
}

type section struct {
	Title     string
	Findings  []string
	Advice    [][2]string // a policy and its plan
	Tables    []table
	Groups    []group
	Plans     []table
	Omissions []string

	prefix string // of its charts' files
}

// A group is figures under one heading.
type group struct {
	Title   string
	Figures []*figure
}

type figure struct {
	chart.Chart
	Number int
	File   string // less its extension
	SVG    template.HTML

	losesLetters bool
}

func newPage(dir string, r *experiments.Results) (*page, error) {
	r = findings.Labelled(r)
	p := &page{Results: r, Header: findings.Header(r), Headline: "These are predictions; nothing was simulated.", files: fileNames{}}
	if sentences := findings.Sentences(r); len(sentences) > 0 {
		p.Headline, p.Findings = sentences[0], sentences[1:]
	}
	p.Cautions = slices.Clone(r.Warnings)
	for _, warning := range r.SolverWarnings() {
		p.Cautions = append(p.Cautions, warning.String())
	}
	if more := len(p.Cautions) - mostWarnings; more > 0 {
		p.Cautions = append(p.Cautions[:mostWarnings], fmt.Sprintf("There are %s in %s.", wording.Count(more, "more warning", "more warnings"), layout.Results))
	}

	scenarios := r.Scenarios
	if len(scenarios) > 1 {
		p.addOverview()
	}
	if len(scenarios) > mostScenarios {
		scenarios = scenarios[:mostInFull]
		p.Omissions = append(p.Omissions, fmt.Sprintf("Only the first %d of the %s have a section of their own.",
			mostInFull, wording.Count(len(r.Scenarios), "scenario", "scenarios")))
	}
	for i := range scenarios {
		p.addScenario(&scenarios[i], i == 0 || len(r.Scenarios) <= mostInFull)
	}
	if len(r.Scenarios) > mostInFull {
		p.Omissions = append(p.Omissions, "Only the first scenario has the plans' tables and the charts of every metric and policy; run another alone to have them.")
	}
	return p, p.quoteExperiment(dir)
}

func (p *page) quoteExperiment(dir string) error {
	text, err := os.ReadFile(filepath.Join(dir, layout.Experiment))
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if p.Experiment = string(text); len(text) > mostQuoted {
		p.Experiment = p.Experiment[:mostQuoted] + "\n# … and so on; the whole file is in the folder.\n"
	}
	p.Experiment = strings.ToValidUTF8(p.Experiment, "")
	return err
}

func (p *page) addSection(title, prefix string) *section {
	s := &section{Title: title, prefix: prefix}
	p.Sections = append(p.Sections, s)
	return s
}

func (s *section) omit(format string, args ...any) {
	if text := fmt.Sprintf(format, args...); !slices.Contains(s.Omissions, text) {
		s.Omissions = append(s.Omissions, text)
	}
}

// addFigures puts the charts that have anything to show under a heading.
func (p *page) addFigures(s *section, heading string, charts ...chart.Chart) {
	for _, c := range slices.DeleteFunc(charts, isBlank) {
		if len(p.figures) == mostFigures {
			s.omit("Some charts are missing, since a report has at most %d.", mostFigures)
			return
		}
		if len(s.Groups) == 0 || s.Groups[len(s.Groups)-1].Title != heading {
			s.Groups = append(s.Groups, group{Title: heading})
		}
		f := &figure{Chart: c, Number: len(p.figures) + 1, File: p.files.take(s.prefix, c.Title)}
		last := &s.Groups[len(s.Groups)-1]
		last.Figures, p.figures = append(last.Figures, f), append(p.figures, f)
	}
}

func isBlank(c chart.Chart) bool {
	return !slices.ContainsFunc(c.Panels, func(p chart.Panel) bool {
		return len(p.Bars) > 0 || (p.Heat != nil && len(p.Heat.Cells) > 0) ||
			slices.ContainsFunc(p.Series, func(s chart.Series) bool { return len(s.Points) > 0 })
	})
}

// addScenario gives a scenario its section. One that is not in full has the charts of the
// deciding metric, and the pictures of the first and the best policy.
func (p *page) addScenario(whole *experiments.ScenarioResult, inFull bool) {
	out := p.addSection(whole.Name, whole.Name)
	if len(p.Scenarios) == 1 {
		out.Title = "Results"
	} else {
		alone := *p.Results
		alone.Scenarios = []experiments.ScenarioResult{*whole}
		out.Findings = findings.Sentences(&alone)
	}
	if whole.Selection != nil {
		out.Findings = append(out.Findings, "A policy that lost was simulated no more, so a difference is over the replications that both had.")
	}
	s := shortlist(whole, mostPolicies)
	if len(s.Policies) < len(whole.Policies) {
		out.omit("Of the %d policies, only the first and the best %d are shown.", len(whole.Policies), mostPolicies-1)
	}
	out.Tables = []table{newTable(findings.Estimates(s, findings.AllMetrics(s)), mostEstimateRows)}
	for _, t := range findings.Spread(s) {
		out.Tables = append(out.Tables, newTable(t, mostRows))
	}

	goal := findings.Goal(s)
	metrics := []experiments.Metric{goal}
	for _, metric := range findings.ShownMetrics(s) {
		if inFull && metric.Name != goal.Name {
			metrics = append(metrics, metric)
		}
	}
	if len(metrics) > mostMetrics {
		out.omit("Of the %d metrics, only the first %d have charts.", len(metrics), mostMetrics)
		metrics = metrics[:mostMetrics]
	}
	heading := func(title string) string {
		if inFull {
			return title
		}
		return "" // so few charts need none
	}
	p.addFigures(out, heading("Prediction beside simulation"), meansChart(s, goal), gapsChart(s, goal))
	p.addFigures(out, heading("Prediction beside simulation"), chartsOf(s, metrics[1:], meansIfPredicted)...)
	p.addFigures(out, heading("Paired differences"), chartsOf(s, metrics, differencesChart)...)
	p.addFigures(out, heading("Distributions"), chartsOf(s, metrics, distributionChart)...)
	p.addFigures(out, heading("Likelihood"), chartsOf(s, s.Metrics, likelihoodChart)...)

	for i, policy := range s.Policies {
		if policy.Advice != "" {
			out.Advice = append(out.Advice, [2]string{policy.Name, policy.Advice})
		}
		for _, c := range policy.Charts {
			if c.Title = policy.Name + ": " + c.Title; inFull || i == 0 || policy.Name == findings.Best(s) {
				p.addFigures(out, heading("The policies at work"), c)
			}
		}
		for _, t := range policy.Tables {
			if inFull {
				out.Plans = append(out.Plans, newTable(findings.Details(policy.Name, t), mostRows))
			}
		}
	}
}

func chartsOf(s *experiments.ScenarioResult, metrics []experiments.Metric, draw func(*experiments.ScenarioResult, experiments.Metric) chart.Chart) (charts []chart.Chart) {
	for _, metric := range metrics {
		charts = append(charts, draw(s, metric))
	}
	return charts
}
