package staffing

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/plansim/plansim/internal/queues"
	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/processes/input"
	"github.com/plansim/plansim/processes/maintenance"
)

const (
	// formulaBudget bounds the search by the formulas, in steps of arithmetic or their like.
	formulaBudget = 3e8
	// confirmationBudget bounds the trials that follow, in visits.
	confirmationBudget = 4e7
)

// WaitOptions are the keys of [ForWait]. Wait has no default.
type WaitOptions struct {
	Wait    float64  `key:"wait" above:"0" unit:"hours" doc:"the longest mean wait of a request, over all its stages"`
	MaxLost *float64 `key:"max_lost" min:"0" max:"1" default:"1" doc:"the largest share of requests that may be lost or give up"`
	Confirm *bool    `key:"confirm" default:"true" doc:"let simulation decide where the formulas are not exact"`
}

// Check reports what keeps the search from being made. [ForWait] calls it.
func (o WaitOptions) Check(_ *maintenance.Params, report *input.Report) {
	checkPositive(report, "wait", &o.Wait)
	checkMaxLost(report, o.MaxLost)
}

// A WaitPlan is the cheapest staffing for a mean wait.
type WaitPlan struct {
	Search
	// Simulated says that trials decided, since the formulas are not exact for the project.
	Simulated bool `json:"simulated,omitempty"`
	// ByFormulas is what the formulas alone would have chosen, if the trials chose otherwise.
	ByFormulas *Roster `json:"by_formulas,omitempty"`
}

func (p *WaitPlan) String() string {
	if p.ByFormulas == nil {
		return p.Roster.String()
	}
	return fmt.Sprintf("%s (by simulation; the formulas say %s)", &p.Roster, shorthand(p.ByFormulas.staffedTeams()))
}

// ForWait finds the cheapest staffing for a mean wait. The steady-state formulas decide where they are
// exact. Elsewhere they propose a staffing, and simulation confirms or corrects it. The rule is a *[WaitPlan].
func ForWait(
	ctx context.Context, problem policies.Problem[maintenance.Params, WaitOptions],
) (policies.Solution[maintenance.Policy], error) {
	p, options := problem.Params, valueOr(problem.Options, WaitOptions{})
	n, err := checkedNetwork(p, options.Check)
	if err != nil {
		return solution{}, err
	}
	w := &waitSearch{network: n, given: p, wait: options.Wait, maxLost: valueOr(options.MaxLost, 1)}
	proposed, formulaErr := w.byFormulas(ctx)
	if !valueOr(options.Confirm, true) || ctx.Err() != nil || (formulaErr == nil && isExact(proposed, "wait", "lost")) {
		return proposed, formulaErr
	}
	waited := func(o *maintenance.Outcome) float64 { return o.Wait }
	t, err := n.newBoundTrials(problem.Seed, problem.Workers, w.maxLost, bound{of: waited, limit: w.wait})
	if err == nil {
		return w.byTrials(ctx, t, proposed, problem.Say)
	}
	if formulaErr != nil {
		return solution{}, err
	}
	proposed.Warnings = append(proposed.Warnings,
		"this staffing rests on approximate formulas, and the project is too large to confirm it by simulation")
	return proposed, nil
}

func isExact(s solution, metrics ...string) bool {
	return !slices.ContainsFunc(metrics, func(m string) bool { return s.Predictions[m].Basis != policies.Exact })
}

type waitSearch struct {
	*network
	given         *maintenance.Params // which may replay a trace
	wait, maxLost float64
	work          float64
}

func (w *waitSearch) solutionFor(plan *WaitPlan) solution {
	solved := w.solutionOf(plan)
	solved.Targets = append([]policies.Constraint{policies.AtMost("wait", w.wait)}, w.lossTargets(w.maxLost)...)
	return solved
}

// formulas returns a staffing's mean wait, and the share that are lost or give up.
func (w *waitSearch) formulas(teams []int) (wait, lost float64) {
	s := w.settle(teams)
	w.work += s.work
	if s.overloaded != nil || s.unsolved {
		return math.Inf(1), 1
	}
	lost, gaveUp := s.losses()
	return s.times().Wait, min(lost+gaveUp, 1)
}

func (w *waitSearch) byFormulas(ctx context.Context) (solution, error) {
	if !w.hasFormulas() {
		return solution{}, input.Errorf("confirm", "the formulas do not cover this project, as they need a steady "+
			"stream of requests and no shifts or blocking; leave confirm out, and simulation will decide")
	}
	s := w.newSearch(w.working(w.given), queues.MaxTeams)
	leastWait, leastLost := w.formulas(s.most)
	if math.IsInf(leastWait, 1) {
		return solution{}, input.Errorf("wait", "no staffing can meet it: work comes faster than even %d teams "+
			"can do it, which is the limit; lengthen the time between arrivals, or lower the effort", queues.MaxTeams)
	}
	if leastWait > w.wait {
		return solution{}, input.Errorf("wait", "no staffing can meet it: even %d teams at each stage, "+
			"which is the limit, give a wait of %.3g", queues.MaxTeams, leastWait)
	}
	plan := &WaitPlan{Search: Search{Feasible: leastLost <= w.maxLost}}
	allowed := w.maxLost
	if !plan.Feasible {
		allowed = leastLost * closeEnough
	}
	s.mustStop = func() bool { return w.work > formulaBudget || ctx.Err() != nil }
	s.judge = func(teams []int) bool {
		wait, lost := w.formulas(teams)
		return ctx.Err() != nil || (wait <= w.wait && lost <= allowed)
	}
	var teams []int
	teams, plan.Exhaustive = s.cheapest(nil)
	plan.Roster = newRoster(w.given, teams)

	solved := w.solutionFor(plan)
	_, lost := w.formulas(teams)
	solved.Warnings = append(solved.Warnings, warnOfLosses(lost, w.maxLost)...)
	if !plan.Feasible {
		solved.Warnings = append(solved.Warnings, lostAnyway(leastLost))
	}
	if !plan.Exhaustive {
		solved.Warnings = append(solved.Warnings, notExhaustive)
	}
	return solved, ctx.Err()
}

// byTrials starts from the staffing that the formulas proposed, if they have one.
func (w *waitSearch) byTrials(
	ctx context.Context, t *boundTrials, proposed solution, say func(string, ...any),
) (solution, error) {
	start := w.given.Teams()
	if proposed.Rule != nil {
		start = proposed.Rule.Teams()
		if w.settle(start).isExactInTheLongRun() { // so they are more precise than the trials
			t.tiebreak = func(teams []int) bool {
				wait, lost := w.formulas(teams)
				return wait <= w.wait && lost <= w.maxLost
			}
		}
	}
	s := w.newSearch(w.working(w.given), mostPresent(w.given))
	found, err := t.search(ctx, s, start, confirmationBudget, say)
	if err != nil {
		return solution{}, err
	}
	plan := &WaitPlan{Simulated: true}
	var warnings []string
	plan.Search, warnings = found.plan(w.given, s, w.maxLost)
	if proposed.Rule != nil && !slices.Equal(start, found.teams) {
		plan.ByFormulas = &proposed.Rule.(*WaitPlan).Roster
	}
	solved := w.solutionFor(plan)
	if !isExact(solved, "wait") {
		solved.Predictions["wait"] = approximately(found.means[1])
	}
	solved.Warnings = append(solved.Warnings, warnings...)
	if found.broken[1] {
		solved.Warnings = append(solved.Warnings, fmt.Sprintf("no staffing meets the target: even unlimited teams "+
			"leave a wait of %.3g hours; this is the cheapest staffing that comes within 1%% of that", found.best[1]))
	}
	return solved, nil
}

// isExactInTheLongRun reports whether only the length of the run keeps the wait and the losses from being exact.
func (s *steadyState) isExactInTheLongRun() bool {
	exact := s.exactStations()
	for i := range s.stations {
		if s.stations[i].steps != nil && !exact[i] {
			return false
		}
	}
	unsettled := (s.drainTime() + s.relaxation()) / s.window()
	return s.overloaded == nil && unsettled <= mostBias
}
