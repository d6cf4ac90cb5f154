package report

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/experiments/chart"
	"github.com/plansim/plansim/policies"
)

// madeUp returns one scenario, in which the policies a and b have the given means of each metric.
func madeUp(metrics []experiments.Metric, a, b []float64) *experiments.Results {
	s := experiments.ScenarioResult{Name: "base", Metrics: metrics}
	for i, means := range [][]float64{a, b} {
		policy := experiments.PolicyResult{Name: "ab"[i : i+1], Metrics: map[string]experiments.Estimate{}}
		for m, mean := range means {
			ci := &[2]float64{mean - 10, mean + 10}
			policy.Metrics[metrics[m].Name] = experiments.Estimate{Mean: &mean, CI: ci, N: 9}
		}
		s.Policies = append(s.Policies, policy)
	}
	return &experiments.Results{Format: 1, Replications: 9, Scenarios: []experiments.ScenarioResult{s}}
}

func costAndWait() *experiments.Results {
	metrics := []experiments.Metric{{Name: "cost", Better: experiments.Lower}, {Name: "wait"}, {Name: "fix.wait"}}
	return madeUp(metrics, []float64{100, 80, 1}, []float64{200, 20, 2})
}

func pageOf(t *testing.T, r *experiments.Results) *page {
	t.Helper()
	p, err := newPage(t.TempDir(), r)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func (p *page) fileNames() (names []string) {
	for _, f := range p.figures {
		names = append(names, f.File)
	}
	return names
}

func (p *page) figure(t *testing.T, file string) *figure {
	t.Helper()
	index := slices.Index(p.fileNames(), file)
	if index < 0 {
		t.Fatalf("%s is not among %q", file, p.fileNames())
	}
	return p.figures[index]
}

// drawn lists a panel's series that have points, as "name/variant: first y".
func drawn(panel chart.Panel) string {
	var all []string
	for _, s := range panel.Series {
		if len(s.Points) > 0 {
			all = append(all, fmt.Sprintf("%s/%s: %v", s.Name, s.Variant, s.Points[0].Y))
		}
	}
	return strings.Join(all, "; ")
}

func TestABrokenConstraintLeadsThePage(t *testing.T) {
	r := costAndWait()
	if lead := pageOf(t, r).Lead; lead.File != "base_mean-cost" || lead.Number != 1 {
		t.Errorf("without a constraint, the lead is %s", lead.File)
	}
	s := &r.Scenarios[0]
	s.Objective = &experiments.Objective{
		Metric: "cost", Constraints: []policies.Constraint{policies.AtMost("wait", 50)},
	}
	s.Policies[0].Meets, s.Policies[1].Meets = experiments.No, experiments.Yes
	lead := pageOf(t, r).Lead
	limit := chart.Mark{At: 50, Label: "wait ≤ 50", Shaded: chart.Above}
	if a := lead.Panels[0].Series[0].Points[0]; a.X != 80 || a.Y != 100 || !slices.Contains(lead.Marks, limit) {
		t.Errorf("the lead is %+v", lead.Chart)
	}
	s.Policies[0].Meets = experiments.Yes
	for limit, want := range map[float64]string{100: "base_mean-cost-against-wait", 1000: "base_mean-cost"} {
		s.Objective.Constraints[0].Limit = limit
		if got := pageOf(t, r).Lead.File; got != want {
			t.Errorf("with waits of 20 and 80 and a limit of %v, the lead is %s", limit, got)
		}
	}
}

func TestOnePolicyLeadsWithItsExactPredictions(t *testing.T) {
	r := costAndWait()
	s := &r.Scenarios[0]
	s.Policies = s.Policies[:1]
	for metric, predicted := range map[string]float64{"cost": 80, "wait": 100} {
		e := s.Policies[0].Metrics[metric]
		e.Analytic, e.Basis = &predicted, experiments.Exact
		s.Policies[0].Metrics[metric] = e
	}
	points := pageOf(t, r).Lead.Panels[0].Series[0].Points
	if len(points) != 2 || points[0].X != 0.25 || *points[1].XInterval != [2]float64{-0.3, -0.1} {
		t.Errorf("the gaps are %+v", points)
	}
}

func TestTheFileChoosesTheChartsAndLabelsKeepTheirFiles(t *testing.T) {
	r := costAndWait()
	unlabelled := pageOf(t, r).fileNames()
	want := []string{"base_mean-cost", "base_difference-in-cost", "base_mean-wait", "base_difference-in-wait"}
	if !slices.Equal(unlabelled, want) {
		t.Errorf("unasked, it draws %q", unlabelled)
	}
	r.Report = &experiments.Presentation{Labels: map[string]string{"cost": "Cost (€)", "wait": "e", "a": "Me"}}
	p := pageOf(t, r)
	if !slices.Equal(p.fileNames(), unlabelled) || p.Lead.X.Label != "Cost (€)" || p.Lead.Panels[0].Y.Names[0] != "Me" {
		t.Errorf("with labels, it draws %q and leads with %+v", p.fileNames(), p.Lead.Chart)
	}
	r.Report.Charts = []string{"fix.wait"}
	want = []string{"base_mean-fix-wait", "base_difference-in-fix-wait"}
	if got := pageOf(t, r).fileNames(); !slices.Equal(got, want) {
		t.Errorf("asked for one metric, it draws %q", got)
	}
	r.Report.Charts = []string{}
	if p := pageOf(t, r); p.Lead != nil || p.figures != nil {
		t.Errorf("asked for none, it draws %q", p.fileNames())
	}
}

func TestAnOverlayHasWhatHappenedAndLabelsWhatIsAssumed(t *testing.T) {
	curve := func(name string, y float64) chart.Series {
		return chart.Series{Name: name, Points: []chart.Point{{Y: y}}}
	}
	stock := func(caption string, own float64, series ...chart.Series) []chart.Chart {
		marks := []chart.Mark{{At: 9, Label: "deadline"}, {At: own}}
		return []chart.Chart{{Title: "Stock", Caption: caption, Marks: marks, Panels: []chart.Panel{{Series: series}}}}
	}
	r := costAndWait()
	a, b := &r.Scenarios[0].Policies[0], &r.Scenarios[0].Policies[1]
	a.Charts = stock("By week. It is exact.", 1, curve("", 1))
	for second, want := range map[string]string{"assumed": "a/: 1; b/: 2; b/assumed: 3", "in theory": "a/: 1; b/: 2"} {
		b.Charts = stock("By week. It is not.", 2, curve("simulated", 2), curve(second, 3))
		overlaid := pageOf(t, r).figure(t, "base_stock")
		if got := drawn(overlaid.Panels[0]); got != want || len(overlaid.Marks) != 1 {
			t.Errorf("got %s and the marks %v, want %s", got, overlaid.Marks, want)
		}
		if !strings.HasPrefix(overlaid.Caption, "By week.") || strings.Contains(overlaid.Caption, "It is") {
			t.Errorf("the caption is %q", overlaid.Caption)
		}
	}
	b.Charts[0].X.Label = "another axis"
	names := pageOf(t, r).fileNames()
	if slices.Contains(names, "base_stock") || !slices.Contains(names, "base_b-stock") {
		t.Errorf("with different axes, it draws %q", names)
	}
}

func TestASeriesHasItsBandAndItsTheory(t *testing.T) {
	const n, peakAt = 5000, 1234
	series := experiments.TimeSeries{N: 9, Unit: "bugs", TimeUnit: "days", Basis: experiments.Exact}
	for i := range n {
		series.Time = append(series.Time, float64(i)/2)
		series.Mean, series.Analytic = append(series.Mean, 5), append(series.Analytic, 6)
		series.Q5, series.Q95 = append(series.Q5, 1), append(series.Q95, float64(10+i))
	}
	series.Mean[peakAt] = 99
	r := costAndWait()
	r.Scenarios[0].Policies[0].Series = map[string]experiments.TimeSeries{"open": series}
	series.Basis = experiments.Assumed
	r.Scenarios[0].Policies[1].Series = map[string]experiments.TimeSeries{"open": series}

	f := pageOf(t, r).figure(t, "base_open-over-time")
	panel := f.Panels[0]
	if got := drawn(panel); got != "a/: 5; a/: 6; b/: 5; b/assumed: 6" || panel.Series[1].Style != chart.Predicted {
		t.Errorf("it draws %s", got)
	}
	points := panel.Series[0].Points
	keepsPeak := slices.ContainsFunc(points, func(p chart.Point) bool {
		return p.X == peakAt/2 && p.Y == 99 && *p.YInterval == [2]float64{1, 10 + peakAt}
	})
	if !keepsPeak || len(points) > chart.MostPoints || f.X.Label != "time (days)" || panel.Y.Label != "open (bugs)" {
		t.Errorf("%d points, with the peak: %v; axes %q and %q", len(points), keepsPeak, f.X.Label, panel.Y.Label)
	}
}

func TestAShortfallRunsFromThePromiseToTheOutcome(t *testing.T) {
	for better, promised := range map[experiments.Direction]float64{experiments.Higher: 1300, experiments.Lower: 700} {
		r := madeUp([]experiments.Metric{
			{Name: "value", Better: better}, {Name: "x", ShortfallOf: "value", Cause: "slips"},
			{Name: "y", ShortfallOf: "value", Cause: "luck"}, {Name: "z", ShortfallOf: "value", Cause: "bugs"},
		}, []float64{1000, 100, -50, 250}, []float64{500, 0, 0, 0})
		p := pageOf(t, r)
		for _, f := range []*figure{p.Lead, p.figure(t, "base_a-waterfall-of-value")} {
			at := promised
			for _, bar := range f.Panels[0].Bars {
				if f == p.Lead && bar.Row > 0 {
					continue
				}
				if bar.From != at {
					t.Errorf("%s: %+v does not start at %v", f.Title, bar, at)
				}
				at = bar.To
			}
			if at != 1000 {
				t.Errorf("%s ends at %v", f.Title, at)
			}
		}
		told := strings.Join(p.Findings, " ")
		if !strings.Contains(told, "got 1,000. It lost 250 to bugs and 100 to slips, and won back 50 on luck.") {
			t.Errorf("the findings are %s", told)
		}
	}
}
