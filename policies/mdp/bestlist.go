package mdp

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/processes/scheduling"
)

const (
	// mostForEveryOrder is the most components, or teams, whose orders are all tried: 5,040 of them.
	mostForEveryOrder = 7
	// mostLists is the most pairs of an order of components and one of teams that are all tried.
	mostLists = 2 * 5040
	// listChanges and teamChanges are how many changes to each order are raced at once.
	listChanges = 128
	teamChanges = 32
)

// BestList finds the orders of components and of teams under which [List] costs least. It tries
// them all, exactly if it can and by simulation if not. Where there are too many, it searches.
// The rule is a *[ListRule].
func BestList(
	ctx context.Context, problem policies.Problem[scheduling.Params, BestListOptions],
) (policies.Solution[scheduling.Policy], error) {
	j, err := newJob(problem)
	if err != nil {
		return solution{}, err
	}
	best, method, err := j.bestList(ctx)
	if err != nil {
		return solution{}, err
	}
	return j.solveList(ctx, best, method)
}

func (j *job) bestList(ctx context.Context) (best *ListRule, method string, err error) {
	const searched = "local search by simulation"
	n, choice := len(j.parts), j.teamChoice()
	search := &listSearch{job: j, streams: j.stream("orders")}
	allTeams := [][]int{choice.teams}
	if kinds := j.teamKinds(); j.teams == nil && slices.Max(kinds) > 0 {
		search.kinds, allTeams, choice.teams = kinds, teamOrders(kinds), j.quickestFirst()
	}
	if n > mostForEveryOrder {
		return search.fromSensibleOrders(ctx, choice), searched, ctx.Err()
	}
	orders := combin.Permutations(n, n)
	if allTeams != nil && len(orders)*len(allTeams) <= mostLists {
		return j.tryAll(ctx, orders, allTeams)
	}
	best, _, err = j.tryAll(ctx, orders, [][]int{choice.teams})
	if err != nil {
		return nil, "", err
	}
	return search.refine(ctx, search.climb(ctx, best, 12, 12)), searched, ctx.Err()
}

// tryAll returns the best of the lists that pair one of the orders with one of the teams' orders.
func (j *job) tryAll(ctx context.Context, orders, allTeams [][]int) (best *ListRule, method string, err error) {
	var lists []*ListRule
	for _, teams := range allTeams {
		for _, order := range orders {
			lists = append(lists, j.sameList(order, teamChoice{model: j.model, teams: teams}))
		}
	}
	// Up to three orders of teams each get the steps that one alone would.
	limit := j.exactBudget().share(2)
	limit.steps = min(limit.steps, 2*min(len(allTeams), 3)*limit.steps/len(lists))
	best, err = j.cheapestExactly(ctx, lists, limit)
	if best != nil || err != nil {
		return best, "every order, exactly", err
	}
	j.say("simulating %d orders", len(lists))
	best = j.raceLists(ctx, lists, j.trials(max(64, 100_000/len(orders))), j.stream("orders"))
	return best, "every order, by simulation", ctx.Err()
}

// cheapestExactly returns nil if any of the lists is over the limit.
func (j *job) cheapestExactly(ctx context.Context, lists []*ListRule, limit budget) (best *ListRule, err error) {
	least := 0.0
	for i, list := range lists {
		j.say("order %d of %d", i+1, len(lists))
		forecast, err := j.evaluate(ctx, list, limit)
		if forecast == nil || err != nil {
			return nil, cmp.Or(err, ctx.Err())
		}
		if best == nil || forecast.Cost < least {
			best, least = list, forecast.Cost
		}
	}
	return best, nil
}

// A listSearch improves a list by small changes.
type listSearch struct {
	*job
	kinds   []int // of the teams; nil if their order is not searched
	streams *random.Stream
}

// fromSensibleOrders climbs from several orders with few trials, and refines the best of those.
func (s *listSearch) fromSensibleOrders(ctx context.Context, choice teamChoice) *ListRule {
	starts := [][]int{s.longestChainFirst(), descending(s.couplings(1)), descending(s.couplings(-1)), s.inOrder}
	var localBest []*ListRule
	for i, start := range starts {
		s.say("searching from order %d of %d", i+1, len(starts))
		localBest = append(localBest, s.climb(ctx, s.sameList(start, choice), max(12, len(s.parts)), 12))
	}
	return s.refine(ctx, s.raceLists(ctx, localBest, s.trials(4000), s.stream("peaks")))
}

func (s *listSearch) refine(ctx context.Context, from *ListRule) *ListRule {
	s.say("refining the best order")
	return s.climb(ctx, from, 8, 96)
}

// climb races a list against its neighbours, and goes on from the winner.
func (s *listSearch) climb(ctx context.Context, from *ListRule, rounds, trials int) *ListRule {
	for range s.scaledDown(rounds) {
		candidates := []*ListRule{from}
		for _, order := range rearranged(from.orders[0], s.scaledDown(listChanges), s.streams) {
			candidates = append(candidates, s.sameList(order, from.teamChoice))
		}
		if s.kinds != nil {
			candidates = append(candidates, s.withOtherTeams(from)...)
		}
		stream := s.streams.Fork(s.streams.IntN(1 << 30))
		from = s.raceLists(ctx, candidates, s.trials(trials), &stream)
	}
	return from
}

// withOtherTeams lists changes to the order of teams. A good list starts each team on what suits
// it, which such a change would undo, so each also comes with the components rearranged to match.
func (s *listSearch) withOtherTeams(from *ListRule) (candidates []*ListRule) {
	first := s.allIdle()
	from.Assign(s.start, first)
	startsIdle := func(team int) bool { return first[team] == scheduling.Idle }
	for _, teams := range rearranged(from.teams, s.scaledDown(teamChanges), s.streams) {
		if sameKinds(s.kinds, teams, from.teams) {
			continue
		}
		choice := teamChoice{model: s.model, teams: teams}
		candidates = append(candidates, &ListRule{choice, from.orders})
		starters := slices.DeleteFunc(slices.Clone(teams), startsIdle)
		matched := slices.Clone(from.orders[0])
		for i, c := range matched {
			if slices.Contains(first, c) {
				matched[i], starters = first[starters[0]], starters[1:]
			}
		}
		candidates = append(candidates, s.sameList(matched, choice))
	}
	return candidates
}

// specialise searches an order for each team, so that teams take what they are good at.
func (j *job) specialise(ctx context.Context, best *ListRule) *ListRule {
	streams := j.stream("team orders")
	rounds := j.scaledDown(min(len(j.parts)/2*len(j.Teams), 100))
	for round := range rounds {
		j.say("team orders, step %d of %d", round+1, rounds)
		team, candidates := round%len(j.Teams), []*ListRule{best}
		for _, order := range rearranged(best.orders[team], j.scaledDown(listChanges), streams) {
			candidate := &ListRule{best.teamChoice, slices.Clone(best.orders)}
			candidate.orders[team] = order
			candidates = append(candidates, candidate)
		}
		stream := streams.Fork(round)
		best = j.raceLists(ctx, candidates, j.trials(32), &stream)
	}
	return best
}

// scaledDown cuts the rounds or candidates of a search where the project is so large that
// cutting its trials is not enough.
func (m *model) scaledDown(usual int) int {
	return int(math.Ceil(float64(usual) * min(1, 6*m.trialShare())))
}

// rearranged lists at most so many of the orders that come from moving one item or swapping two.
func rearranged(order []int, most int, streams *random.Stream) (others [][]int) {
	type change struct {
		from, to uint8
		swaps    bool
	}
	changes := make([]change, 0, 3*len(order)*len(order)/2)
	for from := range order {
		for to := range order {
			if to != from && to != from-1 {
				changes = append(changes, change{uint8(from), uint8(to), false})
			}
			if to > from+1 {
				changes = append(changes, change{uint8(from), uint8(to), true})
			}
		}
	}
	for _, c := range atMost(most, changes, streams) {
		other, from, to := slices.Clone(order), int(c.from), int(c.to)
		if c.swaps {
			other[from], other[to] = order[to], order[from]
		} else {
			other = slices.Insert(slices.Delete(other, from, from+1), to, order[from])
		}
		others = append(others, other)
	}
	return others
}

// raceLists returns the candidate that costs least over whole projects. The result means nothing
// if the context has ended.
func (j *job) raceLists(
	ctx context.Context, candidates []*ListRule, firstTrials int, streams *random.Stream,
) *ListRule {
	return candidates[new(race).run(len(candidates), firstTrials, func(alive []int, from, to int, totals []float64) {
		// Workers share out the candidates and not the trials, so no sum depends on their number.
		shares := min(j.workers, len(alive))
		j.inParallel(shares, func(share int) {
			own := alive[share*len(alive)/shares : (share+1)*len(alive)/shares]
			scratch, costs := j.borrow(), make([]float64, len(own))
			defer j.scratch.Put(scratch)
			for trial := from; trial < to && ctx.Err() == nil; trial++ {
				stream := streams.Fork(trial)
				scratch.project.Resume(j.start, &stream)
				for i, candidate := range own {
					costs[i] += scratch.project.Finish(candidates[candidate]).Cost
					scratch.project.Rewind()
				}
			}
			for i, candidate := range own {
				totals[candidate] += costs[i]
			}
		})
	})]
}
