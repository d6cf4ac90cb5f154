// Package findings puts results into sentences, tables and rounded numbers, so that the
// terminal and the report say the same.
package findings

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/internal/wording"
)

// Header says what was run.
func Header(r *experiments.Results) string {
	size := scenarioCount(len(r.Scenarios)) + ", " + wording.Count(len(r.Scenarios[0].Policies), "policy", "policies")
	if r.Replications == 0 {
		return fmt.Sprintf("%s: %s. Predictions only.", r.Model, size)
	}
	return fmt.Sprintf("%s: %s, %s, seed %d. Intervals are at 95%%.",
		r.Model, size, replications(replicationCounts(r)), r.Seed)
}

// Objective says what counts as best. It is "" where nothing is compared and nothing was asked.
func Objective(r *experiments.Results) string {
	first := &r.Scenarios[0]
	verb := map[experiments.Direction]string{experiments.Lower: "minimise", experiments.Higher: "maximise"}
	goal, stated := Goal(first), isStated(first)
	compares := r.Replications > 0 && (len(first.Policies) > 1 || len(Constraints(first)) > 0)
	if goal.Better == "" || (!stated && !compares) {
		return ""
	}
	text := verb[goal.Better] + " " + WithUnit(goal) + subjectTo(r.Scenarios)
	if goalNames(r.Scenarios) != goal.Name {
		text = goalNames(r.Scenarios) + ", by scenario"
	}
	if !stated {
		return "Objective (the model's own, as the file has none): " + text + "."
	}
	return "Objective: " + text + "."
}

// isStated reports whether the file says what counts as best.
func isStated(s *experiments.ScenarioResult) bool {
	return s.Selection != nil || (s.Objective != nil && !s.Objective.Implied)
}

// Sentences say which policy won, by how much, who broke a constraint or missed a target, and
// whether theory and simulation agree. The most important comes first.
func Sentences(r *experiments.Results) []string {
	all := optimumSentences(r)
	switch {
	case r.Design != nil:
		all = append(all, designSentences(r)...)
		// The scenarios' own results hold at one point only, and matter here if they cast doubt on the model.
		if _, disagreed := r.Verdicts(); disagreed > 0 {
			all = append(all, agreement(r))
		}
	case r.Replications > 0:
		all = append(all, scenarioSentences(r)...)
	}
	return slices.DeleteFunc(all, func(finding string) bool { return finding == "" })
}

func scenarioSentences(r *experiments.Results) []string {
	r = withQuotedPolicies(r)
	scenarios := r.Scenarios
	answer, swept := cmp.Or(selections(scenarios), winners(scenarios)), bestSwept(r)
	if answer == "" && len(scenarios[0].Policies) == 1 && isStated(&scenarios[0]) {
		answer, swept = swept, "" // the sweep's points are all that there is to choose from
	}
	all := []string{answer, noneAllowed(scenarios)}
	if answer == "" {
		all = append(all, outcomes(scenarios))
	}
	all = append(all, doubtfulWinners(scenarios), ruledOut(scenarios), caveats(scenarios), swept)
	all = append(all, shortfalls(scenarios)...)
	all = append(all, targets(scenarios)...)
	return append(all, precisions(scenarios), agreement(r), inexactness(r))
}

// Best names the policy that a scenario selected or that won, or is "". It never breaks a constraint.
func Best(s *experiments.ScenarioResult) string {
	best := ""
	switch {
	case s.Selection != nil:
		best = s.Selection.Best
	case s.Winner != nil:
		best = s.Winner.Policy
	}
	if policy := s.Policy(best); policy != nil && policy.Meets == experiments.No {
		return ""
	}
	return best
}

// Goal returns the metric by which a scenario's policies are ranked, with the objective's direction.
func Goal(s *experiments.ScenarioResult) experiments.Metric {
	goal := s.Metrics[0]
	switch {
	case s.Selection != nil:
		goal = metricNamed(s, s.Selection.Metric)
	case s.Objective != nil:
		goal = metricNamed(s, s.Objective.Metric)
	}
	if s.Objective != nil && s.Objective.Metric == goal.Name {
		goal.Better = s.Objective.Better
	}
	return goal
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

// meanInUnit gives a simulated mean as in "6,890 ± 12 hours".
func meanInUnit(e experiments.Estimate, metric experiments.Metric) string {
	return strings.TrimSpace(Simulated(e) + " " + metric.Unit)
}

// outcomes gives the goal's mean, or its range, where no policy wins.
func outcomes(scenarios []experiments.ScenarioResult) string {
	goal := Goal(&scenarios[0])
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
		text := meanInUnit(f.Estimate, goal)
		if len(scenarios) == 1 || len(scenarios[0].Policies) > 1 {
			text += " under " + f.policy
		}
		if len(scenarios) > 1 {
			text += " in " + quoted(f.scenario)
		}
		return text
	}
	if len(found) == 1 {
		return fmt.Sprintf("The mean of %s is %s.", goal.Name, describe(found[0]))
	}
	slices.SortStableFunc(found, func(a, b finding) int { return cmp.Compare(*a.Mean, *b.Mean) })
	return fmt.Sprintf("The mean of %s runs from %s to %s.",
		goal.Name, describe(found[0]), describe(found[len(found)-1]))
}

// Listed joins words as in "a, b and c".
func Listed(words []string) string {
	if len(words) < 2 {
		return strings.Join(words, "")
	}
	return strings.Join(words[:len(words)-1], ", ") + " and " + words[len(words)-1]
}

// someOf lists a few names, and counts the rest.
func someOf(names []string) string {
	const most = 4
	if len(names) > most {
		return Listed(append(names[:most-1:most-1], fmt.Sprintf("%d others", len(names)-most+1)))
	}
	return Listed(names)
}

// quoted puts a name of several words in quotes, since it would otherwise run into the sentence around it.
func quoted(name string) string {
	if strings.Contains(name, " ") {
		return `"` + name + `"`
	}
	return name
}

func scenarioCount(n int) string { return wording.Count(n, "scenario", "scenarios") }

func outOf(n, scenarios int) string {
	switch {
	case n < scenarios:
		return wording.Fixed(float64(n), 0) + " of " + scenarioCount(scenarios)
	case n == 2:
		return "both scenarios"
	default:
		return "all " + scenarioCount(n)
	}
}

// A finding is one estimate and where it is from.
type finding struct {
	experiments.Estimate
	scenario, policy, metric string
}

// subject names the estimate, with its scenario if the results have several.
func (f finding) subject(r *experiments.Results) string {
	if len(r.Scenarios) == 1 {
		return f.metric + " of " + f.policy
	}
	return fmt.Sprintf("%s of %s in %s", f.metric, f.policy, quoted(f.scenario))
}
