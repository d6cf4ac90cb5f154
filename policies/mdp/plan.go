package mdp

import (
	"cmp"
	"context"
	"slices"

	"github.com/plansim/plansim/processes/scheduling"
)

// A Solution is a solved policy.
type Solution struct {
	Rule scheduling.Policy
	Plan *Plan
	// Forecast is nil if the project is too large to work it out.
	Forecast *Forecast
}

// A Plan tells a manager what a rule does.
type Plan struct {
	Method
	// Order is that of a list policy. TeamOrders are those that a search by simulation starts from.
	Order      []string            `json:"order,omitempty"`
	TeamOrders map[string][]string `json:"team_orders,omitempty"`
	// First maps each team that works in the first phase to its component.
	First map[string]string `json:"first_assignment"`
	// Hopeless says that not even the best of luck could meet the deadline.
	Hopeless bool `json:"hopeless,omitempty"`
	// Situations are the start and the likeliest states after it, in order of time.
	Situations []Situation `json:"situations"`
	// Example is one project under the rule, of middling cost.
	Example []Phase `json:"example"`
}

// A Method says how a rule was found.
type Method struct {
	Name   string `json:"method"`
	States int    `json:"states,omitempty"`
	// Costs are the expected costs of policy iteration's strategies, in turn.
	Costs []float64 `json:"iteration_costs,omitempty"`
}

// A Situation is a state and the decision in it.
type Situation struct {
	Elapsed    int               `json:"elapsed"`
	Chance     float64           `json:"chance"` // the share of simulated projects that came to it
	State      string            `json:"state"`
	Decision   string            `json:"decision"`
	Assignment map[string]string `json:"assignment"`
}

// A Phase is a stretch of an example project, and what ended it.
type Phase struct {
	Start      int               `json:"start"`
	End        int               `json:"end"`
	Assignment map[string]string `json:"assignment"`
	Rework     map[string]int    `json:"rework,omitempty"` // left at the start, by component
	Completed  []string          `json:"completed,omitempty"`
	Found      []string          `json:"problems,omitempty"`
	Changed    []string          `json:"changed,omitempty"`
}

func (m *model) describe(ctx context.Context, rule scheduling.Policy, forecast *Forecast, method Method, search Search) (*Solution, error) {
	search.say("writing the plan")
	search.Effort = 1
	plan := &Plan{Method: method, Hopeless: m.lost(0, m.Start().Work), Situations: m.likelySituations(ctx, rule, search), Example: m.example(ctx, rule, search)}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	plan.First = plan.Situations[0].Assignment
	return &Solution{Rule: rule, Plan: plan, Forecast: forecast}, nil
}

// likelySituations counts the states and decisions of simulated projects. It leaves a project
// where a strategy would have to look ahead, which is slow, and only happens in rare states.
func (m *model) likelySituations(ctx context.Context, rule scheduling.Policy, search Search) []Situation {
	const shown, usualProjects = 10, 4000
	type tally struct {
		visit
		decision scheduling.Assignment
	}
	var tallies []*tally
	var key []byte
	seen, start, next := map[string]*tally{}, m.Start(), m.Start().Previous
	project, luck := scheduling.NewProject(m.Params), make(scheduling.Luck, len(m.parts))
	dice, projects := search.stream("situations"), search.trials(m, usualProjects)
	for i := 0; i < projects && ctx.Err() == nil; i++ {
		stream := dice.Fork(i)
		luck.Draw(&stream)
		for project.Resume(start, luck); !project.Over(); project.Phase(next) {
			if s, ok := rule.(*strategy); ok && project.Elapsed > 0 && !s.lookUp(&project.Status, next) {
				break
			}
			rule.Assign(&project.Status, next)
			key = appendTeams(m.appendState(key[:0], project.Elapsed, project.Work), next, project.Ready)
			t := seen[string(key)]
			if t == nil {
				t = &tally{visit{status: project.Clone()}, slices.Clone(next)}
				seen[string(key)], tallies = t, append(tallies, t)
			}
			t.count++
		}
	}
	slices.SortStableFunc(tallies, func(a, b *tally) int { return cmp.Compare(b.count, a.count) })
	var situations []Situation
	for _, t := range tallies[:min(shown, len(tallies))] {
		situations = append(situations, Situation{
			Elapsed: t.status.Elapsed, Chance: float64(t.count) / float64(projects),
			State: m.stateInWords(t.status), Decision: m.assignmentInWords(t.decision), Assignment: m.byName(t.decision),
		})
	}
	slices.SortStableFunc(situations, func(a, b Situation) int { return cmp.Compare(a.Elapsed, b.Elapsed) })
	return situations
}

// example returns the median of a few simulated projects.
func (m *model) example(ctx context.Context, rule scheduling.Policy, search Search) []Phase {
	type course struct {
		phases []Phase
		cost   float64
	}
	courses, dice := make([]course, search.trials(m, 9)), search.stream("example")
	project, luck, next := scheduling.NewProject(m.Params), make(scheduling.Luck, len(m.parts)), m.Start().Previous
	for i := range courses {
		stream := dice.Fork(i)
		luck.Draw(&stream)
		for project.Resume(m.Start(), luck); !project.Over(); {
			if ctx.Err() != nil {
				return nil
			}
			rule.Assign(&project.Status, next)
			phase := Phase{Start: project.Elapsed, Assignment: m.byName(next), Rework: map[string]int{}}
			for c, work := range project.Work {
				if work.Rework > 0 {
					phase.Rework[m.Components[c].Name] = work.Rework
				}
			}
			events := project.Phase(next)
			phase.End, phase.Completed, phase.Found, phase.Changed = project.Elapsed, m.Names(events.Completed), m.Names(events.Found), m.Names(events.Changed)
			courses[i].phases = append(courses[i].phases, phase)
		}
		courses[i].cost = project.Finish(rule).Cost
	}
	slices.SortStableFunc(courses, func(a, b course) int { return cmp.Compare(a.cost, b.cost) })
	return courses[len(courses)/2].phases
}
