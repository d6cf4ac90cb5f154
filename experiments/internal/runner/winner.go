package runner

import (
	"cmp"
	"slices"

	"github.com/plansim/plansim/analytics/stats"
	"github.com/plansim/plansim/experiments/internal/result"
)

// winner returns nil if there is nothing to choose between, or nothing to choose by.
func (t *tally) winner(policies []result.PolicyResult) *result.Winner {
	goal := t.point.Metrics[0]
	if len(policies) < 2 || goal.Better == "" {
		return nil
	}
	worse := 1.0 // the sign of a change for the worse
	if goal.Better == result.Higher {
		worse = -1
	}
	ranking := make([]int, len(policies))
	for j := range ranking {
		ranking[j] = j
	}
	slices.SortStableFunc(ranking, func(j, k int) int {
		return cmp.Compare(worse*t.closed.samples[t.at(j, 0)].Mean(), worse*t.closed.samples[t.at(k, 0)].Mean())
	})
	best := ranking[0]
	lead, ok := compare(t.pairDifference(best, ranking[1]))
	if !ok {
		return nil
	}
	lead.Metric, lead.Policy, lead.Baseline = goal.Name, policies[best].Name, policies[ranking[1]].Name
	// The best was picked from the same data, so any of the pairs could have been the one tested.
	pairs := float64(len(policies) * (len(policies) - 1) / 2)
	winner := &result.Winner{Comparison: lead, Clear: true}
	for _, rival := range ranking[1:] {
		differences, sign := t.pairDifference(best, rival)
		low, high := differences.Interval(1 - (1-confidence)/pairs)
		winner.Clear = winner.Clear && max(worse*sign*low, worse*sign*high) < 0
	}
	return winner
}

// pairDifference returns a sample that, multiplied by the sign, is policy j minus policy k.
func (t *tally) pairDifference(j, k int) (differences *stats.Sample, sign float64) {
	return &t.closed.pairDifferences[max(j, k)][min(j, k)], float64(cmp.Compare(j, k))
}
