package maintenance

import (
	"math"

	"github.com/plansim/plansim/internal/queues"
	"github.com/plansim/plansim/internal/reuse"
)

// An Outcome is how one project went. With a warm-up, all but FinishTime, OnTime and what is paid are of the
// requests after it, or of the time from the first of those to the last arrival. A mean of nothing is NaN.
type Outcome struct {
	FinishTime float64
	OnTime     bool    // false without a deadline
	StaffTime  float64 // person-hours paid for
	Lost       int     // requests that found a stage full
	Times
	Stages  []StageOutcome
	Classes []Times

	Pools     []PoolOutcome
	StaffCost float64 // the wages for StaffTime
	InSystem  float64 // requests, on average over time
	GaveUp    float64 // the share of the requests that arrived
	// Percentiles are those of Response. They are 0 unless the Options ask for them.
	Percentiles Percentiles
}

// Times are means over the requests that were completed.
type Times struct {
	Response, Wait float64
	// WithinTarget is the share that left within their target, of those that have one. It is 0 if no class has one.
	WithinTarget float64
}

// A StageOutcome is how it went at one stage.
type StageOutcome struct {
	Wait        float64 // of a visit on which work began
	QueueLength float64
	Utilisation float64 // the share of the paid time of its teams, or of its pool's, that went on its work
	Blocked     float64 // hours, of a visit
}

// A PoolOutcome is how it went for one pool.
type PoolOutcome struct {
	Utilisation float64
}

// totals add up requests that were completed.
type totals struct{ count, response, wait float64 }

func (t *totals) add(response, wait float64) {
	t.count++
	t.response += response
	t.wait += wait
}

func (t *totals) means() Times { return Times{Response: t.response / t.count, Wait: t.wait / t.count} }

// departures sum up the requests after the warm-up that have left.
type departures struct {
	lost, gaveUp int
	completed    totals
	byClass      []totals
	targets      []target // by class, or one without classes; empty if there is no target
	responses    responses

	hasClassesOrTargets bool
}

type target struct {
	hours         float64 // NaN for a class that has none
	within, count float64
}

func (d *departures) reset(p *Params, keepsResponses bool) {
	d.lost, d.gaveUp, d.completed = 0, 0, totals{}
	d.byClass, d.targets = reuse.Zeroed(d.byClass, len(p.Classes)), d.targets[:0]
	d.responses.reset(keepsResponses)
	d.hasClassesOrTargets = len(p.Classes) > 0 || p.HasTargets()
	if !p.HasTargets() {
		return
	}
	for class := range max(len(p.Classes), 1) {
		d.targets = append(d.targets, target{hours: math.NaN()})
		if hours := p.TargetOf(class); hours != nil {
			d.targets[class].hours = *hours
		}
	}
}

func (d *departures) addToClass(r *request, now float64) {
	response := now - r.arrival
	if len(d.byClass) > 0 {
		d.byClass[r.class].add(response, r.wait)
	}
	if len(d.targets) > 0 {
		d.targets[r.class].add(response, now)
	}
}

func (t *target) add(response, now float64) {
	if !math.IsNaN(t.hours) {
		t.count++
	}
	if response <= t.hours+tieTolerance(now, t.hours) {
		t.within++
	}
}

func (d *departures) report(o *Outcome) {
	o.Lost, o.Times, o.Classes = d.lost, d.completed.means(), make([]Times, len(d.byClass))
	if d.gaveUp > 0 {
		o.GaveUp = float64(d.gaveUp) / (d.completed.count + float64(d.lost+d.gaveUp))
	}
	for i := range d.byClass {
		o.Classes[i] = d.byClass[i].means()
	}
	var within, count float64
	for i, t := range d.targets {
		within, count = within+t.within, count+t.count
		o.WithinTarget = within / count
		if i < len(o.Classes) {
			o.Classes[i].WithinTarget = t.within / t.count
		}
	}
	if d.responses.wanted {
		o.Percentiles = d.responses.percentiles()
	}
}

// Outcome returns how the project went. Before it has finished, that is how it has gone so far: FinishTime
// is the time since the start, and the requests that are still there count only in the stages' figures and InSystem.
func (run *Run) Outcome() Outcome {
	p, now := run.params, run.now()
	o := Outcome{FinishTime: now - run.start, Stages: make([]StageOutcome, len(run.stages))}
	o.OnTime = run.over && p.Deadline != nil && queues.IsOnTime(o.FinishTime, *p.Deadline)
	run.departures.report(&o)
	for i := range run.stations {
		st := &run.stations[i]
		personHours := st.paidBy(now) * float64(st.teamSize)
		o.StaffTime += personHours
		o.StaffCost += personHours * st.wage
	}
	if len(p.Pools) > 0 {
		o.Pools = make([]PoolOutcome, len(p.Pools))
	}
	for i := range run.stages {
		s := &run.stages[i]
		u, hours := s.measured(now)
		o.InSystem += (u.waiting + u.busy + u.blocked) / hours
		visits := float64(s.visits)
		o.Stages[i] = StageOutcome{Wait: s.wait / visits, QueueLength: u.waiting / hours}
		if s.blockedTime > 0 {
			o.Stages[i].Blocked = s.blockedTime / visits
		}
		if s.station.teamSize > 0 {
			o.Stages[i].Utilisation = u.utilisation()
		}
		if pool := s.station.group - len(run.stages); pool >= 0 {
			o.Pools[pool].Utilisation = min(o.Pools[pool].Utilisation+o.Stages[i].Utilisation, 1)
		}
	}
	return o
}
