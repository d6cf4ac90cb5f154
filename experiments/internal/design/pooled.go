package design

import (
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/stat"

	"github.com/plansim/plansim/analytics/stats"
	"github.com/plansim/plansim/experiments/internal/result"
	"github.com/plansim/plansim/policies"
)

func (o *output) knownMeans() []float64 { return slices.DeleteFunc(slices.Clone(o.means), math.IsNaN) }

// inputVariance is that of the points' true means: the variance of their estimates, less the noise in those.
func (o *output) inputVariance() float64 {
	variance := stat.Variance(o.knownMeans(), nil)
	if o.noise.N() > 0 {
		variance -= o.noise.Mean()
	}
	return max(variance, 0)
}

func (o *output) pool(of result.Output, metric result.Metric) result.Pooled {
	means := o.knownMeans()
	slices.Sort(means)
	pooled := result.Pooled{
		Output: of, Points: len(means), Basis: o.basis, Mean: o.groupMeans.Mean(), CI: intervalOf(&o.groupMeans),
		Quantiles: map[string]float64{},
	}
	if ci := pooled.CI; ci != nil && metric.YesNo {
		ci[0], ci[1] = max(ci[0], 0), min(ci[1], 1)
	}
	for _, percent := range []int{5, 25, 50, 75, 95} {
		pooled.Quantiles[strconv.Itoa(percent)] = stat.Quantile(float64(percent)/100, stat.Empirical, means, nil)
	}
	if o.within.N() > 1 && means[0] < means[len(means)-1] {
		inputs := o.inputVariance()
		pooled.InputShare = new(inputs / (inputs + o.within.Mean()))
	}
	return pooled
}

// intervalOf returns nil for too small a sample.
func intervalOf(sample *stats.Sample) *[2]float64 {
	if sample.N() < 2 {
		return nil
	}
	low, high := sample.Interval(confidence)
	return &[2]float64{low, high}
}

// A choice says how one policy fares against the others, point by point.
type choice struct {
	regrets      []float64    // by point
	groupRegrets stats.Sample // their means by group
	best, meets  stats.Sample // by point, as shares
}

// compare finds the best policy at each point of a group, among those whose means meet the constraints.
func (a *Analysis) compare(points [][]Summary) {
	objective, width := a.subject.Objective, len(a.subject.Metrics)
	sign := 1.0
	if objective.Better == result.Higher {
		sign = -1
	}
	inGroup := make([]stats.Sample, len(a.choices))
	losses, meets := make([]float64, len(a.choices)), make([]bool, len(a.choices))
	for _, summaries := range points {
		for policy := range a.choices {
			own := summaries[policy*width:][:width]
			losses[policy], meets[policy] = sign*own[a.goal].Mean, a.meets(own)
			if len(objective.Constraints) > 0 && !math.IsNaN(losses[policy]) {
				a.choices[policy].meets.Add(share(meets[policy], 1))
			}
		}
		if objective.Better == "" || slices.ContainsFunc(losses, math.IsNaN) || a.restsOnBeliefs() {
			continue
		}
		isBest, winners, least := bestOf(losses, meets)
		for policy := range a.choices {
			c := &a.choices[policy]
			c.best.Add(share(isBest[policy], winners))
			if winners > 0 && meets[policy] {
				c.regrets = append(c.regrets, losses[policy]-least)
				inGroup[policy].Add(losses[policy] - least)
			}
		}
	}
	for policy, regrets := range inGroup {
		if regrets.N() > 0 {
			a.choices[policy].groupRegrets.Add(regrets.Mean())
		}
	}
}

// restsOnBeliefs reports whether a policy's objective is a prediction from parameters that it only assumes.
func (a *Analysis) restsOnBeliefs() bool {
	for policy := range a.choices {
		if a.outputs[policy*len(a.subject.Metrics)+a.goal].basis == policies.Assumed {
			return true
		}
	}
	return false
}

func (a *Analysis) meets(own []Summary) bool {
	return !slices.ContainsFunc(a.subject.Objective.Constraints, func(c policies.Constraint) bool {
		mean := own[result.MetricIndex(a.subject.Metrics, c.Metric)].Mean
		return result.Judge(c, &[2]float64{mean, mean}) != result.Yes
	})
}

func bestOf(losses []float64, meets []bool) (isBest []bool, winners int, least float64) {
	const rounding = 1e-12
	least, isBest = math.Inf(1), make([]bool, len(losses))
	for policy, loss := range losses {
		if meets[policy] {
			least = min(least, loss)
		}
	}
	for policy, loss := range losses {
		if meets[policy] && loss-least <= rounding*math.Abs(least) {
			isBest[policy] = true
			winners++
		}
	}
	return isBest, winners, least
}

// share splits 1 evenly among those that have something.
func share(has bool, among int) float64 {
	if !has {
		return 0
	}
	return 1 / float64(among)
}

func (c *choice) describe(pooled *result.Pooled) {
	pooled.IsObjective = true
	if c.meets.N() > 0 {
		pooled.MeetsShare = new(c.meets.Mean())
	}
	if c.best.N() > 0 {
		pooled.BestShare = new(c.best.Mean())
	}
	if len(c.regrets) > 0 {
		slices.Sort(c.regrets)
		pooled.Regret, pooled.RegretCI = new(c.groupRegrets.Mean()), intervalOf(&c.groupRegrets)
		pooled.Regret95 = new(stat.Quantile(0.95, stat.Empirical, c.regrets, nil))
	}
}
