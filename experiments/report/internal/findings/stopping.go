package findings

import (
	"fmt"
	"slices"
	"strings"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/internal/wording"
)

// replicationCounts lists how long the policies were simulated. With a selection or a
// precision, the file's number is only the least.
func replicationCounts(r *experiments.Results) (counts []int) {
	for _, s := range r.Scenarios {
		switch {
		case s.Selection != nil:
			counts = append(counts, s.Selection.Replications)
			for _, n := range s.Selection.Eliminated {
				counts = append(counts, n)
			}
		case s.Precision == nil:
			counts = append(counts, r.Replications)
		}
		if s.Precision != nil {
			counts = append(counts, s.Precision.Replications)
		}
	}
	return counts
}

// replications gives the range of some counts, as in "20 to 1,300 replications".
func replications(counts []int) string {
	least, most := slices.Min(counts), slices.Max(counts)
	text := wording.Count(most, "replication", "replications")
	if least < most {
		return wording.Fixed(float64(least), 0) + " to " + text
	}
	return text
}

func amount(x float64, metric experiments.Metric) string {
	return strings.TrimSpace(wording.Plain(x, 0) + " " + metric.Unit)
}

func selections(scenarios []experiments.ScenarioResult) string {
	first := &scenarios[0]
	if first.Selection == nil {
		return ""
	}
	goal := Goal(first)
	promise := fmt.Sprintf("with %s%% confidence and an indifference of %s",
		wording.Plain(100*first.Selection.Confidence, 0), amount(first.Selection.Indifference, goal))
	goal.Name += subjectTo(scenarios)
	var names []string
	var decided, undecided []int
	wins := map[string]int{}
	for i := range scenarios {
		switch chosen := scenarios[i].Selection; {
		case chosen == nil || Best(&scenarios[i]) == "":
		case chosen.Decided:
			if wins[chosen.Best] == 0 {
				names = append(names, chosen.Best)
			}
			wins[chosen.Best]++
			decided = append(decided, chosen.Replications)
		default:
			undecided = append(undecided, chosen.Replications)
		}
	}
	switch {
	case decided == nil && undecided == nil:
		return ""
	case len(scenarios) == 1 && decided != nil:
		return fmt.Sprintf("%s is best on %s, %s, after %s.",
			first.Selection.Best, goal.Name, promise, replications(decided))
	case len(scenarios) == 1:
		return fmt.Sprintf("The limit of %s came before a best policy on %s was found %s. "+
			"%s has the best mean of those left.", replications(undecided), goal.Name, promise, first.Selection.Best)
	case decided == nil:
		return fmt.Sprintf("In %s the limit of %s came before a best policy on %s was found %s.",
			outOf(len(undecided), len(scenarios)), replications(undecided), goal.Name, promise)
	}
	names, others := mostFrequent(names, func(name string) int { return wins[name] })
	clauses := []string{names[0] + " is best on " + goal.Name + " in " + outOf(wins[names[0]], len(scenarios))}
	for _, name := range names[1:] {
		clauses = append(clauses, name+" in "+wording.Fixed(float64(wins[name]), 0))
	}
	if others > 0 {
		clauses = append(clauses, "others in "+wording.Fixed(float64(others), 0))
	}
	text := fmt.Sprintf("%s, each time %s, after %s.", strings.Join(clauses, ", "), promise, replications(decided))
	if undecided != nil {
		text += fmt.Sprintf(" In %s the limit of %s came first.",
			outOf(len(undecided), len(scenarios)), replications(undecided))
	}
	return text
}

func precisions(scenarios []experiments.ScenarioResult) string {
	asked := scenarios[0].Precision
	if asked == nil {
		return ""
	}
	var widths []string
	if asked.Relative > 0 {
		widths = append(widths, "± "+wording.Plain(100*asked.Relative, 0)+"%")
	}
	if asked.Absolute > 0 {
		widths = append(widths, "± "+amount(asked.Absolute, metricNamed(&scenarios[0], asked.Metric)))
	}
	target := fmt.Sprintf("The precision of %s on %s", strings.Join(widths, " or "), asked.Metric)
	counts := map[bool][]int{}
	for _, s := range scenarios {
		if s.Precision != nil {
			counts[s.Precision.Reached] = append(counts[s.Precision.Reached], s.Precision.Replications)
		}
	}
	where := func(reached bool) string {
		if len(scenarios) == 1 {
			return ""
		}
		return " in " + outOf(len(counts[reached]), len(scenarios))
	}
	if counts[false] == nil {
		return fmt.Sprintf("%s was reached%s after %s.", target, where(true), replications(counts[true]))
	}
	return fmt.Sprintf("%s was NOT reached%s: the limit of %s came first.",
		target, where(false), replications(counts[false]))
}
