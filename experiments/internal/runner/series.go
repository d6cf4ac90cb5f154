package runner

import "github.com/plansim/plansim/experiments/internal/result"

// A seriesTally gathers the samples of one point's rounds, in order. It is laid out by policy, and then by series.
type seriesTally []pathTally

// addSamples tallies those of the next round, and leaves out the policies that are eliminated.
func (p *pointRun) addSamples(samples []float64) {
	// Work that was solved elsewhere may have previews at other times.
	if len(samples) == 0 || len(samples) != p.point.samplesWidth() {
		return
	}
	next := 0
	for j, solved := range p.point.Solutions {
		if solved.Sampling == nil {
			continue
		}
		times := len(solved.Sampling.Times)
		for range solved.Sampling.Series {
			if next == len(p.series) {
				p.series = append(p.series, pathTally{})
			}
			if p.eliminatedAt[j] == 0 {
				p.series[next].add(samples[:times])
			}
			next, samples = next+1, samples[times:]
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

// conclude adds the series to a scenario's results.
func (t seriesTally) conclude(point *SolvedPoint, scenario *result.ScenarioResult) {
	for j, solved := range point.Solutions {
		sampling, policy := solved.Sampling, &scenario.Policies[j]
		if sampling == nil || len(t) == 0 {
			continue
		}
		for _, series := range sampling.Series {
			estimate := sampling.predicted(series)
			t[0].estimate(&estimate)
			t = t[1:]
			switch {
			case !sampling.Preview:
				policy.Series[series.Name] = estimate
			case estimate.N > 0:
				policy.Preview = map[string]result.TimeSeries{series.Name: estimate}
			}
		}
	}
}
