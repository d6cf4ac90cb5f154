package maintenance

import (
	"fmt"

	"github.com/plansim/plansim/internal/queues"
)

// An Outcome is how one project went. With a warm-up, all but the first three are of the requests
// after it, or of the time from the first of those to the last arrival. A mean of nothing is NaN.
type Outcome struct {
	FinishTime float64
	OnTime     bool    // false without a deadline
	StaffTime  float64 // person-hours paid for
	Lost       int     // requests that found a stage full
	Times
	Stages  []StageOutcome
	Classes []Times
}

// Times are means over the requests that were not lost.
type Times struct {
	Response, Wait float64
}

// A StageOutcome is how it went at one stage.
type StageOutcome struct {
	Wait        float64 // of a visit
	QueueLength float64
	Utilisation float64 // of the teams that were paid
}

// totals add up requests that left.
type totals struct{ count, response, wait float64 }

func (t *totals) add(response, wait float64) {
	t.count++
	t.response += response
	t.wait += wait
}

func (t totals) means() Times { return Times{t.response / t.count, t.wait / t.count} }

func (pr *project) conclude() (Outcome, error) {
	o := Outcome{
		FinishTime: pr.sim.Now(), Lost: pr.lost, Times: pr.served.means(),
		Stages: make([]StageOutcome, len(pr.Stages)), Classes: make([]Times, len(pr.Classes)),
	}
	o.OnTime = pr.Deadline != nil && queues.IsOnTime(o.FinishTime, *pr.Deadline)
	for i, class := range pr.byClass {
		o.Classes[i] = class.means()
	}
	for i := range pr.stages {
		s := &pr.stages[i]
		if s.line.length > 0 {
			return Outcome{}, fmt.Errorf("stage %q has work that is never done, since the policy gives it no team", s.Name)
		}
		u := s.usageToDate()
		o.StaffTime += u.paid * float64(s.TeamSize)
		if pr.Warmup > 0 {
			u = s.lastArrival.since(s.warmedUp)
		}
		o.Stages[i] = StageOutcome{s.wait / float64(s.visits), u.waiting / u.hours, min(u.busy/u.paid, 1)}
	}
	return o, nil
}
