package staffing

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/plansim/plansim/internal/queues"
	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/processes/input"
	"github.com/plansim/plansim/processes/maintenance"
)

const (
	usualReviews, mostReviews = 20, 1000 // before the deadline
	staffingsPerReview        = 100
	// mostVisitsPerProject bounds trying one staffing at each review of one replication,
	// and trying one caution.
	mostVisitsPerProject = 2e7
)

// RestaffOptions are the keys of [Restaff]. A field that is 0 or nil has its default.
type RestaffOptions struct {
	After      int      `key:"after" min:"1" default:"10" doc:"requests before the first review; until then the file's teams work"`
	Every      *float64 `key:"every" above:"0" unit:"hours" doc:"between reviews; by default a twentieth of the deadline"`
	Likelihood *float64 `key:"likelihood" above:"0" max:"1" doc:"that the whole project meets the deadline; by default it is met on average"`
	MaxLost    *float64 `key:"max_lost" min:"0" max:"1" default:"1" doc:"the largest share of requests that may be lost or give up"`
	Trials     int      `key:"trials" min:"1" max:"10000" default:"20" doc:"simulations of each staffing at each review; with a likelihood, the fewest projects to tune the rule on"`
}

// rule fills in the defaults.
func (o RestaffOptions) rule(p *maintenance.Params) *Restaffing {
	return &Restaffing{
		Roster: newRoster(p, p.Teams()), After: cmp.Or(o.After, 10), Every: valueOr(o.Every, *p.Deadline/usualReviews),
		Likelihood: o.Likelihood, MaxLost: valueOr(o.MaxLost, 1), Trials: cmp.Or(o.Trials, 20),
	}
}

// looksAhead reports whether each review simulates the rest of the project, as in the paper. That meets
// the deadline on average, and needs stages that each have their own teams, effort and route.
func (o RestaffOptions) looksAhead(p *maintenance.Params) bool {
	hasDelay := slices.ContainsFunc(p.Stages, func(s maintenance.Stage) bool { return s.Delay != nil })
	plain := len(p.Groups()) == len(p.Stages) && !hasDelay && !p.ClassesDiffer()
	return o.Likelihood == nil && plain && p.Requests != nil && p.Demand == nil
}

// Check reports what keeps the policy from being run. [Restaff] calls it.
func (o RestaffOptions) Check(p *maintenance.Params, report *input.Report) {
	_, hindsight := p.Estimated()
	if hindsight {
		report.Errorf("", "may not look ahead in the trace; "+
			"give arrivals, and each stage's effort and next, as the manager's first estimates")
	}
	requireDeadline(p, report)
	if p.Deadline == nil {
		return
	}
	r := o.rule(p)
	checkCount(report, "after", r.After, math.MaxInt)
	checkPositive(report, "every", o.Every)
	checkLikelihood(report, "likelihood", o.Likelihood)
	checkMaxLost(report, o.MaxLost)
	checkCount(report, "trials", r.Trials, 10_000)
	reviews, visits := math.Ceil(*p.Deadline/r.Every), visitsPerTrial(p)
	switch {
	case reviews > mostReviews:
		report.Errorf("every", "makes %.3g reviews before the deadline, and the limit is %d; give %.3g or more",
			reviews, mostReviews, *p.Deadline/mostReviews)
	case !o.looksAhead(p) && float64(r.Trials)*visits > mostVisitsPerProject:
		report.Errorf("", "%d trials of %.3g visits to stages each are past the limit of %.3g; "+
			"give fewer trials or requests", r.Trials, visits, mostVisitsPerProject)
	case o.looksAhead(p) && reviews*float64(r.Trials)*visits > mostVisitsPerProject:
		report.Errorf("", "%.0f reviews × %d trials × %.3g visits to stages are past the limit of %.3g; "+
			"review less often, or give fewer trials or requests", reviews, r.Trials, visits, mostVisitsPerProject)
	}
}

// Restaffing starts with a roster, and at each review staffs for the deadline from what it has seen (§V-D.5).
type Restaffing struct {
	Roster
	After      int      `json:"after"`
	Every      float64  `json:"every"`
	Likelihood *float64 `json:"likelihood,omitempty"`
	MaxLost    float64  `json:"max_lost"`
	Trials     int      `json:"trials"`

	// Caution sets the reserve of time with which each review paces the work that is left. It was tuned on
	// so many Projects. Without it, each review simulates the rest of the project.
	Caution  *float64 `json:"caution,omitempty"`
	Projects int      `json:"projects,omitempty"`

	network *network
	pacer   *pacer
	seed    uint64
}

// newRestaffing checks the problem, and gives the rule all but its caution.
func newRestaffing(problem policies.Problem[maintenance.Params, RestaffOptions]) (*Restaffing, error) {
	options := valueOr(problem.Options, RestaffOptions{})
	n, err := checkedNetwork(problem.Params, options.Check)
	if err != nil {
		return nil, err
	}
	r := options.rule(problem.Params)
	r.network, r.pacer, r.seed = n, n.newPacer(r.Every), problem.Seed
	return r, nil
}

// Restaff estimates again from what it has seen as the project goes, and staffs again for the
// deadline. With a likelihood, it is tuned so that whole projects meet the deadline that often.
// The rule is a *[Restaffing].
func Restaff(
	ctx context.Context, problem policies.Problem[maintenance.Params, RestaffOptions],
) (policies.Solution[maintenance.Policy], error) {
	r, err := newRestaffing(problem)
	if err != nil {
		return solution{}, err
	}
	t := deadlineTrials{
		trials:   trials{project: r.network.Params, seed: r.seed, workers: problem.Workers},
		deadline: *r.network.Deadline, likelihood: r.Likelihood,
	}
	if valueOr(problem.Options, RestaffOptions{}).looksAhead(problem.Params) {
		return r.solveLookingAhead(ctx, &t)
	}
	t.count = r.projectsToTune()
	tuning := &tuning{deadlineTrials: t, rule: *r, say: problem.Say}
	chosen, best := tuning.tune(ctx, r.MaxLost)
	if chosen.failed {
		return solution{}, cmp.Or(tuning.err, tuning.deadlock)
	}
	r.Caution, r.Projects = &chosen.caution, t.count
	solved := newSolution(r)
	solved.Targets = r.network.deadlineTargets(r.Likelihood, r.MaxLost)
	solved.Warnings = tuning.warnings(chosen, best, r.MaxLost)
	solved.Predictions["on_time"] = approximately(chosen.likelihood)
	solved.Predictions["finish_time"] = approximately(chosen.mean)
	solved.Predictions["staff_time"] = approximately(chosen.staffTime)
	if r.network.HasWages() {
		solved.Predictions["staff_cost"] = approximately(chosen.staffCost)
	}
	return solved, tuning.err
}

// solveLookingAhead only looks for something to warn of, since the rule's work is done during the project.
func (r *Restaffing) solveLookingAhead(ctx context.Context, t *deadlineTrials) (solution, error) {
	n, solved := r.network, newSolution(r)
	solved.Targets = n.deadlineTargets(nil, r.MaxLost)
	t.count = 10 * r.Trials
	unlimited := t.unlimited(ctx, n.newSearch(n.Working(), n.Total()), 1)
	if !queues.IsOnTime(unlimited.date, t.deadline) {
		solved.Warnings = append(solved.Warnings,
			t.shortfall(unlimited)+"; each review then staffs to come within 1% of their time")
	}
	if n.losesRequests() && !n.onlyBlocks() && r.MaxLost == 1 {
		solved.Warnings = append(solved.Warnings,
			"it may meet the deadline by losing requests; bound that with max_lost")
	}
	return solved, t.err
}

// RestoreRestaffing makes the rule that [Restaff] gave for this problem again, from its plan.
func RestoreRestaffing(
	problem policies.Problem[maintenance.Params, RestaffOptions], stored policies.Stored,
) (maintenance.Policy, error) {
	r, err := newRestaffing(problem)
	if err != nil {
		return nil, err
	}
	if err := json.Unmarshal(stored.Plan, r); err != nil {
		return nil, fmt.Errorf("reading its saved plan: %w", err)
	}
	return r, nil
}

func (r *Restaffing) String() string {
	return fmt.Sprintf("start with teams %s; staff again after %d requests, then every %.4g hours",
		shorthand(r.staffedTeams()), r.After, r.Every)
}

// Reviews implements [maintenance.Restaffer].
func (r *Restaffing) Reviews() (after int, every float64) { return r.After, r.Every }

// isDue thins out the reviews of a project that is far overdue: one each time the delay has doubled.
func (r *Restaffing) isDue(now float64) bool {
	periods := (now - *r.network.Deadline) / r.Every
	return periods < 2 || math.Ilogb(periods) > math.Ilogb(periods-1)
}

// Restaff implements [maintenance.Restaffer].
func (r *Restaffing) Restaff(ctx context.Context, status *maintenance.Status) ([]int, error) {
	if r.Caution != nil {
		return r.pacer.teams(status, *r.Caution), nil
	}
	current := make([]int, len(status.Stages))
	for i, stage := range status.Stages {
		current[i] = stage.Teams
	}
	if !r.isDue(status.Now) {
		return current, nil
	}
	return r.lookAhead(ctx, status, current)
}

// lookAhead simulates the rest of the project, and moves to a nearby staffing that just meets the target.
func (r *Restaffing) lookAhead(ctx context.Context, status *maintenance.Status, current []int) ([]int, error) {
	rest := outlook(r.network.Params, status)
	t := &deadlineTrials{
		// With one seed for all reviews, the luck of these few trials would tilt every replication alike.
		trials:   trials{project: rest, workers: 1, seed: r.seed ^ math.Float64bits(status.Now)},
		deadline: *rest.Deadline - status.Now, likelihood: r.Likelihood, count: r.Trials,
	}
	requests, starts := *rest.Requests, slices.Clone(rest.Entry)
	for i, stage := range status.Stages {
		t.pending = append(t.pending, stage.Pending)
		present := stage.Waiting + len(stage.Underway) + stage.Blocked
		requests += present
		// A stage keeps a team, as in the paper, in case work comes that is not expected.
		starts[i] += float64(present + stage.Teams)
	}
	working := queues.Reached(starts, func(stage int) []float64 { return rest.Stages[stage].Onward })
	s := r.network.newSearch(working, requests)
	t.setTarget(ctx, s, r.MaxLost, staffingsPerReview*t.count)
	teams := s.near(current)
	if t.deadlock != nil && errors.Is(t.err, t.deadlock) {
		return current, nil // a deadlock that is only foreseen need not come
	}
	return teams, t.err
}
