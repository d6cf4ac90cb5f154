package experiments

import (
	"cmp"
	"fmt"
	"runtime/debug"
	"slices"
	"strings"
	"unicode"

	"github.com/plansim/plansim/experiments/internal/bind"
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
		if unicode.IsControl(r) {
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
	if more := len(e.Faults) - mostShown; more > 0 {
		lines = append(lines, fmt.Sprintf("and %d more", more))
	}
	return strings.Join(lines, "\n")
}

func badInput(place, format string, args ...any) error {
	return &InputError{Faults: []Fault{{Place: place, Message: fmt.Sprintf(format, args...)}}}
}

// A faultSet gathers faults, so that one which many scenarios share is told once.
type faultSet struct {
	order []bind.Fault
	cells map[bind.Fault][]*cell
}

// add records a fault. If it is one whose line does not show the scenario, give its cell.
func (s *faultSet) add(fault bind.Fault, in *cell) {
	cells, known := s.cells[fault]
	if !known {
		s.order = append(s.order, fault)
	}
	if s.cells == nil {
		s.cells = map[bind.Fault][]*cell{}
	}
	if in != nil && (len(cells) == 0 || cells[len(cells)-1] != in) {
		cells = append(cells, in)
	}
	s.cells[fault] = cells
}

func (s *faultSet) list(file string, cellCount int) (faults []Fault) {
	slices.SortStableFunc(s.order, func(a, b bind.Fault) int { return cmp.Compare(a.Origin.Line, b.Origin.Line) })
	for _, found := range s.order {
		fault := Fault{Place: cmp.Or(found.Origin.Flag, file), Key: found.Key, Message: found.Message}
		if found.Origin.Line > 0 {
			fault.Place = fmt.Sprintf("%s:%d", file, found.Origin.Line)
		}
		switch cells := s.cells[found]; len(cells) {
		case 0, cellCount:
		case 1:
			fault.Message += fmt.Sprintf(" (in scenario %q)", cells[0].name)
		default:
			fault.Message += fmt.Sprintf(" (in scenario %q and %d more)", cells[0].name, len(cells)-1)
		}
		faults = append(faults, fault)
	}
	return faults
}

// A panicError is a panic in a plug-in, outside the engine.
type panicError struct {
	cause, stack string
}

func (e *panicError) Error() string { return "panic: " + e.cause }

// guard calls a plug-in's code and turns a panic into an error.
func guard(call func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = &panicError{fmt.Sprint(cause), string(debug.Stack())}
		}
	}()
	return call()
}
