package staffing

import (
	"cmp"
	"context"
	"slices"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/internal/queues"
	"github.com/plansim/plansim/processes/maintenance"
)

// A ballot tells whether enough of the trials end by a date, as running all would, but
// runs only those that it takes to be sure: about half.
type ballot struct {
	*trials
	sim       *engine.Simulation
	date      float64
	byLength  []int // the trials, shortest first under another staffing
	decisions map[string]bool
}

func (t *trials) newBallot(known Reach, date float64) *ballot {
	b := &ballot{trials: t, sim: engine.New(), date: date, decisions: map[string]bool{shorthand(known.Teams): queues.IsOnTime(known.date, date)}}
	for trial := range t.count {
		b.byLength = append(b.byLength, trial)
	}
	slices.SortStableFunc(b.byLength, func(i, j int) int { return cmp.Compare(known.finishes[i], known.finishes[j]) })
	return b
}

// meets starts with the trial that is likely to tip the balance. After one that is on time
// it tries a shorter one, and after one that is late a longer one.
func (b *ballot) meets(ctx context.Context, teams []int) bool {
	key := shorthand(teams)
	if decision, ok := b.decisions[key]; ok {
		return decision
	}
	b.spent += b.count
	needed := b.needed(b.count)
	shorter, longer := b.byLength[:needed], b.byLength[needed:]
	for onTime, late, wasLate := 0, 0, false; b.err == nil; {
		if onTime == needed || late > b.count-needed {
			b.decisions[key] = onTime == needed
			return onTime == needed
		}
		var trial int
		if last := len(shorter) - 1; last < 0 || (wasLate && len(longer) > 0) {
			trial, longer = longer[0], longer[1:]
		} else {
			trial, shorter = shorter[last], shorter[:last]
		}
		b.sim.Reset()
		var outcome maintenance.Outcome
		outcome, b.err = b.play(ctx, b.sim, teams, trial)
		if wasLate = !queues.IsOnTime(outcome.FinishTime, b.date); wasLate {
			late++
		} else {
			onTime++
		}
	}
	return true
}
