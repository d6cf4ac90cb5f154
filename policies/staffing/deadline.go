package staffing

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/plansim/plansim/internal/queues"
	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/processes/input"
	"github.com/plansim/plansim/processes/maintenance"
)

// Work is counted in visits: one request at one stage in one trial.
const (
	usualTrials, fewestTrials = 2000, 20
	usualVisitsPerStaffing    = 1e6
	mostVisitsPerStaffing     = 1e7
	searchBudget              = 1.5e8
	// The search may try this many staffings however large they are, and no more than that many.
	fewestStaffings, mostStaffings = 40, 2000
)

// DeadlineTarget is what [ForDeadline] staffs for.
type DeadlineTarget struct {
	Likelihood *float64 `key:"likelihood" above:"0" max:"1" doc:"of meeting the deadline; by default it is met on average"`
	MaxLost    float64  `key:"max_lost" min:"0" max:"1" default:"1" doc:"the largest share of requests that full stages may lose"`
	Trials     *int     `key:"trials" min:"1" max:"1000000" doc:"simulations of each staffing; by default 2000, fewer for a large project and five times as many for a close call"`
}

// A DeadlinePlan is the fewest people who meet a deadline, and what more or fewer would do.
type DeadlinePlan struct {
	Search
	Unlimited Reach   `json:"unlimited"`
	ByPeople  []Reach `json:"by_people"` // ascending
}

func visitsPerTrial(p *maintenance.Params) float64 {
	return float64(p.Total()) * max(1, floats.Sum(newNetwork(p).visits))
}

func (t DeadlineTarget) trials(visits float64) int {
	if t.Trials != nil {
		return *t.Trials
	}
	return int(min(max(usualVisitsPerStaffing/visits, fewestTrials), usualTrials))
}

// Check reports what keeps the search from being made.
func (t DeadlineTarget) Check(p *maintenance.Params, report *input.Report) {
	requireDeadline(p, report)
	if visits := visitsPerTrial(p); visits*float64(t.trials(visits)) > mostVisitsPerStaffing {
		report.Errorf("trials", "%d trials of %.3g visits to stages each are past the limit of %.3g visits for one staffing; "+
			"give fewer trials or requests, or use staff-for-wait", t.trials(visits), visits, mostVisitsPerStaffing)
	}
}

func requireDeadline(p *maintenance.Params, report *input.Report) {
	if p.Deadline == nil {
		report.Errorf("", "needs a deadline; set deadline under [parameters]")
	}
}

// ForDeadline finds by simulation the fewest people who meet the deadline (§V-D.2–3).
func ForDeadline(ctx context.Context, p *maintenance.Params, target DeadlineTarget, in policies.Setting) (Solution[*DeadlinePlan], error) {
	estimated, _ := p.Estimated()
	visits := visitsPerTrial(p)
	t := &trials{project: estimated, deadline: *p.Deadline, likelihood: target.Likelihood, count: target.trials(visits), seed: in.Seed, workers: in.Workers}
	t.lookCloser = target.Trials == nil
	working := p.Working()
	for i, expected := range estimated.Working() {
		working[i] = working[i] || expected
	}
	s, allowed := newSearch(p, working, p.Total()), t.count*int(min(max(searchBudget/visits/float64(t.count), fewestStaffings), mostStaffings))
	unlimited := t.aim(ctx, s, target.MaxLost, allowed)
	s.backfires = slices.Contains(feedsLosses(estimated), true)
	meets, floor := s.meets, slices.Clone(s.least)
	s.meets = func(teams []int) bool {
		in.Say("%d staffings tried", len(t.tried))
		return meets(teams)
	}
	teams, exhaustive := s.fewest()
	chosen := t.reach(ctx, teams)
	path := t.around(ctx, chosen, floor, s.most, t.spent+allowed/2)
	if t.err != nil {
		return Solution[*DeadlinePlan]{}, t.err
	}

	unlimited.Teams, unlimited.People = nil, 0
	shortfall, missed := t.outOfReach(unlimited)
	plan := &DeadlinePlan{Search{newRoster(p, teams), queues.IsOnTime(chosen.date, t.deadline) && chosen.lost <= target.MaxLost, exhaustive && !s.backfires}, unlimited, path}
	solution := solved(p, teams, plan)
	solution.Forecast.OnTime, solution.Forecast.FinishTime = &policies.Estimate{Value: chosen.Likelihood}, &policies.Estimate{Value: chosen.FinishTime}
	solution.Forecast.StaffTime = &policies.Estimate{Value: chosen.FinishTime * float64(chosen.People)}
	solution.warnOfLosses(chosen.lost, target.MaxLost)
	if missed && !plan.Feasible {
		solution.Warnings = append(solution.Warnings, shortfall+"; this is the smallest staffing that comes within 1% of that time")
	}
	if chosen.lost > target.MaxLost {
		solution.Warnings = append(solution.Warnings, lostAnyway(unlimited.lost))
	}
	if !exhaustive {
		solution.Warnings = append(solution.Warnings, notExhaustive)
	}
	return solution, nil
}

// around returns likelihood against people. From the chosen staffing it takes away, and then
// adds, the team that costs the least time or gains the most for its size, a few times each way.
func (t *trials) around(ctx context.Context, chosen Reach, least, most []int, budget int) []Reach {
	const steps = 5
	path := map[int]Reach{chosen.People: chosen}
	for _, direction := range []int{-1, 1} {
		for at, step := chosen, 0; step < steps && t.spent < budget; step++ {
			var options []Reach
			for i, count := range at.Teams {
				teams := slices.Clone(at.Teams)
				if teams[i] = min(max(count+direction*max(1, count/20), least[i]), most[i]); teams[i] != count {
					options = append(options, t.reach(ctx, teams))
				}
			}
			if len(options) == 0 || t.err != nil {
				break
			}
			delay := func(r Reach) float64 { return (r.date - at.date) / float64(direction*(r.People-at.People)) }
			at = slices.MinFunc(options, func(a, b Reach) int { return cmp.Compare(delay(a), delay(b)) })
			path[at.People] = at
		}
	}
	return slices.SortedFunc(maps.Values(path), func(a, b Reach) int { return a.People - b.People })
}

// Tables sets the likelihood against the people.
func (p *DeadlinePlan) Tables() []policies.Table {
	t := policies.Table{
		Title:   "likelihood against people, in its own trials",
		Columns: []string{"people", "teams", "on time", "mean finish", ""},
	}
	decimals := max(0, 3-len(strconv.Itoa(int(p.Unlimited.FinishTime))))
	add := func(people string, r Reach, remark string) {
		t.Rows = append(t.Rows, []string{people, shorthand(r.Teams), percent(r.Likelihood), strconv.FormatFloat(r.FinishTime, 'f', decimals, 64), remark})
	}
	for _, r := range p.ByPeople {
		remark := ""
		if r.People == p.TotalPeople {
			remark = "chosen"
		}
		add(strconv.Itoa(r.People), r, remark)
	}
	add("unlimited", p.Unlimited, "")
	return []policies.Table{t}
}
