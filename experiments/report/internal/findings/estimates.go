package findings

import (
	"cmp"
	"math"
	"slices"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/internal/wording"
)

// ShownMetrics leaves out the minor metrics that are 0 for every policy.
func ShownMetrics(s *experiments.ScenarioResult) []experiments.Metric {
	return slices.DeleteFunc(slices.Clone(s.Metrics), func(m experiments.Metric) bool { return m.Minor && isAllZero(s, m.Name) })
}

func isAllZero(s *experiments.ScenarioResult, metric string) bool {
	isSomething := func(x *float64) bool { return x != nil && *x != 0 }
	return !slices.ContainsFunc(s.Policies, func(p experiments.PolicyResult) bool {
		e := p.Metrics[metric]
		return isSomething(e.Analytic) || isSomething(e.Mean) || (e.CI != nil && *e.CI != [2]float64{})
	})
}

// WithUnit names a metric as in "cost (hours)".
func WithUnit(metric experiments.Metric) string {
	if metric.Unit == "" {
		return metric.Name
	}
	return metric.Name + " (" + metric.Unit + ")"
}

// predicted rounds as the simulated mean is rounded, so that the two can be read together.
func predicted(e experiments.Estimate) string {
	if e.Analytic == nil {
		return ""
	}
	if e.Mean != nil {
		if decimals, ok := (wording.Measure{Mean: *e.Mean, CI: e.CI}).Decimals(); ok {
			return wording.Fixed(*e.Analytic, decimals)
		}
	}
	return wording.Plain(*e.Analytic, e.AnalyticError)
}

func simulated(e experiments.Estimate) string {
	if e.Mean == nil {
		return ""
	}
	return wording.Measure{Mean: *e.Mean, CI: e.CI}.String()
}

func difference(c *experiments.Comparison, e experiments.Estimate) string {
	if c == nil || e.Mean == nil {
		return ""
	}
	return wording.Signed(wording.Measure{Mean: c.Difference, CI: c.CI, Scale: math.Abs(*e.Mean)}.String())
}

// theory gives the verdict, or else the basis and how far the outcome was from the prediction.
func theory(e experiments.Estimate) string {
	word := string(e.Basis)
	switch {
	case e.Verdict == experiments.Agrees:
		return string(e.Verdict)
	case e.Verdict == experiments.Disagrees:
		word = "DISAGREES"
	case e.Basis == experiments.Approximate:
		word = "approx."
	}
	if e.Gap == nil {
		return word
	}
	return word + " " + off(e)
}

// off is how far the outcome was from the prediction, as a share of that if possible.
func off(e experiments.Estimate) string {
	return wording.Signed(cmp.Or(wording.Percent(*e.Gap, *e.Analytic), wording.Plain(*e.Gap, math.Abs(*e.Gap)/10)))
}
