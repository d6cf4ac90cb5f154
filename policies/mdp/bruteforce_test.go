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
	order []int // of the list policy; nil to minimise
	memo  map[situation]float64
}

const finished = -1

type situation struct {
	time             int
	progress, rework [3]int
	teams            [2]int // each team's component, or -1
}

type branch struct {
	situation
	chance float64
	ended  bool
	found  []string
}

func bruteCost(p *scheduling.Params, order []int) float64 {
	return (&bruteForce{p, order, map[situation]float64{}}).value(situation{teams: [2]int{-1, -1}})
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
	if b.order != nil {
		return b.goOn(b.byList(s))
	}
	best := math.Inf(1)
	for first := -1; first < 3; first++ {
		for second := -1; second < 3; second++ {
			secondMay := second < 0 || (len(b.Teams) == 2 && b.ready(s, second))
			if first != second && (first < 0 || b.ready(s, first)) && secondMay {
				s.teams = [2]int{first, second}
				best = min(best, b.goOn(s))
			}
		}
	}
	return best
}

func (b *bruteForce) byList(s situation) situation {
	for team := range b.Teams {
		if !b.ready(s, s.teams[team]) {
			s.teams[team] = -1
		}
	}
	for team := range b.Teams {
		for _, c := range b.order {
			if s.teams[team] < 0 && b.ready(s, c) && !slices.Contains(s.teams[:], c) {
				s.teams[team] = c
			}
		}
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
	done.progress[c], done.ended = finished, true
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
