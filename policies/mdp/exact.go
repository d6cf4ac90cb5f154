package mdp

import (
	"context"
	"errors"
	"slices"

	"github.com/plansim/plansim/processes/scheduling"
)

// An expectation holds the exact means of the metrics from some state on.
type expectation struct {
	Cost     float64 // the cost-to-go G, §3.1
	Duration float64 // from the project's start
	OnTime   float64
}

func (f *expectation) add(chance float64, other expectation) {
	f.Cost += chance * other.Cost
	f.Duration += chance * other.Duration
	f.OnTime += chance * other.OnTime
}

var errTooLarge = errors.New("too large to solve exactly")

// A budget bounds an exact computation: states its memory, and steps its time.
type budget struct{ states, steps int }

// exactBudget shrinks as states and assignments grow longer, so that a refusal comes quickly at any size.
func (m *model) exactBudget() budget {
	width := max(len(m.parts), len(m.Teams), 4)
	return budget{states: 10_000_000 / width, steps: 400_000_000 / width}
}

func (b budget) share(parts int) budget { return budget{b.states / parts, b.steps / parts} }

// A recursion computes forecasts from the transition probabilities (§2.12), over just the
// states that it reaches. It never lists a phase's outcomes. It takes one team's slice or one
// component's change at a time, changing work in place and putting it back, and it remembers
// the forecast before a redesign, which many phases lead to.
type recursion struct {
	*model
	ctx context.Context
	// decide returns the forecast of a state that has none, and the choice to keep with it. The
	// status is valid until it calls begin.
	decide func(status *scheduling.Status, choice int32) (expectation, int32)
	// keysOnPrevious says that decisions depend on who worked on what, which is then part of the state.
	keysOnPrevious bool
	// skipsLost says that a lost project costs lostSlice a slice, and need not be followed.
	skipsLost bool
	limit     budget

	work      []scheduling.Work
	lastTeam  []int    // kept only where a handover matters
	fewestNow [][]int  // by component, after its last team
	workLeft  workLeft // of the work
	status    scheduling.Status
	states    *memo
	redesigns *memo
	cases     map[scheduling.Set][]redesignCase
	caseCount int
	steps     int
	// revisions counts the decisions that changed and the stale forecasts that were used. A forecast
	// is stale if this grew while it was worked out.
	revisions int
	err       error
}

func (m *model) newRecursion(ctx context.Context, limit budget) *recursion {
	return &recursion{
		model: m, ctx: ctx, limit: limit,
		states: new(memo), redesigns: new(memo), cases: map[scheduling.Set][]redesignCase{},
	}
}

// run returns the forecast at the start of the project. It reuses what an earlier run found,
// unless that is stale.
func (r *recursion) run() (expectation, error) {
	r.work, r.steps = slices.Clone(r.start.Work), 0
	r.lastTeam, r.fewestNow = make([]int, len(r.work)), make([][]int, len(r.work))
	for c, work := range r.work {
		r.setTeam(c, scheduling.Idle, work)
	}
	r.states.forget(false)
	r.redesigns.forget(false)
	forecast := r.afterPhase(0, r.start.Previous)
	forecast.OnTime = min(forecast.OnTime, 1)
	return forecast, r.err
}

func (r *recursion) set(c int, work scheduling.Work) {
	r.work[c] = work
	r.workLeft.set(c, work.Rework+netLeft(r.fewestNow[c], work))
}

// setTeam sets a component's last team along with its work.
func (r *recursion) setTeam(c, team int, work scheduling.Work) {
	r.lastTeam[c], r.fewestNow[c] = team, r.fewestAfter(c, team)
	r.set(c, work)
}

func (r *recursion) key(now int) key {
	return r.stateKey(&scheduling.Status{Elapsed: now, Work: r.work, LastTeam: r.lastTeam})
}

// stopped counts a step, and reports whether the work must be given up.
func (r *recursion) stopped() bool {
	r.steps++
	if r.steps&1023 == 0 {
		r.checkLimits()
	}
	return r.err != nil
}

func (r *recursion) checkLimits() {
	switch {
	case r.err != nil:
	case r.steps > r.limit.steps || r.states.len+r.redesigns.len > r.limit.states:
		r.err = errTooLarge
	default:
		r.err = r.ctx.Err()
	}
}

// isCancelled reports whether the project is known to miss its deadline at a known cost.
func (r *recursion) isCancelled(now int) bool {
	return (r.skipsLost || now == r.Deadline) && r.overruns(now, &r.workLeft)
}

func (r *recursion) cancellation(now int) expectation {
	return expectation{
		Cost: float64(r.Deadline-now)*r.lostSlice + r.CancellationPenalty, Duration: float64(r.Deadline),
	}
}

func (r *recursion) ready() scheduling.Set { return r.Ready(openIn(r.work)) }

// openIn returns the components that are not closed.
func openIn(works []scheduling.Work) (open scheduling.Set) {
	for c, work := range works {
		if !work.Closed() {
			open = open.With(c)
		}
	}
	return open
}

// afterPhase returns the forecast at the end of a phase, after any redesign.
func (r *recursion) afterPhase(now int, previous scheduling.Assignment) expectation {
	switch {
	case r.isCancelled(now) || r.stopped():
		return r.cancellation(now)
	case r.workLeft.total == 0:
		return expectation{Duration: float64(now), OnTime: 1}
	}
	k := r.key(now)
	if r.keysOnPrevious {
		k = k.withTeams(previous, r.ready())
	}
	entry := r.states.find(k)
	if !entry.known {
		revisions := r.revisions
		r.status = scheduling.Status{
			Elapsed: now, Work: r.work, Ready: r.ready(), Previous: previous, LastTeam: r.lastTeam,
		}
		forecast, choice := r.decide(&r.status, entry.choice)
		entry = r.states.find(k)
		entry.choice = choice
		r.settle(entry, forecast, revisions)
	}
	return r.use(entry)
}

// settle remembers a forecast, which was begun when revisions had the given value.
func (r *recursion) settle(entry *memoEntry, forecast expectation, revisions int) {
	entry.expectation, entry.known, entry.stale = forecast, true, r.revisions > revisions
}

func (r *recursion) use(entry *memoEntry) expectation {
	if entry.stale {
		r.revisions++
	}
	return entry.expectation
}

// begin returns the forecast of a phase that begins now, with its handovers.
func (r *recursion) begin(now int, assignment scheduling.Assignment) expectation {
	for team, c := range assignment {
		if c == scheduling.Idle || !r.handoverMatters.Has(c) || r.lastTeam[c] == team {
			continue
		}
		last, before := r.lastTeam[c], r.work[c]
		r.setTeam(c, team, r.TakeOver(c, before, last, team))
		forecast := r.begin(now, assignment) // for the other teams' handovers
		r.setTeam(c, last, before)
		return forecast
	}
	return r.phase(now, assignment)
}

// phase returns the forecast if the assignment holds from now until the phase ends.
func (r *recursion) phase(now int, assignment scheduling.Assignment) expectation {
	// Teams cannot be stood down in mid-phase, so under the cost objective even a lost one goes on.
	if (r.Objective != scheduling.Cost || now == r.Deadline) && r.isCancelled(now) {
		return r.cancellation(now)
	}
	forecast := r.slice(now+1, assignment, 0, false, 0)
	forecast.Cost += r.SliceCost(assignment)
	return forecast
}

// slice goes through what may happen to the teams from this one on, in the slice that ends
// at the given time. The earlier teams have freed staff or not, and found these problems.
func (r *recursion) slice(
	end int, assignment scheduling.Assignment, team int, freed bool, found scheduling.Set,
) (forecast expectation) {
	for team < len(assignment) && assignment[team] == scheduling.Idle {
		team++
	}
	switch {
	case team < len(assignment):
	case r.stopped():
		return forecast
	case found != 0:
		return r.redesign(end, assignment, found)
	case freed:
		return r.afterPhase(end, assignment)
	default:
		return r.phase(end, assignment)
	}
	c := assignment[team]
	before := r.work[c]
	if before.Rework > 0 {
		r.set(c, scheduling.Work{Progress: before.Progress, Rework: before.Rework - 1})
		forecast = r.slice(end, assignment, team+1, freed || r.work[c].Closed(), found)
		r.set(c, before)
		return forecast
	}
	odds := r.parts[c].Odds(team, before.Progress)
	if odds.Done > 0 {
		r.set(c, scheduling.Work{Progress: scheduling.Complete})
		forecast.add(odds.Done, r.slice(end, assignment, team+1, true, found))
	}
	r.set(c, scheduling.Work{Progress: before.Progress + 1})
	if chance := (1 - odds.Done) * odds.Problem; chance > 0 && r.err == nil {
		forecast.add(chance, r.slice(end, assignment, team+1, freed, found.With(c)))
	}
	if chance := (1 - odds.Done) * (1 - odds.Problem); chance > 0 && r.err == nil {
		forecast.add(chance, r.slice(end, assignment, team+1, freed, found))
	}
	r.set(c, before)
	return forecast
}

// redesign returns the forecast once problems are found, before it is known what they change.
func (r *recursion) redesign(now int, previous scheduling.Assignment, found scheduling.Set) expectation {
	if r.isCancelled(now) {
		return r.cancellation(now)
	}
	k := r.key(now).withSet(found)
	if r.keysOnPrevious {
		k = k.withTeams(previous, ^scheduling.Set(0))
	}
	entry := r.redesigns.find(k)
	if !entry.known {
		revisions := r.revisions
		var forecast expectation
		for _, s := range r.rememberedCases(found) {
			forecast.add(s.chance, r.change(now, previous, s.changes, 0))
		}
		entry = r.redesigns.find(k)
		r.settle(entry, forecast, revisions)
	}
	return r.use(entry)
}

// change goes through the rework that the components from c on may get (§2.11).
func (r *recursion) change(now int, previous scheduling.Assignment, chances []float64, c int) expectation {
	var forecast expectation
	for c < len(chances) && (chances[c] == 0 || r.work[c].Progress == 0) {
		c++
	}
	if c == len(chances) || r.err != nil {
		return r.afterPhase(now, previous)
	}
	if chances[c] < 1 {
		forecast.add(1-chances[c], r.change(now, previous, chances, c+1))
	}
	before := r.work[c]
	for extra, chance := range r.parts[c].Rework {
		if chance == 0 {
			continue
		}
		r.set(c, scheduling.Work{Progress: before.Progress, Rework: before.Rework + 1 + extra})
		if r.isCancelled(now) || r.stopped() { // more changes cannot save it
			forecast.add(chances[c]*chance, r.cancellation(now))
		} else {
			forecast.add(chances[c]*chance, r.change(now, previous, chances, c+1))
		}
	}
	r.set(c, before)
	return forecast
}

// rememberedCases is casesOf, remembered and charged to the budget.
func (r *recursion) rememberedCases(found scheduling.Set) []redesignCase {
	cases, known := r.cases[found]
	if !known {
		cases = r.casesOf(found)
		r.caseCount += len(cases)
		if cases == nil || r.caseCount > maxCases {
			r.err = errTooLarge
		}
		r.cases[found] = cases
	}
	return cases
}
