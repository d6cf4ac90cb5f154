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
	// Setback is what one stroke of bad luck can add to the cost and the duration.
	Setback Forecast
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
	search.Say("writing the plan")
	search.Effort = 1
	plan := &Plan{Method: method, Hopeless: m.lost(m.start), Situations: m.likelySituations(ctx, rule, search), Example: m.example(ctx, rule, search)}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	plan.First = plan.Situations[0].Assignment
	return &Solution{Rule: rule, Plan: plan, Forecast: forecast, Setback: m.worstSetback()}, nil
}

// worstSetback is a component that takes its longest, or a redesign that hits everything hardest.
func (m *model) worstSetback() Forecast {
	longest, rework := 0, 0
	for _, part := range m.parts {
		rework += len(part.Rework)
		for _, pace := range part.Paces {
			longest = max(longest, len(pace))
		}
	}
	delay, dearest := float64(min(max(longest, rework), m.Deadline)), m.nobody()
	for i, team := range m.Teams {
		if team.WorkingCost != nil && *team.WorkingCost >= team.WaitingCost {
			dearest[i] = 0
		}
	}
	return Forecast{Cost: delay*m.SliceCost(dearest) + m.CancellationPenalty, Duration: delay}
}

// likelySituations counts the states and decisions of simulated projects. It leaves a project
// where a strategy would have to look ahead, which is slow, and only happens in rare states.
func (m *model) likelySituations(ctx context.Context, rule scheduling.Policy, search Search) []Situation {
	const shown, usualProjects = 10, 4000
	project, next := scheduling.NewProject(m.Params), m.nobody()
	dice, projects := search.stream("situations"), search.trials(m, usualProjects)
	// play shows each state of a project, with next decided, until see returns false.
	play := func(number int, see func(state key) bool) {
		luck := dice.Fork(number)
		for project.Resume(m.start, &luck); !project.Over(); project.Phase(next) {
			if s, ok := rule.(*strategy); !ok || project.Elapsed == 0 {
				rule.Assign(&project.Status, next)
			} else if !s.decideQuickly(&project.Status, next) {
				return
			}
			if !see(m.stateKey(project.Elapsed, project.Work).withTeams(next, project.Ready)) {
				return
			}
		}
	}
	// Most states are met once, so only the project that led to each is kept.
	type tally struct {
		state          key
		project, count int
	}
	var tallies []tally
	seen := map[key]int{}
	for i := 0; i < projects && ctx.Err() == nil; i++ {
		play(i, func(state key) bool {
			at, known := seen[state]
			if !known {
				at = len(tallies)
				seen[state], tallies = at, append(tallies, tally{state: state, project: i})
			}
			tallies[at].count++
			return true
		})
	}
	var situations []Situation
	for range min(shown, len(tallies)) {
		t := &tallies[0]
		for i := range tallies {
			if tallies[i].count > t.count {
				t = &tallies[i]
			}
		}
		play(t.project, func(state key) bool { return state != t.state })
		situations = append(situations, Situation{
			Elapsed: project.Elapsed, Chance: float64(t.count) / float64(projects),
			State: m.stateInWords(&project.Status), Decision: m.assignmentInWords(next), Assignment: m.byName(next),
		})
		t.count = 0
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
	project, next := scheduling.NewProject(m.Params), m.nobody()
	for i := range courses {
		luck := dice.Fork(i)
		for project.Resume(m.start, &luck); !project.Over(); {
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
			phase.End, phase.Completed, phase.Found, phase.Changed = project.Elapsed, m.names(events.Completed), m.names(events.Found), m.names(events.Changed)
			courses[i].phases = append(courses[i].phases, phase)
		}
		courses[i].cost = project.Finish(rule).Cost
	}
	slices.SortStableFunc(courses, func(a, b course) int { return cmp.Compare(a.cost, b.cost) })
	return courses[len(courses)/2].phases
}
