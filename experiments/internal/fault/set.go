package fault

import (
	"fmt"
	"slices"
)

// A Set gathers faults of any type, so that one which many scenarios share is told once.
// The zero Set is empty.
type Set[F comparable] struct {
	order []F
	seen  map[F]*occurrences
}

// occurrences are the scenarios that have a fault.
type occurrences struct {
	count     int
	firstName string
	lastIndex int
}

// Add records a fault whose place tells which scenarios have it.
func (s *Set[F]) Add(fault F) {
	if s.seen[fault] != nil {
		return
	}
	if s.seen == nil {
		s.seen = map[F]*occurrences{}
	}
	s.seen[fault] = &occurrences{}
	s.order = append(s.order, fault)
}

// AddIn records a fault of the scenario with that index and name. Add each scenario's faults together.
func (s *Set[F]) AddIn(fault F, index int, name string) {
	s.Add(fault)
	switch in := s.seen[fault]; {
	case in.count == 0:
		*in = occurrences{count: 1, firstName: name, lastIndex: index}
	case in.lastIndex != index:
		in.count, in.lastIndex = in.count+1, index
	}
}

// Len counts the different faults.
func (s *Set[F]) Len() int { return len(s.order) }

// All lists the faults in the order in which they were first added.
func (s *Set[F]) All() []F { return slices.Clone(s.order) }

// Where returns the words that follow a fault's message if only some of so many scenarios have it.
func (s *Set[F]) Where(fault F, scenarios int) string {
	switch in := s.seen[fault]; in.count {
	case 0, scenarios:
		return ""
	case 1:
		return fmt.Sprintf(" (in scenario %q)", in.firstName)
	default:
		return fmt.Sprintf(" (in scenario %q and %d more)", in.firstName, in.count-1)
	}
}
