package mdp

import (
	"slices"
	"sync"

	"github.com/plansim/plansim/processes/scheduling"
)

// A model is a project with what the policies work out about it in advance.
type model struct {
	*scheduling.Params
	parts []scheduling.Part
	start *scheduling.Status // not to be changed
	// fewest and expected are net slices to completion, by component, team and progress. fewest is
	// a lower bound for any teams, after this one had it last. expected is for this team alone.
	fewest   [][][]int
	expected [][][]float64
	// usual is the mean of expected over the teams.
	usual [][]float64
	// rescaled has the components whose progress a handover can change, and handoverMatters
	// those on which it can change anything.
	rescaled, handoverMatters scheduling.Set
	// inOrder lists the components so that each follows its predecessors. following is its
	// tail, of those that have any.
	inOrder, following []int
	// cheapest is the team that adds least to the cost by working.
	cheapest int
	// lostSlice is the least that a slice can cost. canWindDown says that every slice can
	// cost that little, whatever is ready, so the best cost of a lost project is known.
	lostSlice   float64
	canWindDown bool

	// scratch holds a *rolloutScratch for each processor, so that simulating takes no lock and no new memory.
	scratch sync.Pool
}

func newModel(params *scheduling.Params) *model {
	m := &model{Params: params, parts: params.Parts(), start: &scheduling.NewProject(params).Status}
	m.scratch.New = func() any { return newRolloutScratch(params) }
	for c := range m.parts {
		m.addTimes(c)
	}
	for open := scheduling.Set(1<<len(m.parts) - 1); open != 0; open &^= m.Ready(open) {
		m.inOrder = slices.AppendSeq(m.inOrder, m.Ready(open).All())
	}
	m.following = m.inOrder[m.start.Ready.Len():]
	cheaperAtWork := 0
	for team := range m.Teams {
		alone := m.allIdle()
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

// allIdle returns an assignment in which all teams wait.
func (m *model) allIdle() scheduling.Assignment { return slices.Clone(m.start.Previous) }

func clone(s *scheduling.Status) *scheduling.Status {
	return &scheduling.Status{
		Elapsed: s.Elapsed, Work: slices.Clone(s.Work), Ready: s.Ready,
		Previous: slices.Clone(s.Previous), LastTeam: slices.Clone(s.LastTeam),
	}
}

// A workLeft is the fewest slices that each component still needs, and their sum.
type workLeft struct {
	needs  [64]int32
	finish [64]int32 // for longestChain
	total  int
}

func (b *workLeft) set(c, needs int) {
	b.total += needs - int(b.needs[c])
	b.needs[c] = int32(needs)
}

// lost reports whether no luck and no assignments could still meet the deadline.
func (m *model) lost(status *scheduling.Status) bool {
	var b workLeft
	for c, work := range status.Work {
		b.set(c, work.Rework+netLeft(m.fewestAfter(c, lastTeam(status, c)), work))
	}
	return m.overruns(status.Elapsed, &b)
}

// overruns reports whether the work left is too much for all teams together, or a chain of it is too long.
func (m *model) overruns(elapsed int, b *workLeft) bool {
	left := m.Deadline - elapsed
	return b.total > left && (b.total > left*len(m.Teams) || m.longestChain(b) > left)
}

func (m *model) longestChain(b *workLeft) int {
	longest := int32(0)
	for c, needs := range b.needs[:len(m.parts)] {
		b.finish[c], longest = needs, max(longest, needs)
	}
	for _, c := range m.following {
		if b.needs[c] > 0 {
			for before := range m.parts[c].After.All() {
				b.finish[c] = max(b.finish[c], b.finish[before]+b.needs[c])
			}
			longest = max(longest, b.finish[c])
		}
	}
	return int(longest)
}

// reworkThatCounts cuts off what could not be done before the deadline anyway.
func (m *model) reworkThatCounts(elapsed int, work scheduling.Work) int {
	return min(work.Rework, max(m.Deadline-elapsed, 0)+1)
}

// trialShare is the share of the usual number of trials that a project gets, so that a search
// stays affordable on projects far larger than a dozen components.
func (m *model) trialShare() float64 {
	const usualSize = 200
	net := 0.0
	for _, usual := range m.usual {
		net += usual[0]
	}
	return min(1, usualSize/(min(net, float64(m.Deadline*len(m.Teams)))+float64(len(m.parts)*len(m.Teams))))
}
