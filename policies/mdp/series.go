package mdp

import (
	"math"
	"sync"

	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/processes/scheduling"
)

// series predicts the components closed and the rework owed, for a rule that has a forecast. They
// are worked out when first asked for, and are NaN if that proves too much.
func (m *model) series(rule scheduling.Policy, forecast *expectation) map[string]policies.SeriesPrediction {
	if forecast == nil {
		return nil
	}
	means := sync.OnceValue(func() []seriesMeans { return m.meansOverTime(rule) })
	at := func(time float64) seriesMeans {
		bySlice := means()
		if bySlice == nil || math.IsNaN(time) {
			return seriesMeans{math.NaN(), math.NaN()}
		}
		return bySlice[int(min(max(time, 0), float64(len(bySlice)-1)))]
	}
	return map[string]policies.SeriesPrediction{
		"closed": {Mean: func(time float64) float64 { return at(time).closed }, Basis: policies.Exact},
		"rework": {Mean: func(time float64) float64 { return at(time).rework }, Basis: policies.Exact},
	}
}

type seriesMeans struct{ closed, rework float64 }

// A weightedState is a state that the project may be in at the end of a slice.
type weightedState struct {
	status     *scheduling.Status
	phaseEnded bool
	found      scheduling.Set // problems whose redesign is still to come
	chance     float64
}

// A stateDistribution merges equal states, and keeps them in the order in which they came.
type stateDistribution struct {
	states []weightedState
	places map[key]int
}

// A forwardPass carries the distribution of the state from slice to slice. Unlike the recursion,
// it follows lost projects too.
type forwardPass struct {
	*model
	rule   scheduling.Policy
	next   stateDistribution
	cases  map[scheduling.Set][]redesignCase
	budget budget // what is left of it
	// settled holds what can change no more: finished projects, and rework past the deadline.
	settled seriesMeans
}

// meansOverTime returns the series' means after 0, 1, ... slices, or nil if that is over the budget.
func (m *model) meansOverTime(rule scheduling.Policy) []seriesMeans {
	f := &forwardPass{
		model: m, rule: rule, cases: map[scheduling.Set][]redesignCase{}, budget: m.exactBudget().share(10),
		next: stateDistribution{places: map[key]int{}},
	}
	var means []seriesMeans
	states := []weightedState{{status: clone(m.start), phaseEnded: true, chance: 1}}
	for !f.exhausted() {
		// A value is the state after all events at its time, and so after the handovers.
		for _, s := range states {
			if s.phaseEnded && s.status.Elapsed < m.Deadline {
				f.decide(s.status)
			}
		}
		means = append(means, f.means(states))
		if len(means) > m.Deadline || len(states) == 0 {
			return means
		}
		for _, s := range states {
			s.status.Elapsed++
			f.slice(weightedState{status: s.status, chance: s.chance}, 0)
		}
		for _, s := range f.take() {
			f.redesign(s)
		}
		states = f.take()
	}
	return nil
}

func (f *forwardPass) exhausted() bool { return f.budget.states < 0 || f.budget.steps < 0 }

// take returns the states that were added since the last call.
func (f *forwardPass) take() []weightedState {
	states := f.next.states
	f.next.states = nil
	clear(f.next.places)
	return states
}

func (f *forwardPass) means(states []weightedState) seriesMeans {
	means := f.settled
	for _, s := range states {
		for _, work := range s.status.Work {
			means.rework += s.chance * float64(work.Rework)
			if work.Closed() {
				means.closed += s.chance
			}
		}
	}
	return means
}

// add adds a copy of the state to the next distribution.
func (f *forwardPass) add(s weightedState) {
	f.budget.steps--
	k := f.stateKey(s.status).withTeams(s.status.Previous, ^scheduling.Set(0)).withSet(s.found)
	if s.phaseEnded {
		k = k.plus(phaseEndFactor, 1)
	}
	place, known := f.next.places[k]
	if !known {
		f.budget.states--
		place, f.next.places[k] = len(f.next.states), len(f.next.states)
		f.next.states = append(f.next.states, weightedState{clone(s.status), s.phaseEnded, s.found, 0})
	}
	merged := &f.next.states[place]
	merged.chance += s.chance
	for c, work := range s.status.Work {
		counts := f.reworkThatCounts(s.status.Elapsed, work)
		merged.status.Work[c].Rework = counts
		f.settled.rework += s.chance * float64(work.Rework-counts)
	}
}

// decide begins a phase by the rule.
func (f *forwardPass) decide(status *scheduling.Status) {
	status.Ready = f.Ready(openIn(status.Work))
	next := f.allIdle()
	f.rule.Assign(status, next)
	for team, c := range next {
		if c != scheduling.Idle {
			status.Work[c] = f.TakeOver(c, status.Work[c], status.LastTeam[c], team)
			status.LastTeam[c] = team
		}
	}
	status.Previous = next
}

// slice goes through what may happen to the teams from this one on.
func (f *forwardPass) slice(s weightedState, team int) {
	switch {
	case s.chance == 0 || f.exhausted():
		return
	case team == len(f.Teams):
		f.add(s)
		return
	case s.status.Previous[team] == scheduling.Idle:
		f.slice(s, team+1)
		return
	}
	c := s.status.Previous[team]
	before := s.status.Work[c]
	branch := func(chance float64, work scheduling.Work, found scheduling.Set) {
		s.status.Work[c] = work
		ended := s.phaseEnded || work.Closed() || found != 0
		f.slice(weightedState{s.status, ended, found, s.chance * chance}, team+1)
		s.status.Work[c] = before
	}
	if before.Rework > 0 {
		branch(1, scheduling.Work{Progress: before.Progress, Rework: before.Rework - 1}, s.found)
		return
	}
	odds, further := f.parts[c].Odds(team, before.Progress), scheduling.Work{Progress: before.Progress + 1}
	branch(odds.Done, scheduling.Work{Progress: scheduling.Complete}, s.found)
	branch((1-odds.Done)*odds.Problem, further, s.found.With(c))
	branch((1-odds.Done)*(1-odds.Problem), further, s.found)
}

func (f *forwardPass) redesign(s weightedState) {
	if s.found == 0 {
		f.change(s, nil, 0)
		return
	}
	cases, known := f.cases[s.found]
	if !known {
		cases = f.casesOf(s.found)
		f.cases[s.found] = cases
		f.budget.states -= len(cases)
	}
	if cases == nil {
		f.budget.steps = -1
	}
	for _, one := range cases {
		f.change(weightedState{status: s.status, phaseEnded: true, chance: s.chance * one.chance}, one.changes, 0)
	}
}

// change goes through the rework that the components from c on may get.
func (f *forwardPass) change(s weightedState, chances []float64, c int) {
	switch {
	case s.chance == 0 || f.exhausted():
	case c < len(chances) && s.status.Work[c].Progress == 0:
		f.change(s, chances, c+1)
	case c < len(chances):
		chance, work := s.chance, &s.status.Work[c]
		s.chance = chance * (1 - chances[c])
		f.change(s, chances, c+1)
		for extra, share := range f.parts[c].Rework {
			s.chance = chance * chances[c] * share
			work.Rework += 1 + extra
			f.change(s, chances, c+1)
			work.Rework -= 1 + extra
		}
	case openIn(s.status.Work) == 0:
		f.settled.closed += s.chance * float64(len(f.parts))
	default:
		f.add(s)
	}
}
