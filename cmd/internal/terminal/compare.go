package terminal

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/internal/wording"
)

// WriteDifferences prints how the run in a second folder differs from that in a first: in the leading
// metrics, or in all.
func WriteDifferences(w io.Writer, found *experiments.Differences, first, second string, all bool) {
	shown := slices.DeleteFunc(slices.Clone(found.Differences), func(d experiments.Difference) bool {
		return !slices.Contains(found.Leading, d.Metric)
	})
	if all || len(shown) == 0 {
		shown = found.Differences
	}
	t := wording.Table{Columns: []wording.Column{
		{Title: "scenario"}, {Title: "policy"}, {Title: "metric"}, {Title: "first", Numeric: true},
		{Title: "second", Numeric: true}, {Title: "difference", Numeric: true}, {Title: "n", Numeric: true}, {},
	}}
	differing := 0
	for _, d := range shown {
		change := wording.Measure{Mean: d.Difference, CI: d.CI, Scale: math.Abs(d.First)}
		mean := func(x float64) string { return wording.Plain(x, 0) }
		if decimals, ok := change.Decimals(); ok {
			mean = func(x float64) string { return wording.Fixed(x, decimals) }
		}
		remark := ""
		if d.CI != nil && d.CI[0]*d.CI[1] > 0 && change.String() != "0" {
			remark = wording.Signed(cmp.Or(wording.Percent(d.Difference, d.First), "from 0"))
			differing++
		}
		t.Add(d.Scenario, d.Policy, d.Metric, mean(d.First), mean(d.Second), wording.Signed(change.String()),
			wording.Fixed(float64(d.N), 0), remark)
	}
	wording.Paragraph(w, "%s minus %s, paired by replication: the 95%% interval excludes 0 for %s of %s.",
		second, first, wording.Fixed(float64(differing), 0), wording.Count(len(shown), "difference", "differences"))
	if !found.SameSeed {
		wording.Paragraph(w, "The seeds differ, so pairing cancels no noise; one seed would give narrower intervals.")
	}
	fmt.Fprintln(w)
	t.Write(w)
	if hidden := len(found.Differences) - len(shown); hidden > 0 {
		fmt.Fprintln(w)
		wording.Paragraph(w, "--all shows %s more, in the other metrics.", wording.Fixed(float64(hidden), 0))
	}
}
