package staffing

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/plansim/plansim/processes/input"
	"github.com/plansim/plansim/processes/maintenance"
)

// A Roster is the same teams from start to finish. Its JSON is the policy's plan.
type Roster struct {
	Stages        []string       `json:"stages"` // in file order
	TeamsByStage  map[string]int `json:"teams"`
	PeopleByStage map[string]int `json:"people"`
	TotalPeople   int            `json:"total_people"`
}

// A Search is a roster that was searched for.
type Search struct {
	Roster
	// Feasible is false if no staffing meets the target. The roster then comes close to the best that can be reached.
	Feasible bool `json:"feasible"`
	// Exhaustive says that every staffing with fewer people was ruled out.
	Exhaustive bool `json:"exhaustive"`
}

func newRoster(p *maintenance.Params, teams []int) Roster {
	r := Roster{TeamsByStage: map[string]int{}, PeopleByStage: map[string]int{}, TotalPeople: people(p, teams)}
	for i, stage := range p.Stages {
		r.Stages = append(r.Stages, stage.Name)
		r.TeamsByStage[stage.Name] = teams[i]
		r.PeopleByStage[stage.Name] = teams[i] * stage.TeamSize
	}
	return r
}

// Teams implements [maintenance.Policy].
func (r *Roster) Teams() []int {
	teams := make([]int, len(r.Stages))
	for i, name := range r.Stages {
		teams[i] = r.TeamsByStage[name]
	}
	return teams
}

// Fit refuses a project that the roster cannot staff, as when it was drawn up under other assumptions.
func (r *Roster) Fit(p *maintenance.Params) error {
	sameName := func(name string, stage maintenance.Stage) bool { return name == stage.Name }
	if !slices.EqualFunc(r.Stages, p.Stages, sameName) {
		return input.Errorf("", "assumes must keep the stages' names and their order")
	}
	for i, working := range p.Working() {
		if working && r.TeamsByStage[r.Stages[i]] == 0 && p.Groups()[i].Staffed {
			return input.Errorf("", "assumes that stage %q gets no work and gives it no team, but it does; "+
				"assume a share above 0", r.Stages[i])
		}
	}
	return nil
}

func (r *Roster) String() string {
	var parts []string
	for _, name := range r.Stages {
		parts = append(parts, fmt.Sprintf("%s %d", name, r.TeamsByStage[name]))
	}
	if r.TotalPeople == 1 {
		return "1 person; teams: " + strings.Join(parts, ", ")
	}
	return fmt.Sprintf("%d people; teams: %s", r.TotalPeople, strings.Join(parts, ", "))
}

// shorthand writes teams as the paper does: 3-9-8.
func shorthand(teams []int) string {
	parts := make([]string, len(teams))
	for i, count := range teams {
		parts[i] = strconv.Itoa(count)
	}
	return strings.Join(parts, "-")
}

// teamList is the plainest policy, for trials.
type teamList []int

func (t teamList) Teams() []int { return t }
