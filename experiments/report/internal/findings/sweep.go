package findings

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/internal/wording"
)

// A sweptChoice is one policy at one point of a sweep.
type sweptChoice struct {
	scenario *experiments.ScenarioResult
	policy   *experiments.PolicyResult
	values   string // as in "team_size=5, modules=20"
}

func (c sweptChoice) estimate() experiments.Estimate { return estimateOf(c.scenario, c.policy.Name) }

// A sweep is the points of one of the file's scenarios, each with its best policy that breaks no constraint.
type sweep struct {
	scenario string // "" if the file has none
	points   int
	choices  []sweptChoice
}

// bestSwept names the best values of what was swept, in each of the file's first few scenarios.
func bestSwept(scenarios []experiments.ScenarioResult) string {
	const most = 3
	keys, goal := sweptKeys(scenarios[0].Sweep), Goal(&scenarios[0])
	if len(keys) == 0 || goal.Better == "" {
		return ""
	}
	var sweeps []*sweep
	for i := range scenarios {
		s := &scenarios[i]
		name, values := splitName(s.Name, keys[0])
		if len(sweeps) == 0 || sweeps[len(sweeps)-1].scenario != name {
			sweeps = append(sweeps, &sweep{scenario: name})
		}
		current := sweeps[len(sweeps)-1]
		current.points++
		if policy := bestAt(s, keys); policy != nil && Goal(s).Name == goal.Name {
			current.choices = append(current.choices, sweptChoice{s, policy, values})
		}
	}
	var sentences []string
	for _, one := range sweeps[:min(most, len(sweeps))] {
		if one.points > 1 && len(one.choices) > 0 {
			sentences = append(sentences, one.sentence(goal))
		}
	}
	if len(sentences) > 0 && len(sweeps) > most {
		sentences = append(sentences, fmt.Sprintf("The file has %s more.", scenarioCount(len(sweeps)-most)))
	}
	return strings.Join(sentences, " ")
}

// sweptKeys lists the keys of a scenario's sweep in order.
func sweptKeys(swept json.RawMessage) (keys []string) {
	decoder := json.NewDecoder(bytes.NewReader(swept))
	if _, err := decoder.Token(); err != nil {
		return nil
	}
	for decoder.More() {
		token, _ := decoder.Token() // a damaged key is no string
		key, isKey := token.(string)
		if !isKey || decoder.Decode(new(json.RawMessage)) != nil {
			return nil
		}
		keys = append(keys, key)
	}
	return keys
}

// splitName parts a point's name into that of the file's scenario and the swept values.
func splitName(name, firstKey string) (scenario, values string) {
	if scenario, values, found := strings.Cut(name, ", "+firstKey+"="); found {
		return scenario, firstKey + "=" + values
	}
	return "", name
}

// bestAt returns the allowed policy with the best mean, or nil. If only keys of policies are swept,
// only those policies count, since the sweep is about them.
func bestAt(s *experiments.ScenarioResult, keys []string) (best *experiments.PolicyResult) {
	isSwept := func(policy *experiments.PolicyResult) bool {
		position := strconv.Itoa(1 + slices.IndexFunc(s.Policies, func(p experiments.PolicyResult) bool {
			return p.Name == policy.Name
		}))
		return slices.ContainsFunc(keys, func(key string) bool {
			return !strings.HasPrefix(key, "policy.") || strings.HasPrefix(key+".", "policy."+policy.Name+".") ||
				strings.HasPrefix(key+".", "policy."+position+".")
		})
	}
	for _, policy := range allowed(s) {
		mean := badness(s, policy)
		if !math.IsInf(mean, 1) && (best == nil || mean < badness(s, best)) && isSwept(policy) {
			best = policy
		}
	}
	return best
}

func (w *sweep) sentence(goal experiments.Metric) string {
	slices.SortStableFunc(w.choices, func(a, b sweptChoice) int {
		return cmp.Compare(badness(a.scenario, a.policy), badness(b.scenario, b.policy))
	})
	best, opening := w.choices[0], "Over the sweep"
	if w.scenario != "" {
		opening += " in " + w.scenario
	}
	outcome := meanInUnit(best.estimate(), goal)
	if len(best.scenario.Policies) > 1 {
		outcome += " under " + best.policy.Name
	}
	var equal, near []sweptChoice
	for _, other := range w.choices[1:] {
		if *other.estimate().Mean == *best.estimate().Mean {
			equal = append(equal, other)
		} else if overlap(best.estimate().CI, other.estimate().CI) {
			near = append(near, other)
		}
	}
	if len(equal)+1 == w.points {
		return fmt.Sprintf("%s, the best %s is the same throughout: %s.", opening, goal.Name, outcome)
	}
	extreme := "lowest"
	if goal.Better == experiments.Higher {
		extreme = "highest"
	}
	if len(constraintsOf(best.scenario)) > 0 {
		extreme += " within the constraints"
	}
	text := fmt.Sprintf("%s, %s is %s at %s: %s", opening, goal.Name, extreme, best.values, outcome)
	if best.policy.Meets == experiments.Unclear {
		text += ", where it is unclear whether they are met"
	}
	switch {
	case len(equal) > 0:
		text += "; it is the same at " + somePoints(equal)
	case len(near) > 0:
		text += "; its interval overlaps that at " + somePoints(near)
	}
	return text + "."
}

// overlap is true also where there is no interval to tell two means apart by.
func overlap(a, b *[2]float64) bool { return a == nil || b == nil || (a[0] <= b[1] && b[0] <= a[1]) }

func somePoints(choices []sweptChoice) string {
	if len(choices) == 1 {
		return choices[0].values
	}
	return choices[0].values + " and " + wording.Count(len(choices)-1, "other point", "other points")
}
