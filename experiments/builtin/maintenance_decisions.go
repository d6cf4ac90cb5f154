package builtin

import (
	"context"
	"slices"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/policies/staffing"
	"github.com/plansim/plansim/processes/input"
	"github.com/plansim/plansim/processes/maintenance"
)

type reviewKeys struct {
	After int      `key:"after" min:"1" default:"1" doc:"requests before the first review; until then the file's teams work"`
	Every *float64 `key:"every" above:"0" unit:"hours" doc:"between reviews; by default a twentieth of the deadline, or else 40"`
}

type maintenanceStatus struct {
	Time    float64      `key:"time"`
	Arrived int          `key:"arrived"`
	Stages  []staffGroup `key:"stages"`
}

// A staffGroup is a stage, a pool or a shift that has teams of its own, with the work of all that it serves.
type staffGroup struct {
	Name     string  `key:"stage"`
	Teams    int     `key:"teams"`
	TeamSize int     `key:"team_size"`
	Waiting  int     `key:"waiting"`
	Underway int     `key:"underway"`
	Blocked  int     `key:"blocked"`
	Done     int     `key:"done"`
	Effort   float64 `key:"effort"` // of those that are done

	index int // among all groups
}

// A maintenanceRule begins with the file's teams, and asks for new ones at each review.
type maintenanceRule struct {
	experiments.Decider[maintenanceStatus]
	params *maintenance.Params
	keys   *reviewKeys
	groups []maintenance.Group
}

func (r *maintenanceRule) Teams() []int { return r.params.Teams() }

func (r *maintenanceRule) Reviews() (after int, every float64) {
	switch {
	case r.keys.Every != nil:
		return r.keys.After, *r.keys.Every
	case r.params.Deadline != nil:
		return r.keys.After, *r.params.Deadline / 20
	default:
		return r.keys.After, 40
	}
}

// Fit refuses assumes that change what there is to staff.
func (r *maintenanceRule) Fit(truth *maintenance.Params) error {
	same := func(a, b maintenance.Group) bool { return a.Name == b.Name && a.Staffed == b.Staffed }
	if !slices.EqualFunc(r.groups, truth.Groups(), same) {
		return input.Errorf("", "assumes must keep the stages' names and their order, and the pools and shifts")
	}
	return nil
}

func (r *maintenanceRule) Restaff(_ context.Context, status *maintenance.Status) ([]int, error) {
	if len(status.Stages) != len(r.params.Stages) || (status.Teams != nil && len(status.Teams) != len(r.groups)) {
		r.Refuse("its assumes must keep the stages, pools and shifts")
	}
	seen := maintenanceStatus{Time: status.Now, Arrived: status.Arrived}
	for i, group := range r.groups {
		if group.Staffed {
			seen.Stages = append(seen.Stages, r.describe(i, status))
		}
	}
	teams := make([]int, len(r.groups))
	for i, count := range r.Each(seen) {
		teams[seen.Stages[i].index] = int(count)
	}
	return teams, nil
}

func (r *maintenanceRule) describe(index int, status *maintenance.Status) staffGroup {
	group := r.groups[index]
	seen := staffGroup{Name: group.Name, TeamSize: group.TeamSize, index: index}
	if status.Teams != nil {
		seen.Teams = status.Teams[index]
	} else {
		seen.Teams = status.Stages[index].Teams
	}
	station := group.Stage
	if group.Pool >= 0 {
		station = len(status.Stages) + group.Pool
	}
	for i, stage := range status.Stages {
		if r.params.GroupOf(i) == station {
			seen.Waiting += stage.Waiting
			seen.Underway += len(stage.Underway)
			seen.Blocked += stage.Blocked
			seen.Done += stage.Done
			seen.Effort += stage.Effort
		}
	}
	return seen
}

var maintenanceDecisions = experiments.Decisions[maintenance.Params, maintenance.Policy, maintenanceStatus, reviewKeys]{
	Key: "teams", Doc: "the teams of a stage, pool or shift at each review", Answer: experiments.CountAnswer,
	Rule: func(p *maintenance.Params, keys *reviewKeys, d experiments.Decider[maintenanceStatus]) maintenance.Policy {
		return &maintenanceRule{d, p, keys, p.Groups()}
	},
	Optimal: optimalTeams, OptimalDoc: "the teams of staff-for-deadline",
	Names: func(p *maintenance.Params) map[string][]string {
		var names []string
		for _, group := range p.Groups() {
			if group.Staffed {
				names = append(names, group.Name)
			}
		}
		return map[string][]string{"stage": names}
	},
	Growth: maintenanceGrowth,
	StandIn: func(s *maintenanceStatus, answers []float64) {
		for i, group := range s.Stages {
			answers[i] = float64(group.Teams)
		}
	},
}

func optimalTeams(
	ctx context.Context, problem experiments.Problem[maintenance.Params, struct{}],
) (experiments.Advisor[maintenanceStatus], error) {
	if problem.Params.Deadline == nil {
		return nil, input.Errorf("", "it is the staffing of staff-for-deadline; give the parameters a deadline")
	}
	solution, err := staffing.ForDeadline(ctx, withOptions(problem, (*staffing.DeadlineOptions)(nil)))
	if err != nil {
		return nil, err
	}
	teams := solution.Rule.Teams()
	return func(s *maintenanceStatus, values []float64) {
		for i, group := range s.Stages {
			values[i] = float64(teams[group.index])
		}
	}, nil
}

// maintenanceGrowth spreads a shift's hours evenly over the week.
func maintenanceGrowth(
	p *maintenance.Params, metric string, before *maintenanceStatus, teams []float64, after *maintenanceStatus,
) (growth float64) {
	const hoursPerWeek = 168
	hours, groups := after.Time-before.Time, p.Groups()
	if metric == "finish_time" {
		return hours
	}
	for i, seen := range before.Stages {
		group := groups[seen.index]
		paid := hours * teams[i] * float64(group.TeamSize) * group.Hours / hoursPerWeek
		switch metric {
		case "staff_time":
			growth += paid
		case "staff_cost":
			growth += paid * group.Wage
		}
	}
	return growth
}
