package runner

import (
	"slices"
	"strconv"
	"strings"

	"github.com/plansim/plansim/analytics/stats"
	"github.com/plansim/plansim/experiments/internal/result"
	"github.com/plansim/plansim/policies"
)

const confidence = 0.95

var levels = result.DistributionLevels()

// estimate adds the simulated side to the estimates of the policy at position j.
func (t *tally) estimate(policy *result.PolicyResult, j int, alpha float64) {
	var skewed []string
	for m, metric := range t.point.Metrics {
		sample := &t.closed.samples[t.at(j, m)]
		if sample.N() == 0 {
			continue
		}
		e := policy.Metrics[metric.Name]
		observe(&e, sample, metric)
		e.Verdict = judge(sample, metric, t.point.Solutions[j].Predictions[metric.Name], alpha)
		if !metric.YesNo {
			e.Curve = curveOf(t.histograms.curves[m], j, sample.N())
			e.Distribution = t.histograms.quantiles[t.at(j, m)].At(levels...)
			e.Quantiles = map[string]float64{}
			for _, percent := range result.QuantilePercents {
				e.Quantiles[strconv.Itoa(percent)] = e.Distribution[slices.Index(levels, float64(percent)/100)]
			}
			e.HeavyTail = (sample.N() >= FewestTrusted && sample.IsSkewed()) || missesRareOutcomes(&e, sample, alpha)
		}
		if e.HeavyTail {
			skewed = append(skewed, metric.Name)
		}
		policy.Metrics[metric.Name] = e
	}
	if skewed != nil {
		policy.Warnings = append(slices.Clip(policy.Warnings), "a heavy tail or a rare outcome makes the interval of "+
			strings.Join(skewed, ", ")+" unreliable; run more replications, or go by the quantiles")
	}
}

func curveOf(curves *curveCounts, policy, n int) (points []result.CurvePoint) {
	if curves == nil {
		return nil
	}
	marks := curves.Marks()
	for i, count := range curves.CountsAtMost(policy, marks) {
		low, high := stats.WilsonInterval(count, n, confidence)
		points = append(points, result.CurvePoint{
			AtMost: marks[i], Likelihood: float64(count) / float64(n), CI: [2]float64{low, high},
		})
	}
	return points
}

func observe(e *result.Estimate, sample *stats.Sample, metric result.Metric) {
	e.Mean, e.SE, e.N = ifFinite(sample.Mean()), ifFinite(sample.SE()), sample.N()
	e.CI = intervalOf(sample, metric)
	if e.Analytic != nil {
		e.Gap = ifFinite(sample.Mean() - *e.Analytic)
	}
}

func intervalOf(sample *stats.Sample, metric result.Metric) *[2]float64 {
	if metric.YesNo {
		return interval(sample.WilsonInterval(confidence))
	}
	return interval(sample.Interval(confidence))
}

// judge returns "" for a prediction that gets no verdict.
func judge(sample *stats.Sample, metric result.Metric, prediction policies.Prediction, alpha float64) result.Verdict {
	expected := stats.Expectation{
		Value: prediction.Value, Error: prediction.Error, Certain: prediction.Certain,
		Jump: max(prediction.Jump, metric.Jump),
	}
	agrees := sample.Agrees
	if metric.YesNo {
		agrees = sample.ShareAgrees
	}
	switch {
	case alpha == 0 || prediction.Basis != policies.Exact || !sample.CanJudge(expected):
		return ""
	case agrees(expected, alpha):
		return result.Agrees
	default:
		return result.Disagrees
	}
}

// missesRareOutcomes reports whether a sample that varied agrees only because the model said
// how large a rare outcome can be.
func missesRareOutcomes(e *result.Estimate, sample *stats.Sample, alpha float64) bool {
	return e.Verdict == result.Agrees && sample.SE() > 0 &&
		!sample.Agrees(stats.Expectation{Value: *e.Analytic, Error: e.AnalyticError}, alpha)
}

// compare summarises paired differences, multiplied by a sign.
func compare(differences *stats.Sample, sign float64) (result.Comparison, bool) {
	low, high := differences.Interval(confidence)
	low, high = sign*low+0, sign*high+0 // adding 0 turns -0 into 0
	comparison := result.Comparison{
		Difference: sign*differences.Mean() + 0,
		SE:         ifFinite(differences.SE()),
		CI:         interval(min(low, high), max(low, high)),
	}
	return comparison, isFinite(comparison.Difference)
}

func ifFinite(x float64) *float64 {
	if !isFinite(x) {
		return nil
	}
	return &x
}

func interval(low, high float64) *[2]float64 {
	if !isFinite(low) || !isFinite(high) {
		return nil
	}
	return &[2]float64{low, high}
}
