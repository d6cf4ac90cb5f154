package staffing

import (
	"cmp"
	"context"
	"slices"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/internal/queues"
	"github.com/plansim/plansim/processes/maintenance"
)

// A deadlineTest tells whether enough of the trials end by a date. It gives the answer of all
// trials, but stops once that is certain, which is after about half.
type deadlineTest struct {
	*trials
	sim       *engine.Simulation
	date      float64
	byLength  []int // the trials, shortest first under another staffing
	decisions map[string]bool
}

func (t *trials) newDeadlineTest(known Reach, date float64) *deadlineTest {
	d := &deadlineTest{trials: t, sim: engine.New(), date: date}
	d.decisions = map[string]bool{shorthand(known.Teams): queues.IsOnTime(known.date, date)}
	for trial := range t.count {
		d.byLength = append(d.byLength, trial)
	}
	slices.SortStableFunc(d.byLength, func(i, j int) int { return cmp.Compare(known.finishes[i], known.finishes[j]) })
	return d
}

// meets starts with the trial that is likely to decide. After one that is on time it tries a
// shorter one, and after one that is late a longer one.
func (d *deadlineTest) meets(ctx context.Context, teams []int) bool {
	key := shorthand(teams)
	if decision, ok := d.decisions[key]; ok {
		return decision
	}
	d.spent += d.count
	needed := d.needed(d.count)
	shorter, longer := d.byLength[:needed], d.byLength[needed:]
	for onTime, late, wasLate := 0, 0, false; d.err == nil; {
		if onTime == needed || late > d.count-needed {
			d.decisions[key] = onTime == needed
			return onTime == needed
		}
		var trial int
		if last := len(shorter) - 1; last < 0 || (wasLate && len(longer) > 0) {
			trial, longer = longer[0], longer[1:]
		} else {
			trial, shorter = shorter[last], shorter[:last]
		}
		d.sim.Reset()
		var outcome maintenance.Outcome
		outcome, d.err = d.play(ctx, d.sim, teams, trial)
		wasLate = !queues.IsOnTime(outcome.FinishTime, d.date)
		if wasLate {
			late++
		} else {
			onTime++
		}
	}
	return true
}
