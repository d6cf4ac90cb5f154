package mdp

import (
	"context"
	"hash/fnv"
	"slices"
	"sync"

	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/processes/scheduling"
)

const (
	// lookaheadTrials is how many futures each assignment first meets in a state off the table.
	lookaheadTrials = 8
	maxRemembered   = 50_000
)

// A strategy looks its decisions up in a table. In any other state it looks ahead: it tries
// assignments on simulated futures in which the lists take over (rollout).
type strategy struct {
	*model
	table  map[string]scheduling.Assignment // by state
	base   *lists
	trials int
	dice   *random.Stream // only ever forked, by the state, so a decision depends on nothing else

	// remembered saves looking ahead twice. It changes no answer.
	mu         sync.Mutex
	remembered map[string]scheduling.Assignment
}

func (m *model) newStrategy(base *lists, search Search) *strategy {
	return &strategy{
		model: m, base: base, trials: search.trials(m, lookaheadTrials), dice: search.stream("lookahead"),
		table: map[string]scheduling.Assignment{}, remembered: map[string]scheduling.Assignment{},
	}
}

func (s *strategy) Assign(status *scheduling.Status, next scheduling.Assignment) {
	if s.lookUp(status, next) {
		return
	}
	key := appendTeams(s.appendState(nil, status.Elapsed, status.Work), status.Previous, status.Ready)
	s.mu.Lock()
	choice, known := s.remembered[string(key)]
	s.mu.Unlock()
	if !known {
		hash := fnv.New64a()
		_, _ = hash.Write(key) // never fails
		dice := s.dice.Fork(int(hash.Sum64()))
		s.base.Assign(status, next)
		choice = s.bestOnTrial(context.Background(), status, next, s.base, s.trials, &dice)
		s.mu.Lock()
		if len(s.remembered) < maxRemembered {
			s.remembered[string(key)] = choice
		}
		s.mu.Unlock()
	}
	copy(next, choice)
}

// lookUp fills next and returns true if there is no need to look ahead.
func (s *strategy) lookUp(status *scheduling.Status, next scheduling.Assignment) bool {
	var room [64]byte
	// Under mistaken beliefs, what is ready may not be what the table took to be.
	if choice, known := s.table[string(s.appendState(room[:0], status.Elapsed, status.Work))]; known && status.Admits(choice) {
		copy(next, choice)
		return true
	}
	switch {
	case status.Elapsed >= s.Deadline: // the true deadline is later
		s.base.Assign(status, next)
	case !s.canWindDown || !s.lost(status.Elapsed, status.Work):
		return false
	case s.Objective == scheduling.Cost:
		keep(status.Previous, 0, next)
		next[s.cheapest] = status.Ready.First()
	default:
		s.base.Assign(status, next)
	}
	return true
}

// bestOnTrial returns the given assignment or a rival, whichever costs least when the rule
// takes over after it. All meet the same futures.
func (m *model) bestOnTrial(ctx context.Context, status *scheduling.Status, given scheduling.Assignment, then scheduling.Policy, firstTrials int, dice *random.Stream) scheduling.Assignment {
	rivals := candidates(status, given, dice)
	// With few rivals the race is short, so it starts with more trials.
	firstTrials *= max(1, maxCandidates/2/len(rivals))
	project, luck := scheduling.NewProject(m.Params), make(scheduling.Luck, len(m.parts))
	winner := race(len(rivals), firstTrials, func(alive []int, from, to int, totals []float64) {
		for trial := from; trial < to && ctx.Err() == nil; trial++ {
			stream := dice.Fork(trial)
			luck.Draw(&stream)
			for _, rival := range alive {
				project.Resume(status, luck)
				project.Phase(rivals[rival])
				totals[rival] += project.Finish(then).Cost
			}
		}
	})
	return slices.Clone(rivals[winner])
}

// withoutLookahead is a strategy in which the lists decide off the table, which is quick.
type withoutLookahead struct{ *strategy }

func (s withoutLookahead) Assign(status *scheduling.Status, next scheduling.Assignment) {
	if !s.lookUp(status, next) {
		s.base.Assign(status, next)
	}
}
