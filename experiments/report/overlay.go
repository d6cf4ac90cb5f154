package report

import (
	"cmp"
	"slices"
	"strings"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/experiments/chart"
)

// The names by which a model's chart tells what happened from what a policy believed.
const (
	simulatedName = "simulated"
	assumedName   = string(experiments.Assumed)
)

// overlays puts on shared axes each chart of curves that several policies have.
func overlays(whole *experiments.ScenarioResult) (charts []chart.Chart) {
	s, note := plotted(whole)
	var titles []string
	for _, policy := range s.Policies {
		for _, c := range policy.Charts {
			if !isOverlayable(c) || slices.Contains(titles, c.Title) {
				continue
			}
			titles = append(titles, c.Title)
			if overlaid, count := overlay(c, s.Policies); count > 1 {
				overlaid.Caption = strings.TrimSpace(overlaid.Caption + note)
				charts = append(charts, overlaid)
			}
		}
	}
	return charts
}

// isOverlayable reports whether each panel is a curve, with at most one more beside it.
func isOverlayable(c chart.Chart) bool {
	return len(c.X.Names) == 0 && !slices.ContainsFunc(c.Panels, func(p chart.Panel) bool {
		return len(p.Bars) > 0 || p.Heat != nil || len(p.Y.Names) > 0 || len(p.Series) == 0 || len(p.Series) > 2
	})
}

// haveSameAxes reports whether two charts are the same picture of different policies.
func haveSameAxes(a, b chart.Chart) bool {
	return a.Title == b.Title && a.X.Label == b.X.Label &&
		slices.EqualFunc(a.Panels, b.Panels, func(p, q chart.Panel) bool { return p.Y.Label == q.Y.Label })
}

// overlay joins the policies' charts that are like the first, and counts them. It keeps the marks and
// the caption's sentences that all have.
func overlay(first chart.Chart, policies []experiments.PolicyResult) (overlaid chart.Chart, count int) {
	overlaid = first
	overlaid.Panels = slices.Clone(first.Panels)
	for i := range overlaid.Panels {
		overlaid.Panels[i].Series = nil
	}
	sentences, anyAssumed := sentencesOf(first.Caption), false
	for _, policy := range policies {
		// Each policy has a series, if only an empty one, so that it looks the same in all charts.
		overlaid.Panels[0].Series = append(overlaid.Panels[0].Series, chart.Series{Name: policy.Name})
		index := slices.IndexFunc(policy.Charts,
			func(c chart.Chart) bool { return isOverlayable(c) && haveSameAxes(c, first) })
		if index < 0 {
			continue
		}
		count++
		own := policy.Charts[index]
		overlaid.Marks = common(overlaid.Marks, own.Marks)
		sentences = common(sentences, sentencesOf(own.Caption))
		for i, panel := range own.Panels {
			shared := &overlaid.Panels[i]
			shared.Levels = common(shared.Levels, panel.Levels)
			for _, series := range seriesOf(policy.Name, panel) {
				shared.Series = append(shared.Series, series)
				anyAssumed = anyAssumed || series.Variant == assumedName
			}
		}
	}
	if anyAssumed {
		sentences = append(sentences, "An assumed line is what a policy expects under its own beliefs.")
	}
	overlaid.Caption = cmp.Or(strings.Join(sentences, " "), "Each policy's own chart says what its line is.")
	return overlaid, count
}

// seriesOf names a panel's curves after their policy. The first is the policy's own, unless it is only
// assumed. Beside a simulated curve, theory's is left to the policy's own chart.
func seriesOf(policy string, panel chart.Panel) (all []chart.Series) {
	for i, series := range panel.Series {
		switch {
		case series.Name == assumedName:
			series.Variant = assumedName
		case i == 0:
		case panel.Series[0].Name == simulatedName:
			continue
		case series.Style != chart.Predicted:
			series.Variant = series.Name
		}
		series.Name = policy
		all = append(all, series)
	}
	return all
}

func sentencesOf(caption string) (sentences []string) {
	for sentence := range strings.SplitAfterSeq(caption, ". ") {
		sentences = append(sentences, strings.TrimSpace(sentence))
	}
	return sentences
}

// common returns the items of a that b has too.
func common[T comparable](a, b []T) []T {
	return slices.DeleteFunc(slices.Clone(a), func(item T) bool { return !slices.Contains(b, item) })
}
