package experiments

import (
	"slices"
	"strconv"
	"strings"

	"github.com/plansim/plansim/analytics/stats"
)

const (
	confidence = 0.95
	// falseAlarms bounds the chance that a correct experiment gets any "disagrees".
	falseAlarms = 0.01
)

// alphaPerCheck shares the chance of a false alarm among the predictions that can raise one.
func alphaPerCheck(solutions [][]*solved) float64 {
	checks := 0
	for _, policies := range solutions {
		for _, policy := range policies {
			for _, prediction := range policy.Predictions {
				if prediction.Basis == Exact && !prediction.Certain {
					checks++
				}
			}
		}
	}
	return falseAlarms / float64(max(checks, 1))
}

// A cellTally gathers one cell's replications.
type cellTally struct {
	metrics []Metric
	sums         // of the blocks that are complete
	open    sums // of the block that is not
	rounds  int
	histograms
	digester *digester // its counts are not yet among the histograms
}

func newCellTally(metrics []Metric, policies int) *cellTally {
	t := &cellTally{metrics: metrics}
	t.reset(policies, len(metrics))
	t.open.reset(policies, len(metrics))
	t.quantiles, t.curves = make([]*stats.Quantiles, len(t.samples)), newCurves(metrics, policies)
	for i := range t.quantiles {
		if !metrics[i%len(metrics)].YesNo {
			t.quantiles[i] = &stats.Quantiles{}
		}
	}
	return t
}

func (t *cellTally) add(values []float64) {
	t.open.add(values)
	t.histograms.add(values)
	if t.rounds++; t.rounds%blockRounds == 0 {
		t.closeBlock()
	}
}

func (t *cellTally) closeBlock() {
	t.sums.merge(&t.open)
	clear(t.open.all)
}

// sample returns all rounds so far of one policy's metric.
func (t *cellTally) sample(policy, metric int) *stats.Sample {
	sample := t.samples[policy*len(t.metrics)+metric]
	sample.Merge(&t.open.samples[policy*len(t.metrics)+metric])
	return &sample
}

// newDigester needs the workers to be done with the last one.
func (t *cellTally) newDigester() *digester {
	t.collect()
	d := &digester{metrics: t.metrics, policies: len(t.duels), blanks: blanksOf(t.quantiles)}
	d.inOrder = histograms{slices.Clone(t.quantiles), make([]*stats.Curves, len(t.metrics))}
	for i, blank := range d.blanks {
		if blank != nil {
			d.inOrder.quantiles[i] = nil
		}
	}
	t.digester = d
	return d
}

// addDigest is add for a whole block that a worker has digested.
func (t *cellTally) addDigest(block []float64, digest *sums) {
	t.sums.merge(digest)
	t.digester.inOrder.add(block)
	t.rounds += blockRounds
}

func (t *cellTally) collect() {
	if t.digester != nil {
		for _, h := range t.digester.spare {
			t.histograms.merge(h)
		}
		t.digester = nil
	}
}

// conclude adds the simulated side to a scenario's results.
func (t *cellTally) conclude(scenario *ScenarioResult, policies []*solved, alpha float64) {
	t.closeBlock()
	t.collect()
	scenario.Comparisons = []Comparison{}
	for j := range scenario.Policies {
		policy := &scenario.Policies[j]
		t.estimate(policy, j, policies[j].Predictions, alpha)
		for m, metric := range t.metrics {
			if comparison, ok := compare(&t.differences[j*len(t.metrics)+m], 1); ok {
				comparison.Metric, comparison.Policy, comparison.Baseline = metric.Name, policy.Name, scenario.Policies[0].Name
				scenario.Comparisons = append(scenario.Comparisons, comparison)
			}
		}
	}
	scenario.Winner = t.winner(scenario.Policies)
}

var reportedPercents = []int{5, 50, 80, 95}

func (t *cellTally) estimate(policy *PolicyResult, j int, predictions map[string]Prediction, alpha float64) {
	var skewed []string
	for m, metric := range t.metrics {
		sample, quantiles, e := &t.samples[j*len(t.metrics)+m], t.quantiles[j*len(t.metrics)+m], policy.Metrics[metric.Name]
		if sample.N() == 0 {
			continue
		}
		e.observe(sample, metric)
		e.judge(sample, metric, predictions[metric.Name], alpha)
		if !metric.YesNo {
			e.Curve, e.Distribution, e.Quantiles = curveOf(t.curves[m], j, sample.N()), quantiles.At(DistributionLevels()...), map[string]float64{}
			for _, percent := range reportedPercents {
				e.Quantiles[strconv.Itoa(percent)] = e.Distribution[slices.Index(DistributionLevels(), float64(percent)/100)]
			}
			if e.HeavyTail = (sample.N() >= fewestTrusted && sample.IsSkewed()) || e.missesRareOutcomes(sample, alpha); e.HeavyTail {
				skewed = append(skewed, metric.Name)
			}
		}
		policy.Metrics[metric.Name] = e
	}
	if skewed != nil {
		policy.Warnings = append(slices.Clip(policy.Warnings), "a heavy tail or a rare outcome makes the interval of "+
			strings.Join(skewed, ", ")+" unreliable; run more replications, or go by the quantiles")
	}
}

func curveOf(curves *stats.Curves, policy, n int) (points []CurvePoint) {
	if curves == nil {
		return nil
	}
	marks := curves.Marks()
	for i, count := range curves.CountsAtMost(policy, marks) {
		low, high := stats.WilsonInterval(count, n, confidence)
		points = append(points, CurvePoint{marks[i], float64(count) / float64(n), [2]float64{low, high}})
	}
	return points
}

func (e *Estimate) observe(sample *stats.Sample, metric Metric) {
	e.Mean, e.SE, e.N = ifFinite(sample.Mean()), ifFinite(sample.SE()), sample.N()
	if metric.YesNo {
		e.CI = interval(sample.WilsonInterval(confidence))
	} else {
		e.CI = interval(sample.Interval(confidence))
	}
	if e.Analytic != nil {
		e.Gap = ifFinite(sample.Mean() - *e.Analytic)
	}
}

func (e *Estimate) judge(sample *stats.Sample, metric Metric, prediction Prediction, alpha float64) {
	expected := stats.Expectation{Value: prediction.Value, Error: prediction.Error, Certain: prediction.Certain, Jump: max(prediction.Jump, metric.Jump)}
	agrees := sample.Agrees
	if metric.YesNo {
		agrees = sample.ShareAgrees
	}
	switch {
	case prediction.Basis != Exact || !sample.CanJudge(expected):
	case agrees(expected, alpha):
		e.Verdict = Agrees
	default:
		e.Verdict = Disagrees
	}
}

// missesRareOutcomes reports whether a sample that varied agrees only because the model said
// how large a rare outcome can be.
func (e *Estimate) missesRareOutcomes(sample *stats.Sample, alpha float64) bool {
	return e.Verdict == Agrees && sample.SE() > 0 && !sample.Agrees(stats.Expectation{Value: *e.Analytic, Error: e.AnalyticError}, alpha)
}

// compare summarises paired differences, multiplied by a sign.
func compare(differences *stats.Sample, sign float64) (Comparison, bool) {
	low, high := differences.Interval(confidence)
	low, high = sign*low+0, sign*high+0 // not -0
	comparison := Comparison{Difference: sign*differences.Mean() + 0, SE: ifFinite(differences.SE()), CI: interval(min(low, high), max(low, high))}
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
