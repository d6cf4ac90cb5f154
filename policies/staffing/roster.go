package staffing

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/plansim/plansim/internal/wording"
	"github.com/plansim/plansim/processes/input"
	"github.com/plansim/plansim/processes/maintenance"
)

// A Roster is the same teams from start to finish. Its JSON is the policy's plan.
type Roster struct {
	// Stages and then Groups are the names of the [maintenance.Params.Groups]. The latter are the pools and shifts.
	Stages []string `json:"stages"`
	Groups []string `json:"groups,omitempty"`
	// The maps leave out what has no teams of its own.
	TeamsByName  map[string]int `json:"teams"`
	PeopleByName map[string]int `json:"people"`
	// TotalPeople counts the people of each shift, whatever its hours.
	TotalPeople int `json:"total_people"`
	// WeeklyHours is the person-hours paid in a week, if there are shifts, and WeeklyWages their cost, if any.
	WeeklyHours float64 `json:"weekly_hours,omitempty"`
	WeeklyWages float64 `json:"weekly_wages,omitempty"`
}

// A Search is a roster that was searched for.
type Search struct {
	Roster
	// Feasible is false if no staffing meets the target. The roster then comes close to the best that can be reached.
	Feasible bool `json:"feasible"`
	// Exhaustive says that every cheaper staffing was ruled out.
	Exhaustive bool `json:"exhaustive"`
}

func newRoster(p *maintenance.Params, teams []int) Roster {
	groups := p.Groups()
	r := Roster{TeamsByName: map[string]int{}, PeopleByName: map[string]int{}, TotalPeople: people(groups, teams)}
	for i, group := range groups {
		if i < len(p.Stages) {
			r.Stages = append(r.Stages, group.Name)
		} else {
			r.Groups = append(r.Groups, group.Name)
		}
		if !group.Staffed {
			continue
		}
		count := teams[i] * group.TeamSize
		r.TeamsByName[group.Name], r.PeopleByName[group.Name] = teams[i], count
		r.WeeklyWages += float64(count) * group.Hours * group.Wage
		if hasShifts(groups) {
			r.WeeklyHours += float64(count) * group.Hours
		}
	}
	return r
}

func (r *Roster) names() []string { return slices.Concat(r.Stages, r.Groups) }

// Teams implements [maintenance.Policy].
func (r *Roster) Teams() []int {
	teams := make([]int, 0, len(r.Stages)+len(r.Groups))
	for _, name := range r.Stages {
		teams = append(teams, r.TeamsByName[name])
	}
	for _, name := range r.Groups {
		teams = append(teams, r.TeamsByName[name])
	}
	return teams
}

// Size returns what a search minimises, and its unit: wages or person-hours a week, or else people.
func (r *Roster) Size() (size float64, unit string) {
	switch {
	case r.WeeklyWages > 0:
		return r.WeeklyWages, "wages a week"
	case r.WeeklyHours > 0:
		return r.WeeklyHours, "person-hours a week"
	default:
		return float64(r.TotalPeople), "people"
	}
}

// Fit refuses a project that the roster cannot staff, as when it was drawn up under other assumptions.
func (r *Roster) Fit(p *maintenance.Params) error {
	sameName := func(name string, group maintenance.Group) bool { return name == group.Name }
	if !slices.EqualFunc(r.names(), p.Groups(), sameName) {
		return input.Errorf("", "assumes must keep the stages' names and their order, and the pools and shifts")
	}
	if name := unstaffed(p, r.Teams()); name != "" {
		return input.Errorf("", "assumes that stage %q gets no work and gives it no team, but it does; "+
			"assume a share above 0", name)
	}
	return nil
}

// unstaffed returns the name of a stage that gets work and has nobody to do it, or else "".
func unstaffed(p *maintenance.Params, teams []int) string {
	staffed := make([]bool, len(p.Stages)+len(p.Pools))
	for i, group := range p.Groups() {
		if group.Staffed && teams[i] > 0 {
			staffed[stationOf(p, group)] = true
		}
	}
	for stage, getsWork := range p.Working() {
		if getsWork && p.Stages[stage].Delay == nil && !staffed[p.GroupOf(stage)] {
			return p.Stages[stage].Name
		}
	}
	return ""
}

func (r *Roster) String() string {
	var parts []string
	for _, name := range r.names() {
		if teams, ok := r.TeamsByName[name]; ok {
			parts = append(parts, fmt.Sprintf("%s %d", name, teams))
		}
	}
	size := fmt.Sprintf("%d people", r.TotalPeople)
	switch {
	case r.WeeklyHours > 0:
		size = fmt.Sprintf("%s person-hours a week", amount(r.WeeklyHours))
	case r.TotalPeople == 1:
		size = "1 person"
	case parts == nil:
		return "nobody"
	}
	if r.WeeklyWages > 0 {
		size += fmt.Sprintf(", for wages of %s a week", amount(r.WeeklyWages))
	}
	return size + "; teams: " + strings.Join(parts, ", ")
}

// amount writes hours or money, with decimals only where a small one has them.
func amount(x float64) string {
	if x >= 1000 || x == math.Round(x) {
		return wording.Fixed(x, 0)
	}
	return wording.Fixed(x, 2)
}

// staffedTeams leaves out what has no teams of its own.
func (r *Roster) staffedTeams() (teams []int) {
	for _, name := range r.names() {
		if count, ok := r.TeamsByName[name]; ok {
			teams = append(teams, count)
		}
	}
	return teams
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
