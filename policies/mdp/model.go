// Package mdp holds the policies of the scheduling model: exact solutions of its Markov
// decision process, a search by simulation for larger projects, and simple rules.
package mdp

import (
	"encoding/binary"
	"slices"

	"github.com/plansim/plansim/processes/scheduling"
)

// A model is a project with what the policies work out about it in advance.
type model struct {
	*scheduling.Params
	parts []scheduling.Part
	// fewest and usual are net slices to completion, by component and progress: the fewest
	// that any teams could need, and the mean over the teams of what each is expected to.
	fewest [][]int
	usual  [][]float64
	// inOrder lists the components so that each follows its predecessors.
	inOrder []int
	// cheapest is the team that adds least to the cost by working.
	cheapest int
	// lostSlice is the least that a slice can cost. canWindDown says that every slice can
	// cost that little, whatever is ready, so the best cost of a lost project is known.
	lostSlice   float64
	canWindDown bool
}

func newModel(params *scheduling.Params) *model {
	m := &model{Params: params, parts: params.Parts()}
	for c := range m.parts {
		fewest, usual := timesToCompletion(&m.parts[c])
		m.fewest, m.usual = append(m.fewest, fewest), append(m.usual, usual)
	}
	for open := scheduling.Set(1<<len(m.parts) - 1); open != 0; open &^= m.Ready(open) {
		m.inOrder = slices.AppendSeq(m.inOrder, m.Ready(open).All())
	}
	cheaperAtWork := 0
	for team := range m.Teams {
		alone := m.Start().Previous
		waiting := m.SliceCost(alone)
		alone[team] = 0
		cost := m.SliceCost(alone)
		if cost < waiting {
			cheaperAtWork++
		}
		if team == 0 || cost < m.lostSlice {
			m.cheapest, m.lostSlice = team, cost
		}
	}
	m.canWindDown = cheaperAtWork <= 1
	return m
}

func timesToCompletion(part *scheduling.Part) (fewest []int, usual []float64) {
	longest := 0
	for _, pace := range part.Paces {
		longest = max(longest, len(pace))
	}
	fewest, usual = make([]int, longest+1), make([]float64, longest+1)
	for team := range part.Paces {
		least, mean := 0, 0.0
		for t := longest; t >= 0; t-- {
			done := part.Odds(team, t).Done
			if least++; done > 0 {
				least = 1
			}
			if team == 0 || least < fewest[t] {
				fewest[t] = least
			}
			mean = 1 + (1-done)*mean
			usual[t] += mean / float64(len(part.Paces))
		}
	}
	return fewest, usual
}

// netLeft looks up a component's time to completion.
func netLeft[T int | float64](byProgress []T, work scheduling.Work) T {
	if work.Progress == scheduling.Complete {
		return 0
	}
	return byProgress[min(work.Progress, len(byProgress)-1)]
}

// lost reports whether no luck and no assignments could still meet the deadline: the work
// left is too much for all teams together, or a chain of it is too long.
func (m *model) lost(elapsed int, work []scheduling.Work) bool {
	var finish [64]int16
	left, total := m.Deadline-elapsed, 0
	for _, c := range m.inOrder {
		needs := work[c].Rework + netLeft(m.fewest[c], work[c])
		if needs == 0 {
			continue
		}
		start := 0
		for before := range m.parts[c].After.All() {
			start = max(start, int(finish[before]))
		}
		if start+needs > left {
			return true
		}
		finish[c], total = int16(start+needs), total+needs
	}
	return total > left*len(m.Teams)
}

// reworkThatCounts cuts off what could not be done before the deadline anyway.
func (m *model) reworkThatCounts(elapsed int, work scheduling.Work) int {
	return min(work.Rework, max(m.Deadline-elapsed, 0)+1)
}

// appendState encodes the time and the work, commonly in one byte for each component:
// progress in the high half and rework in the low one. Larger values follow an escape byte.
func (m *model) appendState(key []byte, elapsed int, work []scheduling.Work) []byte {
	const escape = 0xff
	key = binary.AppendUvarint(key, uint64(elapsed))
	for _, w := range work {
		progress, rework := w.Progress+1, m.reworkThatCounts(elapsed, w)
		if w.Progress == scheduling.Complete {
			progress = 0
		}
		if progress < 15 && rework < 16 {
			key = append(key, byte(progress<<4|rework))
		} else {
			key = binary.AppendUvarint(binary.AppendUvarint(append(key, escape), uint64(progress)), uint64(rework))
		}
	}
	return key
}

// appendTeams encodes who is on which of the given components.
func appendTeams(key []byte, assignment scheduling.Assignment, among scheduling.Set) []byte {
	for _, c := range assignment {
		if c != scheduling.Idle && !among.Has(c) {
			c = scheduling.Idle
		}
		key = append(key, byte(c))
	}
	return key
}

// thrift is the share of the usual number of trials that a project gets, so that a search
// stays affordable on projects far larger than a dozen components.
func (m *model) thrift() float64 {
	const usualSize = 200
	net := 0.0
	for _, usual := range m.usual {
		net += usual[0]
	}
	return min(1, usualSize/(min(net, float64(m.Deadline*len(m.Teams)))+float64(len(m.parts)*len(m.Teams))))
}
