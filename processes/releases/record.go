package releases

import (
	"github.com/plansim/plansim/engine/eventlog"
)

// The names of the series that a project publishes.
const (
	// PointsSeries is the estimated size of the features that its releases have delivered.
	PointsSeries = "points_delivered"
	// NPVSeries is the net present value of its payments so far.
	NPVSeries = "npv"
)

var (
	scoped = eventlog.Kind{Event: eventlog.Decision, Activity: "plan",
		Sentence: "puts {case} into release {value}", Value: "the release, from 1"}
	started = eventlog.Kind{Event: eventlog.Start, Activity: "build",
		Sentence: "starts {case}, estimated at {value} points", Value: "the estimated size, in points"}
	paused = eventlog.Kind{Event: eventlog.Pause, Activity: "build",
		Sentence: "carries {case} over with {value} points done", Value: "the points spent so far"}
	resumed = eventlog.Kind{Event: eventlog.Resume, Activity: "build",
		Sentence: "goes on with {case} after {value} points", Value: "the points spent so far"}
	finished = eventlog.Kind{Event: eventlog.Finish, Activity: "build",
		Sentence: "finishes {case} in {value} points", Value: "the true size, in points"}
	delivered = eventlog.Kind{Event: eventlog.Departure, Activity: "deliver",
		Sentence: "delivers {case}", Value: "the estimated size, in points"}
	slipped = eventlog.Kind{Event: eventlog.Change, Activity: "slip", Sentence: "{case} slips"}

	operated = eventlog.Kind{Event: eventlog.Decision, Activity: "operate",
		Sentence: "runs {resource} for {value} a day", Value: "the daily cost of the services that run"}
	earned = eventlog.Kind{Event: eventlog.Change, Activity: "earn",
		Sentence: "earns {value} a day", Value: "the daily value of the delivered features"}
	paid = eventlog.Kind{Event: eventlog.Change, Activity: "pay",
		Sentence: "pays {value} for the {resource}", Value: "the costs, less what was earned"}
	bought = eventlog.Kind{Event: eventlog.Change, Activity: "buy",
		Sentence: "buys {resource} for {value}", Value: "the price, which is paid at the end of the day"}
)

// Events lists the kinds of entry that a project logs. A case is a feature.
func Events() []eventlog.Kind {
	return []eventlog.Kind{
		scoped, started, paused, resumed, finished, delivered, slipped, operated, earned, paid, bought,
	}
}

func (r *Run) logFeature(kind *eventlog.Kind, feature int, value float64) {
	if r.sim.Tracing() {
		r.sim.Log(*kind, eventlog.Entry{Case: r.params.Features[feature].Name, Value: value})
	}
}

// reportPayment tells the log and the caller of a payment.
func (r *Run) reportPayment(kind *eventlog.Kind, purpose string, amount float64) {
	if r.sim.Tracing() {
		r.sim.Log(*kind, eventlog.Entry{Resource: purpose, Value: amount})
	}
	if r.options.OnPayment != nil {
		r.options.OnPayment(amount)
	}
}

func (r *Run) publishSeries() {
	r.sim.Publish(PointsSeries, func() float64 { return r.pointsDelivered })
	r.sim.Publish(NPVSeries, r.PaidSoFar)
}
