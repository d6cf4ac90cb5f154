package mdp

import (
	"slices"

	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/processes/scheduling"
)

// countAssignments returns how many assignments are admissible, A(ζ) of §2.6.
func countAssignments(teams, ready int) float64 {
	total, ways := 0.0, 1.0
	for working := 1; working <= min(teams, ready); working++ {
		ways *= float64((teams-working+1)*(ready-working+1)) / float64(working)
		total += ways
	}
	return total
}

// allAssignments lists the admissible assignments. Waiting comes after working, so that it loses ties.
func allAssignments(teams int, ready scheduling.Set) []scheduling.Assignment {
	var all []scheduling.Assignment
	current := make(scheduling.Assignment, teams)
	var fill func(team int, free scheduling.Set)
	fill = func(team int, free scheduling.Set) {
		if team == teams {
			if free != ready {
				all = append(all, slices.Clone(current))
			}
			return
		}
		for c := range free.All() {
			current[team] = c
			fill(team+1, free.Without(c))
		}
		current[team] = scheduling.Idle
		fill(team+1, free)
	}
	fill(0, ready)
	return all
}

// maxCandidates bounds the assignments that are compared by simulation at once.
const maxCandidates = 48

// candidates lists the given assignment and then its rivals: all others where they are few,
// or else those that stop one team, move it, or swap two.
func candidates(status *scheduling.Status, given scheduling.Assignment, dice *random.Stream) []scheduling.Assignment {
	var rivals []scheduling.Assignment
	if countAssignments(len(given), status.Ready.Len()) <= maxCandidates {
		rivals = slices.DeleteFunc(allAssignments(len(given), status.Ready), func(a scheduling.Assignment) bool { return slices.Equal(a, given) })
		return slices.Insert(rivals, 0, slices.Clone(given))
	}
	type move struct{ team, to, holder int }
	var moves []move
	for team, own := range given {
		for c := range status.Ready.All() {
			if holder := slices.Index(given, c); holder < team || own == scheduling.Idle {
				moves = append(moves, move{team, c, holder})
			}
		}
		if own != scheduling.Idle {
			moves = append(moves, move{team, scheduling.Idle, -1})
		}
	}
	rivals = append(rivals, slices.Clone(given))
	for _, mv := range atMost(maxCandidates-1, moves, dice) {
		rival := slices.Clone(given)
		if rival[mv.team] = mv.to; mv.holder >= 0 {
			rival[mv.holder] = given[mv.team]
		}
		if status.Admits(rival) {
			rivals = append(rivals, rival)
		}
	}
	return rivals
}

// atMost returns the items, or n of them at random if there are more. It reorders them.
func atMost[T any](n int, items []T, dice *random.Stream) []T {
	if len(items) <= n {
		return items
	}
	for i := range n {
		j := i + dice.IntN(len(items)-i)
		items[i], items[j] = items[j], items[i]
	}
	return items[:n]
}
