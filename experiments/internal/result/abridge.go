package result

import (
	"math"
	"slices"

	"github.com/plansim/plansim/policies"
)

const (
	// WholeBytes is about how much memory of scenarios an Abridger keeps whole.
	WholeBytes = 16 << 20
	// leastWhole is how many it keeps whole in any case, since a report shows them.
	leastWhole = 12
	// mostDisagreeing bounds the estimates that it keeps only because they disagree.
	mostDisagreeing = 100
)

// An Abridgement says what results leave out to save memory.
type Abridgement struct {
	// From is the position of the first scenario that is abridged. Those from there on have only the
	// means of their leading metrics, and of their plans only the advice.
	From int `json:"from"`
	// The exact predictions among the estimates that are left out, by their verdict.
	Agreed    int `json:"agreed"`
	Disagreed int `json:"disagreed"`
	Unjudged  int `json:"unjudged"`
}

// An Abridger gathers scenarios. Once they take much memory, it keeps of each further one only what
// the findings and a summary need.
type Abridger struct {
	Results *Results

	size        int // of the whole scenarios
	disagreeing int
	furthest    float64 // the largest gap from an inexact prediction, as a share of it
}

// Add appends a scenario to the results, and leaves the original alone.
func (a *Abridger) Add(scenario *ScenarioResult) {
	r := a.Results
	if r.Abridged == nil && (a.size <= WholeBytes || len(r.Scenarios) < leastWhole) {
		a.size += SizeOf(scenario)
		r.Scenarios = append(r.Scenarios, *scenario)
		return
	}
	if r.Abridged == nil {
		r.Abridged = &Abridgement{From: len(r.Scenarios)}
	}
	r.Scenarios = append(r.Scenarios, a.abridge(scenario))
}

func (a *Abridger) abridge(whole *ScenarioResult) ScenarioResult {
	s := *whole
	s.Parameters, s.Metrics, s.Policies, s.Comparisons = nil, nil, nil, nil
	leading := a.leadingMetrics(whole)
	for m, metric := range whole.Metrics {
		// A caveat is about a winner, and so needs a rival.
		isLeading := m == 0 || slices.Contains(leading, metric.Name) || (metric.Caveat && len(whole.Policies) > 1)
		if a.standsOut(whole, metric.Name) || isLeading {
			s.Metrics = append(s.Metrics, metric)
		} else {
			a.countVerdicts(whole, metric.Name)
		}
	}
	goal := ""
	if whole.Objective != nil {
		goal = whole.Objective.Metric
	} else if len(whole.Metrics) > 0 { // a damaged file may have none
		goal = whole.Metrics[0].Name
	}
	for _, c := range whole.Comparisons {
		if c.Metric == goal || (whole.Selection != nil && c.Metric == whole.Selection.Metric) {
			s.Comparisons = append(s.Comparisons, c)
		}
	}
	for _, policy := range whole.Policies {
		short := PolicyResult{
			Name: policy.Name, Kind: policy.Kind, Advice: policy.Advice, Warnings: policy.Warnings,
			Meets: policy.Meets, Targets: policy.Targets, Metrics: make(map[string]Estimate, len(s.Metrics)),
		}
		for _, metric := range s.Metrics {
			if e, ok := policy.Metrics[metric.Name]; ok {
				e.Quantiles, e.Distribution, e.Curve = nil, nil, nil
				short.Metrics[metric.Name] = e
			}
		}
		s.Policies = append(s.Policies, short)
	}
	return s
}

// leadingMetrics lists those that the file or a policy has asked about.
func (a *Abridger) leadingMetrics(s *ScenarioResult) (names []string) {
	if s.Objective != nil {
		names = append(names, s.Objective.Metric)
		for _, constraint := range s.Objective.Constraints {
			names = append(names, constraint.Metric)
		}
	}
	for _, policy := range s.Policies {
		for _, target := range policy.Targets {
			names = append(names, target.Metric)
		}
	}
	if s.Selection != nil {
		names = append(names, s.Selection.Metric)
	}
	if s.Precision != nil {
		names = append(names, s.Precision.Metric)
	}
	if a.Results.Report != nil {
		names = append(names, a.Results.Report.Charts...)
	}
	return names
}

// standsOut reports whether the findings may name an estimate of a metric: one of the first that
// disagree, or the furthest so far from an inexact prediction.
func (a *Abridger) standsOut(s *ScenarioResult, metric string) (found bool) {
	for j := range s.Policies {
		switch e := s.Policies[j].Metrics[metric]; {
		case e.Verdict == Disagrees && a.disagreeing < mostDisagreeing:
			a.disagreeing++
			found = true
		case e.Gap == nil || e.Analytic == nil || *e.Analytic == 0 || e.Basis == policies.Exact:
		case math.Abs(*e.Gap / *e.Analytic) > a.furthest:
			a.furthest = math.Abs(*e.Gap / *e.Analytic)
			found = true
		}
	}
	return found
}

func (a *Abridger) countVerdicts(s *ScenarioResult, metric string) {
	left := a.Results.Abridged
	for j := range s.Policies {
		switch e := s.Policies[j].Metrics[metric]; {
		case e.Verdict == Agrees:
			left.Agreed++
		case e.Verdict == Disagrees:
			left.Disagreed++
		case e.Gap != nil && e.Basis == policies.Exact:
			left.Unjudged++
		}
	}
}
