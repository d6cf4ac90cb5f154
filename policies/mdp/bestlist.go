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
	// mostForEveryOrder is the most components whose orders are all tried: 5,040 of them.
	mostForEveryOrder = 7
	// listChanges is how many changes to a list are raced at once.
	listChanges = 128
)

// BestList finds the order under which [List] costs least. It tries every order, exactly if it
// can and by simulation if not. Where there are too many, it searches. The rule is a *[ListRule].
func BestList(
	ctx context.Context, problem policies.Problem[scheduling.Params, BestListOptions],
) (policies.Solution[scheduling.Policy], error) {
	j, err := newJob(problem)
	if err != nil {
		return solution{}, err
	}
	order, method, err := j.bestOrder(ctx)
	if err != nil {
		return solution{}, err
	}
	return j.solveList(ctx, order, method)
}

func (j *job) bestOrder(ctx context.Context) (order []int, method string, err error) {
	n := len(j.parts)
	if n > mostForEveryOrder {
		return j.searchOrders(ctx), "local search by simulation", ctx.Err()
	}
	orders := combin.Permutations(n, n)
	if best, err := j.cheapestExactly(ctx, orders); best != nil || err != nil {
		return best, "every order, exactly", err
	}
	j.say("simulating %d orders", len(orders))
	candidates := make([]*ListRule, len(orders))
	for i, order := range orders {
		candidates[i] = j.sameList(order)
	}
	trials := j.trials(max(64, 100_000/len(orders)))
	best := j.raceLists(ctx, candidates, trials, j.stream("orders"))
	return best.orders[0], "every order, by simulation", ctx.Err()
}

// cheapestExactly returns nil if evaluating all the orders would take too long.
func (j *job) cheapestExactly(ctx context.Context, orders [][]int) (best []int, err error) {
	limit := j.exactBudget().share(2)
	limit.steps = min(limit.steps, 2*limit.steps/len(orders))
	least := 0.0
	for i, order := range orders {
		j.say("order %d of %d", i+1, len(orders))
		forecast, err := j.evaluate(ctx, j.sameList(order), limit)
		if forecast == nil || err != nil {
			return nil, cmp.Or(err, ctx.Err())
		}
		if best == nil || forecast.Cost < least {
			best, least = order, forecast.Cost
		}
	}
	return best, nil
}

// searchOrders climbs from several sensible orders with few trials, and then from the best of
// those with many.
func (j *job) searchOrders(ctx context.Context) []int {
	streams := j.stream("orders")
	climb := func(from *ListRule, rounds, trials int) *ListRule {
		for range j.scaledDown(rounds) {
			candidates := []*ListRule{from}
			for _, order := range rearranged(from.orders[0], j.scaledDown(listChanges), streams) {
				candidates = append(candidates, j.sameList(order))
			}
			stream := streams.Fork(streams.IntN(1 << 30))
			from = j.raceLists(ctx, candidates, j.trials(trials), &stream)
		}
		return from
	}
	starts := [][]int{j.longestChainFirst(), descending(j.couplings(1)), descending(j.couplings(-1)), j.inOrder}
	var localBest []*ListRule
	for i, start := range starts {
		j.say("searching from order %d of %d", i+1, len(starts))
		localBest = append(localBest, climb(j.sameList(start), max(12, len(j.parts)), 12))
	}
	j.say("refining the best order")
	best := j.raceLists(ctx, localBest, j.trials(4000), j.stream("peaks"))
	return climb(best, 8, 96).orders[0]
}

// specialise searches an order for each team, so that teams take what they are good at.
func (j *job) specialise(ctx context.Context, best *ListRule) *ListRule {
	streams := j.stream("team orders")
	rounds := j.scaledDown(min(len(j.parts)/2*len(j.Teams), 100))
	for round := range rounds {
		j.say("team orders, step %d of %d", round+1, rounds)
		team, candidates := round%len(j.Teams), []*ListRule{best}
		for _, order := range rearranged(best.orders[team], j.scaledDown(listChanges), streams) {
			candidate := &ListRule{j.model, slices.Clone(best.orders)}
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

// rearranged lists at most so many of the orders that come from moving one component or swapping two.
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
