package report

import (
	"math"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/experiments/chart"
)

// A reading is a value of one policy in one scenario, with its interval and its prediction if it has them.
type reading struct {
	value, predicted *float64
	interval         *[2]float64
}

// isEmpty reports whether all that it has is 0.
func (r reading) isEmpty() bool {
	isZero := func(x *float64) bool { return x == nil || *x == 0 }
	return isZero(r.value) && isZero(r.predicted) && (r.interval == nil || *r.interval == [2]float64{})
}

// A reader takes a reading: [mean], [gap] or [difference].
type reader func(s *experiments.ScenarioResult, policy, metric string) reading

func mean(s *experiments.ScenarioResult, policy, metric string) reading {
	p := s.Policy(policy)
	if p == nil {
		return reading{}
	}
	e := p.Metrics[metric]
	return reading{e.Mean, e.Analytic, e.CI}
}

// gap is the simulated mean less the prediction.
func gap(s *experiments.ScenarioResult, policy, metric string) reading {
	m := mean(s, policy, metric)
	if m.value == nil || m.predicted == nil {
		return reading{}
	}
	r := reading{value: new(*m.value - *m.predicted)}
	if m.interval != nil && !isRounding(m.interval[1]-m.interval[0], *m.value) {
		r.interval = &[2]float64{m.interval[0] - *m.predicted, m.interval[1] - *m.predicted}
	} else if math.Abs(*r.value) <= 1e-8*math.Abs(*m.value) {
		*r.value = 0
	}
	return r
}

// difference is the policy's mean less that of the first policy.
func difference(s *experiments.ScenarioResult, policy, metric string) reading {
	baseline := &s.Policies[0]
	own, base := mean(s, policy, metric), mean(s, baseline.Name, metric)
	if own.value == nil || base.value == nil || policy == baseline.Name {
		return reading{}
	}
	r := reading{value: new(*own.value - *base.value)} // abridged results have no more than this
	if c := s.Comparison(policy, metric); c != nil {
		r = reading{value: &c.Difference, interval: c.CI}
	}
	if isRounding(*r.value, *own.value) && (r.interval == nil || isRounding(r.interval[1]-r.interval[0], *own.value)) {
		return reading{value: new(0.0)}
	}
	// Predictions of different worlds, or of simpler ones, do not predict a difference.
	if isExact(*baseline, metric) && isExact(*s.Policy(policy), metric) {
		r.predicted = new(*own.predicted - *base.predicted)
	}
	return r
}

// isRounding reports whether a difference is only the rounding error of values of some size.
func isRounding(difference, size float64) bool { return math.Abs(difference) <= 1e-11*math.Abs(size) }

func isExact(policy experiments.PolicyResult, metric string) bool {
	return policy.Metrics[metric].Analytic != nil && policy.Metrics[metric].Basis == experiments.Exact
}

// byRow puts each reading in a row, moved down by a share of it.
func byRow(name string, readings []reading, offset float64) []chart.Series {
	simulated := chart.Series{Name: name, Style: chart.Dots}
	predicted := chart.Series{Name: name, Style: chart.Predicted}
	for row, r := range readings {
		y := float64(row) + offset
		if r.value != nil {
			simulated.Points = append(simulated.Points, chart.Point{X: *r.value, Y: y, XInterval: r.interval})
		}
		if r.predicted != nil {
			predicted.Points = append(predicted.Points, chart.Point{X: *r.predicted, Y: y})
		}
	}
	return []chart.Series{simulated, predicted}
}
