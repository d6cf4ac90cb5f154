package findings

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/internal/wording"
)

// outputTable begins a table whose rows are about outputs. Its columns for the scenario and the
// metric stay empty, and so are not shown, where they would not tell rows apart.
type outputTable struct {
	wording.Table
	showScenario, showMetric bool
}

func newOutputTable(r *experiments.Results, title string, showMetric bool, text string,
	numeric ...string) *outputTable {
	t := &outputTable{Table: wording.Table{Title: title}, showScenario: len(r.Scenarios) > 1, showMetric: showMetric}
	t.Columns = []wording.Column{{Title: "scenario"}, {Title: "metric"}, {Title: "policy"}, {Title: text}}
	for _, title := range numeric {
		t.Columns = append(t.Columns, wording.Column{Title: title, Numeric: true})
	}
	return t
}

func (t *outputTable) add(of experiments.DesignOutput, cells ...string) {
	if !t.showScenario {
		of.Scenario = ""
	}
	if !t.showMetric {
		of.Metric = ""
	}
	t.Add(append([]string{of.Scenario, of.Metric, of.Policy}, cells...)...)
}

func optionalPercent(share *float64) string {
	if share == nil {
		return ""
	}
	return wholePercent(*share)
}

// PooledTable has some outputs over all draws of the inputs. Goal names their metric, or is "" if they have several.
func PooledTable(r *experiments.Results, goal string, pooled []experiments.Pooled) wording.Table {
	title := fmt.Sprintf("%s over the inputs", cmp.Or(goal, "The other metrics"))
	t := newOutputTable(r, title, goal == "", "", "mean", "5%", "95%", "from inputs", "meets", "regret", "best")
	for _, p := range pooled {
		low, high := p.Quantiles["5"], p.Quantiles["95"]
		row := []string{
			"", wording.Measure{Mean: p.Mean, CI: p.CI}.String(),
			wording.Plain(low, (high-low)/20), wording.Plain(high, (high-low)/20),
			optionalPercent(p.InputShare), optionalPercent(p.MeetsShare), "", "",
		}
		if len(r.Scenarios[0].Policies) > 1 {
			row[6], row[7] = regret(p), optionalPercent(p.BestShare)
		}
		t.add(p.Output, row...)
	}
	return t.Table
}

// SensitivityTable ranks the factors within each output that keep accepts. Goal is as for [PooledTable].
func SensitivityTable(r *experiments.Results, goal string, keep func(experiments.DesignOutput) bool) wording.Table {
	title := fmt.Sprintf("What moves %s", cmp.Or(goal, "the other metrics"))
	t := newOutputTable(r, title, goal == "", "factor", "first-order index", "total index", "mu*", "mu", "sigma",
		"share alone")
	index := func(value float64, ci *[2]float64) string {
		return wording.Fixed(value, 3) + " ± " + wording.Fixed((ci[1]-ci[0])/2, 3)
	}
	weight := func(s experiments.Sensitivity) float64 { return *cmp.Or(s.Total, s.MuStar) }
	for rows := range slices.Chunk(slices.Clone(r.Design.Sensitivity), len(r.Design.Factors)) {
		if !keep(rows[0].Output) {
			continue
		}
		slices.SortStableFunc(rows, func(a, b experiments.Sensitivity) int { return cmp.Compare(weight(b), weight(a)) })
		decimals := wording.DecimalsFor(weight(rows[0])) + 1
		for _, s := range rows {
			if s.Total != nil {
				t.add(s.Output, s.Factor, index(*s.First, s.FirstCI), index(*s.Total, s.TotalCI), "", "", "", "")
				continue
			}
			size := wording.Fixed(*s.MuStar, decimals) + " ± " + wording.Fixed(2**s.MuStarSE, decimals)
			t.add(s.Output, s.Factor, "", "", size, wording.Fixed(*s.Mu, decimals), wording.Fixed(*s.Sigma, decimals),
				"")
		}
	}
	for _, curve := range r.Design.Curves {
		if r.Design.Sensitivity == nil && keep(curve.Output) && curve.Share != nil {
			t.add(curve.Output, curve.Factor, "", "", "", "", "", wording.Fixed(*curve.Share, 2))
		}
	}
	return t.Table
}
