package findings

import (
	"strings"
	"testing"

	"github.com/plansim/plansim/experiments"
)

func TestSelectionAndPrecisionAreToldTruly(t *testing.T) {
	scenario := experiments.ScenarioResult{
		Metrics:  []experiments.Metric{{Name: "first"}, {Name: "cost", Unit: "hours"}},
		Policies: []experiments.PolicyResult{{Name: "a"}, {Name: "b"}},
	}
	selected := func(best string, decided bool, n int) experiments.ScenarioResult {
		s := scenario
		s.Selection = &experiments.Selection{Metric: "cost", Indifference: 2.5, Confidence: 0.99, Best: best,
			Decided:      decided,
			Replications: n, Eliminated: map[string]int{"loser": 30}}
		return s
	}
	precise := func(reached bool, n int) experiments.ScenarioResult {
		s := scenario
		s.Precision = &experiments.Precision{Metric: "cost", Relative: 0.005, Reached: reached, Replications: n}
		return s
	}
	const promise = "with 99% confidence and an indifference of 2.5 hours"
	for _, c := range []struct {
		scenarios       []experiments.ScenarioResult
		header, finding string
	}{
		{
			[]experiments.ScenarioResult{selected("b", true, 1200)}, "30 to 1,200 replications",
			"b is best on cost, " + promise + ", after 1,200 replications.",
		},
		{[]experiments.ScenarioResult{selected("b", false, 500)}, "30 to 500 replications",
			"The limit of 500 replications came before a best policy on cost was found " + promise +
				". b has the best mean of those left."},
		{[]experiments.ScenarioResult{selected("b", true, 40), selected("a", true, 90), selected("a", false, 500)},
			"30 to 500 replications",
			"b is best on cost in 1 of 3 scenarios, a in 1, each time " + promise +
				", after 40 to 90 replications. In 1 of 3 scenarios the limit of 500 replications came first."},
		{
			[]experiments.ScenarioResult{precise(true, 640)}, "640 replications",
			"The precision of ± 0.5% on cost was reached after 640 replications.",
		},
		{[]experiments.ScenarioResult{precise(true, 40), precise(false, 900)}, "40 to 900 replications",
			"The precision of ± 0.5% on cost was NOT reached in 1 of 2 scenarios: the limit of 900 replications " +
				"came first."},
	} {
		r := &experiments.Results{Replications: 20, Scenarios: c.scenarios}
		header, finding := Header(r), Sentences(r)[0]
		if !strings.Contains(header, "policies, "+c.header) || finding != c.finding {
			t.Errorf("got %q and %q, want %q and %q", header, finding, c.header, c.finding)
		}
	}
}

func TestQuantilesShowTheirSpread(t *testing.T) {
	for want, q := range map[string][4]float64{
		"6,140 6,860 7,260 7,710": {6137.2, 6858.1, 7259.4, 7711.3},
		"0.100 0.123 0.200 0.300": {0.1, 0.12345, 0.2, 0.3},
		"7 8 9 10":                {7, 8, 9, 10},
		"":                        {5, 5, 5, 5},
	} {
		e := experiments.Estimate{Quantiles: map[string]float64{"5": q[0], "50": q[1], "80": q[2], "95": q[3]}}
		got := ""
		for _, table := range Spread(&experiments.ScenarioResult{
			Metrics:  []experiments.Metric{{Name: "first"}, {Name: "second"}},
			Policies: []experiments.PolicyResult{{Metrics: map[string]experiments.Estimate{"first": e, "second": e}}},
		}) {
			got += strings.Join(table.Rows[0][1:], " ")
		}
		if got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestWithOnePolicyTheOutcomeComesFirst(t *testing.T) {
	r := &experiments.Results{Replications: 5}
	for i, want := range []string{
		"The mean of wait is 9 hours under a.", "The mean of wait runs from 8 hours in y to 9 hours in x.",
	} {
		r.Scenarios = append(r.Scenarios, experiments.ScenarioResult{
			Name: "xy"[i : i+1], Metrics: []experiments.Metric{{Name: "wait", Unit: "hours"}},
			Policies: []experiments.PolicyResult{
				{Name: "a", Metrics: map[string]experiments.Estimate{"wait": {Mean: new(9 - float64(i))}}},
			},
		})
		if got := Sentences(r)[0]; got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestATieNamesAllWhoShareIt(t *testing.T) {
	for want, means := range map[string][]float64{
		"a and b tie on cost. They have 1, and the next, c, has 2.": {1, 1, 2},
		"a, b and c tie on cost.":                                   {1, 1, 1},
		"a, b, c and 2 others tie on cost.":                         {1, 1, 1, 1, 1},
	} {
		s := experiments.ScenarioResult{
			Metrics: []experiments.Metric{{Name: "cost", Better: experiments.Lower}},
			Winner: &experiments.Winner{
				Comparison: experiments.Comparison{Metric: "cost", Policy: "a", Baseline: "b", CI: &[2]float64{}},
			},
		}
		for i, mean := range means {
			s.Policies = append(s.Policies,
				experiments.PolicyResult{
					Name: "abcde"[i : i+1], Metrics: map[string]experiments.Estimate{"cost": {Mean: &mean, N: 9}},
				})
		}
		got := Sentences(&experiments.Results{Replications: 9, Scenarios: []experiments.ScenarioResult{s}})[0]
		if got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
