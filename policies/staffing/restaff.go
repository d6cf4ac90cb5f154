package staffing

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/processes/input"
	"github.com/plansim/plansim/processes/maintenance"
)

const (
	usualReviews, mostReviews = 20, 1000 // before the deadline
	staffingsPerReview        = 100
	// mostVisitsPerProject bounds trying one staffing at each review of one replication.
	mostVisitsPerProject = 2e7
)

// RestaffOptions are the keys of [Restaff]. A field that is 0 or nil has its default.
type RestaffOptions struct {
	After      int      `key:"after" min:"1" default:"10" doc:"requests before the first review; until then the file's teams work"`
	Every      *float64 `key:"every" above:"0" unit:"hours" doc:"between reviews; by default a twentieth of the deadline"`
	Likelihood *float64 `key:"likelihood" above:"0" max:"1" doc:"of meeting the deadline, as judged at each review; by default it is met on average"`
	MaxLost    *float64 `key:"max_lost" min:"0" max:"1" default:"1" doc:"the largest share of the remaining requests that full stages may lose"`
	Trials     int      `key:"trials" min:"1" max:"10000" default:"20" doc:"simulations of each staffing at each review"`
}

// rule fills in the defaults.
func (o RestaffOptions) rule(p *maintenance.Params, seed uint64) *Restaffing {
	expected, _ := p.Estimated()
	return &Restaffing{
		Roster: newRoster(p, p.Teams()), After: cmp.Or(o.After, 10), Every: valueOr(o.Every, *p.Deadline/usualReviews),
		Likelihood: o.Likelihood, MaxLost: valueOr(o.MaxLost, 1), Trials: cmp.Or(o.Trials, 20),
		expected: expected, seed: seed,
	}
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
	r := o.rule(p, 0)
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
	case reviews*float64(r.Trials)*visits > mostVisitsPerProject:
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

	expected *maintenance.Params
	seed     uint64
}

// Restaff estimates again from what it has seen as the project goes, and staffs again for the
// deadline. The rule is a *[Restaffing]. Its work is done during the project, so it predicts nothing.
func Restaff(
	ctx context.Context, problem policies.Problem[maintenance.Params, RestaffOptions],
) (policies.Solution[maintenance.Policy], error) {
	p, options := problem.Params, valueOr(problem.Options, RestaffOptions{})
	if _, err := checkedNetwork(p, options.Check); err != nil {
		return solution{}, err
	}
	r := options.rule(p, problem.Seed)
	solved := newSolution(r)
	t := &trials{
		project: r.expected, deadline: *p.Deadline, likelihood: r.Likelihood,
		count: 10 * r.Trials, seed: r.seed, workers: 1,
	}
	unlimited := t.reach(ctx, newSearch(r.expected, r.expected.Working(), p.Total()).most)
	shortfall, missed := t.outOfReach(unlimited)
	if missed {
		solved.Warnings = append(solved.Warnings,
			shortfall+"; each review then staffs to come within 1% of their time")
	}
	if hasLosses(p) && r.MaxLost == 1 {
		solved.Warnings = append(solved.Warnings,
			"it may meet the deadline by losing requests to full stages; bound that with max_lost")
	}
	return solved, t.err
}

// RestoreRestaffing makes the rule that [Restaff] gave for this problem again, without solving it.
func RestoreRestaffing(
	problem policies.Problem[maintenance.Params, RestaffOptions], _ policies.Stored,
) (maintenance.Policy, error) {
	options := valueOr(problem.Options, RestaffOptions{})
	if _, err := checkedNetwork(problem.Params, options.Check); err != nil {
		return nil, err
	}
	return options.rule(problem.Params, problem.Seed), nil
}

func (r *Restaffing) String() string {
	return fmt.Sprintf("start with teams %s; staff again after %d requests, then every %.4g hours",
		shorthand(r.Teams()), r.After, r.Every)
}

// Reviews implements [maintenance.Restaffer].
func (r *Restaffing) Reviews() (after int, every float64) { return r.After, r.Every }

// isDue thins out the reviews of a project that is far overdue: one each time the delay has doubled.
func (r *Restaffing) isDue(now float64) bool {
	periods := (now - *r.expected.Deadline) / r.Every
	return periods < 2 || math.Ilogb(periods) > math.Ilogb(periods-1)
}

// Restaff implements [maintenance.Restaffer].
func (r *Restaffing) Restaff(ctx context.Context, status *maintenance.Status) ([]int, error) {
	if !r.isDue(status.Now) {
		teams := make([]int, len(status.Stages))
		for i, stage := range status.Stages {
			teams[i] = stage.Teams
		}
		return teams, nil
	}
	rest := outlook(r.expected, status)
	t := &trials{
		project: rest, deadline: *r.expected.Deadline - status.Now, likelihood: r.Likelihood,
		count: r.Trials, workers: 1, verdictOnly: true,
		// With one seed for all reviews, the luck of these few trials would tilt every replication alike.
		seed: r.seed ^ math.Float64bits(status.Now),
	}
	current, requests, starts := make([]int, len(status.Stages)), *rest.Requests, slices.Clone(rest.Entry)
	for i, stage := range status.Stages {
		t.pending, current[i] = append(t.pending, stage.Pending), stage.Teams
		present := stage.Waiting + len(stage.Underway)
		// A stage keeps a team, as in the paper, in case work comes that is not expected.
		requests, starts[i] = requests+present, starts[i]+float64(present+stage.Teams)
	}
	s := newSearch(rest, reachedFrom(rest, starts), requests)
	t.setTarget(ctx, s, r.MaxLost, staffingsPerReview*t.count)
	teams := s.near(current)
	return teams, t.err
}
