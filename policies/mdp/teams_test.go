package mdp_test

import (
	"os"
	"slices"
	"testing"

	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/policies/mdp"
	"github.com/plansim/plansim/processes/scheduling"
)

func TestTheBestListDoesNotDependOnTheTeamsOrderInTheFile(t *testing.T) {
	quick := with(mdp.BestList, &mdp.BestListOptions{Effort: 0.02})
	for method, project := range map[string]func() *scheduling.Params{
		"every order, exactly": func() *scheduling.Params { return small(t, scheduling.Time) },
		"local search by simulation": func() *scheduling.Params {
			p := ring(t, 8, 3)
			p.Deadline = 12 // keeps the exact prediction quick
			for _, component := range p.Components {
				for _, pace := range component.Pace {
					*pace.ProblemChance = 0
				}
			}
			return checked(t, p)
		},
	} {
		p, reversed := project(), project()
		slices.Reverse(reversed.Teams)
		a, b := solve(t, quick, p), solve(t, quick, checked(t, reversed))
		if a.plan.Method != method || !slices.Equal(simulate(t, p, a.Rule, 200), simulate(t, reversed, b.Rule, 200)) {
			t.Errorf("%s: %q, but reversed %q", a.plan.Method, a.Advice, b.Advice)
		}
	}
}

func TestTheBestListKeepsToAGivenOrderOfTeams(t *testing.T) {
	p := small(t, scheduling.Time)
	cost := func(teams ...string) float64 {
		return solve(t, with(mdp.BestList, &mdp.BestListOptions{Teams: teams}), p).cost
	}
	redFirst, blueFirst := cost("red", "blue"), cost("blue", "red")
	if free := cost(); near(redFirst, blueFirst) || free != min(redFirst, blueFirst) {
		t.Errorf("%v with red first, %v with blue first, and %v with either", redFirst, blueFirst, free)
	}
}

func TestARankingCanPreferTheQuickerTeam(t *testing.T) {
	p := ring(t, 4, 2) // the second team is the quicker at c1
	first := func(options mdp.RuleOptions, status scheduling.Status) int {
		next := make(scheduling.Assignment, 2)
		solve(t, with(mdp.LongestWorked, &options), p).Rule.Assign(&status, next)
		return slices.Index(next, 1)
	}
	p.Deadline = 4
	fresh := scheduling.NewProject(p).Status
	fresh.Ready = 0b10
	begun := scheduling.NewProject(p).Status
	begun.Ready, begun.Work[1].Progress, begun.LastTeam[1] = 0b10, 1, 0

	quickest := mdp.RuleOptions{Prefer: mdp.Quickest}
	got := []int{
		first(mdp.RuleOptions{}, fresh),
		first(mdp.RuleOptions{Teams: []string{p.Teams[1].Name, p.Teams[0].Name}}, fresh),
		first(quickest, fresh), first(quickest, begun),
	}
	p.HandoverTime = 3 // more than the two slices that the quicker team saves
	got = append(got, first(quickest, begun))
	if want := []int{0, 1, 1, 1, 0}; !slices.Equal(got, want) {
		t.Errorf("c1 went to the teams %v, want %v", got, want)
	}
}

func TestClosestToCompletionCountsProgressAtItsTeamsPace(t *testing.T) {
	takes := func(slices int) scheduling.Pace { return tables(append(make([]float64, slices-1), 1), nil) }
	p := &scheduling.Params{
		Deadline: 5, Handover: scheduling.Scaled, Teams: []scheduling.Team{{Name: "quick"}, {Name: "slow"}},
	}
	for c := range 3 {
		p.Components = append(p.Components,
			scheduling.Component{Name: name(c), Pace: paces{"quick": takes(4), "slow": takes(40)}})
	}
	// c0 is a quarter done, and the others a half and three quarters.
	status := &scheduling.Status{
		Ready: 0b111, Previous: scheduling.Assignment{2, 0}, LastTeam: []int{1, 0, 0},
		Work: []scheduling.Work{{Progress: 10}, {Progress: 2}, {Progress: 3}},
	}
	next := make(scheduling.Assignment, 2)
	solve(t, closestToCompletion, checked(t, p)).Rule.Assign(status, next)
	if !slices.Equal(next, scheduling.Assignment{2, 1}) {
		t.Errorf("got %v", next)
	}
}

func TestARestoredRuleChoosesTeamsAlike(t *testing.T) {
	p := small(t, scheduling.Time)
	p.Handover, p.HandoverTime = scheduling.Scaled, 1
	checked(t, p)
	for i, how := range []solver{
		optimal,
		with(mdp.CoupledLast, &mdp.RuleOptions{Teams: []string{"blue", "red"}}),
		with(mdp.LongestWorked, &mdp.RuleOptions{Prefer: mdp.Quickest}),
	} {
		s := solve(t, how, p)
		rule, err := mdp.Restore(searchProblem{Params: p, Seed: 1}, policies.Stored{State: s.State})
		if err != nil || !slices.Equal(simulate(t, p, rule, 100), simulate(t, p, s.Rule, 100)) {
			t.Errorf("solver %d: the restored rule differs: %v", i, err)
		}
	}
}

// The files are the states that the first release stored for this project.
func TestRulesThatTheFirstReleaseStoredRestore(t *testing.T) {
	p := small(t, scheduling.Cost)
	p.Deadline = 6
	for file, how := range map[string]solver{
		"optimal": optimal, "coupled-last": coupledLast, "longest-worked": longestWorked,
	} {
		state, err := os.ReadFile("testdata/" + file + ".gob")
		if err != nil {
			t.Fatal(err)
		}
		rule, err := mdp.Restore(searchProblem{Params: p, Seed: 1}, policies.Stored{State: state})
		if err != nil || !slices.Equal(simulate(t, p, rule, 500), simulate(t, p, solve(t, how, p).Rule, 500)) {
			t.Errorf("%s: the restored rule differs: %v", file, err)
		}
	}
}
