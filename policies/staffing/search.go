package staffing

import (
	"cmp"
	"slices"
	"sort"

	"github.com/plansim/plansim/internal/queues"
)

// A search looks for the cheapest staffing that meets a target. It takes for granted that more
// teams never do worse, and that the most meet it. Its lists are by group.
type search struct {
	prices      []float64 // of a team
	least, most []int
	rotas       [][]int // the shifts of each station that gets work, of which one must have a team
	// feedsLosses marks the groups that send work to a stage that can be full. More of their teams can do worse.
	feedsLosses []bool
	// trustsBounds lets a staffing that fails rule out all that it covers.
	trustsBounds bool

	judge func(teams []int) bool
	// mustStop reports that the work allowed is done, or that judge has failed and now only says yes.
	mustStop func() bool
}

// newSearch allows each station that gets work from one team to as many as can have any.
func (n *network) newSearch(working []bool, requests int) *search {
	count := len(n.groups)
	s := &search{prices: n.prices(), least: make([]int, count), most: make([]int, count), trustsBounds: true}
	rooms := make([]int, len(n.stations))
	for stage, getsWork := range working {
		if getsWork && n.Stages[stage].Delay == nil {
			rooms[n.GroupOf(stage)] += max(1, min(requests, n.Stages[stage].Room(), queues.MaxTeams))
		}
	}
	for i, room := range rooms {
		most, shifts := min(room, max(1, requests), queues.MaxTeams), n.stations[i].shifts
		switch {
		case room == 0:
		case shifts == nil:
			s.least[i], s.most[i] = 1, most
		default:
			s.rotas = append(s.rotas, shifts)
			for _, shift := range shifts {
				s.most[shift] = most
			}
		}
	}
	s.feedsLosses = make([]bool, count)
	if n.losesRequests() {
		for group := range n.groups {
			from := stationOf(n.Params, n.groups[group])
			for to, isDownstream := range n.downstream(from) {
				s.feedsLosses[group] = s.feedsLosses[group] || (isDownstream && to != from && n.turnsAway(to))
			}
		}
	}
	return s
}

// turnsAway reports whether a station can lose requests that others send it.
func (n *network) turnsAway(station int) bool {
	return slices.ContainsFunc(n.stations[station].steps, func(s step) bool {
		return isLossy(n.Params, s.stage) && !n.blocks(s)
	})
}

func (s *search) meets(teams []int) bool { return s.coversRotas(teams) && s.judge(teams) }

func (s *search) coversRotas(teams []int) bool {
	for _, shifts := range s.rotas {
		if !slices.ContainsFunc(shifts, func(shift int) bool { return teams[shift] > 0 }) {
			return false
		}
	}
	return true
}

func (s *search) cost(teams []int) float64 { return costOf(teams, s.prices) }

// cheapest returns the best staffing found, and whether all cheaper ones were ruled out.
// It first finds a good one near start, unless that is nil.
func (s *search) cheapest(start []int) (teams []int, exhaustive bool) {
	if start != nil {
		teams = s.near(start)
	}
	// Teams that cost nothing are there in plenty until the others are settled.
	fewest := slices.Clone(s.least)
	for i, price := range s.prices {
		if price == 0 {
			s.least[i] = s.most[i]
		}
	}
	s.raiseLeast()
	if teams == nil {
		teams = s.near(s.least)
	}
	for {
		spare := s.cost(teams)*(1-1e-9) - 1e-300 - s.cost(s.least)
		cheaper := s.within(slices.Clone(s.least), 0, spare)
		if cheaper == nil {
			break
		}
		teams = s.trim(cheaper)
	}
	exhaustive = !s.mustStop()
	for i, price := range s.prices {
		if price == 0 && teams[i] > fewest[i] {
			teams[i] = s.fewestAt(teams, i, fewest[i])
		}
	}
	return teams, exhaustive
}

// raiseLeast uses that no group can do with fewer teams than it needs when all others have plenty.
func (s *search) raiseLeast() {
	for i := 0; i < len(s.least) && !s.mustStop() && s.trustsBounds; i++ {
		s.least[i] = s.fewestAt(s.most, i, s.least[i])
	}
}

// fewestAt returns the fewest teams of one group, from least on, with which a staffing still meets the target.
func (s *search) fewestAt(teams []int, group, least int) int {
	trial := slices.Clone(teams)
	return least + firstThat(teams[group]-least, func(extra int) bool {
		trial[group] = least + extra
		return s.meets(trial)
	})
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

// trim takes teams from the groups in turn, the dearest first and in growing steps, until none can be spared.
func (s *search) trim(teams []int) []int {
	steps, order := slices.Repeat([]int{1}, len(teams)), make([]int, len(teams))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(s.prices[j], s.prices[i]) })
	for slices.Max(steps) > 0 && !s.mustStop() {
		for _, i := range order {
			step := min(steps[i], teams[i]-s.least[i])
			if s.prices[i] == 0 {
				step = 0
			}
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

// within returns a staffing that meets the target and spends at most spare more on the groups
// from the given one on, or nil. It gives up on a branch that fails even when each of those
// groups gets all that is spare.
func (s *search) within(teams []int, from int, spare float64) []int {
	if spare < 0 || s.mustStop() {
		return nil
	}
	generous := slices.Clone(teams)
	for i := from; i < len(teams); i++ {
		if s.prices[i] > 0 {
			generous[i] = int(min(float64(teams[i])+spare/s.prices[i], float64(s.most[i])))
		}
	}
	switch {
	case !s.meets(generous):
		return nil
	case s.cost(generous) <= s.cost(teams)+spare:
		return generous
	}
	for trial := slices.Clone(teams); trial[from] <= generous[from] && !s.mustStop(); trial[from]++ {
		added := float64(trial[from]-teams[from]) * s.prices[from]
		found := s.within(trial, from+1, spare-added)
		if found != nil {
			return found
		}
	}
	return nil
}

// throttle halves the most teams of the groups that flood a lossy stage, until few enough requests
// are lost. It leaves the search with the ceiling that lost the fewest.
func (s *search) throttle(maxLost float64, lostBy func(teams []int) float64) {
	teams := slices.Clone(s.most)
	for fewest, changed := lostBy(teams), true; changed && fewest > maxLost; {
		changed = false
		for i, count := range teams {
			if s.feedsLosses[i] && count > 1 {
				teams[i], changed = count/2, true
			}
		}
		lost := lostBy(teams)
		if lost < fewest {
			fewest, s.most = lost, slices.Clone(teams)
		}
	}
}
