// Package staffing decides how many teams each stage of a maintenance project needs
// (Antoniol et al., 2004), and predicts what follows from queueing theory.
//
// Every solver takes parameters that have passed their own Check and this package's. It
// returns an *input.Error for a problem that it cannot take on. The method is described
// in docs/maintenance.md.
package staffing

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/processes/input"
	"github.com/plansim/plansim/processes/maintenance"
)

// A Forecast has nil for what is not predicted.
type Forecast struct {
	FinishTime, OnTime, StaffTime, Lost *policies.Estimate
	Times
	Stages  []StageForecast
	Classes []Times
}

// Times are the predicted [maintenance.Times].
type Times struct{ Response, Wait *policies.Estimate }

// A StageForecast is the predicted [maintenance.StageOutcome].
type StageForecast struct{ Wait, QueueLength, Utilisation *policies.Estimate }

func blankForecast(p *maintenance.Params) Forecast {
	return Forecast{Stages: make([]StageForecast, len(p.Stages)), Classes: make([]Times, len(p.Classes))}
}

// A Solution is a rule and its forecast. The JSON form of the rule is its plan.
type Solution[R maintenance.Policy] struct {
	Rule     R
	Forecast Forecast
	Warnings []string
}

// A Roster is the same teams from start to finish.
type Roster struct {
	Stages        []string       `json:"stages"` // in file order
	TeamsByStage  map[string]int `json:"teams"`
	PeopleByStage map[string]int `json:"people"`
	TotalPeople   int            `json:"total_people"`
}

func newRoster(p *maintenance.Params, teams []int) Roster {
	r := Roster{TeamsByStage: map[string]int{}, PeopleByStage: map[string]int{}, TotalPeople: people(p, teams)}
	for i, stage := range p.Stages {
		r.Stages = append(r.Stages, stage.Name)
		r.TeamsByStage[stage.Name], r.PeopleByStage[stage.Name] = teams[i], teams[i]*stage.TeamSize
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
	if !slices.EqualFunc(r.Stages, p.Stages, func(name string, stage maintenance.Stage) bool { return name == stage.Name }) {
		return input.Errorf("", "assumes must keep the stages' names and their order")
	}
	for i, working := range p.Working() {
		if working && r.TeamsByStage[r.Stages[i]] == 0 {
			return input.Errorf("", "assumes that stage %q gets no work and gives it no team, but it does; assume a share above 0", r.Stages[i])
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

// Fixed keeps the teams that the parameters give.
func Fixed(p *maintenance.Params) Solution[*Roster] {
	return solved(p, p.Teams(), new(newRoster(p, p.Teams())))
}

// solved adds to a rule with constant teams what the formulas say of it.
func solved[R maintenance.Policy](p *maintenance.Params, teams []int, rule R) Solution[R] {
	forecast, warnings := newNetwork(p).forecast(teams)
	return Solution[R]{rule, forecast, warnings}
}

// warnOfLosses points out a staffing that meets its target by turning requests away.
func (s *Solution[R]) warnOfLosses(share, maxLost float64) {
	if maxLost == 1 && share > 0.01 {
		s.Warnings = append(slices.Clip(s.Warnings), fmt.Sprintf(
			"this staffing loses about %.0f%% of the requests to full stages, which helps it to meet its target; bound that with max_lost", 100*share))
	}
}
