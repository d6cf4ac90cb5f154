// Package stagelog reads histories with stages: event logs, logs of changes of status, and
// tables with a date for each stage. It makes cases of them, each with its visits to the stages.
// Times are hours since 1970, as in package history.
package stagelog

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/plansim/plansim/cmd/internal/tickets"
	"github.com/plansim/plansim/internal/datafile"
)

const secondsPerHour = 3600

// FirstMonday is the first midnight before a Monday. A log whose times are plain hours starts there.
const FirstMonday = 4 * 24

// MaxStages is how many different activities or statuses a log may have.
const MaxStages = 10_000

// A Kind says what a log's times tell.
type Kind int

const (
	// Work logs have the start and the end of activities.
	Work Kind = iota
	// Completions have only the end of each activity.
	Completions
	// Statuses have the time at which a case enters each stage.
	Statuses
)

// A Log is what happened to some cases.
type Log struct {
	Kind Kind
	// Source says in a few words which columns were read.
	Source string
	// Stages, Resources and Classes are names, by the indexes that cases and visits have.
	Stages, Resources, Classes []string
	// AreGroups says that a resource is not one person, but any number of them.
	AreGroups bool
	// IsSimulated marks plansim's own log. Its runs are laid end to end, each from a Monday.
	IsSimulated bool
	// Staffing has the teams on duty in its first run, by resource.
	Staffing map[string][]Staffing
	// HasDates is false if the times were plain numbers.
	HasDates bool

	Cases []Case // oldest first
	Now   float64
	// Step is the resolution of the clock, in hours.
	Step  float64
	Notes []string
}

// None is the index of a resource or a class that the log does not name.
const None = -1

// A Case is a ticket or a request.
type Case struct {
	Visits []Visit
	// Closed is +Inf for an open case.
	Created, Closed float64
	// Row is one of the table's that tells of the case.
	Row     int32
	Run     int32
	Class   int32
	Outcome tickets.Outcome
}

// A Visit is one stay of a case at a stage.
type Visit struct {
	Stage, Resource int32
	// Entered is when the case was ready for the stage. Ended is +Inf if it is still there.
	Entered, Ended float64
	// Work has the times in which the log shows work, if it does.
	Work []Span
	// Effort is in person-hours. Only a simulated log has it.
	Effort float64
}

// A Span is a stretch of time. To is +Inf if it has not ended.
type Span struct{ From, To float64 }

// IsOver reports whether the case has finished at the stage.
func (v Visit) IsOver() bool { return !math.IsInf(v.Ended, 1) }

// A nameList numbers names as they come. Those that differ only as typed names do are one.
type nameList struct {
	names           []string
	indexes, folded map[string]int32
}

func (n *nameList) index(name string) int32 {
	if i, isKnown := n.indexes[name]; isKnown {
		return i
	} else if n.indexes == nil {
		n.indexes, n.folded = map[string]int32{}, map[string]int32{}
	}
	name = strings.Clone(name) // or it would keep the whole of its column in memory
	words := strings.FieldsFunc(norm.NFKC.String(name), func(r rune) bool { return r == ' ' || !unicode.IsPrint(r) })
	folded := strings.TrimSuffix(strings.ToLower(strings.Join(words, " ")), ".")
	i, isKnown := n.folded[folded]
	if !isKnown {
		i = int32(len(n.names))
		n.names, n.folded[folded] = append(n.names, name), i
	}
	n.indexes[name] = i
	return i
}

// optional returns None for a blank.
func (n *nameList) optional(name string) int32 {
	if datafile.IsMissing(name) {
		return None
	}
	return n.index(name)
}

// A builder gathers a log.
type builder struct {
	Log
	stages, resources, classes nameList
}

func (b *builder) finish() *Log {
	log := b.Log
	log.Stages, log.Resources, log.Classes = b.stages.names, b.resources.names, b.classes.names
	slices.SortStableFunc(log.Cases, func(x, y Case) int { return cmp.Compare(x.Created, y.Created) })
	return &log
}
