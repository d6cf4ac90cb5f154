package report

import (
	"slices"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/experiments/chart"
	"github.com/plansim/plansim/experiments/report/internal/findings"
)

const (
	mostPolicies    = 20
	usualCharted    = 4  // metrics with charts, unless the objective or [report] has more
	mostCharted     = 24 // metrics with charts
	mostSeriesShown = 6
)

// A scenarioSection fills the section of one scenario.
type scenarioSection struct {
	*section
	scenario *experiments.ScenarioResult // with no more than mostPolicies
	// inFull says that it has the plans' tables and the folded charts.
	inFull bool
}

// addScenario gives the scenario at an index its section, and names its charts' files after the prefix.
func (p *page) addScenario(index int, prefix string) {
	whole := &p.Scenarios[index]
	out := scenarioSection{
		section:  p.addSection(whole.Name, prefix),
		scenario: shortlist(whole, mostPolicies),
		inFull:   index == 0 || len(p.Scenarios) <= mostInFull,
	}
	out.Folded = len(p.Scenarios) > mostInFull
	if len(p.Scenarios) == 1 {
		out.Title = "Results"
	}
	if p.Design != nil {
		out.Title, out.Folded = out.Title+", at the file's own values", true
	}
	if len(p.Scenarios) > 1 || p.Design != nil {
		alone := *p.Results
		alone.Design, alone.Optimum = nil, nil
		alone.Scenarios, alone.Abridged = p.Scenarios[index:index+1], nil
		out.Findings = findings.Sentences(&alone)
	}
	if whole.Selection != nil {
		out.Findings = append(out.Findings,
			"A policy that lost was simulated no more, so a difference is over the replications that both had.")
	}
	if len(whole.Policies) > mostPolicies {
		out.omit("Of the %d policies, only the first and the best %d are shown.", len(whole.Policies), mostPolicies-1)
	}
	out.addTables()
	out.addAnswer()
	out.addPoliciesAtWork()
	if out.inFull {
		out.addComparisons()
		out.foldTables("The plans", planTables(out.scenario)...)
	}
}

func (out scenarioSection) addTables() {
	s := out.scenario
	for _, policy := range s.Policies {
		if policy.Advice != "" {
			out.Advice = append(out.Advice, [2]string{policy.Name, policy.Advice})
		}
	}
	brief, all := findings.BriefMetrics(out.page.Results, s), findings.AllMetrics(s)
	out.showTables(findings.Estimates(s, brief))
	out.showTables(findings.ShortfallTables(s)...)
	if len(all) > len(brief) {
		out.foldTables("All metrics", findings.Estimates(s, all))
	}
	out.foldTables("How much single projects vary", findings.Spread(s)...)
}

// chosenMetrics returns those that [report] wants charts of, and whether it has a list.
func chosenMetrics(r *experiments.Results, s *experiments.ScenarioResult) ([]experiments.Metric, bool) {
	if r.Report == nil || r.Report.Charts == nil {
		return nil, false
	}
	return findings.Named(s, r.Report.Charts), true
}

// chartedMetrics lists the metrics that get charts. The first is the one to lead with.
func (s *section) chartedMetrics(scenario *experiments.ScenarioResult) []experiments.Metric {
	metrics, chosen := chosenMetrics(s.page.Results, scenario)
	if !chosen {
		return findings.Extended(findings.KeyMetrics(scenario), findings.OverallMetrics(scenario), usualCharted)
	}
	if len(metrics) > mostCharted {
		s.omit("Of the %d metrics in report.charts, only the first %d have charts.", len(metrics), mostCharted)
	}
	return metrics[:min(len(metrics), mostCharted)]
}

// addAnswer shows the chart that best makes the scenario's point, those that the file asks for, and the series.
func (out scenarioSection) addAnswer() {
	s, overTime := out.scenario, seriesCharts(out.scenario, out.page.Report)
	metrics := out.chartedMetrics(s)
	_, chosen := chosenMetrics(out.page.Results, s)
	if len(metrics) > 0 {
		candidates := []chart.Chart{shortfallsChart(s, metrics[0]), tradeOffChart(s, metrics[0])}
		if len(s.Policies) == 1 { // whose mean alone is one dot
			if !chosen {
				candidates = append(candidates, agreementChart(s))
			}
			candidates = append(candidates, distributionChart(s, metrics[0]))
		}
		out.show(firstNotBlank(append(candidates, meansChart(s, metrics[0]))))
	}
	if chosen {
		out.show(chartsOf(s, metrics, meansChart)...)
	}
	shown := min(len(overTime), mostSeriesShown)
	out.show(overTime[:shown]...)
	if out.inFull {
		out.fold("More series over time", overTime[shown:]...)
	}
}

func firstNotBlank(charts []chart.Chart) chart.Chart {
	for _, c := range charts {
		if !isBlank(c) {
			return c
		}
	}
	return chart.Chart{}
}

// addPoliciesAtWork shows the models' own pictures: overlaid where they can be, and else those of one policy.
func (out scenarioSection) addPoliciesAtWork() {
	s := out.scenario
	overlaid := overlays(s)
	out.show(overlaid...)
	featured := s.Policy(findings.Best(s))
	for j := range s.Policies {
		if (featured == nil || len(featured.Charts) == 0) && len(s.Policies[j].Charts) > 0 {
			featured = &s.Policies[j]
		}
	}
	for j := range s.Policies {
		policy := &s.Policies[j]
		for _, c := range slices.Concat(waterfalls(s, policy), policy.Charts) {
			isOverlaid := slices.ContainsFunc(overlaid, func(o chart.Chart) bool { return o.Title == c.Title })
			c.Title = policy.Name + ": " + c.Title
			switch {
			case policy == featured && !isOverlaid:
				out.show(c)
			case out.inFull:
				out.fold("Each policy at work", c)
			}
		}
	}
}

// addComparisons folds the charts of each metric.
func (out scenarioSection) addComparisons() {
	s := out.scenario
	metrics := out.chartedMetrics(s)
	if len(metrics) == 0 {
		return
	}
	const means, spread = "Means, predictions and differences", "How much single projects vary"
	out.fold(means, meansChart(s, metrics[0]), differencesChart(s, metrics[0]), gapsChart(s, metrics[0]))
	for _, metric := range metrics[1:] {
		out.fold(means, meansChart(s, metric), differencesChart(s, metric))
	}
	out.fold(spread, chartsOf(s, metrics, distributionChart)...)
	if _, chosen := chosenMetrics(out.page.Results, s); !chosen {
		metrics = s.Metrics // few have a curve
	}
	out.fold(spread, chartsOf(s, metrics, likelihoodChart)...)
}

func chartsOf(s *experiments.ScenarioResult, metrics []experiments.Metric,
	draw func(*experiments.ScenarioResult, experiments.Metric) chart.Chart) (charts []chart.Chart) {
	for _, metric := range metrics {
		charts = append(charts, draw(s, metric))
	}
	return charts
}
