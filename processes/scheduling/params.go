// Package scheduling simulates the project of Padberg: teams build components in phases,
// a design problem in one component forces rework in others, and at the end of each phase
// a policy decides who works on what.
//
// Fill in [Params], call its Check, and pass it to [Simulate] with a [Policy], or to [Start] to
// run it beside other processes. The package policies/mdp has the paper's policies. One that
// plans ahead can read the odds from [Params.Parts], or try out futures on a [Project].
package scheduling

import (
	"strings"

	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/internal/names"
	"github.com/plansim/plansim/processes/input"
)

// An Objective says what a slice costs.
type Objective string

const (
	// Time makes each slice cost 1.
	Time Objective = "time"
	// Cost makes each slice cost what the teams cost, working or waiting.
	Cost Objective = "cost"
)

// allTeams stands in a component's paces for each team that has none of its own.
const allTeams = "all"

// Params describes a project. Times are in slices.
//
// A short comment on a field is its symbol in the paper. The defaults in the tags are those of an
// experiment file; a Go program must set such fields itself.
type Params struct {
	// x_0, §2.4
	Deadline int `key:"deadline" min:"1" max:"1000" unit:"slices" doc:"a project not finished by then is cancelled"`
	// g(ζ), §3.1
	CancellationPenalty float64 `key:"cancellation_penalty" min:"0" doc:"added to the cost of a cancelled project"`

	Objective Objective `key:"objective" oneof:"time,cost" default:"time" doc:"a slice costs 1, or what the teams cost"`

	Teams      []Team      `key:"team" doc:"who can work"`
	Components []Component `key:"component" doc:"what must be built"`

	CouplingScale float64 `key:"coupling_scale" min:"0" default:"1" doc:"multiplies every coupling, up to a chance of 1; for sweeps"`
	// α(K, X), §2.10
	Redesigns []Redesign `key:"redesign,optional" doc:"what problems change, outcome by outcome, in place of coupling"`

	// §2.9
	Handover Handover `key:"handover" oneof:"literal,scaled" default:"literal" doc:"a new team keeps the progress in slices, or scaled to its own pace"`
	// §2.4
	HandoverTime int `key:"handover_time" min:"0" max:"1000" default:"0" unit:"slices" doc:"rework for a team that takes an incomplete component from another"`

	index   names.Index // of the components
	parts   []Part
	waiting []int // the components that come after others
	impacts map[Set][]Impact
}

// A Team works on one component at a time.
type Team struct {
	Name        string   `key:"name" doc:"the team's name"`
	WorkingCost *float64 `key:"working_cost" min:"0" unit:"per slice" doc:"needed for the cost objective"`
	WaitingCost float64  `key:"waiting_cost" min:"0" default:"0" unit:"per slice" doc:"while it has no component"`
}

// A Component is a piece of the software, as the experiment file gives it.
type Component struct {
	Name  string          `key:"name" doc:"the component's name"`
	After []string        `key:"after,optional,single" doc:"components that must be closed first"`
	Pace  map[string]Pace `key:"pace" doc:"by team, as in pace.red; pace.all is for each team not named"`
	// P(R_k(t)), §2.8
	Rework     []float64           `key:"rework,optional" min:"0" max:"1" doc:"chances that a change costs 1, 2, ... slices; by default always 1"`
	ReworkTime random.Distribution `key:"rework_time,optional" min:"0" unit:"slices" doc:"what a change costs, in place of rework; rounded up"`
	Coupling   map[string]float64  `key:"coupling,optional" min:"0" max:"1" doc:"by component, the chance that a problem found here changes it too"`
}

// A Pace is how a team gets on with a component. It is given in one of three ways: tables,
// a distribution of net time, or past records.
type Pace struct {
	// P(D_k^i(t)), §2.8
	Done []float64 `key:"done,optional" min:"0" max:"1" doc:"chances that the first event is completion, in net slice 1, 2, ..."`
	// P(E_k^i(t)), §2.8
	Problem []float64 `key:"problem,optional" min:"0" max:"1" doc:"the same for a design problem; sums to 1 together with done"`

	NetTime       random.Distribution `key:"net_time,optional" min:"0" unit:"slices" doc:"time without rework, in place of done; rounded up"`
	ProblemChance *float64            `key:"problem_chance" min:"0" max:"1" doc:"chance of a problem in each net slice but the last; with net_time or records"`

	Records       input.DataFile `key:"records,optional" doc:"a file with a row for each past component, in place of done"`
	TimeColumn    string         `key:"time_column,optional" doc:"the records' development times; by default net_time"`
	ReworkColumn  string         `key:"rework_column,optional" doc:"the records' rework times, to take off the development times"`
	ProblemColumn string         `key:"problem_column,optional" doc:"net time of each record's first problem, blank or 0 for none; by default first_problem"`
}

// A Redesign is one row of the table of dependency degrees.
type Redesign struct {
	// K
	Found []string `key:"found,single" doc:"the components that report a problem in the same slice"`
	// X
	Changes []string `key:"changes,single" doc:"exactly the components that change"`
	Chance  float64  `key:"chance" min:"0" max:"1" doc:"sums to 1 over the rows with the same found"`
}

// A Part is a component as a policy needs it: names are resolved, and all ways to give a
// value are brought to one.
type Part struct {
	After   Set
	Paces   [][]Odds  // by team, then by the net slices already spent
	Rework  []float64 // chances of 1, 2, ... slices
	Coupled []Link    // what a problem here may change, itself included; unless Impacts lists it

	// MeanTimes are the expected net slices from the start to completion, by team.
	MeanTimes []float64
}

// Odds tell what may happen in one net slice.
type Odds struct {
	Done    float64
	Problem float64 // given that the slice does not complete the component
}

// A Link is the chance that a problem changes a component.
type Link struct {
	Component int
	Chance    float64
}

// An Impact is the chance that a redesign changes exactly these components.
type Impact struct {
	Changes Set
	Chance  float64
}

// Odds returns the odds of the team's next net slice. Past the table's end it is the last.
func (p *Part) Odds(team, progress int) Odds {
	if pace := p.Paces[team]; progress < len(pace) {
		return pace[progress]
	}
	return Odds{Done: 1}
}

// Parts returns the checked components, in file order. They must not be changed.
func (p *Params) Parts() []Part { return p.parts }

// Impacts returns the rows of the redesign table for problems found in exactly these components.
func (p *Params) Impacts(found Set) []Impact { return p.impacts[found] }

// Ready returns those of the open components whose direct predecessors are closed.
func (p *Params) Ready(open Set) Set {
	ready := open
	for _, c := range p.waiting {
		if p.parts[c].After&open != 0 {
			ready = ready.Without(c)
		}
	}
	return ready
}

// SliceCost returns what one slice costs under the assignment.
func (p *Params) SliceCost(assignment Assignment) float64 {
	if p.Objective != Cost {
		return 1
	}
	cost := 0.0
	for team, c := range assignment {
		if c == Idle {
			cost += p.Teams[team].WaitingCost
		} else {
			cost += *p.Teams[team].WorkingCost
		}
	}
	return cost
}

func (p *Params) list(set Set) string {
	var names []string
	for c := range set.All() {
		names = append(names, p.Components[c].Name)
	}
	return strings.Join(names, ", ")
}
