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
	mostTrials                = 1_000_000
	usualVisitsPerStaffing    = 1e6
	mostVisitsPerStaffing     = 1e7
	searchBudget              = 1.5e8
	// The search may try this many staffings however large they are, and no more than that many.
	fewestStaffings, mostStaffings = 40, 2000
)

// DeadlineOptions are the keys of [ForDeadline].
type DeadlineOptions struct {
	Likelihood *float64 `key:"likelihood" above:"0" max:"1" doc:"of meeting the deadline; by default it is met on average"`
	MaxLost    *float64 `key:"max_lost" min:"0" max:"1" default:"1" doc:"the largest share of requests that full stages may lose"`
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

func (o DeadlineOptions) trials(visits float64) int {
	return valueOr(o.Trials, int(min(max(usualVisitsPerStaffing/visits, fewestTrials), usualTrials)))
}

// Check reports what keeps the search from being made. [ForDeadline] calls it.
func (o DeadlineOptions) Check(p *maintenance.Params, report *input.Report) {
	requireDeadline(p, report)
	checkLikelihood(report, "likelihood", o.Likelihood)
	checkMaxLost(report, o.MaxLost)
	visits := visitsPerTrial(p)
	count := o.trials(visits)
	checkCount(report, "trials", count, mostTrials)
	if visits*float64(count) > mostVisitsPerStaffing {
		report.Errorf("trials", "%d trials of %.3g visits to stages each are past the limit of %.3g visits for one "+
			"staffing; give fewer trials or requests, or use staff-for-wait", count, visits, mostVisitsPerStaffing)
	}
}

// ForDeadline finds by simulation the fewest people who meet the deadline (§V-D.2–3).
// The rule is a *[DeadlinePlan].
func ForDeadline(
	ctx context.Context, problem policies.Problem[maintenance.Params, DeadlineOptions],
) (policies.Solution[maintenance.Policy], error) {
	p, options := problem.Params, valueOr(problem.Options, DeadlineOptions{})
	n, err := checkedNetwork(p, options.Check)
	if err != nil {
		return solution{}, err
	}
	estimated, _ := p.Estimated()
	visits, maxLost := visitsPerTrial(p), valueOr(options.MaxLost, 1)
	t := &trials{
		project: estimated, deadline: *p.Deadline, likelihood: options.Likelihood,
		count: options.trials(visits), lookCloser: options.Trials == nil,
		seed: problem.Seed, workers: problem.Workers,
	}
	working := p.Working()
	for i, expected := range estimated.Working() {
		working[i] = working[i] || expected
	}
	s := newSearch(p, working, p.Total())
	budget := t.count * int(min(max(searchBudget/visits/float64(t.count), fewestStaffings), mostStaffings))
	unlimited := t.setTarget(ctx, s, maxLost, budget)
	s.moreCanHurt = slices.Contains(feedsLosses(estimated), true)
	meets, least := s.meets, slices.Clone(s.least)
	s.meets = func(teams []int) bool {
		problem.Say("%d staffings tried", len(t.tried))
		return meets(teams)
	}
	teams, exhaustive := s.fewest()
	chosen := t.reach(ctx, teams)
	path := t.around(ctx, chosen, least, s.most, t.spent+budget/2)
	if t.err != nil {
		return solution{}, t.err
	}

	unlimited.Teams, unlimited.People = nil, 0
	plan := &DeadlinePlan{Unlimited: unlimited, ByPeople: path}
	plan.Roster = newRoster(p, teams)
	plan.Feasible = queues.IsOnTime(chosen.date, t.deadline) && chosen.lost <= maxLost
	plan.Exhaustive = exhaustive && !s.moreCanHurt
	solved := n.solutionOf(plan)
	solved.Tables = []policies.Table{plan.table()}
	solved.Predictions["on_time"] = approximately(chosen.Likelihood)
	solved.Predictions["finish_time"] = approximately(chosen.FinishTime)
	solved.Predictions["staff_time"] = approximately(chosen.FinishTime * float64(chosen.People))
	solved.Warnings = append(solved.Warnings, warnOfLosses(chosen.lost, maxLost)...)
	shortfall, missed := t.outOfReach(unlimited)
	if missed && !plan.Feasible {
		solved.Warnings = append(solved.Warnings,
			shortfall+"; this is the smallest staffing that comes within 1% of that time")
	}
	if chosen.lost > maxLost {
		solved.Warnings = append(solved.Warnings, lostAnyway(unlimited.lost))
	}
	if !exhaustive {
		solved.Warnings = append(solved.Warnings, notExhaustive)
	}
	return solved, nil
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
				teams[i] = min(max(count+direction*max(1, count/20), least[i]), most[i])
				if teams[i] != count {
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

// table sets the likelihood against the people.
func (p *DeadlinePlan) table() policies.Table {
	t := policies.Table{
		Title:   "likelihood against people, in its own trials",
		Columns: []string{"people", "teams", "on time", "mean finish", ""},
	}
	decimals := max(0, 3-len(strconv.Itoa(int(p.Unlimited.FinishTime))))
	add := func(people string, r Reach, remark string) {
		finish := strconv.FormatFloat(r.FinishTime, 'f', decimals, 64)
		t.Rows = append(t.Rows, []string{people, shorthand(r.Teams), percent(r.Likelihood), finish, remark})
	}
	for _, r := range p.ByPeople {
		remark := ""
		if r.People == p.TotalPeople {
			remark = "chosen"
		}
		add(strconv.Itoa(r.People), r, remark)
	}
	add("unlimited", p.Unlimited, "")
	return t
}
