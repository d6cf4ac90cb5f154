package mdp

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/processes/scheduling"
)

const (
	// mostForEveryOrder is the most components whose orders are all tried: 5,040 of them.
	mostForEveryOrder = 7
	// listRivals is how many changes to a list are raced at once.
	listRivals = 128
)

// BestList finds the order under which List costs least. It tries every order, exactly if it
// can and by simulation if not. Where there are too many, it searches.
func BestList(ctx context.Context, params *scheduling.Params, search Search) (*Solution, error) {
	m := newModel(params)
	order, method, err := m.bestOrder(ctx, search)
	if err != nil {
		return nil, err
	}
	return m.solveList(ctx, order, method, search)
}

func (m *model) bestOrder(ctx context.Context, search Search) ([]int, Method, error) {
	n := len(m.parts)
	if n > mostForEveryOrder {
		return m.searchOrders(ctx, search), Method{Name: "local search by simulation"}, ctx.Err()
	}
	orders := combin.Permutations(n, n)
	if best, err := m.cheapestExactly(ctx, orders, search); best != nil || err != nil {
		return best, Method{Name: "every order, exactly"}, err
	}
	search.say("simulating %d orders", len(orders))
	rivals := make([]*lists, len(orders))
	for i, order := range orders {
		rivals[i] = m.sameList(order)
	}
	trials := search.trials(m, max(64, 100_000/len(orders)))
	return m.raceLists(ctx, rivals, trials, search.stream("orders"), search).orders[0], Method{Name: "every order, by simulation"}, ctx.Err()
}

// cheapestExactly returns nil if evaluating all the orders would take too long.
func (m *model) cheapestExactly(ctx context.Context, orders [][]int, search Search) (best []int, err error) {
	limit := m.exactBudget().share(2)
	limit.steps = min(limit.steps, 2*limit.steps/len(orders))
	least := 0.0
	for i, order := range orders {
		search.say("order %d of %d", i+1, len(orders))
		forecast, err := m.evaluate(ctx, m.sameList(order), limit)
		if forecast == nil || err != nil {
			return nil, cmp.Or(err, ctx.Err())
		}
		if best == nil || forecast.Cost < least {
			best, least = order, forecast.Cost
		}
	}
	return best, nil
}

// searchOrders climbs from several sensible orders with few trials, and from the best of
// those with many.
func (m *model) searchOrders(ctx context.Context, search Search) []int {
	dice := search.stream("orders")
	climb := func(from *lists, rounds, trials int) *lists {
		for range m.affordable(rounds) {
			rivals := []*lists{from}
			for _, order := range atMost(m.affordable(listRivals), rearranged(from.orders[0]), dice) {
				rivals = append(rivals, m.sameList(order))
			}
			luck := dice.Fork(dice.IntN(1 << 30))
			from = m.raceLists(ctx, rivals, search.trials(m, trials), &luck, search)
		}
		return from
	}
	starts := [][]int{m.longestChainFirst(), descending(m.couplings(1)), descending(m.couplings(-1)), m.inOrder}
	var peaks []*lists
	for i, start := range starts {
		search.say("searching from order %d of %d", i+1, len(starts))
		peaks = append(peaks, climb(m.sameList(start), max(12, len(m.parts)), 12))
	}
	search.say("refining the best order")
	best := m.raceLists(ctx, peaks, search.trials(m, 4000), search.stream("peaks"), search)
	return climb(best, 8, 96).orders[0]
}

// specialise lets each team's order go its own way, so that teams take what they are good at.
func (m *model) specialise(ctx context.Context, best *lists, search Search) *lists {
	dice := search.stream("team orders")
	rounds := m.affordable(min(len(m.parts)/2*len(m.Teams), 100))
	for round := range rounds {
		search.say("team orders, step %d of %d", round+1, rounds)
		team, rivals := round%len(m.Teams), []*lists{best}
		for _, order := range atMost(m.affordable(listRivals), rearranged(best.orders[team]), dice) {
			rival := &lists{m, slices.Clone(best.orders)}
			rival.orders[team] = order
			rivals = append(rivals, rival)
		}
		luck := dice.Fork(round)
		best = m.raceLists(ctx, rivals, search.trials(m, 32), &luck, search)
	}
	return best
}

// affordable cuts the rounds or rivals of a search on a project so large that its trials can be cut no further.
func (m *model) affordable(usual int) int {
	return int(math.Ceil(float64(usual) * min(1, 6*m.thrift())))
}

// rearranged lists the orders that come from moving one component or swapping two.
func rearranged(order []int) (others [][]int) {
	for from, c := range order {
		for to := range order {
			if to != from && to != from-1 {
				others = append(others, slices.Insert(slices.Delete(slices.Clone(order), from, from+1), to, c))
			}
			if to > from+1 {
				swapped := slices.Clone(order)
				swapped[from], swapped[to] = order[to], c
				others = append(others, swapped)
			}
		}
	}
	return others
}

// raceLists returns the rival that costs least over whole projects. The result means nothing
// if the context has ended.
func (m *model) raceLists(ctx context.Context, rivals []*lists, firstTrials int, dice *random.Stream, search Search) *lists {
	start := m.Start()
	return rivals[race(len(rivals), firstTrials, func(alive []int, from, to int, totals []float64) {
		// Workers share out the rivals and not the trials, so no sum depends on their number.
		shares := min(max(search.Workers, 1), len(alive))
		search.inParallel(shares, func(share int) {
			own := alive[share*len(alive)/shares : (share+1)*len(alive)/shares]
			project, luck, costs := scheduling.NewProject(m.Params), make(scheduling.Luck, len(m.parts)), make([]float64, len(own))
			for trial := from; trial < to && ctx.Err() == nil; trial++ {
				stream := dice.Fork(trial)
				luck.Draw(&stream)
				for i, rival := range own {
					project.Resume(start, luck)
					costs[i] += project.Finish(rivals[rival]).Cost
				}
			}
			for i, rival := range own {
				totals[rival] += costs[i]
			}
		})
	})]
}
