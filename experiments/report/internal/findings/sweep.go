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
	// Of those after the best, equal have its very mean, and near have an interval that overlaps its own.
	equal, near []sweptChoice
}

// bestSwept names the best values of what was swept, in each of the file's first few scenarios.
func bestSwept(r *experiments.Results) string {
	const most = 3
	scenarios := r.Scenarios
	keys, goal := SweptValues(&scenarios[0]), Goal(&scenarios[0])
	if len(keys) == 0 || goal.Better == "" {
		return ""
	}
	var sweeps []*sweep
	for i := range scenarios {
		s := &scenarios[i]
		name, values := SplitName(s.Name, r.Report.Label(keys[0].Key))
		if len(sweeps) == 0 || sweeps[len(sweeps)-1].scenario != name {
			sweeps = append(sweeps, &sweep{scenario: name})
		}
		current := sweeps[len(sweeps)-1]
		current.points++
		policy := bestAt(s, keys, r.Report)
		if policy != nil && Goal(s).Name == goal.Name {
			current.choices = append(current.choices, sweptChoice{s, policy, values})
		}
	}
	for _, one := range sweeps {
		one.rank()
	}
	if len(sweeps) > 1 && haveOneClearBest(sweeps) {
		return fmt.Sprintf("Over the sweep, %s is %s at %s, in %s of the file.", goal.Name,
			extreme(goal, sweeps[0].choices[0].scenario), sweeps[0].choices[0].values, outOf(len(sweeps), len(sweeps)))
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

// A Swept is a key of a sweep, and its value at one point as a file would write it.
type Swept struct{ Key, Value string }

// SweptValues returns those of a scenario in the file's order, which a map would lose.
func SweptValues(s *experiments.ScenarioResult) (all []Swept) {
	decoder := json.NewDecoder(bytes.NewReader(s.Sweep))
	opening, _ := decoder.Token() // a damaged text gives none
	if opening != json.Delim('{') {
		return nil
	}
	for decoder.More() {
		token, _ := decoder.Token()
		key, isKey := token.(string)
		var raw json.RawMessage
		var compact bytes.Buffer
		if !isKey || decoder.Decode(&raw) != nil || json.Compact(&compact, raw) != nil {
			return nil
		}
		var value string
		if json.Unmarshal(raw, &value) != nil {
			value = strings.NewReplacer(`"`, "", ":", "=", ",", ", ").Replace(compact.String())
		}
		all = append(all, Swept{key, value})
	}
	return all
}

// SplitName parts a point's name into that of the file's scenario and the swept values.
func SplitName(name, firstKey string) (scenario, values string) {
	if scenario, values, found := strings.Cut(name, ", "+firstKey+"="); found {
		return scenario, firstKey + "=" + values
	}
	return "", name
}

// affects reports whether a swept key can change the policy at an index.
func affects(key string, s *experiments.ScenarioResult, index int, report *experiments.Presentation) bool {
	path, isOfPolicy := strings.CutPrefix(key+".", "policy.")
	if !isOfPolicy {
		return true
	}
	for end, letter := range path { // a name may have dots too
		if letter == '.' && (path[:end] == strconv.Itoa(index+1) ||
			report.Label(path[:end]) == s.Policies[index].Name) {
			return true
		}
	}
	return false
}

// bestAt returns the allowed policy with the best mean, or nil. If only keys of policies are swept,
// only those policies count, since the sweep is about them.
func bestAt(s *experiments.ScenarioResult, keys []Swept,
	report *experiments.Presentation) (best *experiments.PolicyResult) {
	for j := range s.Policies {
		policy := &s.Policies[j]
		isSwept := slices.ContainsFunc(keys, func(swept Swept) bool { return affects(swept.Key, s, j, report) })
		if !isSwept || policy.Meets == experiments.No || math.IsInf(Badness(s, policy), 1) {
			continue
		}
		if best == nil || Badness(s, policy) < Badness(s, best) {
			best = policy
		}
	}
	return best
}

// rank puts the best choice first, and finds those that cannot be told from it.
func (w *sweep) rank() {
	slices.SortStableFunc(w.choices, func(a, b sweptChoice) int {
		return cmp.Compare(Badness(a.scenario, a.policy), Badness(b.scenario, b.policy))
	})
	for i := 1; i < len(w.choices); i++ {
		best, other := w.choices[0].estimate(), w.choices[i].estimate()
		if *other.Mean == *best.Mean {
			w.equal = append(w.equal, w.choices[i])
		} else if overlap(best.CI, other.CI) {
			w.near = append(w.near, w.choices[i])
		}
	}
}

// haveOneClearBest reports whether the same values are best in all sweeps, beyond any doubt.
func haveOneClearBest(sweeps []*sweep) bool {
	return !slices.ContainsFunc(sweeps, func(w *sweep) bool {
		return w.points < 2 || len(w.choices) == 0 || len(w.equal)+len(w.near) > 0 ||
			w.choices[0].policy.Meets == experiments.Unclear || w.choices[0].values != sweeps[0].choices[0].values
	})
}

// extreme says which end of the goal is best, as in "lowest within the constraints".
func extreme(goal experiments.Metric, s *experiments.ScenarioResult) string {
	text := "lowest"
	if goal.Better == experiments.Higher {
		text = "highest"
	}
	if len(Constraints(s)) > 0 {
		text += " within the constraints"
	}
	return text
}

func (w *sweep) sentence(goal experiments.Metric) string {
	best, opening := w.choices[0], "Over the sweep"
	if w.scenario != "" {
		opening += " in " + quoted(w.scenario)
	}
	outcome := meanInUnit(best.estimate(), goal)
	if len(best.scenario.Policies) > 1 {
		outcome += " under " + best.policy.Name
	}
	if len(w.equal)+1 == w.points {
		return fmt.Sprintf("%s, the best %s is the same throughout: %s.", opening, goal.Name, outcome)
	}
	text := fmt.Sprintf("%s, %s is %s at %s: %s", opening, goal.Name, extreme(goal, best.scenario), best.values,
		outcome)
	if best.policy.Meets == experiments.Unclear {
		text += ", where it is unclear whether they are met"
	}
	switch {
	case len(w.equal) > 0:
		text += "; it is the same at " + somePoints(w.equal)
	case len(w.near) > 0:
		text += "; its interval overlaps that at " + somePoints(w.near)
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
