package scheduling

import (
	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/eventlog"
)

// The activities of a component.
const (
	building  = "build"
	reworking = "rework"
)

var (
	decided = eventlog.Kind{
		Event: eventlog.Decision, Activity: "assign",
		Sentence: "the manager decides; teams at work: {value}", Value: "the number of teams at work",
	}
	started  = eventlog.Kind{Event: eventlog.Start, Sentence: "{resource} starts the {activity} of {case}"}
	paused   = eventlog.Kind{Event: eventlog.Pause, Sentence: "{resource} pauses the {activity} of {case}"}
	resumed  = eventlog.Kind{Event: eventlog.Resume, Sentence: "{resource} resumes the {activity} of {case}"}
	finished = eventlog.Kind{Event: eventlog.Finish, Sentence: "{resource} finishes the {activity} of {case}"}

	handedOver = eventlog.Kind{
		Event: eventlog.Change, Activity: "handover",
		Sentence: "{resource} takes over {case}, with a progress of {value}",
		Value:    "the new team's progress, in slices",
	}
	problemFound = eventlog.Kind{
		Event: eventlog.Change, Activity: "problem", Sentence: "{resource} finds a design problem in {case}",
	}
	redesigned = eventlog.Kind{
		Event: eventlog.Change, Activity: "redesign",
		Sentence: "the redesign changes {case}: rework left is now {value}", Value: "the rework left, in slices",
	}

	onTime = eventlog.Kind{
		Event: eventlog.Departure, Activity: "project",
		Sentence: "finished on time, at a cost of {value}", Value: "the project's cost",
	}
	cancelled = eventlog.Kind{
		Event: eventlog.Loss, Activity: "project",
		Sentence: "cancelled at the deadline, at a cost of {value}", Value: "the project's cost, with the penalty",
	}
)

// EventKinds lists what a project logs. A case is a component, a resource a team, and the
// activities that start and finish are "build" and "rework".
func EventKinds() []eventlog.Kind {
	return []eventlog.Kind{
		decided, started, paused, resumed, finished, handedOver, problemFound, redesigned, onTime, cancelled,
	}
}

// publish offers the project's series to the simulation's sampler.
func (pr *Project) publish(sim *engine.Simulation) {
	sim.Publish("closed", func() float64 { return float64(len(pr.Work) - pr.open.Len()) })
	sim.Publish("rework", func() float64 {
		owed := 0
		for _, work := range pr.Work {
			owed += work.Rework
		}
		return float64(owed)
	})
}

// A Logger follows a project slice by slice, and logs how the work on each component changes.
type Logger struct {
	sim        *engine.Simulation
	project    *Project
	components []loggedComponent
}

// A loggedComponent is what the log has said of a component so far.
type loggedComponent struct {
	activity    string // in progress, or ""
	team        int    // the last that was assigned, or Idle
	rework      int    // left at the start of the present slice
	buildBegun  bool
	reworkBegun bool // and not yet finished
}

// NewLogger returns a logger for a project that has not begun. Whoever drives the project must tell it of
// each phase and each slice.
func NewLogger(sim *engine.Simulation, project *Project) *Logger {
	l := &Logger{sim: sim, project: project, components: make([]loggedComponent, len(project.Work))}
	for c := range l.components {
		l.components[c].team = Idle
	}
	return l
}

func (l *Logger) log(kind eventlog.Kind, c, team int, activity string, value int) {
	entry := eventlog.Entry{Case: l.project.params.Components[c].Name, Activity: activity, Value: float64(value)}
	if team != Idle {
		entry.Resource = l.project.params.Teams[team].Name
	}
	l.sim.Log(kind, entry)
}

// PhaseBegun logs a decision, and what it stops and starts.
func (l *Logger) PhaseBegun() {
	pr, working := l.project, 0
	for _, c := range pr.Previous {
		if c != Idle {
			working++
		}
	}
	l.sim.Log(decided, eventlog.Entry{Value: float64(working)})
	for c, known := range l.components {
		if known.activity != "" && (pr.Previous[known.team] != c || known.activity != activityOf(pr.Work[c])) {
			l.pause(c)
		}
	}
	for team, c := range pr.Previous {
		if c == Idle {
			continue
		}
		known := &l.components[c]
		if known.team != Idle && known.team != team && pr.Work[c].Progress != Complete {
			l.log(handedOver, c, team, "", pr.Work[c].Progress)
		}
		known.team = team
		l.keepWorking(c)
	}
}

// SliceEnded logs what a slice finished and found.
func (l *Logger) SliceEnded(events Events) {
	pr := l.project
	for team, c := range pr.Previous {
		if c == Idle {
			continue
		}
		known := &l.components[c]
		if events.Completed.Has(c) || known.rework == 1 {
			l.log(finished, c, team, known.activity, 0)
			known.activity, known.reworkBegun = "", false
		}
		if events.Found.Has(c) {
			l.log(problemFound, c, team, "", 0)
		}
		if !events.EndPhase() && !pr.Over() {
			l.keepWorking(c)
		}
	}
	for c := range events.Changed.All() {
		l.log(redesigned, c, Idle, "", pr.Work[c].Rework)
	}
}

// Stopped logs that the teams have left whatever they were working on.
func (l *Logger) Stopped() {
	for c, known := range l.components {
		if known.activity != "" {
			l.pause(c)
		}
	}
}

func (l *Logger) projectEnded() {
	l.Stopped()
	outcome, kind := l.project.Outcome(), cancelled
	if outcome.OnTime {
		kind = onTime
	}
	l.sim.Log(kind, eventlog.Entry{Value: outcome.Cost})
}

func (l *Logger) pause(c int) {
	known := &l.components[c]
	l.log(paused, c, known.team, known.activity, 0)
	known.activity = ""
}

// keepWorking starts or resumes what the component needs next, unless that is in progress.
func (l *Logger) keepWorking(c int) {
	known, work := &l.components[c], l.project.Work[c]
	known.rework = work.Rework
	if known.activity != "" {
		return
	}
	known.activity = activityOf(work)
	begun, kind := &known.buildBegun, started
	if known.activity == reworking {
		begun = &known.reworkBegun
	}
	if *begun {
		kind = resumed
	}
	*begun = true
	l.log(kind, c, known.team, known.activity, 0)
}

func activityOf(work Work) string {
	if work.Rework > 0 {
		return reworking
	}
	return building
}
