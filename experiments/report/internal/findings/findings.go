// Package findings puts results into sentences, tables and rounded numbers, so that the
// terminal and the report say the same.
package findings

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/internal/wording"
)

// Header says what was run.
func Header(r *experiments.Results) string {
	size := wording.Count(len(r.Scenarios), "scenario", "scenarios") + ", " + wording.Count(len(r.Scenarios[0].Policies), "policy", "policies")
	if r.Replications == 0 {
		return fmt.Sprintf("%s: %s. Predictions only.", r.Model, size)
	}
	return fmt.Sprintf("%s: %s, %s, seed %d. Intervals are at 95%%.", r.Model, size, replications(replicationCounts(r)), r.Seed)
}

// Sentences say which policy won, by how much, and whether theory and simulation agree.
// The most important comes first.
func Sentences(r *experiments.Results) []string {
	if r.Replications == 0 {
		return nil
	}
	opening := cmp.Or(selections(r.Scenarios), winners(r.Scenarios), outcomes(r.Scenarios))
	all := []string{opening, caveats(r.Scenarios), precisions(r.Scenarios), agreement(r), inexactness(r)}
	return slices.DeleteFunc(all, func(finding string) bool { return finding == "" })
}

// Best names the policy that a scenario selected or that had the best mean, or is "".
func Best(s *experiments.ScenarioResult) string {
	switch {
	case s.Selection != nil:
		return s.Selection.Best
	case s.Winner != nil:
		return s.Winner.Policy
	}
	return ""
}

// Goal returns the metric by which a scenario's policies are ranked.
func Goal(s *experiments.ScenarioResult) experiments.Metric {
	if s.Selection != nil {
		return metricNamed(s, s.Selection.Metric)
	}
	return s.Metrics[0]
}

func metricNamed(s *experiments.ScenarioResult, name string) experiments.Metric {
	for _, metric := range s.Metrics {
		if metric.Name == name {
			return metric
		}
	}
	return experiments.Metric{Name: name}
}

// estimateOf returns a policy's estimate of the metric that decides the winner.
func estimateOf(s *experiments.ScenarioResult, policy string) experiments.Estimate {
	return s.Policy(policy).Metrics[Goal(s).Name]
}

// lead is the winner's distance from the runner-up, positive whichever way is better.
func lead(s *experiments.ScenarioResult) wording.Measure {
	m := wording.Measure{Mean: s.Winner.Difference, CI: s.Winner.CI, Scale: math.Abs(*estimateOf(s, s.Winner.Policy).Mean)}
	if s.Metrics[0].Better == experiments.Lower {
		if m.Mean = -m.Mean; m.CI != nil {
			m.CI = &[2]float64{-m.CI[1], -m.CI[0]}
		}
	}
	return m
}

func isTie(s *experiments.ScenarioResult) bool { return lead(s).String() == "0" }

// leadShare is the lead as a share of the winner's own mean.
func leadShare(s *experiments.ScenarioResult) float64 {
	m := lead(s)
	return m.Mean / m.Scale
}

func winners(scenarios []experiments.ScenarioResult) string {
	if len(scenarios) == 1 {
		return winnerOf(&scenarios[0])
	}
	var names, clauses []string
	shares, ties, unclear := map[string][]float64{}, 0, 0
	for i := range scenarios {
		switch s := &scenarios[i]; {
		case s.Winner == nil:
		case isTie(s):
			ties++
		case !s.Winner.Clear:
			unclear++
		default:
			if shares[s.Winner.Policy] == nil {
				names = append(names, s.Winner.Policy)
			}
			shares[s.Winner.Policy] = append(shares[s.Winner.Policy], leadShare(s))
		}
	}
	names, others := mostFrequent(names, func(name string) int { return len(shares[name]) })
	for _, name := range names {
		clause := fmt.Sprintf("%s wins %s", name, outOf(len(shares[name]), len(scenarios)))
		switch least, most := wording.Percent(slices.Min(shares[name]), 1), wording.Percent(slices.Max(shares[name]), 1); {
		case least == "" || most == "":
		case least == most:
			clause += ", by " + least
		default:
			clause += ", by " + least + " to " + most
		}
		clauses = append(clauses, clause+".")
	}
	if others > 0 {
		clauses = append(clauses, fmt.Sprintf("Other policies win %s.", outOf(others, len(scenarios))))
	}
	if ties > 0 {
		clauses = append(clauses, fmt.Sprintf("The best policies tie in %s.", outOf(ties, len(scenarios))))
	}
	if unclear > 0 {
		clauses = append(clauses, fmt.Sprintf("There is no clear winner in %s.", outOf(unclear, len(scenarios))))
	}
	return strings.Join(clauses, " ")
}

// mostFrequent keeps as many names as a sentence can bear, and adds up the counts of the rest.
func mostFrequent(names []string, count func(string) int) (kept []string, others int) {
	const most = 4
	if len(names) <= most {
		return names, 0
	}
	slices.SortStableFunc(names, func(a, b string) int { return count(b) - count(a) })
	for _, name := range names[most-1:] {
		others += count(name)
	}
	return names[:most-1], others
}

func winnerOf(s *experiments.ScenarioResult) string {
	win := s.Winner
	if win == nil {
		return ""
	}
	goal := s.Metrics[0]
	margin := strings.TrimSpace(lead(s).String() + " " + goal.Unit)
	if share := wording.Percent(leadShare(s), 1); share != "" {
		margin += " (" + share + ")"
	}
	switch {
	case win.Clear:
		return fmt.Sprintf("%s wins on %s, ahead of %s by %s.", win.Policy, goal.Name, win.Baseline, margin)
	case isTie(s):
		return fmt.Sprintf("%s tie on %s.", tied(s), goal.Name)
	default:
		return fmt.Sprintf("There is no clear winner on %s: %s is ahead of %s by %s. More replications may settle it.",
			goal.Name, win.Policy, win.Baseline, margin)
	}
}

// tied names the winner, the runner-up, and any other policy with the winner's very mean.
func tied(s *experiments.ScenarioResult) string {
	const most = 4
	names, best := []string{s.Winner.Policy, s.Winner.Baseline}, estimateOf(s, s.Winner.Policy).Mean
	for _, policy := range s.Policies {
		if mean := estimateOf(s, policy.Name).Mean; mean != nil && *mean == *best && !slices.Contains(names, policy.Name) {
			names = append(names, policy.Name)
		}
	}
	if len(names) > most {
		names = append(names[:most-1], fmt.Sprintf("%d others", len(names)-most+1))
	}
	return strings.Join(names[:len(names)-1], ", ") + " and " + names[len(names)-1]
}

// outcomes gives the first metric's mean, or its range, for want of a contest.
func outcomes(scenarios []experiments.ScenarioResult) string {
	goal := scenarios[0].Metrics[0]
	var found []finding
	for _, s := range scenarios {
		for _, policy := range s.Policies {
			if e := policy.Metrics[goal.Name]; e.Mean != nil {
				found = append(found, finding{e, s.Name, policy.Name, goal.Name})
			}
		}
	}
	if len(found) == 0 {
		return ""
	}
	describe := func(f finding) string {
		text := strings.TrimSpace(simulated(f.Estimate)+" "+goal.Unit) + " under " + f.policy
		if len(scenarios) > 1 {
			text += " in " + f.scenario
		}
		return text
	}
	if len(found) == 1 {
		return fmt.Sprintf("The mean of %s is %s.", goal.Name, describe(found[0]))
	}
	slices.SortStableFunc(found, func(a, b finding) int { return cmp.Compare(*a.Mean, *b.Mean) })
	return fmt.Sprintf("The mean of %s runs from %s to %s.", goal.Name, describe(found[0]), describe(found[len(found)-1]))
}

// caveats tells where a winner is clearly behind on a metric that it could have traded for its win.
func caveats(scenarios []experiments.ScenarioResult) string {
	var found []string
	for i := range scenarios {
		s := &scenarios[i]
		for _, metric := range s.Metrics {
			if text := caveat(s, metric); text != "" {
				if len(scenarios) > 1 {
					text = "in " + s.Name + ", " + text
				}
				found = append(found, text)
				break
			}
		}
	}
	switch len(found) {
	case 0:
		return ""
	case 1:
		return "But " + found[0] + "."
	default:
		return fmt.Sprintf("But %s; and likewise in %s.", found[0], wording.Count(len(found)-1, "more scenario", "more scenarios"))
	}
}

func caveat(s *experiments.ScenarioResult, metric experiments.Metric) string {
	if Best(s) == "" || !metric.Caveat {
		return ""
	}
	// badness is an end of a policy's interval, 0 the hopeful one and 1 the other, signed so that more is worse.
	badness := func(p experiments.PolicyResult, end int) float64 {
		switch ci := p.Metrics[metric.Name].CI; {
		case ci == nil:
			return math.Inf(2*end - 1)
		case metric.Better == experiments.Lower:
			return ci[end]
		default:
			return -ci[1-end]
		}
	}
	own := *s.Policy(Best(s))
	rival := slices.MinFunc(s.Policies, func(a, b experiments.PolicyResult) int { return cmp.Compare(badness(a, 1), badness(b, 1)) })
	if badness(own, 0) <= badness(rival, 1)+1e-9*math.Abs(badness(rival, 1)) {
		return ""
	}
	return fmt.Sprintf("%s does worse than %s on %s: %s against %s",
		own.Name, rival.Name, metric.Name, simulated(own.Metrics[metric.Name]), simulated(rival.Metrics[metric.Name]))
}

func outOf(n, scenarios int) string {
	switch {
	case n < scenarios:
		return wording.Fixed(float64(n), 0) + " of " + wording.Count(scenarios, "scenario", "scenarios")
	case n == 2:
		return "both scenarios"
	default:
		return "all " + wording.Count(n, "scenario", "scenarios")
	}
}

// A finding is one estimate and where it is from.
type finding struct {
	experiments.Estimate
	scenario, policy, metric string
}

func (f finding) String() string {
	return fmt.Sprintf("%s of %s in %s (%s)", f.metric, f.policy, f.scenario, off(f.Estimate))
}

// compared lists the estimates that have both a prediction and an outcome, and that keep accepts.
func compared(r *experiments.Results, keep func(experiments.Estimate) bool) (found []finding) {
	for _, s := range r.Scenarios {
		for _, policy := range s.Policies {
			for _, metric := range s.Metrics {
				if e := policy.Metrics[metric.Name]; e.Gap != nil && keep(e) {
					found = append(found, finding{e, s.Name, policy.Name, metric.Name})
				}
			}
		}
	}
	return found
}

func agreement(r *experiments.Results) string {
	judged, disagreed := r.Verdicts()
	unjudged := len(compared(r, func(e experiments.Estimate) bool { return e.Basis == experiments.Exact })) - judged
	switch {
	case disagreed > 0:
		const mostNamed = 3
		var named []string
		for _, f := range compared(r, func(e experiments.Estimate) bool { return e.Verdict == experiments.Disagrees }) {
			named = append(named, f.String())
		}
		if len(named) > mostNamed {
			named = append(named[:mostNamed], fmt.Sprintf("and %d more", disagreed-mostNamed))
		}
		return fmt.Sprintf("Theory and simulation DISAGREE on %d of %s: %s.",
			disagreed, wording.Count(judged, "exact prediction", "exact predictions"), strings.Join(named, "; "))
	case unjudged > 0:
		return fmt.Sprintf("There are too few replications to judge %s.", wording.Count(unjudged, "exact prediction", "exact predictions"))
	case judged == 0:
		return "There is no exact prediction to hold the simulation against."
	case judged == 1:
		return "Theory and simulation agree on the one exact prediction."
	default:
		return fmt.Sprintf("Theory and simulation agree on all %s.", wording.Count(judged, "exact prediction", "exact predictions"))
	}
}

// inexactness names the prediction that was furthest off among those that claim no exactness.
func inexactness(r *experiments.Results) string {
	found := compared(r, func(e experiments.Estimate) bool { return e.Basis != experiments.Exact && *e.Analytic != 0 })
	if len(found) == 0 {
		return ""
	}
	worst := slices.MaxFunc(found, func(a, b finding) int {
		return cmp.Compare(math.Abs(*a.Gap / *a.Analytic), math.Abs(*b.Gap / *b.Analytic))
	})
	return fmt.Sprintf("The outcome furthest from an approximate or assumed prediction is %v.", worst)
}
