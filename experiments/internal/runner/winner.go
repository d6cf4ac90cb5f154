package runner

import (
	"cmp"
	"math"
	"slices"

	"github.com/plansim/plansim/analytics/stats"
	"github.com/plansim/plansim/experiments/internal/result"
)

// winner returns nil if there is nothing to choose between, or nothing to choose by.
func (t *tally) winner(policies []result.PolicyResult) *result.Winner {
	goal := t.point.Metrics[t.point.goal]
	if t.point.objective != nil {
		goal.Better = t.point.objective.Better
	}
	worse := 1.0 // the sign of a change for the worse
	if goal.Better == result.Higher {
		worse = -1
	}
	allowed, barred := t.rank(policies, worse)
	if goal.Better == "" || len(allowed) == 0 || len(allowed)+len(barred) < 2 {
		return nil
	}
	best, next := allowed[0], slices.Concat(allowed, barred)[1]
	lead, ok := compare(t.pairDifference(best, next))
	if !ok {
		return nil
	}
	lead.Metric, lead.Policy, lead.Baseline = goal.Name, policies[best].Name, policies[next].Name
	// The best was picked from the same data, so any of the pairs could have been the one tested.
	pairs := float64(len(allowed) * (len(allowed) - 1) / 2)
	winner := &result.Winner{Comparison: lead, Clear: true, Unopposed: len(allowed) == 1}
	for _, rival := range allowed[1:] {
		differences, sign := t.pairDifference(best, rival)
		low, high := differences.Interval(1 - (1-confidence)/pairs)
		winner.Clear = winner.Clear && max(worse*sign*low, worse*sign*high) < 0
	}
	return winner
}

// rank lists the policies that have a mean of the goal, the best first: those that may win, and
// those that break a constraint.
func (t *tally) rank(policies []result.PolicyResult, worse float64) (allowed, barred []int) {
	badness := func(j int) float64 { return worse * t.closed.samples[t.at(j, t.point.goal)].Mean() }
	for j, policy := range policies {
		switch {
		case math.IsNaN(badness(j)):
		case policy.Meets == result.No:
			barred = append(barred, j)
		default:
			allowed = append(allowed, j)
		}
	}
	byBadness := func(j, k int) int { return cmp.Compare(badness(j), badness(k)) }
	slices.SortStableFunc(allowed, byBadness)
	slices.SortStableFunc(barred, byBadness)
	return allowed, barred
}

// pairDifference returns a sample that, multiplied by the sign, is policy j minus policy k.
func (t *tally) pairDifference(j, k int) (differences *stats.Sample, sign float64) {
	return &t.closed.pairDifferences[max(j, k)][min(j, k)], float64(cmp.Compare(j, k))
}
