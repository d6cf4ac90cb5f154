package staffing

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/plansim/plansim/processes/input"
	"github.com/plansim/plansim/processes/maintenance"
)

const (
	usualReviews, mostReviews = 20, 1000 // before the deadline
	staffingsPerReview        = 100
	// mostVisitsPerProject bounds trying one staffing at each review of one replication.
	mostVisitsPerProject = 2e7
)

// RestaffTarget is how [Restaff] works.
type RestaffTarget struct {
	After      int      `key:"after" min:"1" default:"10" doc:"requests before the first review; until then the file's teams work"`
	Every      *float64 `key:"every" above:"0" unit:"hours" doc:"between reviews; by default a twentieth of the deadline"`
	Likelihood *float64 `key:"likelihood" above:"0" max:"1" doc:"of meeting the deadline, as judged at each review; by default it is met on average"`
	MaxLost    float64  `key:"max_lost" min:"0" max:"1" default:"1" doc:"the largest share of the remaining requests that full stages may lose"`
	Trials     int      `key:"trials" min:"1" max:"10000" default:"20" doc:"simulations of each staffing at each review"`
}

func (t RestaffTarget) period(deadline float64) float64 {
	if t.Every != nil {
		return *t.Every
	}
	return deadline / usualReviews
}

// Check reports what keeps the policy from being run.
func (t RestaffTarget) Check(p *maintenance.Params, report *input.Report) {
	if _, hindsight := p.Estimated(); hindsight {
		report.Errorf("", "may not look ahead in the trace; give arrivals, and each stage's effort and next, as the manager's first estimates")
	}
	if requireDeadline(p, report); p.Deadline == nil {
		return
	}
	switch reviews := math.Ceil(*p.Deadline / t.period(*p.Deadline)); {
	case reviews > mostReviews:
		report.Errorf("every", "makes %.3g reviews before the deadline, and the limit is %d; give %.3g or more", reviews, mostReviews, *p.Deadline/mostReviews)
	case reviews*float64(t.Trials)*visitsPerTrial(p) > mostVisitsPerProject:
		report.Errorf("", "%.0f reviews × %d trials × %.3g visits to stages are past the limit of %.3g; review less often, or give fewer trials or requests",
			reviews, t.Trials, visitsPerTrial(p), mostVisitsPerProject)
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

// Rule returns the rule of [Restaff], without the trials that look for something to warn of.
func (t RestaffTarget) Rule(p *maintenance.Params, seed uint64) *Restaffing {
	expected, _ := p.Estimated()
	return &Restaffing{newRoster(p, p.Teams()), t.After, t.period(*p.Deadline), t.Likelihood, t.MaxLost, t.Trials, expected, seed}
}

// Restaff returns the rule. Its work is done during the project, so it predicts nothing.
func Restaff(ctx context.Context, p *maintenance.Params, target RestaffTarget, seed uint64) (Solution[*Restaffing], error) {
	solution := Solution[*Restaffing]{Rule: target.Rule(p, seed), Forecast: blankForecast(p)}
	expected := solution.Rule.expected
	t := &trials{project: expected, deadline: *p.Deadline, likelihood: target.Likelihood, count: 10 * target.Trials, seed: seed, workers: 1}
	if shortfall, missed := t.outOfReach(t.reach(ctx, newSearch(expected, expected.Working(), p.Total()).most)); missed {
		solution.Warnings = append(solution.Warnings, shortfall+"; each review then staffs to come within 1% of their time")
	}
	if hasLosses(p) && target.MaxLost == 1 {
		solution.Warnings = append(solution.Warnings, "it may meet the deadline by losing requests to full stages; bound that with max_lost")
	}
	return solution, t.err
}

func (r *Restaffing) String() string {
	return fmt.Sprintf("start with teams %s; staff again after %d requests, then every %.4g hours", shorthand(r.Teams()), r.After, r.Every)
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
		project: rest, deadline: *r.expected.Deadline - status.Now, likelihood: r.Likelihood, count: r.Trials, workers: 1, hasty: true,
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
	t.aim(ctx, s, r.MaxLost, staffingsPerReview*t.count)
	teams := s.near(current)
	return teams, t.err
}
