package builtin

import (
	"context"
	"math"
	"slices"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/policies/mdp"
	"github.com/plansim/plansim/processes/scheduling"
)

type schedulingStatus struct {
	Elapsed int        `key:"elapsed"`
	Open    int        `key:"open"`
	Pairs   []teamPair `key:"pairs"` // by team, then by component

	whole *scheduling.Status // only during the decision
}

// A teamPair is a team on a component. Its work is as that team would find it, after any handover.
type teamPair struct {
	Team       string  `key:"team"`
	Component  string  `key:"component"`
	Position   int     `key:"position"`
	Ready      bool    `key:"ready,asked"`
	Current    bool    `key:"current"`
	Complete   bool    `key:"complete"`
	Progress   int     `key:"progress"`
	Rework     int     `key:"rework"`
	Left       float64 `key:"left"`
	Coupling   float64 `key:"coupling"`
	Successors int     `key:"successors"`
}

// A schedulingRule takes the pairs by their scores, as long as both the team and the component are free.
type schedulingRule struct {
	experiments.Decider[schedulingStatus]
	params  *scheduling.Params
	pairs   []teamPair  // with what never changes
	netLeft [][]float64 // by pair, then by progress
}

func newSchedulingRule(p *scheduling.Params, _ *struct{}, d experiments.Decider[schedulingStatus]) scheduling.Policy {
	r := &schedulingRule{Decider: d, params: p}
	parts := p.Parts()
	for t, team := range p.Teams {
		for c, part := range parts {
			pair := teamPair{Team: team.Name, Component: p.Components[c].Name, Position: c + 1}
			for _, link := range part.Coupled {
				if link.Component != c {
					pair.Coupling += link.Chance
				}
			}
			for _, other := range parts {
				if other.After.Has(c) {
					pair.Successors++
				}
			}
			r.pairs, r.netLeft = append(r.pairs, pair), append(r.netLeft, netTimeLeft(part.Paces[t]))
		}
	}
	return r
}

// netTimeLeft gives the expected net slices to completion from each progress, up to the table's end.
func netTimeLeft(odds []scheduling.Odds) []float64 {
	left := make([]float64, len(odds)+1)
	left[len(odds)] = 1
	for progress, slice := range slices.Backward(odds) {
		left[progress] = 1 + (1-slice.Done)*left[progress+1]
	}
	return left
}

func (r *schedulingRule) Assign(status *scheduling.Status, next scheduling.Assignment) {
	components := len(r.params.Components)
	if len(status.Work) != components || len(next) != len(r.params.Teams) {
		r.Refuse("its assumes must keep the teams and the components")
	}
	scores := r.Each(r.describe(status))
	for team := range next {
		next[team] = scheduling.Idle
	}
	free := status.Ready
	for range next {
		best, highest := -1, math.Inf(-1)
		for i, score := range scores {
			if score > highest && next[i/components] == scheduling.Idle && free.Has(i%components) {
				best, highest = i, score
			}
		}
		if best < 0 {
			break
		}
		next[best/components], free = best%components, free.Without(best%components)
	}
	if free == status.Ready {
		r.Refuse("one team must work, but no ready component has a score after %d slices", status.Elapsed)
	}
}

func (r *schedulingRule) describe(status *scheduling.Status) schedulingStatus {
	seen := schedulingStatus{Elapsed: status.Elapsed, Pairs: slices.Clone(r.pairs), whole: status}
	for _, work := range status.Work {
		if !work.Closed() {
			seen.Open++
		}
	}
	for i := range seen.Pairs {
		pair, team, c := &seen.Pairs[i], i/len(status.Work), i%len(status.Work)
		work := r.params.TakeOver(c, status.Work[c], status.LastTeam[c], team)
		pair.Ready, pair.Current = status.Ready.Has(c), status.Previous[team] == c
		pair.Complete, pair.Rework, pair.Left = work.Progress == scheduling.Complete, work.Rework, float64(work.Rework)
		if !pair.Complete {
			pair.Progress = work.Progress
			pair.Left += r.netLeft[i][min(work.Progress, len(r.netLeft[i])-1)]
		}
	}
	return seen
}

var schedulingDecisions = experiments.Decisions[scheduling.Params, scheduling.Policy, schedulingStatus, struct{}]{
	Key: "score", Doc: "a score for a team on a component; the highest go first", Answer: experiments.ScoreAnswer,
	Rule:    newSchedulingRule,
	Optimal: optimalPairs, OptimalDoc: "1 if the optimal strategy puts the team there, and else 0",
	Names: func(p *scheduling.Params) map[string][]string {
		names := map[string][]string{}
		for _, team := range p.Teams {
			names["team"] = append(names["team"], team.Name)
		}
		for _, component := range p.Components {
			names["component"] = append(names["component"], component.Name)
		}
		return names
	},
	Growth: schedulingGrowth,
}

func optimalPairs(
	ctx context.Context, problem experiments.Problem[scheduling.Params, struct{}],
) (experiments.Advisor[schedulingStatus], error) {
	solution, err := mdp.Optimal(ctx, problem)
	if err != nil {
		return nil, err
	}
	return func(s *schedulingStatus, values []float64) {
		best := make(scheduling.Assignment, len(s.whole.Previous))
		solution.Rule.Assign(s.whole, best)
		for team, c := range best {
			if c != scheduling.Idle {
				values[team*len(s.whole.Work)+c] = 1
			}
		}
	}, nil
}

func schedulingGrowth(
	p *scheduling.Params, metric string, before *schedulingStatus, _ []float64, after *schedulingStatus,
) float64 {
	phase := float64(after.Elapsed - before.Elapsed)
	switch metric {
	case "cost":
		return phase * p.SliceCost(after.whole.Previous)
	case "duration":
		return phase
	default:
		return 0
	}
}
