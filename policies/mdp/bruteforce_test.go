package mdp_test

import (
	"fmt"
	"math"
	"slices"

	"github.com/plansim/plansim/processes/scheduling"
)

// bruteForce solves a tiny project from the tables as the user gave them. It lists every
// outcome of every slice, prunes nothing, and shares no code with the solvers or the process.
type bruteForce struct {
	*scheduling.Params
	list  *bruteList // nil to minimise
	memo  map[situation]float64
	means map[[3]int]float64
}

// A bruteList is a list policy.
type bruteList struct {
	order, teams []int
	quickest     bool
}

const finished = -1

type situation struct {
	time             int
	progress, rework [3]int
	last             [3]int // each component's last team, or -1
	teams            [2]int // each team's component, or -1
}

type branch struct {
	situation
	chance float64
	ended  bool
	found  []string
}

func bruteCost(p *scheduling.Params, list *bruteList) float64 {
	start := situation{teams: [2]int{-1, -1}, last: [3]int{-1, -1, -1}}
	return (&bruteForce{p, list, map[situation]float64{}, map[[3]int]float64{}}).value(start)
}

func (b *bruteForce) closed(s situation, c int) bool {
	return c >= len(b.Components) || (s.progress[c] == finished && s.rework[c] == 0)
}

func (b *bruteForce) ready(s situation, c int) bool {
	if c < 0 || b.closed(s, c) {
		return false
	}
	for other, component := range b.Components {
		if slices.Contains(b.Components[c].After, component.Name) && !b.closed(s, other) {
			return false
		}
	}
	return true
}

func (b *bruteForce) value(s situation) float64 {
	if b.closed(s, 0) && b.closed(s, 1) && b.closed(s, 2) {
		return 0
	}
	if b.list != nil {
		return b.goOn(b.handOver(b.byList(s)))
	}
	undecided := s
	undecided.teams = [2]int{-1, -1}
	best, known := b.memo[undecided]
	if known {
		return best
	}
	best = math.Inf(1)
	for first := -1; first < 3; first++ {
		for second := -1; second < 3; second++ {
			secondMay := second < 0 || (len(b.Teams) == 2 && b.ready(s, second))
			if first != second && (first < 0 || b.ready(s, first)) && secondMay {
				s.teams = [2]int{first, second}
				best = min(best, b.goOn(b.handOver(s)))
			}
		}
	}
	b.memo[undecided] = best
	return best
}

func (b *bruteForce) byList(s situation) situation {
	for team := range b.Teams {
		if !b.ready(s, s.teams[team]) {
			s.teams[team] = -1
		}
	}
	for _, c := range b.list.order {
		if !b.ready(s, c) || slices.Contains(s.teams[:], c) {
			continue
		}
		free := slices.DeleteFunc(slices.Clone(b.list.teams), func(team int) bool { return s.teams[team] >= 0 })
		if len(free) == 2 && b.list.quickest && b.timeFor(s, c, free[1]) < b.timeFor(s, c, free[0])-1e-9 {
			free = free[1:]
		}
		if len(free) > 0 {
			s.teams[free[0]] = c
		}
	}
	return s
}

// timeFor is how long the team would expect to work on the component.
func (b *bruteForce) timeFor(s situation, c, team int) float64 {
	s.teams = [2]int{-1, -1}
	s.teams[team] = c
	s = b.handOver(s)
	if s.progress[c] == finished {
		return float64(s.rework[c])
	}
	return float64(s.rework[c]) + b.meanTime(c, team, s.progress[c])
}

func (b *bruteForce) meanTime(c, team, progress int) float64 {
	if mean, known := b.means[[3]int{c, team, progress}]; known {
		return mean
	}
	from := branch{chance: 1}
	from.progress[c] = progress
	mean := 1.0
	for _, next := range b.work(from, b.Teams[team].Name, c) {
		if next.progress[c] != finished && next.chance > 1e-15 {
			mean += next.chance * b.meanTime(c, team, progress+1)
		}
	}
	b.means[[3]int{c, team, progress}] = mean
	return mean
}

func (b *bruteForce) handOver(s situation) situation {
	for team, c := range s.teams {
		if c < 0 || s.progress[c] == finished || (b.Handover != scheduling.Scaled && b.HandoverTime == 0) {
			continue
		}
		if other := s.last[c]; other >= 0 && other != team {
			if b.Handover == scheduling.Scaled {
				s.progress[c] = int(float64(s.progress[c])*b.meanTime(c, team, 0)/b.meanTime(c, other, 0) + 1e-9)
			}
			s.rework[c] += b.HandoverTime
		}
		s.last[c] = team
	}
	return s
}

func (b *bruteForce) goOn(s situation) float64 {
	if s.time == b.Deadline {
		return b.CancellationPenalty
	}
	if cost, known := b.memo[s]; known {
		return cost
	}
	cost, branches := 0.0, []branch{{situation: s, chance: 1}}
	for team, who := range b.Teams {
		if s.teams[team] < 0 {
			cost += who.WaitingCost
			continue
		}
		cost += *who.WorkingCost
		branches = expand(branches, func(from branch) []branch { return b.work(from, who.Name, s.teams[team]) })
	}
	if b.Objective == scheduling.Time {
		cost = 1
	}
	for _, next := range expand(branches, b.redesign) {
		next.time++
		if next.ended {
			cost += next.chance * b.value(next.situation)
		} else {
			cost += next.chance * b.goOn(next.situation)
		}
	}
	b.memo[s] = cost
	return cost
}

func expand(branches []branch, split func(branch) []branch) (all []branch) {
	for _, from := range branches {
		all = append(all, split(from)...)
	}
	return slices.DeleteFunc(all, func(b branch) bool { return b.chance < 1e-15 })
}

func (b *bruteForce) work(from branch, team string, c int) []branch {
	if from.rework[c] > 0 {
		from.rework[c]--
		from.ended = from.ended || b.closed(from.situation, c)
		return []branch{from}
	}
	pace, t, left := b.Components[c].Pace[team], from.progress[c], 0.0
	for i := t; i < len(pace.Done); i++ {
		left += pace.Done[i] + pace.Problem[i]
	}
	done := from
	done.progress[c], done.last[c], done.ended = finished, -1, true
	if left == 0 {
		return []branch{done}
	}
	from.progress[c]++
	problem := from
	problem.ended, problem.found = true, append(slices.Clone(from.found), b.Components[c].Name)
	done.chance *= pace.Done[t] / left
	problem.chance *= pace.Problem[t] / left
	from.chance *= 1 - (pace.Done[t]+pace.Problem[t])/left
	return []branch{done, problem, from}
}

func (b *bruteForce) redesign(from branch) (all []branch) {
	if from.found == nil {
		return []branch{from}
	}
	for changes, chance := range b.alpha(from.found) {
		branches := []branch{from}
		branches[0].chance *= chance
		for c, component := range b.Components {
			if changes>>c&1 == 0 || from.progress[c] == 0 {
				continue
			}
			branches = expand(branches, func(from branch) (split []branch) {
				for t, chance := range component.Rework {
					next := from
					next.rework[c], next.chance = from.rework[c]+t+1, from.chance*chance
					split = append(split, next)
				}
				return split
			})
		}
		all = append(all, branches...)
	}
	return all
}

// alpha gives the chance of each set of changed components, as bits.
func (b *bruteForce) alpha(found []string) (alpha [8]float64) {
	slices.Sort(found)
	for _, row := range b.Redesigns {
		if slices.Equal(row.Found, found) {
			changes := 0
			for _, name := range row.Changes {
				changes |= 1 << number(name)
			}
			alpha[changes] += row.Chance
		}
	}
	switch {
	case alpha != [8]float64{}:
	case len(found) == 2:
		for x, p := range b.alpha(found[:1]) {
			for y, q := range b.alpha(found[1:]) {
				alpha[x|y] += p * q
			}
		}
	default:
		for changes := range alpha {
			alpha[changes] = b.coupled(found[0], changes)
		}
	}
	return alpha
}

func (b *bruteForce) coupled(finder string, changes int) float64 {
	all := 1.0
	for c := range 3 {
		chance := b.Components[number(finder)].Coupling[name(c)]
		if name(c) == finder {
			chance = 1
		}
		if changes>>c&1 == 0 {
			chance = 1 - chance
		}
		all *= chance
	}
	return all
}

func name(c int) string { return fmt.Sprint("c", c) }

func number(name string) int { return int(name[1] - '0') }
