package runner

import (
	"slices"

	"github.com/plansim/plansim/analytics/stats"
	"github.com/plansim/plansim/experiments/internal/result"
)

// A tally gathers one point's rounds.
type tally struct {
	point      *SolvedPoint
	closed     sums // of the blocks that are complete
	open       sums // of the block that is not
	rounds     int
	histograms histograms
	summer     *blockSummer // its counts are not yet among the histograms
}

func newTally(point *SolvedPoint) *tally {
	t := &tally{point: point}
	t.closed.reset(point)
	t.open.reset(point)
	t.histograms = histograms{make([]*stats.Quantiles, len(t.closed.samples)), newCurves(point.Point)}
	for i := range t.histograms.quantiles {
		if !point.Metrics[i%len(point.Metrics)].YesNo {
			t.histograms.quantiles[i] = &stats.Quantiles{}
		}
	}
	return t
}

// at is the position of one policy's metric in a round.
func (t *tally) at(policy, metric int) int { return policy*len(t.point.Metrics) + metric }

func (t *tally) add(values []float64) {
	t.open.add(values)
	t.histograms.add(values)
	t.rounds++
	if t.rounds%blockRounds == 0 {
		t.closeBlock()
	}
}

func (t *tally) closeBlock() {
	t.closed.merge(&t.open)
	clear(t.open.all)
}

// sample returns all rounds so far of one policy's metric.
func (t *tally) sample(policy, metric int) *stats.Sample {
	sample := t.closed.samples[t.at(policy, metric)]
	sample.Merge(&t.open.samples[t.at(policy, metric)])
	return &sample
}

// newSummer needs the workers to be done with the last one.
func (t *tally) newSummer() *blockSummer {
	t.mergeSummer()
	t.summer = &blockSummer{
		point:    t.point,
		blanks:   blanksOf(t.histograms.quantiles),
		unbinned: histograms{slices.Clone(t.histograms.quantiles), make([]*curveCounts, len(t.point.Metrics))},
	}
	for i, blank := range t.summer.blanks {
		if blank != nil {
			t.summer.unbinned.quantiles[i] = nil
		}
	}
	return t.summer
}

// addBlock is add for a whole block that a worker has summed.
func (t *tally) addBlock(block []float64, sums *sums) {
	t.closed.merge(sums)
	t.summer.unbinned.add(block)
	t.rounds += blockRounds
}

func (t *tally) mergeSummer() {
	if t.summer == nil {
		return
	}
	for _, h := range t.summer.idle {
		t.histograms.merge(h)
	}
	t.summer = nil
}

// conclude adds the estimates and the comparisons to a scenario's results.
func (t *tally) conclude(scenario *result.ScenarioResult, alpha float64) {
	t.closeBlock()
	t.mergeSummer()
	scenario.Comparisons = []result.Comparison{}
	for j := range scenario.Policies {
		policy := &scenario.Policies[j]
		t.estimate(policy, j, alpha)
		for i, target := range policy.Targets {
			policy.Targets[i].Meets = t.meets(j, target.Constraint)
		}
		if t.point.objective != nil {
			policy.Meets = t.meets(j, t.point.objective.Constraints...)
		}
		for m, metric := range t.point.Metrics {
			differences := &t.closed.differences[t.at(j, m)]
			if differences.N() == 0 {
				continue
			}
			if c, ok := compare(differences, 1); ok {
				c.Metric, c.Policy, c.Baseline = metric.Name, policy.Name, scenario.Policies[0].Name
				scenario.Comparisons = append(scenario.Comparisons, c)
			}
		}
	}
}
