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
	Trials     int      `json:"trials"`

	expected *maintenance.Params
	seed     uint64
}

// Restaff returns the rule. All its work is done during the project, so it predicts nothing.
func Restaff(p *maintenance.Params, target RestaffTarget, seed uint64) Solution[*Restaffing] {
	expected, _ := p.Estimated()
	return Solution[*Restaffing]{
		Rule:     &Restaffing{newRoster(p, p.Teams()), target.After, target.period(*p.Deadline), target.Likelihood, target.Trials, expected, seed},
		Forecast: maintenance.NewFigures[*Estimate](p),
	}
}

func (r *Restaffing) String() string {
	return fmt.Sprintf("Start with teams %s; staff again after %d requests, then every %.4g hours", Shorthand(r.Teams()), r.After, r.Every)
}

// Reviews implements [maintenance.Restaffer].
func (r *Restaffing) Reviews() (after int, every float64) { return r.After, r.Every }

// Restaff implements [maintenance.Restaffer].
func (r *Restaffing) Restaff(ctx context.Context, status *maintenance.Status) ([]int, error) {
	rest := outlook(r.expected, status)
	t := &trials{
		project: rest, deadline: *r.expected.Deadline - status.Now, likelihood: r.Likelihood, count: r.Trials, workers: 1,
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
	s := newSearch(rest, rest.Reached(starts), requests)
	t.aim(ctx, s, 1, staffingsPerReview*t.count)
	teams := s.near(current)
	return teams, t.err
}
