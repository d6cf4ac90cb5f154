package scheduling

import "math"

// Idle is the assignment of a team that waits.
const Idle = -1

// An Assignment gives each team's component, or Idle (the action a, §2.5).
type Assignment []int

// Complete is the progress of a completed component (∞, §2.4).
const Complete = math.MaxInt32

// Work is how far a component has come.
type Work struct {
	Progress int // net slices spent, or Complete
	Rework   int // slices still to be spent on design changes
}

// Closed reports whether the component is complete and has no rework left.
func (w Work) Closed() bool { return w.Progress == Complete && w.Rework == 0 }

// Status is what the manager knows at the end of a phase (the state ζ, §2.4).
type Status struct {
	Elapsed  int
	Work     []Work // by component
	Ready    Set    // the components that may be worked on
	Previous Assignment
	// LastTeam gives for each component the last team that was assigned to it, or Idle.
	LastTeam []int
}

// Admits reports whether at least one team works, each on a ready component of its own (§2.6).
func (s *Status) Admits(assignment Assignment) bool {
	free := s.Ready
	for _, c := range assignment {
		if c == Idle {
			continue
		}
		if c < 0 || c >= len(s.Work) || !free.Has(c) {
			return false
		}
		free = free.Without(c)
	}
	return free != s.Ready
}

// A Policy decides who works on what in the next phase. Replications share it, so its
// answer must depend on the status alone.
type Policy interface {
	// Assign fills next with an assignment that the status admits. It keeps neither argument.
	Assign(status *Status, next Assignment)
}
