package mdp

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/combin"

	"github.com/plansim/plansim/processes/scheduling"
)

// A teamChoice says which free team gets a component.
type teamChoice struct {
	model    *model
	teams    []int // in order
	quickest bool
}

// teamChoice returns the one that the options ask for.
func (j *job) teamChoice() teamChoice {
	choice := teamChoice{model: j.model, teams: upTo(len(j.Teams)), quickest: j.prefer == Quickest}
	if j.teams != nil {
		choice.teams = placesIn(teamNames(j.Params), j.teams)
	}
	return choice
}

// staff gives the component to a team that next leaves idle, and reports whether there is one.
func (t *teamChoice) staff(status *scheduling.Status, next scheduling.Assignment, c int) bool {
	const rounding = 1e-9
	best, least := scheduling.Idle, 0.0
	for _, team := range t.teams {
		if next[team] != scheduling.Idle {
			continue
		}
		if !t.quickest {
			best = team
			break
		}
		time := t.model.timeToClose(status, c, team)
		if best == scheduling.Idle || time < least-rounding {
			best, least = team, time
		}
	}
	if best != scheduling.Idle {
		next[best] = c
	}
	return best != scheduling.Idle
}

// plan begins a plan with the choice in it.
func (t *teamChoice) plan(method string) *Plan {
	plan := &Plan{Method: method}
	if t.quickest {
		plan.Prefer = Quickest
	}
	if !slices.IsSorted(t.teams) {
		for _, team := range t.teams {
			plan.Teams = append(plan.Teams, t.model.Teams[team].Name)
		}
	}
	return plan
}

// teamKinds gives for each team the first one that works and costs just as it does.
func (m *model) teamKinds() []int {
	costOfWorking := func(team int) float64 {
		if m.Objective != scheduling.Cost {
			return 0
		}
		return *m.Teams[team].WorkingCost - m.Teams[team].WaitingCost
	}
	alike := func(a, b int) bool {
		differs := func(part scheduling.Part) bool { return !slices.Equal(part.Paces[a], part.Paces[b]) }
		return costOfWorking(a) == costOfWorking(b) && !slices.ContainsFunc(m.parts, differs)
	}
	kinds := make([]int, len(m.Teams))
	for team := range kinds {
		for !alike(kinds[team], team) {
			kinds[team]++
		}
	}
	return kinds
}

// teamOrders lists the orders of teams that differ by more than swaps of teams of one kind,
// beginning with the file's. It returns nil for more teams than mostForEveryOrder.
func teamOrders(kinds []int) (orders [][]int) {
	if len(kinds) > mostForEveryOrder {
		return nil
	}
	for _, order := range combin.Permutations(len(kinds), len(kinds)) {
		keepsKindsInOrder := true
		for i, team := range order {
			overtaken := func(other int) bool { return other < team && kinds[other] == kinds[team] }
			keepsKindsInOrder = keepsKindsInOrder && !slices.ContainsFunc(order[i:], overtaken)
		}
		if keepsKindsInOrder {
			orders = append(orders, order)
		}
	}
	return orders
}

func sameKinds(kinds, a, b []int) bool {
	return slices.EqualFunc(a, b, func(x, y int) bool { return kinds[x] == kinds[y] })
}

// quickestFirst orders the teams by their mean times for all components, and then by name, so
// that a search that starts from it does not depend on their order in the file.
func (m *model) quickestFirst() []int {
	totals, teams := make([]float64, len(m.Teams)), upTo(len(m.Teams))
	for _, part := range m.parts {
		floats.Add(totals, part.MeanTimes)
	}
	slices.SortFunc(teams, func(a, b int) int {
		return cmp.Or(cmp.Compare(totals[a], totals[b]), cmp.Compare(m.Teams[a].Name, m.Teams[b].Name))
	})
	return teams
}
