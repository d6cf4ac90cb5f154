package experiments

import (
	"cmp"
	"slices"

	"github.com/plansim/plansim/analytics/stats"
)

// winner returns nil if there is nothing to choose between, or nothing to choose by.
func (t *cellTally) winner(policies []PolicyResult) *Winner {
	goal := t.metrics[0]
	if len(policies) < 2 || goal.Better == "" {
		return nil
	}
	worse := 1.0 // the sign of a change for the worse
	if goal.Better == Higher {
		worse = -1
	}
	ranking := make([]int, len(policies))
	for j := range ranking {
		ranking[j] = j
	}
	slices.SortStableFunc(ranking, func(j, k int) int {
		return cmp.Compare(worse*t.samples[j*len(t.metrics)].Mean(), worse*t.samples[k*len(t.metrics)].Mean())
	})
	best := ranking[0]
	duel := func(rival int) (differences *stats.Sample, sign float64) {
		return &t.duels[max(best, rival)][min(best, rival)], float64(cmp.Compare(best, rival))
	}
	lead, ok := compare(duel(ranking[1]))
	if !ok {
		return nil
	}
	lead.Metric, lead.Policy, lead.Baseline = goal.Name, policies[best].Name, policies[ranking[1]].Name
	// The best was picked from the same data, so any of the pairs could have been the one tested.
	pairs := float64(len(policies) * (len(policies) - 1) / 2)
	return &Winner{Comparison: lead, Clear: !slices.ContainsFunc(ranking[1:], func(rival int) bool {
		differences, sign := duel(rival)
		low, high := differences.Interval(1 - (1-confidence)/pairs)
		return !(max(worse*sign*low, worse*sign*high) < 0)
	})}
}
