package findings

import (
	"cmp"
	"math"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/internal/wording"
)

// Predicted shows a prediction, or is "". It rounds as the simulated mean is rounded, so that the two can be read
// together.
func Predicted(e experiments.Estimate) string {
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

// Simulated shows a mean with its interval, or is "".
func Simulated(e experiments.Estimate) string {
	if e.Mean == nil {
		return ""
	}
	return wording.Measure{Mean: *e.Mean, CI: e.CI}.String()
}

// Difference shows a policy's comparison with the baseline, or is "" if it has none.
func Difference(c *experiments.Comparison, e experiments.Estimate) string {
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
