package search

import (
	"cmp"
	"math"
	"slices"

	"github.com/plansim/plansim/analytics/stats"
	"github.com/plansim/plansim/policies"
)

// sureness is the confidence of the intervals on which a point is dropped. It is high, since each
// point is looked at many times.
const sureness = 0.995

// A Candidate is a point that has been tried.
type Candidate struct {
	Point []float64
	// Refusal, if set, says why the point has no estimates.
	Refusal string

	problem   *Problem
	exact     map[int]float64 // by metric
	values    [][]float64     // by metric and replication
	estimates []estimate      // by metric
	polled    float64         // the shortest step at which its neighbours were tried, or 0
}

type estimate struct{ mean, low, high, se float64 }

// Replications counts those that it has had.
func (c *Candidate) Replications() int {
	if c.values == nil {
		return 0
	}
	return len(c.values[0])
}

// Estimate returns a metric's mean and standard error, and whether the mean is an exact prediction.
func (c *Candidate) Estimate(metric int) (mean, se float64, exact bool) {
	return c.estimates[metric].mean, c.estimates[metric].se, c.isExact(metric)
}

func (c *Candidate) isExact(metric int) bool {
	_, isExact := c.exact[metric]
	return isExact
}

func (c *Candidate) isRefused() bool { return c.Refusal != "" }

// lacks returns the replications that it needs to have so many.
func (c *Candidate) lacks(total int) int {
	if isKnown := len(c.exact) == len(c.problem.YesNo); isKnown || c.isRefused() {
		return 0
	}
	return max(0, total-c.Replications())
}

func (c *Candidate) add(response Response) {
	c.Refusal, c.exact = response.Refusal, response.Exact
	if c.isRefused() {
		return
	}
	if c.values == nil {
		c.values = response.Values
	} else {
		for metric, more := range response.Values {
			c.values[metric] = append(c.values[metric], more...)
		}
	}
	c.estimates = make([]estimate, len(c.problem.YesNo))
	for metric := range c.estimates {
		c.estimates[metric] = c.estimateOf(metric)
		if math.IsNaN(c.estimates[metric].se) {
			c.Refusal = "fewer than two of its replications give the metrics of the objective"
		}
	}
}

func (c *Candidate) estimateOf(metric int) estimate {
	if exact, ok := c.exact[metric]; ok {
		return estimate{mean: exact, low: exact, high: exact}
	}
	var sample stats.Sample
	for _, value := range c.values[metric] {
		if !math.IsNaN(value) {
			sample.Add(value)
		}
	}
	e := estimateFrom(&sample)
	if c.problem.YesNo[metric] {
		e.low, e.high = sample.WilsonInterval(sureness)
	}
	return e
}

func estimateFrom(sample *stats.Sample) estimate {
	low, high := sample.Interval(sureness)
	return estimate{mean: sample.Mean(), low: low, high: high, se: sample.SE()}
}

// loss is a metric's mean, with the sign that makes less better.
func (c *Candidate) loss(metric int) float64 {
	return c.problem.sign(metric) * c.estimates[metric].mean
}

func (p *Problem) sign(metric int) float64 {
	if (metric == 0 && p.Maximise) || (metric > 0 && p.Constraints[metric-1].Relation == policies.GreaterOrEqual) {
		return -1
	}
	return 1
}

// violation adds up how far the constraints are broken, each as a share of its limit: by the means,
// and at the least and the most by the intervals.
func (c *Candidate) violation() (likely, least, most float64) {
	const rounding = 1e-9
	for i, constraint := range c.problem.Constraints {
		scale := cmp.Or(math.Abs(constraint.Limit), 1)
		excess := func(value float64) float64 {
			return max(0, c.problem.sign(i+1)*(value-constraint.Limit)/scale-rounding)
		}
		e := c.estimates[i+1]
		likely += excess(e.mean)
		least += min(excess(e.low), excess(e.high))
		most += max(excess(e.low), excess(e.high))
	}
	return likely, least, most
}

// Meets reports whether its means meet the constraints.
func (c *Candidate) Meets() bool {
	violation, _, _ := c.violation()
	return violation == 0
}

// excessOver estimates how much worse its objective is than another's, on the replications that both have had.
func (c *Candidate) excessOver(other *Candidate) estimate {
	sign := c.problem.sign(0)
	if !c.isExact(0) && !other.isExact(0) {
		var differences stats.Sample
		for i := range min(c.Replications(), other.Replications()) {
			if difference := sign * (c.values[0][i] - other.values[0][i]); !math.IsNaN(difference) {
				differences.Add(difference)
			}
		}
		if differences.N() >= 2 {
			return c.allowForUnseen(estimateFrom(&differences), differences.N())
		}
	}
	ours, theirs := c.estimates[0], other.estimates[0]
	ends := []float64{sign * (ours.low - theirs.high), sign * (ours.high - theirs.low)}
	return estimate{mean: sign * (ours.mean - theirs.mean), low: slices.Min(ends), high: slices.Max(ends)}
}

// allowForUnseen widens the interval of a difference of shares, since few replications may by
// chance all give the same.
func (c *Candidate) allowForUnseen(e estimate, replications int) estimate {
	if c.problem.YesNo[0] {
		unseen := -math.Log(1-sureness) / float64(replications)
		e.low, e.high = min(e.low, e.mean-unseen), max(e.high, e.mean+unseen)
	}
	return e
}

// isBeatenBy reports whether it is clear that another point is the better choice, or that the two
// differ too little to matter and the other is ahead.
func (c *Candidate) isBeatenBy(other *Candidate, otherIsAhead bool) bool {
	const (
		indifference  = 1e-4 // of the objective
		fewestTrusted = 64
	)
	_, ourLeast, _ := c.violation()
	_, theirLeast, theirMost := other.violation()
	if ourLeast > 0 && (theirLeast == 0 || ourLeast > theirMost || (otherIsAhead && ourLeast == theirMost)) {
		return true
	}
	if theirMost > 0 {
		return false
	}
	excess := c.excessOver(other)
	isTrusted := c.lacks(fewestTrusted) == 0 && other.lacks(fewestTrusted) == 0
	margin := indifference * math.Abs(other.estimates[0].mean)
	return excess.low > 0 || (otherIsAhead && isTrusted && excess.low >= -margin)
}
