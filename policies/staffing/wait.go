package staffing

import (
	"context"
	"fmt"
	"math"

	"github.com/plansim/plansim/internal/queues"
	"github.com/plansim/plansim/processes/input"
	"github.com/plansim/plansim/processes/maintenance"
)

// formulaBudget bounds the search, in steps of arithmetic or their like.
const formulaBudget = 3e8

// WaitTarget is what [ForWait] staffs for.
type WaitTarget struct {
	Wait    float64 `key:"wait" above:"0" unit:"hours" doc:"the longest mean wait of a request, over all its stages"`
	MaxLost float64 `key:"max_lost" min:"0" max:"1" default:"1" doc:"the largest share of requests that full stages may lose"`
}

// A Search is a roster that was searched for.
type Search struct {
	Roster
	// Feasible is false if no staffing meets the target. The roster then comes close to the best that can be reached.
	Feasible bool `json:"feasible"`
	// Exhaustive says that every staffing with fewer people was ruled out.
	Exhaustive bool `json:"exhaustive"`
}

const notExhaustive = "the search reached its limit on work, so fewer people may do"

// ForWait finds the fewest people for a mean wait, by the steady-state formulas.
func ForWait(ctx context.Context, p *maintenance.Params, target WaitTarget) (Solution[*Search], error) {
	n := newNetwork(p)
	if n.rate == 0 {
		return Solution[*Search]{}, input.Errorf("wait", "the formulas need requests that arrive over time; use staff-for-deadline for a backlog alone")
	}
	work := 0.0
	judge := func(teams []int) (wait, lost float64) {
		s := n.settle(teams)
		if work += s.work; s.overloaded != nil {
			return math.Inf(1), 1
		}
		lost, visits := s.journey()
		return s.times(visits, s.wait).Wait, lost
	}
	s := newSearch(p, p.Working(), queues.MaxTeams)
	leastWait, leastLost := judge(s.most)
	if leastWait > target.Wait {
		return Solution[*Search]{}, input.Errorf("wait", "no staffing can meet it: even %d teams at each stage, which is the limit, give a wait of %.3g", queues.MaxTeams, leastWait)
	}
	plan, maxLost := &Search{Feasible: leastLost <= target.MaxLost}, target.MaxLost
	if !plan.Feasible {
		maxLost = leastLost * closeEnough
	}
	s.tired = func() bool { return work > formulaBudget || ctx.Err() != nil }
	s.meets = func(teams []int) bool {
		wait, lost := judge(teams)
		return ctx.Err() != nil || (wait <= target.Wait && lost <= maxLost)
	}
	var teams []int
	teams, plan.Exhaustive = s.fewest()
	plan.Roster = newRoster(p, teams)

	solution := solved(p, teams, plan)
	_, lost := judge(teams)
	solution.warnOfLosses(lost, target.MaxLost)
	if !plan.Feasible {
		solution.Warnings = append(solution.Warnings, lostAnyway(leastLost))
	}
	if !plan.Exhaustive {
		solution.Warnings = append(solution.Warnings, notExhaustive)
	}
	return solution, ctx.Err()
}

func lostAnyway(share float64) string {
	return fmt.Sprintf("no staffing meets max_lost: the best found still loses %.3g%% of the requests; raise a stage's capacity", 100*share)
}
