package lifecycle

import (
	"math"
	"slices"
	"strconv"

	"github.com/plansim/plansim/engine/eventlog"
	"github.com/plansim/plansim/processes/maintenance"
	"github.com/plansim/plansim/processes/releases"
	"github.com/plansim/plansim/processes/scheduling"
)

// The names of the series that a life publishes, beside [releases.PointsSeries].
const (
	// FaultsSeries is the faults in the release that is being built.
	FaultsSeries = "faults"
	// ModulesSeries is the whole modules of that release.
	ModulesSeries = "modules"
	// TicketsSeries is the open tickets.
	TicketsSeries = "open_tickets"
	// LentSeries is the developers whom the support has taken from a release.
	LentSeries = "people_lent"
	// NPVSeries is the net present value of all payments so far.
	NPVSeries = releases.NPVSeries
)

const faultsThen = "the faults in the release afterwards"

var (
	moduleBuilt = eventlog.Kind{
		Event: eventlog.Change, Activity: "module", Sentence: "{case} has module {value}",
		Value: "the module's number in its release",
	}
	born = eventlog.Kind{
		Event: eventlog.Change, Activity: "fault", Sentence: "a fault is born; {case} has {value}", Value: faultsThen,
	}
	debugged = eventlog.Kind{
		Event: eventlog.Change, Activity: "debug", Sentence: "a fault is debugged; {case} has {value}",
		Value: faultsThen,
	}
	fixed = eventlog.Kind{
		Event: eventlog.Change, Activity: "fix", Sentence: "a fault is fixed; {case} has {value}", Value: faultsThen,
	}
	integrationBegun = eventlog.Kind{
		Event: eventlog.Start, Activity: "integrate", Sentence: "stops to integrate {case}, with faults: {value}",
		Value: "the faults in the release",
	}
	integrationEnded = eventlog.Kind{
		Event: eventlog.Finish, Activity: "integrate", Sentence: "has integrated {case} for {value} person-hours",
		Value: "the person-hours, up to the date if that cut it off",
	}
	shipped = eventlog.Kind{
		Event: eventlog.Departure, Activity: "ship", Sentence: "ships {case}, with faults: {value}",
		Value: "the faults that escape",
	}
	lent = eventlog.Kind{
		Event: eventlog.Change, Activity: "lend", Sentence: "developers who serve tickets: {value}",
		Value: "the developers who serve tickets from then on",
	}
	billPaid = eventlog.Kind{
		Event: eventlog.Change, Activity: "bill", Sentence: "pays {value} for the {resource}", Value: "the amount",
	}
)

// Events lists the kinds of entry that a life logs: its own, whose case is a release, and those of the
// business, the teams and the support.
func Events() []eventlog.Kind {
	isOfWholeProject := func(kind eventlog.Kind) bool { return kind.Activity == "project" }
	ofTeams := slices.DeleteFunc(scheduling.EventKinds(), isOfWholeProject)
	own := []eventlog.Kind{
		moduleBuilt, born, debugged, fixed, integrationBegun, integrationEnded, shipped, lent, billPaid,
	}
	return slices.Concat(own, releases.Events(), ofTeams, maintenance.Events())
}

func releaseName(release int) string { return "release " + strconv.Itoa(release+1) }

func (t *team) logRelease(kind *eventlog.Kind, value float64) {
	if sim := t.life.sim; sim.Tracing() {
		sim.Log(*kind, eventlog.Entry{Case: releaseName(t.release.Number), Value: value})
	}
}

func (r *Run) logLending() {
	if r.sim.Tracing() {
		r.sim.Log(lent, eventlog.Entry{Value: r.developers.taken})
	}
}

func (r *Run) logPayment(purpose string, amount float64) {
	if r.sim.Tracing() {
		r.sim.Log(billPaid, eventlog.Entry{Resource: purpose, Value: amount})
	}
}

func (r *Run) publish() {
	r.sim.Publish(FaultsSeries, func() float64 { return float64(r.team.faults) })
	r.sim.Publish(ModulesSeries, func() float64 { return math.Floor(r.team.built) })
	if r.desk == nil {
		return
	}
	r.sim.Publish(LentSeries, r.developers.lent)
	r.sim.Publish(TicketsSeries, func() float64 { return float64(r.desk.network.InSystem()) })
	r.sim.Publish(NPVSeries, func() float64 { return r.business.PaidSoFar() + r.desk.wages.NPV + r.desk.tickets.NPV })
}
