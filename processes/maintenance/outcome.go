package maintenance

import (
	"fmt"
	"math"

	"github.com/plansim/plansim/internal/queues"
)

// Figures are a project's metrics, whether measured or predicted. With a warm-up, all but
// the first three are of the requests after it, or of the time from the first of those to the last arrival.
type Figures[T any] struct {
	FinishTime T
	OnTime     T
	StaffTime  T // person-hours paid for
	Lost       T // a number of requests
	Times[T]
	Stages  []StageFigures[T]
	Classes []Times[T]
}

// Times are means over the requests that were not lost.
type Times[T any] struct {
	Response, Wait T
}

// StageFigures are one stage's metrics.
type StageFigures[T any] struct {
	Wait        T // of a visit
	QueueLength T
	Utilisation T // of the teams that were paid
}

// NewFigures returns zero figures with room for a project's stages and classes.
func NewFigures[T any](p *Params) Figures[T] {
	return Figures[T]{Stages: make([]StageFigures[T], len(p.Stages)), Classes: make([]Times[T], len(p.Classes))}
}

// An Outcome is how one project went. A mean of nothing is NaN, and so is OnTime without a deadline.
type Outcome = Figures[float64]

// totals add up requests that left.
type totals struct{ count, response, wait float64 }

func (t *totals) add(response, wait float64) {
	t.count++
	t.response += response
	t.wait += wait
}

func (t totals) means() Times[float64] { return Times[float64]{t.response / t.count, t.wait / t.count} }

func (pr *project) conclude() (Outcome, error) {
	o := NewFigures[float64](pr.Params)
	o.FinishTime, o.OnTime, o.Lost, o.Times = pr.sim.Now(), math.NaN(), float64(pr.lost), pr.served.means()
	if pr.Deadline != nil {
		if o.OnTime = 0; queues.IsOnTime(o.FinishTime, *pr.Deadline) {
			o.OnTime = 1
		}
	}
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
		o.Stages[i] = StageFigures[float64]{s.wait / float64(s.visits), u.waiting / u.hours, min(u.busy/u.paid, 1)}
	}
	return o, nil
}
