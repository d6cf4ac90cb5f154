package staffing

import (
	"slices"
	"sort"

	"github.com/plansim/plansim/internal/queues"
	"github.com/plansim/plansim/processes/maintenance"
)

// A search looks for the fewest people who meet a target. It takes for granted that more
// teams never do worse, and that the most meet it.
type search struct {
	*maintenance.Params
	least, most []int
	// moreCanHurt says that more teams can do worse after all, so that no bound can be trusted.
	moreCanHurt bool
	meets       func(teams []int) bool
	// mustStop reports that the work allowed is done, or that meets has failed and now only says yes.
	mustStop func() bool
}

// newSearch allows each stage that gets work from one team to as many as can have any.
func newSearch(p *maintenance.Params, working []bool, requests int) *search {
	s := &search{Params: p, least: make([]int, len(p.Stages)), most: make([]int, len(p.Stages))}
	for i := range p.Stages {
		if working[i] {
			s.least[i], s.most[i] = 1, max(1, min(requests, p.Stages[i].Room(), queues.MaxTeams))
		}
	}
	return s
}

// fewest returns the best staffing found, and whether all with fewer people were ruled out.
func (s *search) fewest() (teams []int, exhaustive bool) {
	// No stage can do with fewer teams than it needs when all others have plenty.
	for i := 0; i < len(s.least) && !s.mustStop() && !s.moreCanHurt; i++ {
		trial := slices.Clone(s.most)
		s.least[i] += firstThat(s.most[i]-s.least[i], func(extra int) bool {
			trial[i] = s.least[i] + extra
			return s.meets(trial)
		})
	}
	for teams = s.near(s.least); ; {
		cheaper := s.within(slices.Clone(s.least), 0, people(s.Params, teams)-1-people(s.Params, s.least))
		if cheaper == nil {
			return teams, !s.mustStop()
		}
		teams = s.trim(cheaper)
	}
}

// firstThat returns the least n up to limit for which holds, in few calls if that is small.
// It must hold at the limit.
func firstThat(limit int, holds func(n int) bool) int {
	low, high := 0, 0
	for high < limit && !holds(high) {
		low, high = high+1, min(2*high+1, limit)
	}
	return low + sort.Search(high-low, func(n int) bool { return holds(low + n) })
}

// near returns a good staffing near a given one: it adds teams everywhere until the target
// is met, and then takes away what is not needed.
func (s *search) near(start []int) []int {
	raised := func(extra int) []int {
		teams := make([]int, len(start))
		for i := range teams {
			teams[i] = min(max(start[i], s.least[i])+extra, s.most[i])
		}
		return teams
	}
	return s.trim(raised(firstThat(slices.Max(s.most), func(extra int) bool { return s.meets(raised(extra)) })))
}

// trim takes teams from the stages in turn, the largest teams first and in growing steps,
// until none can be spared.
func (s *search) trim(teams []int) []int {
	steps, order := slices.Repeat([]int{1}, len(teams)), make([]int, len(teams))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return s.Stages[j].TeamSize - s.Stages[i].TeamSize })
	for slices.Max(steps) > 0 && !s.mustStop() {
		for _, i := range order {
			step := min(steps[i], teams[i]-s.least[i])
			teams[i] -= step
			if step > 0 && s.meets(teams) {
				steps[i] = 2 * step
			} else {
				teams[i], steps[i] = teams[i]+step, step/2
			}
		}
	}
	return teams
}

// within returns a staffing that meets the target with at most spare more people at the
// stages from the given one on, or nil. It gives up on a branch that fails even when each
// of those stages gets all the spare people.
func (s *search) within(teams []int, from, spare int) []int {
	if spare < 0 || s.mustStop() {
		return nil
	}
	generous := slices.Clone(teams)
	for i := from; i < len(teams); i++ {
		generous[i] = min(teams[i]+spare/s.Stages[i].TeamSize, s.most[i])
	}
	switch {
	case !s.meets(generous):
		return nil
	case people(s.Params, generous) <= people(s.Params, teams)+spare:
		return generous
	}
	for trial := slices.Clone(teams); trial[from] <= generous[from]; trial[from]++ {
		added := (trial[from] - teams[from]) * s.Stages[from].TeamSize
		found := s.within(trial, from+1, spare-added)
		if found != nil {
			return found
		}
	}
	return nil
}
