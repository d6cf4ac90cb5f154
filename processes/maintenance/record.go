package maintenance

import (
	"strconv"

	"github.com/plansim/plansim/engine/eventlog"
)

var (
	arrived = eventlog.Kind{
		Event: eventlog.Arrival, Activity: "arrive", Sentence: "request {case} arrives",
		Value: "its class, by position from 1; 0 without classes",
	}
	queued = eventlog.Kind{
		Event: eventlog.Queue, Sentence: "request {case} waits at {activity}, with {value} others",
		Value: "the requests that wait for the same teams",
	}
	started = eventlog.Kind{
		Event: eventlog.Start, Sentence: "request {case} starts {activity}: {value} person-hours",
		Value: "the visit's effort in person-hours, or its delay in hours",
	}
	paused = eventlog.Kind{
		Event: eventlog.Pause, Sentence: "request {case} is paused at {activity}, with {value} person-hours left",
		Value: "the effort that is left",
	}
	resumed = eventlog.Kind{
		Event: eventlog.Resume, Sentence: "request {case} resumes {activity}, with {value} person-hours left",
		Value: "the effort that is left",
	}
	finished = eventlog.Kind{
		Event: eventlog.Finish, Sentence: "request {case} finishes {activity}", Value: started.Value,
	}
	blocked = eventlog.Kind{
		Event: eventlog.Block, Sentence: "request {case} is blocked at {activity}, behind {value} others",
		Value: "the requests that are already blocked for room at the same stage",
	}
	unblocked = eventlog.Kind{
		Event: eventlog.Change, Sentence: "request {case} moves on from {activity}, after {value} hours blocked",
		Value: "with a case, the hours that it was blocked",
	}
	departed = eventlog.Kind{
		Event: eventlog.Departure, Activity: "leave", Sentence: "request {case} leaves after {value} hours",
		Value: "its response",
	}
	lost   = eventlog.Kind{Event: eventlog.Loss, Sentence: "request {case} is lost: {activity} is full"}
	gaveUp = eventlog.Kind{
		Event: eventlog.GiveUp, Sentence: "request {case} gives up at {activity}, after {value} hours",
		Value: "the hours that it waited there",
	}
	staffed = eventlog.Kind{
		Event: eventlog.Decision, Activity: "staff", Sentence: "the policy sets the teams of {resource} to {value}",
		Value: "the teams of the stage, pool or shift",
	}
	shiftChanged = eventlog.Kind{
		Event: eventlog.Change, Activity: "shift", Sentence: "the teams on duty at {resource} are now {value}",
		Value: "without a case, the teams on duty",
	}
)

// Events lists what a project tells [engine.Simulation.Log]. A case is a request, by its number from 1,
// or "outside-" and its ID if it was submitted. The activity is a stage, and the resource a stage or pool.
func Events() []eventlog.Kind {
	return []eventlog.Kind{
		arrived, queued, started, paused, resumed, finished, blocked, unblocked, departed, lost, gaveUp,
		staffed, shiftChanged,
	}
}

// log tells of a request, and of the stage where it is unless that is nil.
func (run *Run) log(kind *eventlog.Kind, r *request, s *stage, value float64) {
	entry := eventlog.Entry{Case: strconv.Itoa(r.number + 1), Value: value}
	if r.submitted {
		entry.Case = "outside-" + strconv.Itoa(r.number)
	}
	if s != nil {
		entry.Activity = s.name
	}
	if s != nil && s.station.teamSize > 0 {
		entry.Resource = s.station.name
	}
	run.sim.Log(*kind, entry)
}

func (run *Run) logArrival(r *request) {
	kind, position := arrived, 0
	if classes := run.params.Classes; len(classes) > 0 {
		kind.Sentence, position = "request {case} arrives, of class {value}", r.class+1
	}
	run.log(&kind, r, nil, float64(position))
}

func (run *Run) logStart(r *request) {
	switch s := r.stage; {
	case r.paused:
		run.log(&resumed, r, s, r.hours/s.pace)
	case s.station.teamSize == 0:
		kind := started
		kind.Sentence = "request {case} starts {activity}: a delay of {value} hours"
		run.log(&kind, r, s, r.effort)
	default:
		run.log(&started, r, s, r.effort)
	}
}

// logSharedPause tells that all requests at a sharing station have stopped, or go on.
func (run *Run) logSharedPause(st *station) {
	kind := &resumed
	if st.sharing.speed == 0 {
		kind = &paused
	}
	for _, r := range st.inService {
		run.log(kind, r, r.stage, max(r.hours-st.hoursWorked(r, run.sim.Now()), 0)/r.stage.pace)
	}
}

func (run *Run) logStaffing(teams []int) {
	for i, group := range run.params.Groups() {
		if group.Staffed {
			run.sim.Log(staffed, eventlog.Entry{Resource: group.Name, Value: float64(teams[i])})
		}
	}
}

func (run *Run) logShift(st *station, onDuty int) {
	run.sim.Log(shiftChanged, eventlog.Entry{Resource: st.name, Value: float64(onDuty)})
}

// publish offers the series in_system, at_work and on_pay, and each stage's queue_length.
func (run *Run) publish() {
	people := func(teams func(*station) int) func() float64 {
		return func() (people float64) {
			for i := range run.stations {
				st := &run.stations[i]
				people += float64(teams(st)) * float64(st.teamSize)
			}
			return people
		}
	}
	run.sim.Publish("in_system", func() float64 { return float64(run.present) })
	run.sim.Publish("at_work", people((*station).teamsAtWork))
	run.sim.Publish("on_pay", people((*station).teamsOnPay))
	for i := range run.stages {
		s := &run.stages[i]
		run.sim.Publish(s.name+".queue_length", s.queueLength)
	}
}

// queueLength counts each request that shares its team by the part of a team that it lacks.
func (s *stage) queueLength() float64 {
	length := float64(s.waiting.count)
	if sh := s.station.sharing; sh != nil {
		length += float64(s.present-s.waiting.count-s.blocked.count) * (1 - sh.speed)
	}
	return length
}
