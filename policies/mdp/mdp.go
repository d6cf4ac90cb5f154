// Package mdp solves Padberg's scheduling model: exactly, as a Markov decision process, by
// simulation for larger projects, or by a list or a manager's rule.
//
// Each solver gives a rule for [scheduling.Simulate] or [scheduling.Start], and a *[Plan]. It
// predicts cost, duration and on_time exactly, unless the project has too many states for that.
package mdp

import (
	"errors"

	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/processes/input"
	"github.com/plansim/plansim/processes/scheduling"
)

type solution = policies.Solution[scheduling.Policy]

const maxEffort = 100

// SearchOptions are those of [SimulationBased]. An Effort of 0 means 1.
type SearchOptions struct {
	Effort float64 `key:"effort" above:"0" max:"100" default:"1" doc:"multiplies the number of projects simulated"`
}

// BestListOptions are those of [BestList]. An Effort of 0 means 1.
type BestListOptions struct {
	Effort float64  `key:"effort" above:"0" max:"100" default:"1" doc:"multiplies the number of projects simulated"`
	Teams  []string `key:"teams,optional" doc:"the order in which free teams get work; by default it is searched too"`
}

// ListOptions are those of [List].
type ListOptions struct {
	Order []string `key:"order" doc:"every component once, the most urgent first"`
	Teams []string `key:"teams,optional" doc:"the order in which free teams get work; by default the file's"`

	Prefer Preference `key:"prefer" oneof:"first,quickest" default:"first" doc:"which free team gets a component"`
}

// RuleOptions are those of the managers' rules.
type RuleOptions struct {
	Teams []string `key:"teams,optional" doc:"the order in which free teams get work; by default the file's"`

	Prefer Preference `key:"prefer" oneof:"first,quickest" default:"first" doc:"which free team gets a component"`
}

// A Preference says which of the free teams gets the most urgent component that nobody has.
type Preference string

const (
	// First is the first in the order of teams. The empty Preference means the same.
	First Preference = "first"
	// Quickest is the one that is expected to close it soonest, and the first among equals.
	Quickest Preference = "quickest"
)

// Check reports the options of any solver here that do not fit the parameters. Each solver calls
// it; call it yourself to learn of all faults, and before any solving.
func Check[O any](params *scheduling.Params, options *O, report *input.Report) {
	chosen := settingsOf(options)
	if !(chosen.effort > 0 && chosen.effort <= maxEffort) {
		report.Errorf("effort", "is %v, but must be above 0 and at most %d", chosen.effort, maxEffort)
	}
	if chosen.needsOrder {
		checkOrder(report, "order", "component", chosen.order, componentNames(params))
	}
	if chosen.teams != nil {
		checkOrder(report, "teams", "team", chosen.teams, teamNames(params))
	}
	if chosen.prefer != "" && chosen.prefer != First && chosen.prefer != Quickest {
		report.Errorf("prefer", "is %q, but must be %q or %q", chosen.prefer, First, Quickest)
	}
}

// settings are the options of any solver, with the defaults filled in.
type settings struct {
	effort     float64
	needsOrder bool
	order      []string
	teams      []string
	prefer     Preference
}

func settingsOf[O any](options *O) settings {
	if options == nil {
		options = new(O)
	}
	var s settings
	switch o := any(options).(type) {
	case *SearchOptions:
		s.effort = o.Effort
	case *BestListOptions:
		s.effort, s.teams = o.Effort, o.Teams
	case *ListOptions:
		s.needsOrder, s.order, s.teams, s.prefer = true, o.Order, o.Teams, o.Prefer
	case *RuleOptions:
		s.teams, s.prefer = o.Teams, o.Prefer
	}
	if s.effort == 0 {
		s.effort = 1
	}
	return s
}

// A job is a problem whose options have been checked.
type job struct {
	*model
	settings
	seed    uint64
	workers int
	say     func(format string, args ...any)
}

func newJob[O any](problem policies.Problem[scheduling.Params, O]) (*job, error) {
	params := problem.Params
	if params == nil || len(params.Parts()) == 0 || len(params.Teams) == 0 {
		return nil, errors.New("the parameters need teams and components, and must have passed Check")
	}
	var report input.Report
	Check(params, problem.Options, &report)
	if len(report.Errors) > 0 {
		return nil, report.Errors[0]
	}
	return &job{
		model: newModel(params), settings: settingsOf(problem.Options),
		seed: problem.Seed, workers: max(problem.Workers, 1), say: problem.Say,
	}, nil
}

// withEffort returns the same job at another effort.
func (j *job) withEffort(effort float64) *job {
	other := *j
	other.effort = effort
	return &other
}
