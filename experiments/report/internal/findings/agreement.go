package findings

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/internal/wording"
)

// compared lists the estimates that have both a prediction and an outcome, and that keep accepts.
func compared(r *experiments.Results, keep func(experiments.Estimate) bool) (found []finding) {
	for _, s := range r.Scenarios {
		for _, policy := range s.Policies {
			for _, metric := range s.Metrics {
				if e := policy.Metrics[metric.Name]; e.Gap != nil && keep(e) {
					found = append(found, finding{e, s.Name, policy.Name, metric.Name})
				}
			}
		}
	}
	return found
}

func agreement(r *experiments.Results) string {
	judged, disagreed := r.Verdicts()
	exact := compared(r, func(e experiments.Estimate) bool { return e.Basis == experiments.Exact })
	unjudged := len(exact) - judged
	switch {
	case disagreed > 0:
		const mostNamed = 3
		var named []string
		for _, f := range exact {
			if f.Verdict == experiments.Disagrees {
				named = append(named, f.String())
			}
		}
		if len(named) > mostNamed {
			named = append(named[:mostNamed], fmt.Sprintf("and %d more", disagreed-mostNamed))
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

// inexactness names the prediction that was furthest off among those that claim no exactness.
func inexactness(r *experiments.Results) string {
	found := compared(r, func(e experiments.Estimate) bool {
		return e.Basis != experiments.Exact && *e.Analytic != 0
	})
	if len(found) == 0 {
		return ""
	}
	worst := slices.MaxFunc(found, func(a, b finding) int {
		return cmp.Compare(math.Abs(*a.Gap / *a.Analytic), math.Abs(*b.Gap / *b.Analytic))
	})
	return fmt.Sprintf("The outcome furthest from an approximate or assumed prediction is %v.", worst)
}

func exactPredictions(n int) string { return wording.Count(n, "exact prediction", "exact predictions") }
