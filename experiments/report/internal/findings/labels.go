package findings

import (
	"cmp"
	"maps"
	"slices"

	"github.com/plansim/plansim/experiments"
)

// Labelled returns the results with the labels of their [report] table in place of the names of
// scenarios, policies and metrics. It changes nothing in r. Swept keys and series keep their names,
// and get their labels from the Report of what it returns.
func Labelled(r *experiments.Results) *experiments.Results {
	if r.Report == nil || len(r.Report.Labels) == 0 {
		return r
	}
	report := &experiments.Presentation{Labels: distinctLabels(r)}
	report.Charts = changed(r.Report.Charts, func(name *string) { *name = report.Label(*name) })
	labelled := *r
	labelled.Report = report
	labelled.Scenarios = changed(r.Scenarios, labeller{report}.scenario)
	labelled.Design = changedCopy(r.Design,
		func(d *experiments.DesignResult) { labeller{report}.design(d, r.Scenarios) })
	labelled.Optimum = changedCopy(r.Optimum, labeller{report}.optimum)
	return &labelled
}

// withQuotedPolicies returns labelled results as sentences need them: with each policy's name [quoted].
func withQuotedPolicies(r *experiments.Results) *experiments.Results {
	quotes := map[string]string{}
	for i := range r.Scenarios {
		for _, policy := range r.Scenarios[i].Policies {
			if name := quoted(policy.Name); name != policy.Name {
				quotes[policy.Name] = name
			}
		}
	}
	if len(quotes) == 0 {
		return r
	}
	result := *r
	result.Scenarios = changed(r.Scenarios, labeller{&experiments.Presentation{Labels: quotes}}.scenario)
	result.Report = &experiments.Presentation{Labels: maps.Clone(quotes)}
	if r.Report != nil {
		for name, label := range r.Report.Labels {
			result.Report.Labels[name] = cmp.Or(quotes[label], label)
		}
	}
	return &result
}

// distinctLabels adds the name to a label that two policies, or two metrics, would share.
func distinctLabels(r *experiments.Results) map[string]string {
	policies, metrics := map[string]bool{}, map[string]bool{}
	for i := range r.Scenarios {
		for _, policy := range r.Scenarios[i].Policies {
			policies[policy.Name] = true
		}
		for _, metric := range r.Scenarios[i].Metrics {
			metrics[metric.Name] = true
		}
	}
	labels := maps.Clone(r.Report.Labels)
	for _, names := range []map[string]bool{policies, metrics} {
		uses := map[string]int{}
		for name := range names {
			uses[r.Report.Label(name)]++
		}
		for name := range names {
			if label := r.Report.Label(name); uses[label] > 1 && label != name {
				labels[name] = label + " [" + name + "]"
			}
		}
	}
	return labels
}

// changed returns a copy of a list, with each item changed. Nil stays nil.
func changed[T any](items []T, change func(*T)) []T {
	items = slices.Clone(items)
	for i := range items {
		change(&items[i])
	}
	return items
}

// changedCopy is [changed] for what a pointer points to.
func changedCopy[T any](item *T, change func(*T)) *T {
	if item == nil {
		return nil
	}
	return &changed([]T{*item}, change)[0]
}

// withLabelledKeys copies a map only if some key has a label, since the estimates are most of the results.
func withLabelledKeys[T any](byName map[string]T, report *experiments.Presentation) map[string]T {
	for name := range byName {
		if report.Label(name) == name {
			continue
		}
		byLabel := make(map[string]T, len(byName))
		for name, value := range byName {
			byLabel[report.Label(name)] = value
		}
		return byLabel
	}
	return byName
}

// A labeller replaces names in shallow copies of results.
type labeller struct{ report *experiments.Presentation }

func (l labeller) replace(names ...*string) {
	for _, name := range names {
		*name = l.report.Label(*name)
	}
}

func (l labeller) scenario(s *experiments.ScenarioResult) {
	s.Name = cmp.Or(s.Label, s.Name)
	s.Metrics = changed(s.Metrics, l.metric)
	s.Policies = changed(s.Policies, l.policy)
	s.Comparisons = changed(s.Comparisons, l.comparison)
	s.Winner = changedCopy(s.Winner, func(w *experiments.Winner) { l.comparison(&w.Comparison) })
	s.Precision = changedCopy(s.Precision, func(p *experiments.Precision) { l.replace(&p.Metric) })
	s.Objective = changedCopy(s.Objective, func(o *experiments.Objective) {
		l.replace(&o.Metric)
		o.Constraints = changed(o.Constraints, func(c *experiments.Constraint) { l.replace(&c.Metric) })
	})
	s.Selection = changedCopy(s.Selection, func(chosen *experiments.Selection) {
		l.replace(&chosen.Metric, &chosen.Best)
		chosen.Eliminated = withLabelledKeys(chosen.Eliminated, l.report)
	})
}

func (l labeller) metric(m *experiments.Metric) {
	m.Cause = cmp.Or(l.report.Labels[m.Name], m.Cause)
	l.replace(&m.Name, &m.ShortfallOf)
}

func (l labeller) policy(p *experiments.PolicyResult) {
	l.replace(&p.Name)
	p.Metrics = withLabelledKeys(p.Metrics, l.report)
	p.Targets = changed(p.Targets, func(t *experiments.Target) { l.replace(&t.Metric) })
}

func (l labeller) comparison(c *experiments.Comparison) { l.replace(&c.Metric, &c.Policy, &c.Baseline) }

func (l labeller) design(d *experiments.DesignResult, scenarios []experiments.ScenarioResult) {
	scenarioLabels := map[string]string{}
	for _, s := range scenarios {
		scenarioLabels[s.Name] = cmp.Or(s.Label, s.Name)
	}
	output := func(of *experiments.DesignOutput, others ...*string) {
		of.Scenario = scenarioLabels[of.Scenario]
		l.replace(append(others, &of.Policy, &of.Metric)...)
	}
	d.Factors = changed(d.Factors, func(factor *string) { l.replace(factor) })
	d.Sensitivity = changed(d.Sensitivity, func(s *experiments.Sensitivity) { output(&s.Output, &s.Factor) })
	d.Pooled = changed(d.Pooled, func(p *experiments.Pooled) { output(&p.Output) })
	d.Curves = changed(d.Curves, func(c *experiments.FactorCurve) { output(&c.Output, &c.Factor) })
}

func (l labeller) optimum(o *experiments.Optimum) {
	point := func(p *experiments.SearchPoint) { p.Metrics = withLabelledKeys(p.Metrics, l.report) }
	o.Points, o.Front = changed(o.Points, point), changed(o.Front, point)
}
