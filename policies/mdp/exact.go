package mdp

import (
	"context"
	"encoding/binary"
	"errors"

	"github.com/plansim/plansim/processes/scheduling"
)

// A Forecast holds exact expectations from some state on.
type Forecast struct {
	Cost     float64 // the cost-to-go G, §3.1
	Duration float64 // from the project's start
	OnTime   float64
}

func (f *Forecast) add(chance float64, other Forecast) {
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
	// decide returns the forecast of a state that is met for the first time. The status is
	// valid until it calls phase.
	decide func(status *scheduling.Status) Forecast
	// minds says that decisions depend on who worked on what, which is then part of the state.
	minds bool
	// skipsLost says that a lost project costs lostSlice a slice, and need not be followed.
	skipsLost bool
	limit     budget

	work        []scheduling.Work
	status      scheduling.Status
	states      *memo
	redesigns   *memo
	spreads     map[scheduling.Set][]spread
	spreadCount int
	key         []byte
	steps       int
	// doubts grows when a decision changes, or a stale forecast is used.
	doubts int
	err    error
}

func (m *model) newRecursion(ctx context.Context, limit budget) *recursion {
	return &recursion{model: m, ctx: ctx, limit: limit, states: newMemo(), redesigns: newMemo(), spreads: map[scheduling.Set][]spread{}}
}

// run returns the forecast at the start of the project. It reuses what an earlier run found,
// unless that is stale.
func (r *recursion) run() (Forecast, error) {
	start := r.Start()
	r.work, r.steps = start.Work, 0
	r.states.dropStale()
	r.redesigns.dropStale()
	forecast := r.between(0, start.Previous)
	forecast.OnTime = min(forecast.OnTime, 1)
	return forecast, r.err
}

// stopped counts a step, and reports whether the work must be given up.
func (r *recursion) stopped() bool {
	if r.steps++; r.steps%1024 == 0 && r.err == nil {
		if r.steps > r.limit.steps || r.states.len()+r.redesigns.len() > r.limit.states {
			r.err = errTooLarge
		} else {
			r.err = r.ctx.Err()
		}
	}
	return r.err != nil
}

// cancelled gives the forecast if the project is known to miss its deadline at a known cost.
func (r *recursion) cancelled(now int) (Forecast, bool) {
	known := (r.skipsLost || now == r.Deadline) && r.lost(now, r.work)
	return Forecast{Cost: float64(r.Deadline-now)*r.lostSlice + r.CancellationPenalty, Duration: float64(r.Deadline)}, known
}

// between returns the forecast at the end of a phase, after any redesign.
func (r *recursion) between(now int, previous scheduling.Assignment) Forecast {
	if forecast, known := r.cancelled(now); known || r.stopped() {
		return forecast
	}
	var open scheduling.Set
	for c, work := range r.work {
		if !work.Closed() {
			open = open.With(c)
		}
	}
	if open == 0 {
		return Forecast{Duration: float64(now), OnTime: 1}
	}
	r.key = r.appendState(r.key[:0], now, r.work)
	if r.minds {
		r.key = appendTeams(r.key, previous, r.Ready(open))
	}
	return r.recall(r.states, func() Forecast {
		r.status = scheduling.Status{Elapsed: now, Work: r.work, Ready: r.Ready(open), Previous: previous}
		return r.decide(&r.status)
	})
}

// recall returns the forecast that the memo has for the key, and computes it the first time.
func (r *recursion) recall(from *memo, compute func() Forecast) Forecast {
	entry, known := from.find(r.key)
	if !known {
		doubts := r.doubts
		forecast := compute()
		from.entries[entry].Forecast, from.entries[entry].stale = forecast, r.doubts > doubts
	} else if from.entries[entry].stale {
		r.doubts++
	}
	return from.entries[entry].Forecast
}

// phase returns the forecast if the assignment holds from now until the phase ends.
func (r *recursion) phase(now int, assignment scheduling.Assignment) Forecast {
	// Teams cannot be stood down in mid-phase, so under the cost objective even a lost one goes on.
	if forecast, known := r.cancelled(now); known && (r.Objective != scheduling.Cost || now == r.Deadline) {
		return forecast
	}
	forecast := r.slice(now+1, assignment, 0, false, 0)
	forecast.Cost += r.SliceCost(assignment)
	return forecast
}

// slice goes through what may happen to the teams from this one on, in the slice that ends
// at the given time. The earlier teams have freed staff or not, and found these problems.
func (r *recursion) slice(end int, assignment scheduling.Assignment, team int, freed bool, found scheduling.Set) (forecast Forecast) {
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
		return r.between(end, assignment)
	default:
		return r.phase(end, assignment)
	}
	c := assignment[team]
	before := r.work[c]
	branch := func(chance float64, after scheduling.Work, found scheduling.Set) {
		if chance > 0 && r.err == nil {
			r.work[c] = after
			forecast.add(chance, r.slice(end, assignment, team+1, freed || after.Closed(), found))
			r.work[c] = before
		}
	}
	if before.Rework > 0 {
		branch(1, scheduling.Work{Progress: before.Progress, Rework: before.Rework - 1}, found)
		return forecast
	}
	odds, advanced := r.parts[c].Odds(team, before.Progress), scheduling.Work{Progress: before.Progress + 1}
	branch(odds.Done, scheduling.Work{Progress: scheduling.Complete}, found)
	branch((1-odds.Done)*odds.Problem, advanced, found.With(c))
	branch((1-odds.Done)*(1-odds.Problem), advanced, found)
	return forecast
}

// redesign returns the forecast once problems are found, before it is known what they change.
func (r *recursion) redesign(now int, previous scheduling.Assignment, found scheduling.Set) Forecast {
	if forecast, known := r.cancelled(now); known {
		return forecast
	}
	r.key = binary.AppendUvarint(r.appendState(r.key[:0], now, r.work), uint64(found))
	if r.minds {
		r.key = appendTeams(r.key, previous, ^scheduling.Set(0))
	}
	return r.recall(r.redesigns, func() (forecast Forecast) {
		for _, s := range r.spreadsFrom(found) {
			forecast.add(s.chance, r.change(now, previous, s.changes, 0))
		}
		return forecast
	})
}

// change goes through the rework that the components from c on may get (§2.11).
func (r *recursion) change(now int, previous scheduling.Assignment, chances []float64, c int) (forecast Forecast) {
	for c < len(chances) && (chances[c] == 0 || r.work[c].Progress == 0) {
		c++
	}
	if c == len(chances) || r.err != nil {
		return r.between(now, previous)
	}
	if chances[c] < 1 {
		forecast.add(1-chances[c], r.change(now, previous, chances, c+1))
	}
	before := r.work[c].Rework
	for extra, chance := range r.parts[c].Rework {
		if chance == 0 {
			continue
		}
		r.work[c].Rework = before + 1 + extra
		then, known := r.cancelled(now) // more changes cannot save it
		if !known && !r.stopped() {
			then = r.change(now, previous, chances, c+1)
		}
		forecast.add(chances[c]*chance, then)
	}
	r.work[c].Rework = before
	return forecast
}

// spreadsFrom is spreadsOf, remembered and charged to the budget.
func (r *recursion) spreadsFrom(found scheduling.Set) []spread {
	spreads, known := r.spreads[found]
	if !known {
		spreads = r.spreadsOf(found)
		if r.spreadCount += len(spreads); spreads == nil || r.spreadCount > maxSpreads {
			r.err = errTooLarge
		}
		r.spreads[found] = spreads
	}
	return spreads
}
