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
	// lookaheadLimit is the most incomplete components with which a strategy looks ahead, unless the
	// teams are many. With more, the futures are so long that their noise hides one decision's effect.
	lookaheadLimit = 12
)

// A Strategy looks its decisions up in a table. In any other state it looks ahead: it tries
// assignments on simulated futures in which the lists take over (rollout).
type Strategy struct {
	model   *model
	table   map[key]scheduling.Assignment
	latest  int // the time of the table's latest state
	base    *ListRule
	trials  int
	streams *random.Stream // only ever forked, by the state, so a decision depends on nothing else
}

// A rolloutScratch is the memory in which one goroutine tries out futures.
type rolloutScratch struct {
	project    *scheduling.Project
	candidates assignmentList
	moves      []move
	race       race
	// remembered saves looking ahead twice: it gives where a state's choice starts in choices.
	// It changes no answer, since a model has one strategy at most.
	remembered map[key]int
	choices    []int
}

func newRolloutScratch(params *scheduling.Params) *rolloutScratch {
	return &rolloutScratch{project: scheduling.NewProject(params), remembered: map[key]int{}}
}

// borrow returns memory that must be put back into m.scratch after use.
func (m *model) borrow() *rolloutScratch { return m.scratch.Get().(*rolloutScratch) }

func (j *job) newStrategy(base *ListRule) *Strategy {
	return &Strategy{
		model: j.model, base: base, trials: j.trials(lookaheadTrials), streams: j.stream("lookahead"),
		table: map[key]scheduling.Assignment{},
	}
}

func (s *Strategy) enter(state key, elapsed int, choice scheduling.Assignment) {
	s.table[state], s.latest = choice, max(s.latest, elapsed)
}

// Assign implements [scheduling.Policy].
func (s *Strategy) Assign(status *scheduling.Status, next scheduling.Assignment) {
	if s.decideQuickly(status, next) {
		return
	}
	scratch := s.model.borrow()
	defer s.model.scratch.Put(scratch)
	// Under mistaken beliefs, what is ready does not follow from the work.
	state := s.model.stateKey(status).withTeams(status.Previous, status.Ready).withSet(status.Ready)
	if at, known := scratch.remembered[state]; known {
		copy(next, scratch.choices[at:])
		return
	}
	streams := s.streams.Fork(int(state.A))
	scratch.improve(context.Background(), status, next, s.base, s.trials, &streams)
	if len(scratch.remembered) < maxRemembered {
		scratch.remembered[state], scratch.choices = len(scratch.choices), append(scratch.choices, next...)
	}
}

// lookUp fills next and returns true if the table has the state.
func (s *Strategy) lookUp(status *scheduling.Status, next scheduling.Assignment) bool {
	if status.Elapsed > s.latest {
		return false
	}
	// Under mistaken beliefs, what is ready may not be what the table took to be.
	choice, known := s.table[s.model.stateKey(status)]
	copy(next, choice)
	return known && status.Admits(choice)
}

// decideQuickly fills next, and returns true if there is no need to look ahead.
func (s *Strategy) decideQuickly(status *scheduling.Status, next scheduling.Assignment) bool {
	if s.lookUp(status, next) {
		return true
	}
	s.byLists(status, next)
	m := s.model
	return status.Elapsed >= m.Deadline || (m.canWindDown && m.lost(status)) || s.isFarFromTheEnd(status)
}

func (s *Strategy) isFarFromTheEnd(status *scheduling.Status) bool {
	unfinished := 0
	for _, work := range status.Work {
		if work.Progress != scheduling.Complete {
			unfinished++
		}
	}
	return unfinished > max(lookaheadLimit, 2*len(s.model.Teams))
}

// byLists follows the lists, but leaves only the cheapest team at work on a project that is
// lost and costs money. A project that outlives the believed deadline has a later one, so is not lost.
func (s *Strategy) byLists(status *scheduling.Status, next scheduling.Assignment) {
	m := s.model
	if m.Objective == scheduling.Cost && m.canWindDown && status.Elapsed < m.Deadline && m.lost(status) {
		keep(status.Previous, 0, next)
		next[m.cheapest] = status.Ready.First()
	} else {
		s.base.Assign(status, next)
	}
}

// improve replaces the assignment by a candidate, if that costs less when the rule takes over
// after it. All meet the same futures.
func (scratch *rolloutScratch) improve(
	ctx context.Context, status *scheduling.Status, assignment scheduling.Assignment,
	then scheduling.Policy, firstTrials int, streams *random.Stream,
) {
	candidates := scratch.listCandidates(status, assignment, streams)
	// With few candidates the race is short, so it starts with more trials.
	firstTrials *= max(1, maxCandidates/2/len(candidates))
	winner := scratch.race.run(len(candidates), firstTrials, func(alive []int, from, to int, totals []float64) {
		for trial := from; trial < to && ctx.Err() == nil; trial++ {
			stream := streams.Fork(trial)
			scratch.project.Resume(status, &stream)
			for _, candidate := range alive {
				scratch.project.Phase(candidates[candidate])
				totals[candidate] += scratch.project.Finish(then).Cost
				scratch.project.Rewind()
			}
		}
	})
	copy(assignment, candidates[winner])
}

// withoutLookahead is a strategy in which the lists decide off the table, which is quick.
type withoutLookahead struct{ *Strategy }

func (s withoutLookahead) Assign(status *scheduling.Status, next scheduling.Assignment) {
	if !s.lookUp(status, next) {
		s.byLists(status, next)
	}
}
