package staffing

import (
	"cmp"
	"context"
	"fmt"
	"math"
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
	consolationBudget         = 8e6
	searchBudget              = 1.5e8
	// The search may try this many staffings however large they are, and no more than that many.
	fewestStaffings, mostStaffings = 40, 2000
)

// DeadlineOptions are the keys of [ForDeadline].
type DeadlineOptions struct {
	Likelihood *float64 `key:"likelihood" above:"0" max:"1" doc:"of meeting the deadline; by default it is met on average"`
	MaxLost    *float64 `key:"max_lost" min:"0" max:"1" default:"1" doc:"the largest share of requests that may be lost or give up"`
	Trials     *int     `key:"trials" min:"1" max:"1000000" doc:"simulations of each staffing; by default 2000, fewer for a large project and five times as many for a close call"`
}

// A DeadlinePlan is the cheapest staffing that meets a deadline, and what more or fewer teams would do.
type DeadlinePlan struct {
	Search
	Unlimited Reach   `json:"unlimited"`
	ByPeople  []Reach `json:"by_people"` // the cheapest first
}

// A Reach is how one staffing did in a policy's own trials.
type Reach struct {
	Teams  []int `json:"teams,omitempty"` // in the order of the roster, without what has none of its own
	People int   `json:"people,omitempty"`
	// WeeklyHours and WeeklyWages are as in a [Roster].
	WeeklyHours float64 `json:"weekly_hours,omitempty"`
	WeeklyWages float64 `json:"weekly_wages,omitempty"`
	Likelihood  float64 `json:"likelihood"`  // of meeting the deadline
	FinishTime  float64 `json:"finish_time"` // on average
	Trials      int     `json:"trials"`
}

func (f finishing) reach(r Roster) Reach {
	return Reach{
		Teams: r.staffedTeams(), People: r.TotalPeople, WeeklyHours: r.WeeklyHours, WeeklyWages: r.WeeklyWages,
		Likelihood: f.likelihood, FinishTime: f.mean, Trials: f.trials,
	}
}

func visitsPerTrial(p *maintenance.Params) float64 {
	estimated, _ := p.Estimated()
	_, visits := kindsOf(estimated)
	return float64(p.Total()) * max(1, floats.Sum(visits))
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

// ForDeadline finds by simulation the cheapest staffing that meets the deadline (§V-D.2–3).
// The rule is a *[DeadlinePlan].
func ForDeadline(
	ctx context.Context, problem policies.Problem[maintenance.Params, DeadlineOptions],
) (policies.Solution[maintenance.Policy], error) {
	p, options := problem.Params, valueOr(problem.Options, DeadlineOptions{})
	n, err := checkedNetwork(p, options.Check)
	if err != nil {
		return solution{}, err
	}
	visits, maxLost := visitsPerTrial(p), valueOr(options.MaxLost, 1)
	t := &deadlineTrials{
		trials:   trials{project: n.Params, seed: problem.Seed, workers: problem.Workers},
		deadline: *p.Deadline, likelihood: options.Likelihood,
		count: options.trials(visits), lookCloser: options.Trials == nil,
	}
	s := n.newSearch(n.working(p), p.Total())
	s.trustsBounds = !slices.Contains(s.feedsLosses, true)
	least := slices.Clone(s.least)
	unlimited := t.unlimited(ctx, s, maxLost)
	inReach := queues.IsOnTime(unlimited.date, t.deadline)

	searching := t
	budget := t.count * int(min(max(searchBudget/visits/float64(t.count), fewestStaffings), mostStaffings))
	if !inReach {
		searching, budget = t.forConsolation(visits, len(n.groups), budget)
	}
	searching.setTarget(ctx, s, maxLost, budget)
	judge := s.judge
	s.judge = func(teams []int) bool {
		problem.Say("%d staffings tried", len(searching.tried))
		return judge(teams)
	}
	teams, withinBudget := s.cheapest(nil)
	chosen, staffings := t.finishOf(ctx, teams), [][]int{teams}
	if searching == t {
		staffings = t.around(ctx, s, teams, least, t.spent+budget/2)
	}
	if chosen.failed {
		return solution{}, cmp.Or(searching.err, t.err, t.deadlock)
	}
	if err := cmp.Or(searching.err, t.err); err != nil {
		return solution{}, err
	}

	plan := &DeadlinePlan{Unlimited: unlimited.reach(Roster{})}
	plan.Roster = newRoster(p, teams)
	plan.Feasible = queues.IsOnTime(chosen.date, t.deadline) && chosen.lost <= maxLost
	plan.Exhaustive = withinBudget && s.trustsBounds && searching == t
	for _, teams := range staffings {
		plan.ByPeople = append(plan.ByPeople, t.finishOf(ctx, teams).reach(newRoster(p, teams)))
	}
	solved := n.solutionOf(plan)
	solved.Tables = []policies.Table{plan.table()}
	solved.Targets = n.deadlineTargets(options.Likelihood, maxLost)
	n.predictFinish(solved.Predictions, teams, chosen.mean)
	solved.Predictions["on_time"] = approximately(chosen.likelihood)
	solved.Warnings = append(solved.Warnings, warnOfLosses(chosen.lost, maxLost)...)
	if !inReach && !plan.Feasible {
		solved.Warnings = slices.Insert(solved.Warnings, 0, t.shortfall(unlimited)+consolation(chosen, unlimited))
	}
	if chosen.lost > maxLost {
		solved.Warnings = append(solved.Warnings, lostAnyway(unlimited.lost))
	}
	if !withinBudget && inReach {
		solved.Warnings = append(solved.Warnings, notExhaustive)
	}
	return solved, nil
}

// forConsolation returns the trials and the budget for a search whose target is out of reach. The answer is
// then known, and the staffing only says what coming close would take, so a large project gets fewer trials.
func (t *deadlineTrials) forConsolation(visits float64, groups, usualBudget int) (*deadlineTrials, int) {
	const staffingsPerGroup = 8
	budget := min(usualBudget, int(consolationBudget/visits))
	count := max(budget/(staffingsPerGroup*groups), fewestTrials)
	if count >= t.count {
		return t, budget
	}
	fewer := *t
	fewer.count, fewer.lookCloser, fewer.tried, fewer.spent = count, false, nil, 0
	return &fewer, max(budget, staffingsPerGroup*count)
}

func consolation(chosen, unlimited finishing) string {
	late := max(math.Ceil(100*(chosen.date/unlimited.date-1)-1e-6), 1)
	return fmt.Sprintf("; this is the cheapest staffing found that comes within %.0f%% of that time", late)
}

// around returns staffings near the chosen one, the cheapest first. It takes away, and then adds, the
// team that costs the least time or gains the most for its price, a few times each way.
func (t *deadlineTrials) around(ctx context.Context, s *search, chosen, least []int, budget int) [][]int {
	const steps = 5
	path := [][]int{chosen}
	for _, direction := range []int{-1, 1} {
		for at, step := chosen, 0; step < steps && t.spent < budget; step++ {
			var options [][]int
			for i, count := range at {
				teams := slices.Clone(at)
				teams[i] = min(max(count+direction*max(1, count/20), least[i]), s.most[i])
				if s.cost(teams) != s.cost(at) && s.coversRotas(teams) && !t.finishOf(ctx, teams).failed {
					options = append(options, teams)
				}
			}
			if len(options) == 0 {
				break
			}
			delay := func(teams []int) float64 {
				return (t.finishOf(ctx, teams).date - t.finishOf(ctx, at).date) / math.Abs(s.cost(teams)-s.cost(at))
			}
			at = slices.MinFunc(options, func(a, b []int) int { return cmp.Compare(delay(a), delay(b)) })
			path = append(path, at)
		}
	}
	slices.SortStableFunc(path, func(a, b []int) int { return cmp.Compare(s.cost(a), s.cost(b)) })
	return path
}

// Size is as for a [Roster].
func (r Reach) Size() (size float64, unit string) {
	return (&Roster{TotalPeople: r.People, WeeklyHours: r.WeeklyHours, WeeklyWages: r.WeeklyWages}).Size()
}

// table sets the likelihood against the size of the staff.
func (p *DeadlinePlan) table() policies.Table {
	_, name := p.Size()
	t := policies.Table{
		Title:   "likelihood against " + name + ", in its own trials",
		Columns: []string{name, "teams", "on time", "mean finish", ""},
	}
	decimals := max(0, 3-len(strconv.Itoa(int(p.Unlimited.FinishTime))))
	add := func(size string, r Reach, remark string) {
		finish := strconv.FormatFloat(r.FinishTime, 'f', decimals, 64)
		t.Rows = append(t.Rows, []string{size, shorthand(r.Teams), percent(r.Likelihood), finish, remark})
	}
	for _, r := range p.ByPeople {
		remark := ""
		if slices.Equal(r.Teams, p.staffedTeams()) {
			remark = "chosen"
		}
		size, _ := r.Size()
		add(amount(size), r, remark)
	}
	add("unlimited", p.Unlimited, "")
	return t
}
