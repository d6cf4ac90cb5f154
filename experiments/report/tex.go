package report

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/experiments/report/internal/findings"
	"github.com/plansim/plansim/experiments/report/internal/latex"
	"github.com/plansim/plansim/internal/wording"
)

const (
	texFile = "summary.tex"
	// texOpening marks a file that a report may write over.
	texOpening = "% Written by plansim; a report writes over this file for as long as it begins with this line.\n"

	mostTeXRows    = 44 // what one page holds
	mostTeXMetrics = 6
)

// writeTeX writes labelled results as a LaTeX table, unless the folder has a user's file of that name.
func writeTeX(dir string, r *experiments.Results) (written bool, err error) {
	if len(r.Scenarios) == 0 {
		return false, nil
	}
	path := filepath.Join(dir, texFile)
	earlier, err := os.ReadFile(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return false, err
	}
	if err == nil && !strings.HasPrefix(string(earlier), strings.TrimSpace(texOpening)) {
		return false, nil
	}
	tables := texTable(r)
	if design := designTopic(r); design != nil {
		tables = texTabulars(design.tables)
	}
	opening := texOpening + "% It needs \\usepackage{booktabs}. " + wording.Printable(findings.Header(r)) + "\n"
	if strings.Contains(tables, latex.ForeignMacro) {
		opening += latex.ForeignDefinition
	}
	return true, writeText(path, opening+tables)
}

// texTabulars sets tables as the terminal has them, one below the other.
func texTabulars(tables []wording.Table) string {
	var tabulars []string
	for _, t := range tables {
		columns, titles, rows := "", []string{}, make([][]string, len(t.Rows))
		for c, column := range t.Columns {
			if !slices.ContainsFunc(t.Rows, func(row []string) bool { return row[c] != "" }) {
				continue
			}
			kind, title, cell := "l", latex.Text(column.Title), latex.Text
			if column.Numeric {
				kind, title, cell = "r@{}l", `\multicolumn{2}{c}{`+title+`}`, texMeasure
			}
			columns += kind
			titles = append(titles, title)
			for i, row := range t.Rows {
				rows[i] = append(rows[i], cell(row[c]))
			}
		}
		width := len(titles) + strings.Count(columns, "r")
		lines := []string{
			`\begin{tabular}{` + columns + `}`, texAcross(width, latex.Text(t.Title)),
			`\toprule`, strings.Join(titles, " & ") + ` \\`, `\midrule`,
		}
		for _, row := range rows {
			lines = append(lines, strings.Join(row, " & ")+` \\`)
		}
		tabulars = append(tabulars, strings.Join(append(lines, `\bottomrule`, `\end{tabular}`), "\n")+"\n")
	}
	return strings.Join(tabulars, "\\par\\medskip\n")
}

// A texColumn has a number for each policy in each scenario, as the terminal shows it.
type texColumn struct {
	title string
	// show words the policy's estimate of the metric, or its comparison with the first policy.
	show func(*experiments.Comparison, experiments.Estimate) string
}

// basisSigns follow a prediction that is not exact.
var basisSigns = map[experiments.Basis]string{experiments.Approximate: "a", experiments.Assumed: "b"}

var (
	predictedColumn = texColumn{"predicted", func(_ *experiments.Comparison, e experiments.Estimate) string {
		return strings.TrimSpace(findings.Predicted(e) + " " + basisSigns[e.Basis])
	}}
	simulatedColumn = texColumn{"simulated", func(_ *experiments.Comparison, e experiments.Estimate) string {
		return findings.Simulated(e)
	}}
	differenceColumn = texColumn{"difference", findings.Difference}
)

func (c texColumn) cell(s *experiments.ScenarioResult, policy *experiments.PolicyResult, metric string) string {
	return c.show(s.Comparison(policy.Name, metric), policy.Metrics[metric])
}

// A texGroup is the columns of one metric.
type texGroup struct {
	title   string
	metric  experiments.Metric
	columns []texColumn
}

func (g texGroup) has(column texColumn) bool {
	return slices.ContainsFunc(g.columns, func(c texColumn) bool { return c.title == column.title })
}

// texTable is a booktabs tabular, with a row for each policy in each scenario.
func texTable(r *experiments.Results) string {
	policies := min(len(r.Scenarios[0].Policies), mostPolicies)
	rowsEach := policies + min(policies-1, 1) // with the scenario's heading
	var scenarios []*experiments.ScenarioResult
	for _, s := range spaced(r.Scenarios, max(mostTeXRows/rowsEach, 2)) {
		scenarios = append(scenarios, shortlist(&s, mostPolicies))
	}
	groups := texGroups(r, scenarios)
	columns, width := "l", 1
	for _, group := range groups {
		// A number and its interval have a column each, so that both line up.
		columns += strings.Repeat("r@{}l", len(group.columns))
		width += 2 * len(group.columns)
	}
	lines := slices.Concat([]string{`\begin{tabular}{` + columns + `}`, `\toprule`}, texHead(groups),
		[]string{`\midrule`})
	for i, s := range scenarios {
		if len(r.Scenarios) > 1 && policies > 1 {
			if i > 0 {
				lines = append(lines, `\addlinespace`)
			}
			lines = append(lines, texAcross(width, `\emph{`+latex.Text(s.Name)+`}`))
		}
		for j := range s.Policies {
			lines = append(lines, texRow(s, &s.Policies[j], len(r.Scenarios) > 1, groups))
		}
	}
	lines = append(lines, `\bottomrule`)
	for _, note := range texNotes(r, scenarios, groups) {
		lines = append(lines, texAcross(width, `\footnotesize `+note))
	}
	return strings.Join(lines, "\n") + "\n\\end{tabular}\n"
}

// texGroups has the goal and the other key metrics, or those that [report] chooses. The first has its
// prediction too, and its difference from the first policy if there is room.
func texGroups(r *experiments.Results, scenarios []*experiments.ScenarioResult) (groups []texGroup) {
	first := scenarios[0]
	chosen, _ := chosenMetrics(r, first)
	metrics := findings.Extended(findings.KeyMetrics(first), chosen, len(first.Metrics))
	metrics = metrics[:min(len(metrics), mostTeXMetrics)]
	for i, metric := range metrics {
		columns := []texColumn{simulatedColumn}
		switch {
		case len(metrics) == 1:
			columns = []texColumn{predictedColumn, simulatedColumn, differenceColumn}
		case i == 0 || r.Replications == 0:
			columns = []texColumn{predictedColumn, simulatedColumn}
		}
		columns = slices.DeleteFunc(columns, func(c texColumn) bool { return c.isEmpty(scenarios, metric.Name) })
		if len(columns) > 0 {
			groups = append(groups, texGroup{findings.WithLimits(scenarios, metric), metric, columns})
		}
	}
	return groups
}

func (c texColumn) isEmpty(scenarios []*experiments.ScenarioResult, metric string) bool {
	for _, s := range scenarios {
		for j := range s.Policies {
			if c.cell(s, &s.Policies[j], metric) != "" {
				return false
			}
		}
	}
	return true
}

// texHead has the metrics' names over the titles of their columns.
func texHead(groups []texGroup) []string {
	var names, rules, titles string
	next := 2
	for _, group := range groups {
		width := 2 * len(group.columns)
		names += fmt.Sprintf(` & \multicolumn{%d}{c}{%s}`, width, latex.Text(group.title))
		rules += fmt.Sprintf(`\cmidrule(lr){%d-%d}`, next, next+width-1)
		for _, column := range group.columns {
			titles += ` & \multicolumn{2}{c}{` + column.title + `}`
		}
		next += width
	}
	return []string{names + ` \\`, rules, titles + ` \\`}
}

func texAcross(width int, text string) string {
	return fmt.Sprintf(`\multicolumn{%d}{l}{%s} \\`, width, text)
}

// texRow is named after the scenario if that has only one policy and there are others.
func texRow(s *experiments.ScenarioResult, policy *experiments.PolicyResult, amongOthers bool,
	groups []texGroup) string {
	row := latex.Text(policy.Name)
	switch {
	case amongOthers && len(s.Policies) == 1:
		row = latex.Text(s.Name)
	case policy.Name == clearBest(s):
		row = `\textbf{` + row + `}`
	}
	if policy.Meets == experiments.No {
		row += latex.Text(ruledOutSign)
	}
	for _, group := range groups {
		for _, column := range group.columns {
			row += " & " + texMeasure(column.cell(s, policy, group.metric.Name))
		}
	}
	return row + ` \\`
}

// clearBest names the best policy if it is so beyond the noise, or is "".
func clearBest(s *experiments.ScenarioResult) string {
	if (s.Winner != nil && s.Winner.Clear) || (s.Selection != nil && s.Selection.Decided) {
		return findings.Best(s)
	}
	return ""
}

// texMeasure turns "5", "5 a", "5 ± 1" or "5 -1 +2" into two cells: the number, and its sign or interval.
func texMeasure(text string) string {
	words := strings.Fields(text)
	for i := range words {
		words[i] = strings.ReplaceAll(latex.Number(words[i]), "%", `\%`)
	}
	switch {
	case len(words) == 0:
		return "&"
	case len(words) == 1:
		return "$" + words[0] + "$ &"
	case len(words) == 2:
		return fmt.Sprintf(`$%s$ & $^{\mathrm{%s}}$`, words[0], words[1])
	case words[1] == "±":
		return fmt.Sprintf(`$%s$ & ${}\pm %s$`, words[0], words[2])
	default:
		return fmt.Sprintf(`$%s$ & ${}^{%s}_{%s}$\rule{0pt}{2.8ex}`, words[0], words[2], words[1])
	}
}

// texNotes explain the table's signs, and say what it leaves out. Each is short, so as not to widen the table.
func texNotes(r *experiments.Results, shown []*experiments.ScenarioResult, groups []texGroup) (notes []string) {
	var bold, ruledOut, differences bool
	bases := map[experiments.Basis]bool{}
	for _, s := range shown {
		bold = bold || (len(s.Policies) > 1 && clearBest(s) != "")
		for _, policy := range s.Policies {
			ruledOut = ruledOut || policy.Meets == experiments.No
			for _, group := range groups {
				differences = differences || group.has(differenceColumn)
				if group.has(predictedColumn) {
					bases[policy.Metrics[group.metric.Name].Basis] = true
				}
			}
		}
	}
	type sentence struct {
		applies bool
		text    string
	}
	for _, line := range [][]sentence{
		{{r.Replications > 1, `Intervals are at 95\%.`}, {bold, "The best is in bold."}},
		{{differences, "A difference is from the first policy."}},
		{
			{bases[experiments.Approximate], `$^{\mathrm{a}}$Approximate.`},
			{bases[experiments.Assumed], `$^{\mathrm{b}}$Under the policy's own beliefs.`},
			{ruledOut, latex.Text(ruledOutSign) + "Breaks a constraint."},
		},
	} {
		var texts []string
		for _, s := range line {
			if s.applies {
				texts = append(texts, s.text)
			}
		}
		if texts != nil {
			notes = append(notes, strings.Join(texts, " "))
		}
	}
	if len(shown) < len(r.Scenarios) {
		notes = append(notes, fmt.Sprintf("These are %d of %s, evenly spaced.",
			len(shown), wording.Count(len(r.Scenarios), "scenario", "scenarios")))
	}
	if all := len(r.Scenarios[0].Policies); all > mostPolicies {
		notes = append(notes, fmt.Sprintf("These are the first and the best %d of %d policies.", mostPolicies-1, all))
	}
	return notes
}
