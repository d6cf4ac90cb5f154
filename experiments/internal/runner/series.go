package runner

import (
	"slices"

	"github.com/plansim/plansim/analytics/stats"
	"github.com/plansim/plansim/experiments/internal/result"
)

// A seriesTally gathers the samples of one point's rounds, in order.
type seriesTally struct {
	moments   []stats.Sample // laid out as a round's samples are
	quantiles []stats.Quantiles
}

// addSamples tallies those of the next round, and leaves out the policies that are eliminated.
func (p *pointRun) addSamples(samples []float64) {
	// Work that was solved elsewhere may have previews at other times.
	if len(samples) == 0 || len(samples) != p.point.samplesWidth() {
		return
	}
	t := &p.series
	if t.moments == nil {
		t.moments, t.quantiles = make([]stats.Sample, len(samples)), make([]stats.Quantiles, len(samples))
	}
	end := 0
	for j, solved := range p.point.Solutions {
		start := end
		end += solved.Sampling.Width()
		for i := start; i < end && p.eliminatedAt[j] == 0; i++ {
			if isFinite(samples[i]) {
				t.moments[i].Add(samples[i])
				t.quantiles[i].Add(samples[i])
			}
		}
	}
}

// predictSeries gives a policy's results its series as far as they are known before simulating.
func (s *Sampling) predictSeries(policy *result.PolicyResult) {
	if s == nil || s.Preview {
		return
	}
	policy.Series = map[string]result.TimeSeries{}
	for _, series := range s.Series {
		policy.Series[series.Name] = s.predicted(series)
	}
}

func (s *Sampling) predicted(series SampledSeries) result.TimeSeries {
	return result.TimeSeries{
		Unit: series.Unit, TimeUnit: s.TimeUnit, Time: s.Times,
		Analytic: series.Analytic, AnalyticError: series.Error, Basis: series.Basis,
	}
}

// conclude adds the series to a scenario's results, and frees the tally.
func (t *seriesTally) conclude(point *SolvedPoint, scenario *result.ScenarioResult) {
	defer func() { *t = seriesTally{} }()
	start := 0
	for j, solved := range point.Solutions {
		sampling, policy := solved.Sampling, &scenario.Policies[j]
		if sampling == nil || t.moments == nil {
			continue
		}
		for _, series := range sampling.Series {
			estimate := sampling.predicted(series)
			observed := t.observe(&estimate, start)
			start += len(sampling.Times)
			switch {
			case !sampling.Preview:
				policy.Series[series.Name] = estimate
			case observed:
				policy.Preview = map[string]result.TimeSeries{series.Name: estimate}
			}
		}
	}
}

// observe adds the simulated side to a series whose samples begin at start, and reports whether it could.
func (t *seriesTally) observe(series *result.TimeSeries, start int) bool {
	moments := t.moments[start:][:len(series.Time)]
	n := moments[0].N()
	if n == 0 || slices.ContainsFunc(moments, func(s stats.Sample) bool { return s.N() != n || !isFinite(s.Mean()) }) {
		return false
	}
	series.N = n
	for i := range moments {
		quantiles := t.quantiles[start+i].At(0.05, 0.5, 0.95)
		series.Mean = append(series.Mean, moments[i].Mean())
		series.SE = append(series.SE, moments[i].SE())
		series.Q5 = append(series.Q5, quantiles[0])
		series.Q50 = append(series.Q50, quantiles[1])
		series.Q95 = append(series.Q95, quantiles[2])
	}
	if slices.ContainsFunc(series.SE, func(se float64) bool { return !isFinite(se) }) {
		series.SE = nil
	}
	return true
}
