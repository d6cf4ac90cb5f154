package engine

import "fmt"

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
	Notes       Action = "notes" // the model's own words, from Notef
)

// A Record is one line of a trace.
type Record struct {
	Time    float64
	Process string // empty outside any process
	Action  Action
	Detail  string
}

// SetTrace has hook told of all that happens; nil turns that off. The hook must not change
// the simulation or panic. Tracing never changes the order of events.
func (s *Simulation) SetTrace(hook func(Record)) { s.trace = hook }

// Tracing reports whether there is a trace hook. Ask before Notef on a hot path, since
// passing arguments to it allocates even when nobody listens.
func (s *Simulation) Tracing() bool { return s.trace != nil }

// Notef adds a line in the model's own words to the trace.
func (s *Simulation) Notef(format string, args ...any) {
	if s.trace != nil {
		s.emit(s.turn, Notes, fmt.Sprintf(format, args...))
	}
}

func (s *Simulation) emit(p *Process, action Action, detail string) {
	record := Record{Time: s.now, Action: action, Detail: detail}
	if p != nil {
		record.Process = p.String()
	}
	s.trace(record)
}
