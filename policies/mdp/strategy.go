package mdp

import (
	"context"

	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/processes/scheduling"
)

const (
	// lookaheadTrials is how many futures each assignment first meets in a state off the table.
	lookaheadTrials = 8
	maxRemembered   = 50_000
	// endgame is the most incomplete components with which it looks ahead, unless the teams are
	// many. Before that the futures are long and their luck drowns what one decision changes.
	endgame = 12
)

// A strategy looks its decisions up in a table. In any other state it looks ahead: it tries
// assignments on simulated futures in which the lists take over (rollout).
type strategy struct {
	*model
	table  map[key]scheduling.Assignment
	latest int // the time of the table's latest state
	base   *lists
	trials int
	dice   *random.Stream // only ever forked, by the state, so a decision depends on nothing else
}

// A workshop is the memory in which one goroutine tries out futures.
type workshop struct {
	project *scheduling.Project
	rivals  roster
	moves   []move
	race    race
	// remembered saves looking ahead twice: it gives where a state's choice starts in choices.
	// It changes no answer, since a model has one strategy at most.
	remembered map[key]int
	choices    []int
}

func newWorkshop(params *scheduling.Params) *workshop {
	return &workshop{project: scheduling.NewProject(params), remembered: map[key]int{}}
}

// borrow returns a workshop, which goes back into m.workshops after use.
func (m *model) borrow() *workshop { return m.workshops.Get().(*workshop) }

func (m *model) newStrategy(base *lists, search Search) *strategy {
	return &strategy{
		model: m, base: base, trials: search.trials(m, lookaheadTrials), dice: search.stream("lookahead"),
		table: map[key]scheduling.Assignment{},
	}
}

func (s *strategy) enter(state key, elapsed int, choice scheduling.Assignment) {
	s.table[state], s.latest = choice, max(s.latest, elapsed)
}

func (s *strategy) Assign(status *scheduling.Status, next scheduling.Assignment) {
	if s.decideQuickly(status, next) {
		return
	}
	w := s.borrow()
	defer s.workshops.Put(w)
	// Under mistaken beliefs, what is ready does not follow from the work.
	state := s.stateKey(status.Elapsed, status.Work).withTeams(status.Previous, status.Ready).withSet(status.Ready)
	if at, known := w.remembered[state]; known {
		copy(next, w.choices[at:])
		return
	}
	dice := s.dice.Fork(int(state.A))
	w.improve(context.Background(), status, next, s.base, s.trials, &dice)
	if len(w.remembered) < maxRemembered {
		w.remembered[state], w.choices = len(w.choices), append(w.choices, next...)
	}
}

// lookUp fills next and returns true if the table has the state.
func (s *strategy) lookUp(status *scheduling.Status, next scheduling.Assignment) bool {
	if status.Elapsed > s.latest {
		return false
	}
	// Under mistaken beliefs, what is ready may not be what the table took to be.
	choice, known := s.table[s.stateKey(status.Elapsed, status.Work)]
	copy(next, choice)
	return known && status.Admits(choice)
}

// decideQuickly fills next, and returns true if there is no need to look ahead.
func (s *strategy) decideQuickly(status *scheduling.Status, next scheduling.Assignment) bool {
	if s.lookUp(status, next) {
		return true
	}
	s.byLists(status, next)
	return status.Elapsed >= s.Deadline || (s.canWindDown && s.lost(status)) || s.isFarFromTheEnd(status)
}

func (s *strategy) isFarFromTheEnd(status *scheduling.Status) bool {
	unfinished := 0
	for _, work := range status.Work {
		if work.Progress != scheduling.Complete {
			unfinished++
		}
	}
	return unfinished > max(endgame, 2*len(s.Teams))
}

// byLists follows the lists, but leaves only the cheapest team at work on a project that is
// lost and costs money. Past the believed deadline, the true one is evidently later.
func (s *strategy) byLists(status *scheduling.Status, next scheduling.Assignment) {
	if s.Objective == scheduling.Cost && s.canWindDown && status.Elapsed < s.Deadline && s.lost(status) {
		keep(status.Previous, 0, next)
		next[s.cheapest] = status.Ready.First()
	} else {
		s.base.Assign(status, next)
	}
}

// improve replaces the assignment by a rival, if that costs less when the rule takes over
// after it. All meet the same futures.
func (w *workshop) improve(ctx context.Context, status *scheduling.Status, assignment scheduling.Assignment, then scheduling.Policy, firstTrials int, dice *random.Stream) {
	rivals := w.candidates(status, assignment, dice)
	// With few rivals the race is short, so it starts with more trials.
	firstTrials *= max(1, maxCandidates/2/len(rivals))
	winner := w.race.run(len(rivals), firstTrials, func(alive []int, from, to int, totals []float64) {
		for trial := from; trial < to && ctx.Err() == nil; trial++ {
			luck := dice.Fork(trial)
			w.project.Resume(status, &luck)
			for _, rival := range alive {
				w.project.Phase(rivals[rival])
				totals[rival] += w.project.Finish(then).Cost
				w.project.Rewind()
			}
		}
	})
	copy(assignment, rivals[winner])
}

// withoutLookahead is a strategy in which the lists decide off the table, which is quick.
type withoutLookahead struct{ *strategy }

func (s withoutLookahead) Assign(status *scheduling.Status, next scheduling.Assignment) {
	if !s.lookUp(status, next) {
		s.byLists(status, next)
	}
}
