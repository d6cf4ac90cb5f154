package mdp

import (
	"cmp"
	"context"
	"slices"

	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/processes/scheduling"
)

// A Plan tells a manager what a rule does.
type Plan struct {
	// Method says how the rule was found, and States how many states were solved or improved.
	Method string `json:"method"`
	States int    `json:"states,omitempty"`
	// Costs are the expected costs of policy iteration's strategies, in turn.
	Costs []float64 `json:"iteration_costs,omitempty"`
	// Order is that of a list policy. TeamOrders are those that a search by simulation starts from.
	Order      []string            `json:"order,omitempty"`
	TeamOrders map[string][]string `json:"team_orders,omitempty"`
	// Teams is the order in which free teams get work, unless that is the file's.
	Teams []string `json:"teams,omitempty"`
	// Prefer is set if a component goes to the quickest free team.
	Prefer Preference `json:"prefer,omitempty"`
	// First maps each team that works in the first phase to its component.
	First map[string]string `json:"first_assignment"`
	// Hopeless says that not even the best of luck could meet the deadline.
	Hopeless bool `json:"hopeless,omitempty"`
	// Situations are the start and the likeliest states after it, in order of time.
	Situations []Situation `json:"situations"`
	// Example is one project under the rule, of middling cost.
	Example []Phase `json:"example"`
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
	Rework     map[string]int    `json:"rework,omitempty"` // left at the start and after handovers, by component
	Completed  []string          `json:"completed,omitempty"`
	Found      []string          `json:"problems,omitempty"`
	Changed    []string          `json:"changed,omitempty"`
}

// describe completes the plan, and makes a solution of it. The forecast may be nil.
func (j *job) describe(
	ctx context.Context, rule scheduling.Policy, forecast *expectation, plan *Plan,
) (solution, error) {
	j.say("writing the plan")
	usual := j.withEffort(1)
	plan.Hopeless = j.lost(j.start)
	plan.Situations, plan.Example = usual.likelySituations(ctx, rule), usual.example(ctx, rule)
	if err := ctx.Err(); err != nil {
		return solution{}, err
	}
	plan.First = plan.Situations[0].Assignment
	state, err := store(rule)
	return solution{
		Rule: rule, Plan: plan, State: state, Advice: plan.advice(), Tables: plan.tables(),
		Predictions: j.predictions(forecast), Series: j.series(rule, forecast),
	}, err
}

func (m *model) predictions(forecast *expectation) map[string]policies.Prediction {
	if forecast == nil {
		return nil
	}
	setback := m.worstSetback()
	return map[string]policies.Prediction{
		"cost":     {Value: forecast.Cost, Basis: policies.Exact, Jump: setback.Cost},
		"duration": {Value: forecast.Duration, Basis: policies.Exact, Jump: setback.Duration},
		"on_time":  {Value: forecast.OnTime, Basis: policies.Exact},
	}
}

// worstSetback is the most that one rare event can add: a component that takes its longest, or
// a redesign that gives every component its most rework.
func (m *model) worstSetback() expectation {
	longest, rework := 0, 0
	for _, part := range m.parts {
		rework += len(part.Rework)
		for _, pace := range part.Paces {
			longest = max(longest, len(pace))
		}
	}
	delay, dearest := float64(min(max(longest, rework), m.Deadline)), m.allIdle()
	for i, team := range m.Teams {
		if team.WorkingCost != nil && *team.WorkingCost >= team.WaitingCost {
			dearest[i] = 0
		}
	}
	return expectation{Cost: delay*m.SliceCost(dearest) + m.CancellationPenalty, Duration: delay}
}

// likelySituations counts the states and decisions of simulated projects. It leaves a project
// where a strategy would have to look ahead, which is slow, and only happens in rare states.
func (j *job) likelySituations(ctx context.Context, rule scheduling.Policy) []Situation {
	const shown, usualProjects = 10, 4000
	project, next := scheduling.NewProject(j.Params), j.allIdle()
	streams, projects := j.stream("situations"), j.trials(usualProjects)
	// play shows each state of a project, with next decided, until see returns false.
	play := func(number int, see func(state key) bool) {
		stream := streams.Fork(number)
		for project.Resume(j.start, &stream); !project.Over(); project.Phase(next) {
			if s, ok := rule.(*Strategy); !ok || project.Elapsed == 0 {
				rule.Assign(&project.Status, next)
			} else if !s.decideQuickly(&project.Status, next) {
				return
			}
			if !see(j.stateKey(&project.Status).withTeams(next, project.Ready)) {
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
			State: j.stateInWords(&project.Status), Decision: j.assignmentInWords(next),
			Assignment: j.byName(next),
		})
		t.count = 0
	}
	slices.SortStableFunc(situations, func(a, b Situation) int { return cmp.Compare(a.Elapsed, b.Elapsed) })
	return situations
}

// example returns the median of a few simulated projects.
func (j *job) example(ctx context.Context, rule scheduling.Policy) []Phase {
	type sample struct {
		phases []Phase
		cost   float64
	}
	samples, streams := make([]sample, j.trials(9)), j.stream("example")
	project, next := scheduling.NewProject(j.Params), j.allIdle()
	for i := range samples {
		stream := streams.Fork(i)
		for project.Resume(j.start, &stream); !project.Over(); {
			if ctx.Err() != nil {
				return nil
			}
			rule.Assign(&project.Status, next)
			project.Begin(next)
			phase := Phase{Start: project.Elapsed, Assignment: j.byName(next), Rework: map[string]int{}}
			for c, work := range project.Work {
				if work.Rework > 0 {
					phase.Rework[j.Components[c].Name] = work.Rework
				}
			}
			events := project.Phase(next)
			phase.End, phase.Completed = project.Elapsed, j.names(events.Completed)
			phase.Found, phase.Changed = j.names(events.Found), j.names(events.Changed)
			samples[i].phases = append(samples[i].phases, phase)
		}
		samples[i].cost = project.Outcome().Cost
	}
	slices.SortStableFunc(samples, func(a, b sample) int { return cmp.Compare(a.cost, b.cost) })
	return samples[len(samples)/2].phases
}
