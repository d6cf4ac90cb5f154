package mdp

import (
	"slices"

	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/internal/reuse"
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

// An assignmentList is a list of assignments whose memory can be used again.
type assignmentList []scheduling.Assignment

// add appends a copy, and returns it.
func (r *assignmentList) add(assignment scheduling.Assignment) scheduling.Assignment {
	*r = reuse.Resized(*r, len(*r)+1)
	last := &(*r)[len(*r)-1]
	*last = append((*last)[:0], assignment...)
	return *last
}

// addAll adds the admissible assignments, except one, which may be nil. Waiting comes
// after working, so that a tie goes to working.
func (r *assignmentList) addAll(teams int, ready scheduling.Set, except scheduling.Assignment) {
	var room [64]int
	current := room[:teams]
	var fill func(team int, free scheduling.Set)
	fill = func(team int, free scheduling.Set) {
		if team == teams {
			if free != ready && !slices.Equal(current, except) {
				r.add(current)
			}
			return
		}
		for rest := free; rest != 0; rest = rest.Without(rest.First()) {
			current[team] = rest.First()
			fill(team+1, free.Without(rest.First()))
		}
		current[team] = scheduling.Idle
		fill(team+1, free)
	}
	fill(0, ready)
}

// maxCandidates bounds the assignments that are compared by simulation at once.
const maxCandidates = 48

// A move puts a team on a component, and gives its own to the holder of that, if any.
type move struct{ team, to, holder int }

// listCandidates lists the given assignment and then its alternatives: all others where they are few,
// or else those that stop one team, move it, or swap two. They last until the next call.
func (scratch *rolloutScratch) listCandidates(
	status *scheduling.Status, given scheduling.Assignment, stream *random.Stream,
) assignmentList {
	scratch.candidates, scratch.moves = scratch.candidates[:0], scratch.moves[:0]
	given = scratch.candidates.add(given)
	if countAssignments(len(given), status.Ready.Len()) <= maxCandidates {
		scratch.candidates.addAll(len(given), status.Ready, given)
		return scratch.candidates
	}
	for team, own := range given {
		for c := range status.Ready.All() {
			if holder := slices.Index(given, c); holder < team || own == scheduling.Idle {
				scratch.moves = append(scratch.moves, move{team, c, holder})
			}
		}
		if own != scheduling.Idle {
			scratch.moves = append(scratch.moves, move{team, scheduling.Idle, -1})
		}
	}
	for _, mv := range atMost(maxCandidates-1, scratch.moves, stream) {
		candidate := scratch.candidates.add(given)
		candidate[mv.team] = mv.to
		if mv.holder >= 0 {
			candidate[mv.holder] = given[mv.team]
		}
		if !status.Admits(candidate) {
			scratch.candidates = scratch.candidates[:len(scratch.candidates)-1]
		}
	}
	return scratch.candidates
}

// atMost returns the items, or n of them at random if there are more. It reorders them.
func atMost[T any](n int, items []T, stream *random.Stream) []T {
	if len(items) <= n {
		return items
	}
	for i := range n {
		j := i + stream.IntN(len(items)-i)
		items[i], items[j] = items[j], items[i]
	}
	return items[:n]
}
