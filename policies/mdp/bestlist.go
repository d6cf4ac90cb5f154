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
	search.Say("simulating %d orders", len(orders))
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
		search.Say("order %d of %d", i+1, len(orders))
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
			for _, order := range rearranged(from.orders[0], m.affordable(listRivals), dice) {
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
		search.Say("searching from order %d of %d", i+1, len(starts))
		peaks = append(peaks, climb(m.sameList(start), max(12, len(m.parts)), 12))
	}
	search.Say("refining the best order")
	best := m.raceLists(ctx, peaks, search.trials(m, 4000), search.stream("peaks"), search)
	return climb(best, 8, 96).orders[0]
}

// specialise lets each team's order go its own way, so that teams take what they are good at.
func (m *model) specialise(ctx context.Context, best *lists, search Search) *lists {
	dice := search.stream("team orders")
	rounds := m.affordable(min(len(m.parts)/2*len(m.Teams), 100))
	for round := range rounds {
		search.Say("team orders, step %d of %d", round+1, rounds)
		team, rivals := round%len(m.Teams), []*lists{best}
		for _, order := range rearranged(best.orders[team], m.affordable(listRivals), dice) {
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

// rearranged lists at most so many of the orders that come from moving one component or swapping two.
func rearranged(order []int, most int, dice *random.Stream) (others [][]int) {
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
	for _, c := range atMost(most, changes, dice) {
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

// raceLists returns the rival that costs least over whole projects. The result means nothing
// if the context has ended.
func (m *model) raceLists(ctx context.Context, rivals []*lists, firstTrials int, dice *random.Stream, search Search) *lists {
	return rivals[new(race).run(len(rivals), firstTrials, func(alive []int, from, to int, totals []float64) {
		// Workers share out the rivals and not the trials, so no sum depends on their number.
		shares := min(max(search.Workers, 1), len(alive))
		search.inParallel(shares, func(share int) {
			own := alive[share*len(alive)/shares : (share+1)*len(alive)/shares]
			w, costs := m.borrow(), make([]float64, len(own))
			defer m.workshops.Put(w)
			for trial := from; trial < to && ctx.Err() == nil; trial++ {
				luck := dice.Fork(trial)
				w.project.Resume(m.start, &luck)
				for i, rival := range own {
					costs[i] += w.project.Finish(rivals[rival]).Cost
					w.project.Rewind()
				}
			}
			for i, rival := range own {
				totals[rival] += costs[i]
			}
		})
	})]
}
