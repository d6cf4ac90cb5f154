package findings

import (
	"regexp"
	"slices"
	"strings"

	"github.com/plansim/plansim/experiments"
)

// The bounds of a table that is shown unasked.
const (
	mostKeyMetrics = 8
	shortTable     = 12 // rows, of which none is worth holding back
)

// KeyMetrics lists the metrics that the answer rests on: the goal, then those that have a
// constraint or a target, then those that the findings speak of.
func KeyMetrics(s *experiments.ScenarioResult) []experiments.Metric {
	names := []string{Goal(s).Name}
	for _, constraint := range Constraints(s) {
		names = append(names, constraint.Metric)
	}
	for _, policy := range s.Policies {
		for _, target := range policy.Targets {
			names = append(names, target.Metric)
		}
	}
	if s.Precision != nil {
		names = append(names, s.Precision.Metric)
	}
	for _, metric := range s.Metrics {
		disagrees := anyEstimate(s, metric, func(e experiments.Estimate) bool {
			return e.Verdict == experiments.Disagrees
		})
		if disagrees || caveat(s, metric) != "" {
			names = append(names, metric.Name)
		}
	}
	metrics := Named(s, names)
	return metrics[:min(len(metrics), mostKeyMetrics)]
}

// BriefMetrics lists the metrics of the table that is shown unasked: the key ones and those that
// [report] names. Where no policies are compared, the overall metrics fill it up.
func BriefMetrics(r *experiments.Results, s *experiments.ScenarioResult) []experiments.Metric {
	metrics := KeyMetrics(s)
	if r.Report != nil {
		metrics = Extended(metrics, Named(s, r.Report.Charts), len(s.Metrics))
	}
	if r.Replications > 0 && len(s.Policies) > 1 {
		return metrics
	}
	if all := AllMetrics(s); len(all)*len(s.Policies) <= shortTable {
		return all
	}
	metrics = slices.DeleteFunc(metrics, func(m experiments.Metric) bool { return !anyEstimate(s, m, hasValue) })
	return Extended(metrics, OverallMetrics(s), mostKeyMetrics)
}

// OverallMetrics leaves out of [ShownMetrics] those of one part of the system, such as "fix.wait",
// and the parts of a shortfall.
func OverallMetrics(s *experiments.ScenarioResult) []experiments.Metric {
	return slices.DeleteFunc(ShownMetrics(s), func(m experiments.Metric) bool {
		return ofPart.MatchString(m.Name) || m.ShortfallOf != ""
	})
}

var ofPart = regexp.MustCompile(`\.\w+$`)

// AllMetrics lists the key metrics, and then all others that are worth showing.
func AllMetrics(s *experiments.ScenarioResult) []experiments.Metric {
	key := slices.DeleteFunc(KeyMetrics(s), func(m experiments.Metric) bool { return !anyEstimate(s, m, hasValue) })
	return Extended(key, ShownMetrics(s), len(s.Metrics))
}

// Named returns the scenario's metrics of those names, each once. The goal has the objective's direction.
func Named(s *experiments.ScenarioResult, names []string) (metrics []experiments.Metric) {
	for _, name := range names {
		metric := metricNamed(s, name)
		if name == Goal(s).Name {
			metric = Goal(s)
		}
		if hasMetric(s.Metrics, name) && !hasMetric(metrics, name) {
			metrics = append(metrics, metric)
		}
	}
	return metrics
}

// Extended appends those of some more metrics that a list lacks, until it has the most.
func Extended(metrics, more []experiments.Metric, most int) []experiments.Metric {
	for _, metric := range more {
		if len(metrics) < most && !hasMetric(metrics, metric.Name) {
			metrics = append(metrics, metric)
		}
	}
	return metrics
}

func hasMetric(metrics []experiments.Metric, name string) bool {
	return slices.ContainsFunc(metrics, func(m experiments.Metric) bool { return m.Name == name })
}

// ShownMetrics leaves out the metrics that have no value, and the minor ones that are 0 for every policy.
func ShownMetrics(s *experiments.ScenarioResult) []experiments.Metric {
	return slices.DeleteFunc(slices.Clone(s.Metrics), func(m experiments.Metric) bool {
		return !anyEstimate(s, m, hasValue) || (m.Minor && !anyEstimate(s, m, isNonZero))
	})
}

func anyEstimate(s *experiments.ScenarioResult, metric experiments.Metric, is func(experiments.Estimate) bool) bool {
	for i := range s.Policies {
		if is(s.Policies[i].Metrics[metric.Name]) {
			return true
		}
	}
	return false
}

func hasValue(e experiments.Estimate) bool { return e.Mean != nil || e.Analytic != nil }

func isNonZero(e experiments.Estimate) bool {
	isSomething := func(x *float64) bool { return x != nil && *x != 0 }
	return isSomething(e.Analytic) || isSomething(e.Mean) || (e.CI != nil && *e.CI != [2]float64{})
}

// WithUnit names a metric as in "cost (hours)". A label that ends in brackets is taken to have its unit.
func WithUnit(metric experiments.Metric) string {
	if metric.Unit == "" || strings.HasSuffix(metric.Name, ")") {
		return metric.Name
	}
	return metric.Name + " (" + metric.Unit + ")"
}
