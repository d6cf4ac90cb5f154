package workdir

import (
	"bytes"
	"cmp"
	"context"
	"encoding/csv"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/montecarlo"
	"github.com/plansim/plansim/experiments/internal/result"
	"github.com/plansim/plansim/experiments/internal/runner"
	"github.com/plansim/plansim/experiments/internal/spec"
	"github.com/plansim/plansim/experiments/internal/tree"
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
	switch size := math.Abs(x); {
	case size == 0 || (size >= 1e-6 && size < 1e15):
		return strconv.AppendFloat(out, x, 'f', -1, 64)
	case math.IsNaN(x):
		return out
	default:
		return strconv.AppendFloat(out, x, 'g', -1, 64)
	}
}

// replicationsHeader lays out replications.csv, which has a column for each metric of any point.
func (o *Output) replicationsHeader() []byte {
	titles := []string{"scenario", "policy", "replication"}
	o.columns = map[string]int{}
	for point := range o.folder.spec.Count() {
		for _, name := range o.folder.metricNames(point) {
			if _, known := o.columns[name]; !known {
				o.columns[name] = len(o.columns)
				titles = append(titles, name)
			}
		}
	}
	return append(csvLine(titles...), '\n')
}

// pointRows makes one point's rows of replications.csv.
type pointRows struct {
	outcome  *runner.Outcome
	prefixes [][]byte // by policy
	metricIn []int    // by column; -1 where the point has no such metric
}

func (o *Output) newPointRows(outcome *runner.Outcome) *pointRows {
	rows := &pointRows{outcome, rowPrefixes(outcome), slices.Repeat([]int{-1}, len(o.columns))}
	for m, metric := range slices.Backward(outcome.Metrics) { // of two with one name, the first counts
		rows.metricIn[o.columns[metric.Name]] = m
	}
	return rows
}

func rowPrefixes(outcome *runner.Outcome) (prefixes [][]byte) {
	for _, policy := range outcome.Policies {
		prefixes = append(prefixes, append(csvLine(outcome.Name, policy.Name), ','))
	}
	return prefixes
}

func (r *pointRows) appendRound(out []byte, replication int, values []float64) []byte {
	for j, prefix := range r.prefixes {
		if replication > cmp.Or(r.outcome.EliminatedAt[j], r.outcome.Replications) {
			continue
		}
		out = strconv.AppendInt(append(out, prefix...), int64(replication), 10)
		for _, m := range r.metricIn {
			out = append(out, ',')
			if m >= 0 {
				out = appendNumber(out, values[j*len(r.outcome.Metrics)+m])
			}
		}
		out = append(out, '\n')
	}
	return out
}

// writeReplications turns the waiting outcomes' records into rows, point by point whatever order
// they were simulated in.
func (o *Output) writeReplications(ctx context.Context) error {
	type record struct {
		rows  *pointRows
		at    blockSpan
		first int // replication
	}
	type text struct {
		block block
		rows  []byte
	}
	from := o.folder.rounds
	var records []record
	for _, outcome := range o.waiting {
		rows, first := o.newPointRows(outcome), 1
		for _, at := range from.blocks[outcome.Index] {
			records = append(records, record{rows, at, first})
			first += at.rounds
		}
	}
	// Formatting numbers can take longer than simulating them, so all cores do it.
	return montecarlo.Run(ctx, montecarlo.Job[text]{
		Replications: len(records), Workers: o.workers, MaxBatch: 1,
		Replicate: func(_ context.Context, _ *engine.Simulation, i int, t *text) error {
			if err := from.read(records[i].at, &t.block); err != nil {
				return err
			}
			t.rows = t.rows[:0]
			replication := records[i].first
			for values := range slices.Chunk(t.block.values, t.block.width) {
				t.rows = records[i].rows.appendRound(t.rows, replication, values)
				replication++
			}
			return nil
		},
		Fold: func(_ int, t *text) error {
			_, err := o.replications.Write(t.rows)
			return err
		},
	})
}

func summaryHeader(s *spec.Spec) []byte {
	titles := []string{
		"scenario", "policy", "kind", "metric", "unit", "analytic", "basis", "mean", "se", "ci_low", "ci_high",
		"n", "verdict", "q5", "q50", "q80", "q95",
		"baseline", "difference", "difference_se", "difference_ci_low", "difference_ci_high",
	}
	for _, swept := range s.Scenario(0).Swept {
		titles = append(titles, "sweep."+swept.Key)
	}
	for _, path := range s.Varied() {
		titles = append(titles, "parameters."+path)
	}
	return append(csvLine(titles...), '\n')
}

// writeSummary writes a scenario's row for each policy and metric.
func writeSummary(into *bytes.Buffer, s *spec.Spec, index int, results *result.ScenarioResult) {
	comparisons := map[[2]string]*result.Comparison{}
	for i, c := range results.Comparisons {
		comparisons[[2]string{c.Policy, c.Metric}] = &results.Comparisons[i]
	}
	out, values := csv.NewWriter(into), valueCells(s, s.Scenario(index))
	for _, policy := range results.Policies {
		for _, metric := range results.Metrics {
			names := []string{results.Name, policy.Name, policy.Kind, metric.Name, metric.Unit}
			for i, name := range names {
				names[i] = csvText(name)
			}
			estimate := estimateCells(policy.Metrics[metric.Name])
			comparison := comparisonCells(comparisons[[2]string{policy.Name, metric.Name}])
			_ = out.Write(slices.Concat(names, estimate, comparison, values)) // a bytes.Buffer does not fail
		}
	}
	out.Flush()
}

func estimateCells(e result.Estimate) []string {
	cells := []string{csvNumber(e.Analytic), string(e.Basis), csvNumber(e.Mean), csvNumber(e.SE)}
	cells = append(cells, csvInterval(e.CI)...)
	cells = append(cells, strconv.Itoa(e.N), string(e.Verdict))
	for _, percent := range result.QuantilePercents {
		if quantile, ok := e.Quantiles[strconv.Itoa(percent)]; ok {
			cells = append(cells, csvNumber(&quantile))
		} else {
			cells = append(cells, "")
		}
	}
	return cells
}

func comparisonCells(c *result.Comparison) []string {
	if c == nil {
		return []string{"", "", "", "", ""}
	}
	return append([]string{csvText(c.Baseline), csvNumber(&c.Difference), csvNumber(c.SE)}, csvInterval(c.CI)...)
}

// valueCells has a scenario's swept values, and those of the parameters that scenarios set.
func valueCells(s *spec.Spec, scenario spec.Scenario) (cells []string) {
	for _, swept := range scenario.Swept {
		cells = append(cells, valueCell(swept.Value))
	}
	for _, path := range s.Varied() {
		cells = append(cells, valueCell(scenario.Parameters.At(path)))
	}
	return cells
}

func valueCell(value *tree.Node) string {
	switch {
	case value == nil:
		return ""
	case value.IsNumber():
		return value.String()
	default:
		return csvText(spec.SweptLabel(value))
	}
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
