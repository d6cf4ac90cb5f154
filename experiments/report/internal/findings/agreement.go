package findings

import (
	"cmp"
	"fmt"
	"iter"
	"math"
	"slices"
	"strings"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/internal/wording"
)

// compared yields a scenario's estimates of some metrics that have both a prediction and an outcome.
func compared(s *experiments.ScenarioResult, metrics []experiments.Metric) iter.Seq[finding] {
	return func(yield func(finding) bool) {
		for _, policy := range s.Policies {
			for _, metric := range metrics {
				e := policy.Metrics[metric.Name]
				if e.Gap != nil && !yield(finding{e, s.Name, policy.Name, metric.Name}) {
					return
				}
			}
		}
	}
}

func agreement(r *experiments.Results) string {
	const mostNamed = 3
	judged, disagreed := r.Verdicts()
	unjudged := 0
	if r.Abridged != nil {
		unjudged = r.Abridged.Unjudged
	}
	var named []string
	for i := range r.Scenarios {
		for f := range compared(&r.Scenarios[i], r.Scenarios[i].Metrics) {
			if f.Basis == experiments.Exact && f.Verdict == "" {
				unjudged++
			}
			if f.Verdict == experiments.Disagrees && len(named) < mostNamed {
				named = append(named, f.subject(r)+" ("+off(f.Estimate)+")")
			}
		}
	}
	switch {
	case disagreed > 0:
		if disagreed > mostNamed {
			named = append(named, fmt.Sprintf("and %d more", disagreed-mostNamed))
		}
		return fmt.Sprintf("Theory and simulation DISAGREE on %d of %s: %s.",
			disagreed, exactPredictions(judged), strings.Join(named, "; "))
	case unjudged > 0:
		return fmt.Sprintf("There are too few replications to judge %s.", exactPredictions(unjudged))
	case judged == 0:
		return "There is no exact prediction to hold the simulation against."
	case judged == 1:
		return "Theory and simulation agree on the one exact prediction."
	default:
		return fmt.Sprintf("Theory and simulation agree on all %s.", exactPredictions(judged))
	}
}

// inexactness names the prediction of a key metric that was furthest off, of those that claim no
// exactness and that lie outside the outcome's interval.
func inexactness(r *experiments.Results) string {
	var worst finding
	widest := 0.0
	for i := range r.Scenarios {
		for f := range compared(&r.Scenarios[i], KeyMetrics(&r.Scenarios[i])) {
			if f.Basis == experiments.Exact || *f.Analytic == 0 || isWithinNoise(f.Estimate) {
				continue
			}
			if slices.ContainsFunc(r.Scenarios[i].Metrics,
				func(m experiments.Metric) bool { return m.ShortfallOf == f.metric }) {
				continue // the findings account for it already
			}
			if share := math.Abs(*f.Gap / *f.Analytic); share > widest {
				worst, widest = f, share
			}
		}
	}
	if widest == 0 {
		return ""
	}
	return fmt.Sprintf("Furthest from an inexact prediction is %s: %s against the %s %s (%s).", worst.subject(r),
		Simulated(worst.Estimate), cmp.Or(worst.Basis, "predicted"), Predicted(worst.Estimate), off(worst.Estimate))
}

func isWithinNoise(e experiments.Estimate) bool {
	rounding := 1e-9 * math.Abs(*e.Analytic)
	return e.CI == nil || (e.CI[0]-rounding <= *e.Analytic && *e.Analytic <= e.CI[1]+rounding)
}

func exactPredictions(n int) string { return wording.Count(n, "exact prediction", "exact predictions") }
