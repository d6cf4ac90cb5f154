package runner

import (
	"context"

	"github.com/plansim/plansim/experiments/internal/result"
	"github.com/plansim/plansim/policies"
)

// A Point is one set of parameters, with the policies that are compared there on common random
// numbers. Results call it a scenario.
type Point struct {
	// Index is the point's key in the stores.
	Index int
	Name  string
	// Seed decides all random numbers, so points with one seed meet the same random projects.
	Seed int64
	// Skip is how many replications to pass over, so that more can be added to an earlier outcome.
	Skip    int
	Length  Length
	Metrics []result.Metric
	// Ignored are metrics that the model may record, but that are not wanted.
	Ignored  []string
	Policies []Policy
	// Objective, if set, says what counts as best, given the targets of all the solved policies.
	// An empty Metric stands for the first, and an empty Better for the metric's own.
	Objective func(targets []policies.Constraint) result.Objective
	// Illustrated asks for the charts of the solved policies.
	Illustrated bool
	// Recording, if set, asks for series.
	Recording *Recording
	// Bytes is about how much memory the point takes. It decides how many are held at once.
	Bytes int
}

// A Policy is one of a point's policies, bound to its parameters.
type Policy struct {
	Name, Kind string
	// Solve refuses bad input with an error that wraps an [*input.Error].
	Solve func(context.Context, SolveInput) (*Solved, error)
}

// PolicyNames lists the names of the point's policies.
func (p *Point) PolicyNames() []string {
	names := make([]string, len(p.Policies))
	for j := range p.Policies {
		names[j] = p.Policies[j].Name
	}
	return names
}

// Points are made on demand, in order and perhaps more than once, so that they need not all be in memory.
type Points struct {
	Count int
	At    func(i int) (*Point, error)
}

const (
	// FewestTrusted is the smallest sample whose spread and shape are taken at their word.
	FewestTrusted = 30
	// firstLook is the fewest replications on which a run stops for its precision, unless it must.
	firstLook = 100
)

// A Length says how many replications a point gets.
type Length struct {
	Replications int // the least, if there is a goal
	Precision    *PrecisionGoal
	Selection    *SelectionGoal
}

// A PrecisionGoal goes on until a metric's interval is narrow for each policy.
type PrecisionGoal struct {
	Metric             string
	Relative, Absolute float64 // the largest half-width is their sum, the former as a share of the mean
	MaxReplications    int
}

// A SelectionGoal goes on until the best policy is known, and drops the others on the way.
type SelectionGoal struct {
	Metric                      string
	Better                      result.Direction // by default the metric's own
	Indifference, Confidence    float64
	FirstStage, MaxReplications int
}

// Least is how many replications a policy gets at the least, unless a selection eliminates it.
func (l Length) Least() int {
	if l.Precision == nil {
		return l.Replications
	}
	return min(max(l.Replications, firstLook), l.mostForPrecision())
}

// Most is how many replications a policy can get.
func (l Length) Most() int {
	most := l.Replications
	if l.Precision != nil {
		most = l.mostForPrecision()
	}
	if l.Selection != nil {
		most = max(most, l.Selection.MaxReplications)
	}
	return most
}

func (l Length) mostForPrecision() int { return max(l.Precision.MaxReplications, l.Replications) }

// Metrics lists the metrics by which the length is decided.
func (l Length) Metrics() (names []string) {
	if goal := l.Precision; goal != nil {
		names = append(names, goal.Metric)
	}
	if goal := l.Selection; goal != nil {
		names = append(names, goal.Metric)
	}
	return names
}
