package workdir

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/plansim/plansim/analytics/stats"
	"github.com/plansim/plansim/experiments/internal/fault"
	"github.com/plansim/plansim/experiments/internal/layout"
	"github.com/plansim/plansim/experiments/internal/result"
)

// Compare pairs the replications of two finished runs by scenario, policy and number. Where each
// run has only one scenario, or one policy, those are paired whatever their names.
func Compare(ctx context.Context, firstDir, secondDir string) (*result.Differences, error) {
	first, err := openFinishedRun(ctx, firstDir)
	if err != nil {
		return nil, err
	}
	defer func() { _ = first.file.Close() }()
	second, err := openFinishedRun(ctx, secondDir)
	if err != nil {
		return nil, err
	}
	defer func() { _ = second.file.Close() }()

	c := &comparison{first: first, second: second, found: &result.Differences{
		Format: layout.Format, SameSeed: first.results.Seed == second.results.Seed,
	}}
	for _, metric := range first.metrics {
		c.columns = append(c.columns, slices.Index(second.metrics, metric))
	}
	for _, pair := range c.match("scenario %q", first.scenarios, second.scenarios) {
		if err := c.compareScenario(ctx, pair); err != nil {
			return nil, err
		}
	}
	if c.found.Differences == nil {
		return nil, fault.BadInput("", "%s and %s have no scenario, policy and metric in common; "+
			"give what is to be compared the same names in both", firstDir, secondDir)
	}
	if first.results.Design != nil || second.results.Design != nil {
		c.found.Unmatched = append(c.found.Unmatched, "the points of a design are not compared, "+
			"but only the results at the files' own values; "+layout.Design+" has the points")
	}
	c.found.Leading = leadingMetrics(first.results, second.results)
	return c.found, nil
}

func leadingMetrics(runs ...*result.Results) (names []string) {
	add := func(name string) {
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	for _, run := range runs {
		for _, s := range run.Scenarios {
			if s.Objective != nil {
				add(s.Objective.Metric)
				for _, constraint := range s.Objective.Constraints {
					add(constraint.Metric)
				}
			} else if len(s.Metrics) > 0 {
				add(s.Metrics[0].Name)
			}
		}
	}
	return names
}

type comparison struct {
	first, second *finishedRun
	columns       []int // the second's for each of the first's metrics, or -1
	found         *result.Differences
}

// A namePair is what something is called in each run.
type namePair struct{ first, second string }

func (p namePair) String() string {
	if p.first == p.second {
		return p.first
	}
	return p.first + " → " + p.second
}

// match pairs names, and notes in the given words those that only one run has.
func (c *comparison) match(format string, first, second []string) (pairs []namePair) {
	if len(first) == 1 && len(second) == 1 {
		return []namePair{{first[0], second[0]}}
	}
	count := map[string]int{}
	for _, name := range slices.Concat(first, second) {
		count[name]++
	}
	note := func(name string, run *finishedRun) {
		text := fmt.Sprintf(format, name) + " is only in " + run.dir
		if !slices.Contains(c.found.Unmatched[max(0, len(c.found.Unmatched)-200):], text) {
			c.found.Unmatched = append(c.found.Unmatched, text)
		}
	}
	for _, name := range first {
		if count[name] > 1 {
			pairs = append(pairs, namePair{name, name})
		} else {
			note(name, c.first)
		}
	}
	for _, name := range second {
		if count[name] == 1 {
			note(name, c.second)
		}
	}
	return pairs
}

// pairedSamples are one metric's values in the replications that both runs have.
type pairedSamples struct {
	first, second, difference stats.Sample
}

func (c *comparison) compareScenario(ctx context.Context, scenario namePair) error {
	firsts, seconds := c.first.rounds(scenario.first), c.second.rounds(scenario.second)
	a, b := firsts.next(), seconds.next()
	if a == nil || b == nil {
		return cmp.Or(firsts.err, seconds.err)
	}
	policies := c.match("policy %q", a.policies, b.policies)
	samples := make([]pairedSamples, len(policies)*len(c.columns))
	for a != nil && b != nil && ctx.Err() == nil {
		switch {
		case a.number < b.number:
			a = firsts.next()
		case a.number > b.number:
			b = seconds.next()
		default:
			for j, policy := range policies {
				c.addPair(samples[j*len(c.columns):], a, b, policy)
			}
			a, b = firsts.next(), seconds.next()
		}
	}
	for i := range samples {
		if s := &samples[i]; s.difference.N() > 0 {
			policy, metric := policies[i/len(c.columns)], c.first.metrics[i%len(c.columns)]
			c.found.Differences = append(c.found.Differences, s.conclude(scenario, policy, metric))
		}
	}
	return cmp.Or(ctx.Err(), firsts.err, seconds.err)
}

func (c *comparison) addPair(samples []pairedSamples, a, b *storedRound, policy namePair) {
	i, j := slices.Index(a.policies, policy.first), slices.Index(b.policies, policy.second)
	if i < 0 || j < 0 {
		return // a selection has dropped it
	}
	for m, column := range c.columns {
		if column < 0 {
			continue
		}
		x, y := a.values[i][m], b.values[j][column]
		if !math.IsNaN(y - x) {
			samples[m].first.Add(x)
			samples[m].second.Add(y)
			samples[m].difference.Add(y - x)
		}
	}
}

func (s *pairedSamples) conclude(scenario, policy namePair, metric string) result.Difference {
	d := result.Difference{
		Scenario: scenario.String(), Policy: policy.String(), Metric: metric, N: s.difference.N(),
		First: s.first.Mean(), Second: s.second.Mean(), Difference: s.difference.Mean(),
	}
	if d.N > 1 {
		low, high := s.difference.Interval(0.95)
		d.SE, d.CI = new(s.difference.SE()), &[2]float64{low, high}
	}
	return d
}
