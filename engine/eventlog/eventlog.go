// Package eventlog has the words in which models tell what happens, so that the logs of all
// models read alike and a process-mining tool can use them.
//
// A model declares each [Kind] of entry once, and passes it with an [Entry] to Simulation.Log.
package eventlog

import (
	"cmp"
	"math"
	"strconv"
	"strings"
)

// An Event says what happened to a case.
type Event string

// The events. Work on an activity runs from Start to Finish, less the time from each Pause to its Resume.
const (
	Arrival   Event = "arrival"   // the case comes into being
	Queue     Event = "queue"     // it begins to wait for the activity
	Start     Event = "start"     // work on the activity begins
	Pause     Event = "pause"     // the work stops, and what was done is kept
	Resume    Event = "resume"    // the work goes on
	Finish    Event = "finish"    // the work is done
	Block     Event = "block"     // the case cannot move on, and keeps its resource
	Departure Event = "departure" // it leaves, complete
	Loss      Event = "loss"      // it is turned away or dropped
	GiveUp    Event = "give-up"   // it leaves because it has waited too long
	Decision  Event = "decision"  // a policy chooses
	Change    Event = "change"    // anything else, such as a fault that is made or a bill that is paid
)

// An Entry is what an event was about. Any field may be left empty.
type Entry struct {
	Case     string // the request, module or feature, the same in all its entries
	Activity string // what is done to the case, such as a stage
	Resource string // who does it
	Value    float64
}

// A Kind is one sort of entry that a model makes.
type Kind struct {
	Event Event
	// Activity stands in for that of an entry which has none.
	Activity string
	// Sentence is how a trace tells of an entry. It may have {case}, {activity}, {resource} and
	// {value}, as in "request {case} starts {activity}". By default the fields are listed.
	Sentence string
	// Value says what an entry's value is, with its unit. If it is empty, entries have no value.
	Value string
}

// Tell returns the entry as a sentence. The value has at most two decimals, or three digits if it is below 1.
func (k Kind) Tell(e Entry) string {
	activity := cmp.Or(e.Activity, k.Activity)
	if k.Sentence != "" {
		return strings.NewReplacer(
			"{case}", e.Case, "{activity}", activity, "{resource}", e.Resource, "{value}", rounded(e.Value),
		).Replace(k.Sentence)
	}
	sentence := string(k.Event)
	for _, part := range [][2]string{{" of ", e.Case}, {" at ", activity}, {" by ", e.Resource}} {
		if part[1] != "" {
			sentence += part[0] + part[1]
		}
	}
	if k.Value != "" {
		sentence += ": " + rounded(e.Value)
	}
	return sentence
}

func rounded(value float64) string {
	switch {
	case math.Abs(value) < 1:
		return strconv.FormatFloat(value, 'g', 3, 64)
	case value == math.Trunc(value):
		return strconv.FormatFloat(value, 'f', 0, 64)
	default:
		return strconv.FormatFloat(value, 'f', 2, 64)
	}
}
