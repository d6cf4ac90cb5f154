package engine

import (
	"cmp"
	"fmt"

	"github.com/plansim/plansim/engine/eventlog"
)

// An Action is what a [Record] tells of.
type Action string

// The actions of a trace. Each reads as a sentence between the process and the detail.
const (
	Starts      Action = "starts"
	Waits       Action = "waits for"
	Resumes     Action = "resumes"
	GivesUp     Action = "gives up on"
	Interrupted Action = "is interrupted:"
	Ends        Action = "ends"
	Called      Action = "callback runs"
	Triggers    Action = "triggers"
	Acquires    Action = "acquires"
	Releases    Action = "releases"
	Loses       Action = "loses"
	Notes       Action = "notes" // the model's own words, from Log or Notef
)

// A Record is one line of a trace.
type Record struct {
	Time    float64
	Process string // empty outside any process
	Action  Action
	Detail  string // in words, made from the fields below where those are set

	// Event is set in the records that a model makes with Log, and in no others.
	Event eventlog.Event
	// Entry is what the model logged. A record about a claim has its Resource and, as the Value, its
	// units. One about a sleep has the time at which that ends.
	eventlog.Entry
	HasValue bool
}

// SetTrace has hook told of all that happens; nil turns that off. The hook must not change
// the simulation or panic. Tracing never changes the order of events.
func (s *Simulation) SetTrace(hook func(Record)) { s.trace = hook }

// SetLog is like SetTrace, but hook is told only of the model's calls of Log, and the records have no
// Process or Detail. That is much faster. Reset turns it off.
func (s *Simulation) SetLog(hook func(Record)) { s.log = hook }

// Tracing reports whether there is a hook, from SetTrace or SetLog. Ask before Log or Notef on a hot
// path, since their arguments cost time even when nobody listens.
func (s *Simulation) Tracing() bool { return s.trace != nil || s.log != nil }

// Log tells the hooks of something that has just happened in the model.
func (s *Simulation) Log(kind eventlog.Kind, entry eventlog.Entry) {
	entry.Activity = cmp.Or(entry.Activity, kind.Activity)
	record := Record{Time: s.now, Action: Notes, Event: kind.Event, Entry: entry, HasValue: kind.Value != ""}
	if s.log != nil {
		s.log(record)
	}
	if s.trace != nil {
		record.Detail = kind.Tell(entry)
		s.emitRecord(s.current, record)
	}
}

// Notef adds a line in the model's own words to the trace.
func (s *Simulation) Notef(format string, args ...any) {
	if s.trace != nil {
		s.emit(s.current, Notes, fmt.Sprintf(format, args...))
	}
}

func (s *Simulation) emit(p *Process, action Action, detail string) {
	s.emitRecord(p, Record{Action: action, Detail: detail})
}

// emitClaim tells of units that change hands.
func (s *Simulation) emitClaim(action Action, q *request) {
	s.emitRecord(q.owner.live(), Record{Action: action, Detail: q.units(), Entry: q.entry(), HasValue: true})
}

// emitWait tells of a wait that begins or is given up.
func (s *Simulation) emitWait(p *Process, action Action, on blocker) {
	record := Record{Action: action, Detail: on.describe()}
	switch on := on.(type) {
	case *request:
		record.Entry, record.HasValue = on.entry(), true
	case sleepEnd:
		record.Value, record.HasValue = float64(on), true
	}
	s.emitRecord(p, record)
}

func (s *Simulation) emitRecord(p *Process, record Record) {
	record.Time = s.now
	if p != nil {
		record.Process = p.String()
	}
	s.trace(record)
}

func (q *request) entry() eventlog.Entry {
	return eventlog.Entry{Resource: q.resource.name, Value: float64(q.claim.Units)}
}
