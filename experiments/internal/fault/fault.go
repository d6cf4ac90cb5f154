// Package fault has the errors that all parts of an experiment share: bad input, and a plug-in's panic.
package fault

import (
	"errors"
	"fmt"
	"runtime/debug"
	"slices"
	"strings"
	"unicode"

	"github.com/plansim/plansim/internal/wording"
)

// A Fault is a bad or doubtful value. Parts that do not apply are empty.
type Fault struct {
	Place   string // a file and a line, or a flag
	Key     string
	Message string
}

func (f Fault) String() string {
	parts := slices.DeleteFunc([]string{f.Place, f.Key, f.Message}, func(part string) bool { return part == "" })
	// Keys come from the user's file, and must not be able to steer the terminal.
	return strings.Map(func(r rune) rune {
		if wording.IsDisruptive(r) {
			return unicode.ReplacementChar
		}
		return r
	}, strings.Join(parts, ": "))
}

// An InputError lists all that is wrong with an experiment, in file order.
type InputError struct {
	Faults []Fault
}

func (e *InputError) Error() string {
	const mostShown = 30
	var lines []string
	for _, fault := range e.Faults[:min(len(e.Faults), mostShown)] {
		lines = append(lines, fault.String())
	}
	if len(e.Faults) > mostShown {
		lines = append(lines, fmt.Sprintf("and %d more", len(e.Faults)-mostShown))
	}
	return strings.Join(lines, "\n")
}

// BadInput returns an [*InputError] of one fault.
func BadInput(place, format string, args ...any) error {
	return &InputError{Faults: []Fault{{Place: place, Message: fmt.Sprintf(format, args...)}}}
}

// A PanicError is a panic in a plug-in, outside the engine.
type PanicError struct {
	Cause, Stack string
}

func (e *PanicError) Error() string { return "panic: " + e.Cause }

// Guard calls a plug-in's code and turns a panic into an error.
func Guard(call func() error) (err error) {
	defer func() {
		cause := recover()
		if aborted, ok := cause.(abort); ok {
			err = aborted
		} else if cause != nil {
			err = &PanicError{fmt.Sprint(cause), string(debug.Stack())}
		}
		if aborted, ok := errors.AsType[abort](err); ok { // the engine may have caught it first
			err = aborted.error
		}
	}()
	return call()
}

type abort struct{ error }

// Abort makes the nearest Guard return an error, from code that has no way to return one.
func Abort(err error) { panic(abort{err}) }
