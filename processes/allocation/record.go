package allocation

import (
	"strconv"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/eventlog"
)

// The kinds of entry in a project's log. A case is a module, by its number.
var (
	decides = eventlog.Kind{
		Event: eventlog.Decision, Activity: "allocate",
		Sentence: "decides to build with {value}% of the effort", Value: "the effort on building, in percent",
	}
	starts   = eventlog.Kind{Event: eventlog.Start, Activity: "build", Sentence: "starts module {case}"}
	pauses   = eventlog.Kind{Event: eventlog.Pause, Activity: "build", Sentence: "leaves module {case} to debug"}
	resumes  = eventlog.Kind{Event: eventlog.Resume, Activity: "build", Sentence: "returns to module {case}"}
	finishes = eventlog.Kind{
		Event: eventlog.Finish, Activity: "build",
		Sentence: "finishes module {case}, which took {value} times the expected work",
		Value:    "its work over the expected work",
	}
	makesFault = eventlog.Kind{
		Event: eventlog.Change, Activity: "make fault",
		Sentence: "makes a fault in module {case}: faults {value}", Value: "the faults in the system",
	}
	removesFault = eventlog.Kind{
		Event: eventlog.Change, Activity: "remove fault",
		Sentence: "removes a fault: faults {value}", Value: "the faults in the system",
	}
	drops = eventlog.Kind{
		Event: eventlog.Loss, Activity: "build",
		Sentence: "runs out of time at module {case}: modules unfinished {value}", Value: "the modules unfinished",
	}
	ships = eventlog.Kind{
		Event: eventlog.Departure, Activity: "ship", Sentence: "stops: faults {value}", Value: "the faults left",
	}
)

// Events lists the kinds of entry that a project logs.
func Events() []eventlog.Kind {
	return []eventlog.Kind{decides, starts, pauses, resumes, finishes, makesFault, removesFault, drops, ships}
}

// A stage is how far the log has followed the module in hand.
type stage int

const (
	notStarted stage = iota
	inProgress
	paused
)

// log makes an entry about the module in hand.
func (r *Run) log(kind *eventlog.Kind, value float64) {
	if sim := r.team.Sim(); sim.Tracing() {
		sim.Log(*kind, eventlog.Entry{Case: strconv.Itoa(int(r.module)), Resource: "team", Value: value})
	}
}

// logProject makes an entry that is about no one module.
func (r *Run) logProject(kind *eventlog.Kind, value float64) {
	if sim := r.team.Sim(); sim.Tracing() {
		sim.Log(*kind, eventlog.Entry{Resource: "team", Value: value})
	}
}

func (r *Run) reportDecision(stint Stint) {
	share := 0.0
	if stint.UntilEffort > r.status.Effort {
		share = 1 / (1 + stint.ratioAt(r.status.Effort))
	}
	r.log(&decides, 100*share)
}

func (r *Run) reportBuilding() {
	switch r.stage {
	case notStarted:
		r.log(&starts, 0)
	case paused:
		r.log(&resumes, 0)
	case inProgress:
	}
	r.stage = inProgress
}

func (r *Run) reportDebugging() {
	if r.stage == inProgress {
		r.log(&pauses, 0)
		r.stage = paused
	}
}

func (r *Run) reportModule() {
	r.log(&finishes, r.workFactor)
	r.stage = notStarted
	if r.options.OnModule != nil {
		r.options.OnModule(r.statusNow())
	}
}

func (r *Run) reportFault(change int) {
	if change > 0 {
		r.log(&makesFault, r.status.Faults)
	} else {
		r.logProject(&removesFault, r.status.Faults)
	}
	if r.options.OnFault != nil {
		r.options.OnFault(r.statusNow(), change)
	}
}

// reportLastModule tells of a last module that is finished to within rounding.
func (r *Run) reportLastModule() {
	if r.stage != notStarted && r.unfinished() == 0 {
		r.reportModule()
	}
}

func (r *Run) reportEnd() {
	if left := r.unfinished(); left > 0 {
		r.log(&drops, left)
	}
	r.logProject(&ships, r.status.Faults)
}

// statusNow is the status within a stint, whose own Time may still be that of the stint's start.
func (r *Run) statusNow() Status {
	status := r.status
	status.Time = r.team.Now() - r.origin
	return status
}

// publish offers the series "faults", "modules", "share" and "effort".
func (r *Run) publish(sim *engine.Simulation) {
	time := func() float64 { return sim.Now() - r.origin }
	sim.Publish("faults", func() float64 { return r.status.Faults })
	sim.Publish("modules", func() float64 { return r.builtAt(time()) })
	sim.Publish("share", func() float64 { return r.shareAt(time()) })
	sim.Publish("effort", func() float64 { return r.effortAt(time()) })
}

// effortAt returns the effort at the present time. While the team builds, the status is already
// that of its next fault or module, so this goes back from there. Time is convex in effort, so
// Newton's method never overshoots.
func (r *Run) effortAt(time float64) float64 {
	effort := r.status.Effort
	for step := 0; r.building && step < 100; step++ {
		earlier := effort - (r.stint.timeAt(effort)-time)/(1+r.stint.ratioAt(effort))
		if !(earlier < effort) {
			break
		}
		effort = max(earlier, r.from.Effort)
	}
	return effort
}

func (r *Run) builtAt(time float64) float64 {
	effort := r.effortAt(time)
	if effort == r.status.Effort {
		return r.status.Built
	}
	return min(r.builtAfter(r.from.Built, effort-r.from.Effort), r.status.Built)
}

func (r *Run) shareAt(time float64) float64 {
	if !r.building {
		return 0
	}
	// Rounding may put the last module's end just after the time at which it is due.
	ending := r.unfinished() == 0 && r.stint.timeAt(r.status.Effort) <= time*(1+Rounding)
	if ending && time < r.deadline*(1-Rounding) {
		return 0
	}
	return 1 / (1 + r.stint.ratioAt(r.effortAt(time)))
}
