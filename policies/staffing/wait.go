package staffing

import (
	"context"
	"math"

	"github.com/plansim/plansim/internal/queues"
	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/processes/input"
	"github.com/plansim/plansim/processes/maintenance"
)

// formulaBudget bounds the search, in steps of arithmetic or their like.
const formulaBudget = 3e8

// WaitOptions are the keys of [ForWait]. Wait has no default.
type WaitOptions struct {
	Wait    float64  `key:"wait" above:"0" unit:"hours" doc:"the longest mean wait of a request, over all its stages"`
	MaxLost *float64 `key:"max_lost" min:"0" max:"1" default:"1" doc:"the largest share of requests that full stages may lose"`
}

// Check reports what keeps the search from being made. [ForWait] calls it.
func (o WaitOptions) Check(_ *maintenance.Params, report *input.Report) {
	checkPositive(report, "wait", &o.Wait)
	checkMaxLost(report, o.MaxLost)
}

// ForWait finds the fewest people for a mean wait, by the steady-state formulas. The rule is a *[Search].
func ForWait(
	ctx context.Context, problem policies.Problem[maintenance.Params, WaitOptions],
) (policies.Solution[maintenance.Policy], error) {
	p, options := problem.Params, valueOr(problem.Options, WaitOptions{})
	n, err := checkedNetwork(p, options.Check)
	if err != nil {
		return solution{}, err
	}
	if n.rate == 0 {
		return solution{}, input.Errorf("wait",
			"the formulas need requests that arrive over time; use staff-for-deadline for a backlog alone")
	}
	work := 0.0
	judge := func(teams []int) (wait, lost float64) {
		s := n.settle(teams)
		work += s.work
		if s.overloaded != nil {
			return math.Inf(1), 1
		}
		lost, visits := s.journey()
		return s.times(visits, s.wait).Wait, lost
	}
	s := newSearch(p, p.Working(), queues.MaxTeams)
	leastWait, leastLost := judge(s.most)
	if leastWait > options.Wait {
		return solution{}, input.Errorf("wait", "no staffing can meet it: even %d teams at each stage, "+
			"which is the limit, give a wait of %.3g", queues.MaxTeams, leastWait)
	}
	maxLost := valueOr(options.MaxLost, 1)
	plan := &Search{Feasible: leastLost <= maxLost}
	allowed := maxLost
	if !plan.Feasible {
		allowed = leastLost * closeEnough
	}
	s.mustStop = func() bool { return work > formulaBudget || ctx.Err() != nil }
	s.meets = func(teams []int) bool {
		wait, lost := judge(teams)
		return ctx.Err() != nil || (wait <= options.Wait && lost <= allowed)
	}
	var teams []int
	teams, plan.Exhaustive = s.fewest()
	plan.Roster = newRoster(p, teams)

	solved := n.solutionOf(plan)
	_, lost := judge(teams)
	solved.Warnings = append(solved.Warnings, warnOfLosses(lost, maxLost)...)
	if !plan.Feasible {
		solved.Warnings = append(solved.Warnings, lostAnyway(leastLost))
	}
	if !plan.Exhaustive {
		solved.Warnings = append(solved.Warnings, notExhaustive)
	}
	return solved, ctx.Err()
}
