package findings

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/experiments/internal/result"
	"github.com/plansim/plansim/internal/wording"
)

// Constraints returns those of a scenario's objective.
func Constraints(s *experiments.ScenarioResult) []experiments.Constraint {
	if s.Objective == nil {
		return nil
	}
	return s.Objective.Constraints
}

// allowed lists the policies that break no constraint.
func allowed(s *experiments.ScenarioResult) (policies []*experiments.PolicyResult) {
	for j := range s.Policies {
		if s.Policies[j].Meets != experiments.No {
			policies = append(policies, &s.Policies[j])
		}
	}
	return policies
}

// Limit shows a constraint as in "on_time ≥ 0.7".
func Limit(c experiments.Constraint) string {
	return c.Metric + " " + bound(c)
}

// bound is a constraint less its metric, as in "≥ 0.7".
func bound(c experiments.Constraint) string {
	sign := strings.NewReplacer("<=", "≤", ">=", "≥").Replace(string(c.Relation))
	return sign + " " + wording.Plain(c.Limit, 0)
}

// limits lists the constraints, if all scenarios have the same few.
func limits(scenarios []experiments.ScenarioResult) string {
	const most = 3
	first := Constraints(&scenarios[0])
	for i := range scenarios {
		if !slices.Equal(Constraints(&scenarios[i]), first) || len(first) > most {
			return "the constraints"
		}
	}
	var words []string
	for _, constraint := range first {
		words = append(words, Limit(constraint))
	}
	return Listed(words)
}

// subjectTo follows the goal's name, as in " subject to on_time ≥ 0.7".
func subjectTo(scenarios []experiments.ScenarioResult) string {
	if text := limits(scenarios); text != "" {
		return " subject to " + text
	}
	return ""
}

// judged returns the first constraint on which a policy has that verdict.
func judged(s *experiments.ScenarioResult, policy *experiments.PolicyResult,
	meets experiments.Meets) (experiments.Constraint, bool) {
	for _, constraint := range Constraints(s) {
		if result.Judge(constraint, policy.Metrics[constraint.Metric].CI) == meets {
			return constraint, true
		}
	}
	return experiments.Constraint{}, false
}

// BindingMetric returns the first metric whose constraint some policy breaks, or else may break.
// It passes over the one that is shown anyway.
func BindingMetric(scenarios []experiments.ScenarioResult, shown experiments.Metric) (experiments.Metric, bool) {
	for _, verdict := range []experiments.Meets{experiments.No, experiments.Unclear} {
		for i := range scenarios {
			s := &scenarios[i]
			for j := range s.Policies {
				constraint, found := judged(s, &s.Policies[j], verdict)
				if found && constraint.Metric != shown.Name {
					return metricNamed(s, constraint.Metric), true
				}
			}
		}
	}
	return experiments.Metric{}, false
}

// measured gives a policy's mean of a constrained metric, as in "on_time of 0.55 ± 0.02".
func measured(policy *experiments.PolicyResult, c experiments.Constraint) string {
	e := policy.Metrics[c.Metric]
	if e.Mean == nil {
		return "no value of " + c.Metric
	}
	return c.Metric + " of " + Simulated(e)
}

// excess is how far a policy's means lie beyond the constraints, each as a share of the worst policy's.
func excess(s *experiments.ScenarioResult, policy *experiments.PolicyResult) (total float64) {
	for _, c := range Constraints(s) {
		beyond := func(p *experiments.PolicyResult) float64 {
			e := p.Metrics[c.Metric]
			if e.Mean == nil || result.Judge(c, &[2]float64{*e.Mean, *e.Mean}) == experiments.Yes {
				return 0
			}
			return math.Abs(*e.Mean - c.Limit)
		}
		worst := math.SmallestNonzeroFloat64
		for j := range s.Policies {
			worst = max(worst, beyond(&s.Policies[j]))
		}
		total += beyond(policy) / worst
	}
	return total
}

// noneAllowed tells of the scenarios in which every policy breaks a constraint.
func noneAllowed(scenarios []experiments.ScenarioResult) string {
	var first *experiments.ScenarioResult
	count := 0
	for i := range scenarios {
		if len(allowed(&scenarios[i])) == 0 {
			first = cmp.Or(first, &scenarios[i])
			count++
		}
	}
	if first == nil {
		return ""
	}
	closest := slices.MinFunc(first.Policies, func(a, b experiments.PolicyResult) int {
		return cmp.Compare(excess(first, &a), excess(first, &b))
	})
	broken, _ := judged(first, &closest, experiments.No)
	has := measured(&closest, broken)
	switch alone := len(first.Policies) == 1; {
	case alone && len(scenarios) == 1:
		return fmt.Sprintf("%s breaks %s, with %s.", closest.Name, Limit(broken), has)
	case alone:
		what := "a constraint"
		if len(Constraints(first)) == 1 && limits(scenarios) == Limit(broken) {
			what = Limit(broken)
		} else {
			has += ", against " + bound(broken)
		}
		return fmt.Sprintf("%s breaks %s in %s; in %s it has %s.",
			closest.Name, what, outOf(count, len(scenarios)), quoted(first.Name), has)
	case len(scenarios) == 1:
		return fmt.Sprintf("No policy meets %s, so none wins. The closest is %s, with %s.",
			limits(scenarios), closest.Name, has)
	default:
		return fmt.Sprintf("No policy meets %s in %s; in %s the closest is %s, with %s.",
			limits(scenarios), outOf(count, len(scenarios)), quoted(first.Name), closest.Name, has)
	}
}

// doubtfulWinners tells where the best policy may break a constraint, or a selected one has turned out to.
func doubtfulWinners(scenarios []experiments.ScenarioResult) string {
	return but(firstAndLikewise(scenarios, func(s *experiments.ScenarioResult) string {
		if s.Selection != nil && Best(s) == "" && len(allowed(s)) > 0 {
			return "the selection ended on a policy that later broke a constraint, so raise select.first_stage"
		}
		best := s.Policy(Best(s))
		if len(s.Policies) == 1 {
			best = &s.Policies[0]
		}
		if best == nil || best.Meets != experiments.Unclear {
			return ""
		}
		doubtful, _ := judged(s, best, experiments.Unclear)
		text := fmt.Sprintf("it is unclear whether %s meets %s, with %s", best.Name, Limit(doubtful),
			measured(best, doubtful))
		if sure := bestThatMeets(s); sure != nil {
			text += " (the best that surely does is " + sure.Name + ")"
		}
		return text
	}))
}

// Badness is a policy's mean of the goal, signed so that more is worse. Without one it is infinite.
func Badness(s *experiments.ScenarioResult, policy *experiments.PolicyResult) float64 {
	goal := Goal(s)
	switch mean := policy.Metrics[goal.Name].Mean; {
	case mean == nil:
		return math.Inf(1)
	case goal.Better == experiments.Higher:
		return -*mean
	default:
		return *mean
	}
}

func bestThatMeets(s *experiments.ScenarioResult) (best *experiments.PolicyResult) {
	for _, policy := range allowed(s) {
		if policy.Meets == experiments.Yes && (best == nil || Badness(s, policy) < Badness(s, best)) {
			best = policy
		}
	}
	return best
}

// ruledOut names the policies that break a constraint where others do not, and says if they would have won.
func ruledOut(scenarios []experiments.ScenarioResult) string {
	var names []string
	counts, firstIn := map[string]int{}, map[string]*experiments.ScenarioResult{}
	for i := range scenarios {
		s := &scenarios[i]
		for _, policy := range s.Policies {
			if policy.Meets != experiments.No || len(allowed(s)) == 0 {
				continue
			}
			if counts[policy.Name] == 0 {
				names = append(names, policy.Name)
				firstIn[policy.Name] = s
			}
			counts[policy.Name]++
		}
	}
	if len(names) == 0 {
		return ""
	}
	if len(scenarios) == 1 {
		return ruledOutOfOne(&scenarios[0], names)
	}
	// The policy that is ruled out most often stands for the others.
	slices.SortStableFunc(names, func(a, b string) int { return counts[b] - counts[a] })
	most, s := counts[names[0]], firstIn[names[0]]
	where, example := outOf(most, len(scenarios)), breach(s, s.Policy(names[0]))
	if len(names) == 1 {
		return fmt.Sprintf("%s is ruled out in %s: in %s it %s.", names[0], where, quoted(s.Name), example)
	}
	if least := counts[names[len(names)-1]]; least < most {
		where = fmt.Sprintf("%s to %s of %s",
			wording.Fixed(float64(least), 0), wording.Fixed(float64(most), 0), scenarioCount(len(scenarios)))
	}
	return fmt.Sprintf("%s are each ruled out in %s. In %s, %s %s.",
		someOf(names), where, quoted(s.Name), names[0], example)
}

// ruledOutOfOne is ruledOut for a single scenario. Of several policies it tells how the closest did.
func ruledOutOfOne(s *experiments.ScenarioResult, names []string) string {
	closest := slices.MinFunc(names, func(a, b string) int {
		return cmp.Compare(excess(s, s.Policy(a)), excess(s, s.Policy(b)))
	})
	if len(names) == 1 {
		return fmt.Sprintf("%s is ruled out: it %s.", closest, breach(s, s.Policy(closest)))
	}
	return fmt.Sprintf("%s are ruled out. Of these, %s comes nearest: it %s.",
		someOf(names), closest, breach(s, s.Policy(closest)))
}

// breach tells of a policy's first broken constraint, as in "breaks wait ≤ 8, with 12.1 ± 0.3".
func breach(s *experiments.ScenarioResult, policy *experiments.PolicyResult) string {
	broken, _ := judged(s, policy, experiments.No)
	text := fmt.Sprintf("breaks %s, with %s", Limit(broken), Simulated(policy.Metrics[broken.Metric]))
	if best := s.Policy(Best(s)); best != nil && Badness(s, policy) < Badness(s, best) {
		text += ", though it is ahead on " + Goal(s).Name
	}
	return text
}

// A targetRecord is how one policy did on its targets in all scenarios.
type targetRecord struct {
	policy   string
	counts   map[experiments.Meets]int    // of scenarios, each by its worst target
	examples map[experiments.Meets]string // the first scenario's name
	details  map[experiments.Meets]string // its targets, and the outcomes
}

var worstFirst = []experiments.Meets{experiments.No, experiments.Unclear, experiments.Yes}

// targets gives each policy that states a target its verdict, those that miss first.
func targets(scenarios []experiments.ScenarioResult) (sentences []string) {
	const most = 6
	var records []*targetRecord
	for i := range scenarios {
		for j := range scenarios[i].Policies {
			policy := &scenarios[i].Policies[j]
			if len(policy.Targets) == 0 {
				continue
			}
			k := slices.IndexFunc(records, func(r *targetRecord) bool { return r.policy == policy.Name })
			if k < 0 {
				k, records = len(records), append(records, newTargetRecord(policy.Name))
			}
			records[k].add(scenarios[i].Name, policy)
		}
	}
	slices.SortStableFunc(records, func(a, b *targetRecord) int {
		return cmp.Compare(min(b.counts[experiments.No], 1), min(a.counts[experiments.No], 1))
	})
	for _, record := range records[:min(most, len(records))] {
		sentences = append(sentences, record.sentence(len(scenarios)))
	}
	if len(records) > most {
		sentences = append(sentences, fmt.Sprintf("The JSON has the targets of %d more policies.", len(records)-most))
	}
	return sentences
}

func newTargetRecord(policy string) *targetRecord {
	return &targetRecord{
		policy, map[experiments.Meets]int{}, map[experiments.Meets]string{}, map[experiments.Meets]string{},
	}
}

func (r *targetRecord) add(scenario string, policy *experiments.PolicyResult) {
	for _, verdict := range worstFirst {
		var details []string
		for _, target := range policy.Targets {
			if target.Meets == verdict {
				outcome := cmp.Or(Simulated(policy.Metrics[target.Metric]), "no value")
				details = append(details, Limit(target.Constraint)+", with "+outcome)
			}
		}
		if details == nil {
			continue
		}
		if r.counts[verdict] == 0 {
			r.examples[verdict], r.details[verdict] = quoted(scenario), shortList(details)
		}
		r.counts[verdict]++
		return
	}
}

// shortList joins the first two of some clauses, and counts the rest.
func shortList(clauses []string) string {
	const most = 2
	if len(clauses) > most {
		clauses = append(clauses[:most], fmt.Sprintf("%d more", len(clauses)-most))
	}
	return strings.Join(clauses, ", and ")
}

func (r *targetRecord) sentence(scenarios int) string {
	verbs := map[experiments.Meets]string{
		experiments.No: "MISSES", experiments.Unclear: "is within the noise of", experiments.Yes: "meets",
	}
	var clauses []string
	for _, verdict := range worstFirst {
		switch {
		case r.counts[verdict] == 0:
		case scenarios == 1:
			clauses = append(clauses, fmt.Sprintf("%s its target of %s", verbs[verdict], r.details[verdict]))
		case clauses == nil:
			clauses = append(clauses, fmt.Sprintf("%s its target in %s (in %s: %s)",
				verbs[verdict], outOf(r.counts[verdict], scenarios), r.examples[verdict], r.details[verdict]))
		default:
			clauses = append(clauses, verbs[verdict]+" it in "+wording.Fixed(float64(r.counts[verdict]), 0))
		}
	}
	return r.policy + " " + Listed(clauses) + "."
}
