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

// lead is the winner's distance from the runner-up, positive whichever way is better.
func lead(s *experiments.ScenarioResult) wording.Measure {
	scale := math.Abs(*estimateOf(s, s.Winner.Policy).Mean)
	m := wording.Measure{Mean: s.Winner.Difference, CI: s.Winner.CI, Scale: scale}
	if Goal(s).Better == experiments.Lower {
		m.Mean = -m.Mean
		if m.CI != nil {
			m.CI = &[2]float64{-m.CI[1], -m.CI[0]}
		}
	}
	return m
}

func isTie(s *experiments.ScenarioResult) bool { return lead(s).String() == "0" }

// leadShare is the lead as a share of the runner-up's mean. It is NaN where that says nothing:
// between a gain and a loss, or of a mean that may be 0.
func leadShare(s *experiments.ScenarioResult) float64 {
	winner, runnerUp := estimateOf(s, s.Winner.Policy), estimateOf(s, s.Winner.Baseline)
	if *winner.Mean**runnerUp.Mean < 0 || (runnerUp.CI != nil && runnerUp.CI[0]*runnerUp.CI[1] <= 0) {
		return math.NaN()
	}
	return lead(s).Mean / math.Abs(*runnerUp.Mean)
}

// A winCount is one policy's clear wins.
type winCount struct {
	unopposed int
	shares    []float64 // of its leads in the others
}

func (w winCount) total() int { return w.unopposed + len(w.shares) }

// margins says by how much the policy won, as in ", by 3% to 8%".
func (w winCount) margins() string {
	const alone = "as the only policy that breaks no constraint"
	if len(w.shares) == 0 {
		return ", " + alone
	}
	text := ""
	least, most := wording.Percent(slices.Min(w.shares), 1), wording.Percent(slices.Max(w.shares), 1)
	switch {
	case least == "" || most == "":
	case least == most:
		text = ", by " + least
	default:
		text = ", by " + least + " to " + most
	}
	if w.unopposed > 0 {
		text += fmt.Sprintf(" (in %s of them %s)", wording.Fixed(float64(w.unopposed), 0), alone)
	}
	return text
}

func winners(scenarios []experiments.ScenarioResult) string {
	if len(scenarios) == 1 {
		return winnerOf(scenarios)
	}
	var names, clauses []string
	var ties []string // who tied, in each scenario with a tie
	wins, unclear := map[string]winCount{}, 0
	for i := range scenarios {
		switch s := &scenarios[i]; {
		case s.Winner == nil:
		case !s.Winner.Unopposed && isTie(s):
			ties = append(ties, tied(s))
		case !s.Winner.Clear:
			unclear++
		default:
			count, known := wins[s.Winner.Policy]
			if !known {
				names = append(names, s.Winner.Policy)
			}
			if s.Winner.Unopposed {
				count.unopposed++
			} else {
				count.shares = append(count.shares, leadShare(s))
			}
			wins[s.Winner.Policy] = count
		}
	}
	names, others := mostFrequent(names, func(name string) int { return wins[name].total() })
	for _, name := range names {
		count := wins[name]
		clauses = append(clauses, name+" wins "+outOf(count.total(), len(scenarios))+count.margins()+".")
	}
	if others > 0 {
		clauses = append(clauses, fmt.Sprintf("Other policies win %s.", outOf(others, len(scenarios))))
	}
	if len(ties) > 0 {
		who := ties[0]
		if slices.ContainsFunc(ties, func(other string) bool { return other != who }) {
			who = "Several policies"
		}
		clauses = append(clauses, fmt.Sprintf("%s tie for best in %s.", who, outOf(len(ties), len(scenarios))))
	}
	if unclear > 0 {
		clauses = append(clauses, fmt.Sprintf("There is no clear winner in %s.", outOf(unclear, len(scenarios))))
	}
	if clauses == nil {
		return ""
	}
	opening := strings.NewReplacer("Several policies tie", "several policies tie", "There is no", "there is no")
	clauses[0] = "On " + goalNames(scenarios) + subjectTo(scenarios) + ", " + opening.Replace(clauses[0])
	return strings.Join(clauses, " ")
}

// goalNames names the goal. A model may imply another in each scenario.
func goalNames(scenarios []experiments.ScenarioResult) string {
	var names []string
	for i := range scenarios {
		if name := Goal(&scenarios[i]).Name; !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return strings.Join(names, " or ")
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

// winnerOf is winners for a single scenario.
func winnerOf(one []experiments.ScenarioResult) string {
	s := &one[0]
	win, goal := s.Winner, Goal(s)
	if win == nil {
		return ""
	}
	on := goal.Name + subjectTo(one)
	margin := strings.TrimSpace(lead(s).String() + " " + goal.Unit)
	if share := wording.Percent(leadShare(s), 1); share != "" {
		margin += " (" + share + ")"
	}
	switch {
	case win.Unopposed:
		return fmt.Sprintf("%s wins on %s, with %s, as the only policy that breaks no constraint.",
			win.Policy, on, meanInUnit(estimateOf(s, win.Policy), goal))
	case win.Clear:
		return fmt.Sprintf("%s wins on %s, ahead of %s by %s.", win.Policy, on, win.Baseline, margin)
	case isTie(s):
		return fmt.Sprintf("%s tie on %s.%s", tied(s), on, nextAfterTie(s))
	default:
		return fmt.Sprintf("There is no clear winner on %s: %s is ahead of %s by %s. More replications may settle it.",
			on, win.Policy, win.Baseline, margin)
	}
}

// tied names the winner, the runner-up, and any other allowed policy with the winner's very mean.
func tied(s *experiments.ScenarioResult) string {
	names, best := []string{s.Winner.Policy, s.Winner.Baseline}, estimateOf(s, s.Winner.Policy).Mean
	for _, policy := range allowed(s) {
		mean := estimateOf(s, policy.Name).Mean
		if mean != nil && *mean == *best && !slices.Contains(names, policy.Name) {
			names = append(names, policy.Name)
		}
	}
	return someOf(names)
}

// nextAfterTie is a sentence on the best allowed policy outside a tie, after a space, if there is one.
func nextAfterTie(s *experiments.ScenarioResult) string {
	winner, goal := s.Policy(s.Winner.Policy), Goal(s)
	others := slices.DeleteFunc(allowed(s), func(p *experiments.PolicyResult) bool {
		return p.Name == s.Winner.Baseline || Badness(s, p) <= Badness(s, winner) || math.IsInf(Badness(s, p), 1)
	})
	if len(others) == 0 {
		return ""
	}
	next := slices.MinFunc(others, func(a, b *experiments.PolicyResult) int {
		return cmp.Compare(Badness(s, a), Badness(s, b))
	})
	return fmt.Sprintf(" They have %s, and the next, %s, has %s.",
		meanInUnit(estimateOf(s, winner.Name), goal), next.Name, Simulated(estimateOf(s, next.Name)))
}

// firstAndLikewise returns tell's text for the first scenario that has one, and counts the others that do.
func firstAndLikewise(scenarios []experiments.ScenarioResult, tell func(*experiments.ScenarioResult) string) string {
	first, others := "", 0
	for i := range scenarios {
		switch text := tell(&scenarios[i]); {
		case text == "":
		case first != "":
			others++
		case len(scenarios) > 1:
			first = "in " + quoted(scenarios[i].Name) + ", " + text
		default:
			first = text
		}
	}
	if others > 0 {
		return first + "; and likewise in " + wording.Count(others, "more scenario", "more scenarios")
	}
	return first
}

// but makes a sentence of a reservation, if there is one.
func but(reservation string) string {
	if reservation == "" {
		return ""
	}
	return "But " + reservation + "."
}

// caveats tells where a winner is clearly behind on a metric that it could have traded for its win.
func caveats(scenarios []experiments.ScenarioResult) string {
	return but(firstAndLikewise(scenarios, func(s *experiments.ScenarioResult) string {
		for _, metric := range s.Metrics {
			if text := caveat(s, metric); text != "" {
				return text
			}
		}
		return ""
	}))
}

func caveat(s *experiments.ScenarioResult, metric experiments.Metric) string {
	if !metric.Caveat || Best(s) == "" || metric.Name == Goal(s).Name {
		return ""
	}
	if slices.ContainsFunc(Constraints(s), func(c experiments.Constraint) bool { return c.Metric == metric.Name }) {
		return "" // the objective says how far it may be traded
	}
	// badness is an end of a policy's interval, 0 the hopeful one and 1 the other, signed so that more is worse.
	badness := func(p *experiments.PolicyResult, end int) float64 {
		switch ci := p.Metrics[metric.Name].CI; {
		case ci == nil:
			return math.Inf(2*end - 1)
		case metric.Better == experiments.Lower:
			return ci[end]
		default:
			return -ci[1-end]
		}
	}
	own := s.Policy(Best(s))
	rival := slices.MinFunc(allowed(s), func(a, b *experiments.PolicyResult) int {
		return cmp.Compare(badness(a, 1), badness(b, 1))
	})
	if badness(own, 0) <= badness(rival, 1)+1e-9*math.Abs(badness(rival, 1)) {
		return ""
	}
	return fmt.Sprintf("%s does worse than %s on %s: %s against %s",
		own.Name, rival.Name, metric.Name, Simulated(own.Metrics[metric.Name]), Simulated(rival.Metrics[metric.Name]))
}
