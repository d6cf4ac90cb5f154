package experiments

import (
	"bytes"
	"encoding/csv"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
)

// csvText keeps a spreadsheet from running a user's name as a formula.
func csvText(text string) string {
	if strings.IndexAny(strings.TrimSpace(text), "=+-@") == 0 {
		return "'" + text
	}
	return text
}

// csvLine quotes texts as one CSV line, without its end.
func csvLine(texts ...string) []byte {
	cells := make([]string, len(texts))
	for i, text := range texts {
		cells[i] = csvText(text)
	}
	var line bytes.Buffer
	_ = csv.NewWriter(&line).WriteAll([][]string{cells}) // a bytes.Buffer does not fail
	return bytes.TrimSuffix(line.Bytes(), []byte("\n"))
}

// appendNumber writes all digits, so that the number reads back as it was, and nothing for NaN.
func appendNumber(out []byte, x float64) []byte {
	if size := math.Abs(x); size == 0 || (size >= 1e-6 && size < 1e15) {
		return strconv.AppendFloat(out, x, 'f', -1, 64)
	} else if math.IsNaN(x) {
		return out
	}
	return strconv.AppendFloat(out, x, 'g', -1, 64)
}

// A rowLayout lays out replications.csv, which has a column for each metric of any cell.
type rowLayout struct {
	columns []string
	cells   []cellLayout
}

type cellLayout struct {
	prefixes [][]byte // by policy
	metricIn []int    // by column; -1 where the cell has no such metric
	width    int
}

func newRowLayout(cells []*cell) *rowLayout {
	layout := &rowLayout{}
	for _, c := range cells {
		for _, metric := range c.metrics {
			if !slices.Contains(layout.columns, metric.Name) {
				layout.columns = append(layout.columns, metric.Name)
			}
		}
	}
	for _, c := range cells {
		cl := cellLayout{width: len(c.metrics)}
		for _, policy := range c.policies {
			cl.prefixes = append(cl.prefixes, append(csvLine(c.name, policy.name), ','))
		}
		for _, column := range layout.columns {
			cl.metricIn = append(cl.metricIn, slices.IndexFunc(c.metrics, func(m Metric) bool { return m.Name == column }))
		}
		layout.cells = append(layout.cells, cl)
	}
	return layout
}

func (l *rowLayout) header() []byte {
	return append(csvLine(slices.Concat([]string{"scenario", "policy", "replication"}, l.columns)...), '\n')
}

func (l *rowLayout) appendRows(out []byte, cell, replication int, values []float64) []byte {
	cl := &l.cells[cell]
	for j, prefix := range cl.prefixes {
		out = strconv.AppendInt(append(out, prefix...), int64(replication), 10)
		for _, m := range cl.metricIn {
			if out = append(out, ','); m >= 0 {
				out = appendNumber(out, values[j*cl.width+m])
			}
		}
		out = append(out, '\n')
	}
	return out
}

// writeSummary writes a row for each scenario, policy and metric.
func writeSummary(w io.Writer, cells []*cell, results *Results) error {
	header := []string{"scenario", "policy", "kind", "metric", "unit", "analytic", "basis", "mean", "se", "ci_low", "ci_high",
		"n", "verdict", "baseline", "difference", "difference_se", "difference_ci_low", "difference_ci_high"}
	for _, swept := range cells[0].swept {
		header = append(header, "sweep."+swept.Key)
	}
	out := csv.NewWriter(w)
	_ = out.Write(header) // errors stick until Error
	for i, scenario := range results.Scenarios {
		for _, policy := range scenario.Policies {
			for _, metric := range scenario.Metrics {
				_ = out.Write(append(summaryRow(&scenario, &policy, metric), sweptCells(cells[i])...))
			}
		}
	}
	out.Flush()
	return out.Error()
}

func summaryRow(scenario *ScenarioResult, policy *PolicyResult, metric Metric) []string {
	e := policy.Metrics[metric.Name]
	row := []string{csvText(scenario.Name), csvText(policy.Name), csvText(policy.Kind), csvText(metric.Name), csvText(metric.Unit),
		csvNumber(e.Analytic), string(e.Basis), csvNumber(e.Mean), csvNumber(e.SE)}
	row = append(append(row, csvInterval(e.CI)...), strconv.Itoa(e.N), string(e.Verdict))
	c := scenario.Comparison(policy.Name, metric.Name)
	if c == nil {
		return append(row, "", "", "", "", "")
	}
	return append(append(row, csvText(c.Baseline), csvNumber(&c.Difference), csvNumber(c.SE)), csvInterval(c.CI)...)
}

func sweptCells(c *cell) (texts []string) {
	for _, swept := range c.swept {
		if label := sweptLabel(swept.Value); swept.Value.IsNumber() {
			texts = append(texts, label)
		} else {
			texts = append(texts, csvText(label))
		}
	}
	return texts
}

func csvNumber(x *float64) string {
	if x == nil {
		return ""
	}
	return string(appendNumber(nil, *x))
}

func csvInterval(ci *[2]float64) []string {
	if ci == nil {
		return []string{"", ""}
	}
	return []string{csvNumber(&ci[0]), csvNumber(&ci[1])}
}
