package threshold

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/plansim/plansim/internal/numeric"
	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/processes/coordination"
	"github.com/plansim/plansim/processes/input"
)

// Limits on the search for a team. That on work also bounds the search for a price.
const (
	maxTeam       = 100_000
	maxTrials     = 200
	maxTrialsWork = 2e10
)

// Staffing is a team and the thresholds that it works by.
type Staffing struct {
	TeamSize int `json:"team_size"`
	// Feasible is false if no team meets the deadline. This is then the fastest.
	Feasible bool `json:"feasible"`
	Thresholds
	// Tried lists the teams that were solved, the smallest first.
	Tried []Trial `json:"tried"`
}

// A Trial is the expected duration with one size of team.
type Trial struct {
	TeamSize int     `json:"team_size"`
	Duration float64 `json:"duration"`
}

// Staff implements coordination.Staffer.
func (r *Staffing) Staff() int { return r.TeamSize }

func (r *Staffing) String() string {
	if !r.Feasible {
		return fmt.Sprintf("no team meets the deadline; a team of %d comes closest", r.TeamSize)
	}
	if first := float64(r.Faults[0]); first > 0 && first < never && !r.idle(len(r.Faults)-1) {
		return fmt.Sprintf("staff a team of %d, and coordinate at about %s at first", r.TeamSize,
			counted(first, "fault"))
	}
	return fmt.Sprintf("staff a team of %d", r.TeamSize)
}

// impliedEffort is the development effort of a project that does not state it.
func impliedEffort(p *coordination.Params) float64 {
	hours := 0.0
	for release := 1; release <= p.Modules; release++ {
		hours += p.InterRelease[p.PaceAt(release, 0)].Gap.Mean()
	}
	return hours * float64(p.TeamSize)
}

// StaffForDeadline finds the smallest team whose expected duration under [Optimal] is at
// most the deadline (§3.6). The rule is a [*Staffing].
func StaffForDeadline(
	ctx context.Context, problem policies.Problem[coordination.Params, DeadlineOptions],
) (policies.Solution[coordination.Policy], error) {
	p := problem.Params
	deadline, refusal := optionsOf(problem).deadline(p)
	if refusal != nil {
		return solution{}, refusal
	}
	s, err := newTeamSearch(ctx, p, deadline)
	if err != nil {
		return solution{}, err
	}
	complete, err := s.search()
	if err != nil {
		return solution{}, err
	}
	chosen := s.choice()
	best, err := s.solve(chosen.team, true)
	if err != nil {
		return solution{}, err
	}
	chosen.duration = best.duration.Value

	rule := &Staffing{TeamSize: chosen.team, Feasible: s.meets(chosen.duration), Thresholds: *best.rule}
	for _, t := range s.trials {
		if t.duration < never {
			rule.Tried = append(rule.Tried, Trial{t.team, t.duration})
		}
	}
	warn := func(format string, args ...any) { best.warnings = append(best.warnings, fmt.Sprintf(format, args...)) }
	if p.DevelopmentEffort == nil {
		warn("development_effort is not set; using %s person-hours, as team_size and inter_release imply",
			rounded(impliedEffort(p)))
	}
	if !rule.Feasible {
		warn("no team meets the deadline of %.6g hours; the fastest, of %d, is expected to take %.6g",
			deadline, chosen.team, chosen.duration)
	}
	if !complete {
		warn("the search for a team stopped after %d sizes without ruling out all the others", len(s.trials))
	}
	return withDeadline(solutionOf(rule, best.forecast), deadline), nil
}

// teamSearch is a branch-and-bound search over team sizes. Gaps shrink as 1/S while β grows
// as S, so the faults between two releases are the same for every team, and only the
// overhead of a coordination differs.
type teamSearch struct {
	*workMeter
	project  *coordination.Params
	deadline float64
	// What no team can go below, in person-hours of work.
	leastEffort, leastFixing float64
	trials                   []*trial // by team size
}

type trial struct {
	team     int
	duration float64
	// isBound says that the project has no from_time, random counts or penalty for this team, and
	// so for no larger one. Its duration then follows from its cost, which bounds those of other teams.
	isBound bool
}

func newTeamSearch(ctx context.Context, project *coordination.Params, deadline float64) (*teamSearch, error) {
	s := &teamSearch{workMeter: newWorkMeter(ctx), project: project, deadline: deadline}
	alone, err := newModel(s.workMeter, project.Staffed(1))
	if err != nil {
		return nil, err
	}
	cheapest := slices.Min(alone.FixCost)
	if project.ResidualPenalty != nil {
		cheapest = 0 // shipping a fault takes no time
	}
	for release := 1; release <= alone.Modules; release++ {
		mean, growth := never, never
		for _, gap := range alone.pacesOf(release) {
			mean, growth = min(mean, gap.Mean), min(growth, gap.Growth)
		}
		s.leastEffort += mean
		s.leastFixing += cheapest * alone.FaultScale * growth
	}
	return s, nil
}

func (s *teamSearch) meets(duration float64) bool { return numeric.Reached(s.deadline, duration) }

// choice is the smallest team tried that meets the deadline, or else the fastest.
func (s *teamSearch) choice() *trial {
	fastest := s.trials[0]
	for _, t := range s.trials {
		if s.meets(t.duration) {
			return t
		}
		if t.duration < fastest.duration {
			fastest = t
		}
	}
	return fastest
}

// search reports whether it has ruled out every team that it did not try.
func (s *teamSearch) search() (complete bool, err error) {
	complete = true
	team := int(min(math.Ceil((s.leastEffort+s.leastFixing)/s.deadline), float64(s.project.TeamSize)))
	for team = max(team, 1); team > 0; team = s.nextTeam() {
		if len(s.trials) == maxTrials || s.spent > maxTrialsWork {
			return false, nil
		}
		t, err := s.try(team)
		if _, refused := errors.AsType[*input.Error](err); refused && len(s.trials) > 0 {
			t, complete = &trial{team: team, duration: never}, false
		} else if err != nil {
			return false, err
		}
		at, _ := slices.BinarySearchFunc(s.trials, team, func(t *trial, team int) int { return t.team - team })
		s.trials = slices.Insert(s.trials, at, t)
	}
	return complete, nil
}

// try solves quickly, and again with care if the team is close to the deadline.
func (s *teamSearch) try(team int) (*trial, error) {
	got, err := s.solve(team, false)
	margin := 2*got.duration.Error + 1e-3*got.cost.Value/float64(team)
	if err == nil && math.Abs(got.duration.Value-s.deadline) <= margin {
		got, err = s.solve(team, true)
	}
	return &trial{team, got.duration.Value, got.isBound}, err
}

// A teamOptimum is the best rule for one team.
type teamOptimum struct {
	rule *Thresholds
	forecast
	isBound bool // as in a trial
}

func (s *teamSearch) solve(team int, careful bool) (teamOptimum, error) {
	m, err := newModel(s.workMeter, s.project.Staffed(team))
	if err != nil {
		return teamOptimum{}, err
	}
	e := medium
	if careful {
		e = precise
	} else if m.timed() || m.randomFaults() {
		e = rough
	}
	rule, f, err := m.optimal(e)
	return teamOptimum{rule, f, !m.timed() && !m.randomFaults() && m.forced(m.Modules)}, err
}

// nextTeam picks from the run of untried teams that holds the most promising one.
// It returns 0 if none could change the choice.
func (s *teamSearch) nextTeam() int {
	chosen := s.choice()
	feasible, largest := s.meets(chosen.duration), maxTeam
	if feasible {
		largest = chosen.team
	}
	var first, last, runStart, above int
	lowest := never
	for team := 1; team <= largest; team++ {
		if above < len(s.trials) && s.trials[above].team == team {
			above, runStart = above+1, 0
			continue
		}
		cost := s.leastCost(team, above)
		bound := (s.leastEffort + cost) / float64(team)
		// The costs behind a bound have an error of their own.
		couldMeet := s.meets(bound - 1e-4*cost/float64(team))
		if !couldMeet && (feasible || bound >= chosen.duration*(1-1e-7)) {
			runStart = 0
			continue
		}
		if runStart == 0 {
			runStart = team
		}
		if bound < lowest {
			lowest, first = bound, runStart
		}
		if first == runStart {
			last = team
		}
	}
	if last == maxTeam && 2*first >= last {
		return last
	}
	return min(int(math.Round(math.Sqrt(float64(first)*float64(last)))), 2*first)
}

// leastCost bounds what a team spends beyond leastEffort, from the trials on either side.
// The optimal cost is a minimum of functions that are linear in S and S², and increasing.
// So it is increasing, and concave in S², or in S without comprehension_cost.
func (s *teamSearch) leastCost(team, above int) float64 {
	forced := func(team int) float64 {
		if s.project.ResidualPenalty != nil {
			return 0
		}
		return overhead(s.project, team, s.project.Modules)
	}
	if above == 0 || !s.trials[above-1].isBound {
		return s.leastFixing + forced(team)
	}
	spent := func(t *trial) float64 { return t.duration*float64(t.team) - s.leastEffort }
	a := s.trials[above-1]
	least := spent(a) + forced(team) - forced(a.team)
	if above == len(s.trials) || !s.trials[above].isBound {
		return least
	}
	b := s.trials[above]
	part := float64(team-a.team) / float64(b.team-a.team)
	if s.project.ComprehensionCost > 0 {
		part *= float64(team+a.team) / float64(b.team+a.team)
	}
	return max(least, spent(a)+part*(spent(b)-spent(a)))
}
