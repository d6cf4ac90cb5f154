package experiments

import (
	"bytes"
	"context"
	"encoding/csv"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/montecarlo"
	"github.com/plansim/plansim/experiments/internal/journal"
)

// mostFormatters can keep any disk busy, and bound the memory for rows that wait for it.
const mostFormatters = 16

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
			cl.metricIn = append(cl.metricIn, metricIndex(c.metrics, column))
		}
		layout.cells = append(layout.cells, cl)
	}
	return layout
}

func (l *rowLayout) header() []byte {
	return append(csvLine(slices.Concat([]string{"scenario", "policy", "replication"}, l.columns)...), '\n')
}

func (l *rowLayout) appendRows(out []byte, c *contest, replication int, values []float64) []byte {
	cl := &l.cells[c.index]
	for j, prefix := range cl.prefixes {
		if last := c.lastOf[j]; replication > c.done || (last > 0 && replication > last) {
			continue
		}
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

// writeReplications turns the journal into rows, cell by cell whatever order they were simulated in.
func writeReplications(ctx context.Context, w io.Writer, workers int, contests []*contest, from *store) error {
	type part struct {
		*contest
		at    journal.Span
		first int
	}
	type text struct {
		block
		rows []byte
	}
	layout := newRowLayout(contests[0].cells)
	var parts []part
	for _, c := range contests {
		first := 1
		for _, at := range from.blocks[c.index] {
			parts = append(parts, part{c, at, first})
			first += (at.Length - recordHead) / 8 / (len(c.policies) * layout.cells[c.index].width)
		}
	}
	if _, err := w.Write(layout.header()); err != nil {
		return err
	}
	// Formatting numbers can take longer than simulating them, so all cores do it.
	return montecarlo.Run(ctx, montecarlo.Job[text]{
		Replications: len(parts), Workers: min(workers, mostFormatters), MaxBatch: 1,
		Replicate: func(_ context.Context, _ *engine.Simulation, i int, t *text) error {
			err := from.read(parts[i].at, &t.block)
			t.rows = t.rows[:0]
			for round := 0; err == nil && round*t.width < len(t.values); round++ {
				t.rows = layout.appendRows(t.rows, parts[i].contest, parts[i].first+round, t.values[round*t.width:])
			}
			return err
		},
		Fold: func(_ int, t *text) error {
			_, err := w.Write(t.rows)
			return err
		},
	})
}

// writeSummary writes a row for each scenario, policy and metric.
func writeSummary(w io.Writer, cells []*cell, results *Results) error {
	header := []string{"scenario", "policy", "kind", "metric", "unit", "analytic", "basis", "mean", "se", "ci_low", "ci_high",
		"n", "verdict", "q5", "q50", "q80", "q95", "baseline", "difference", "difference_se", "difference_ci_low", "difference_ci_high"}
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
	for _, percent := range reportedPercents {
		if quantile, ok := e.Quantiles[strconv.Itoa(percent)]; ok {
			row = append(row, csvNumber(&quantile))
		} else {
			row = append(row, "")
		}
	}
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
