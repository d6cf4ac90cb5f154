package mdp

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/processes/scheduling"
)

const (
	learningRounds = 5
	// projectsPerRound are simulated to see which states recur.
	projectsPerRound = 2000
	// trialsPerRound are shared among those states, as the first trials of their races.
	trialsPerRound = 6000
	leastVisits    = 3
	// fewStates is the most that a strategy's exact forecast may take, since it looks ahead in each.
	fewStates = 30_000
	// leastThrift is that of the largest project that can afford to look ahead, which takes
	// hundreds of futures in every phase.
	leastThrift = 0.1
)

// SimulationBased is policy iteration with simulated costs (§3.4). It starts from the best
// list, gives each team an order of its own, and then improves again and again on the states
// that recur. In all other states the rule looks ahead when it meets them. A vast project
// keeps to the teams' orders.
func SimulationBased(ctx context.Context, params *scheduling.Params, search Search) (*Solution, error) {
	m := newModel(params)
	// The teams' orders are searched next, so a rough start will do.
	rough := search
	rough.Effort = cmp.Or(search.Effort, 1) / 4
	order, _, err := m.bestOrder(ctx, rough)
	if err != nil {
		return nil, err
	}
	base := m.specialise(ctx, m.sameList(order), search)
	var solution *Solution
	if m.thrift() < leastThrift {
		solution, err = m.solveRule(ctx, base, Method{Name: "an order for each team, by simulation"}, search)
	} else {
		solution, err = m.newStrategy(base, search).learn(ctx, search)
	}
	if err != nil {
		return nil, err
	}
	solution.Plan.TeamOrders = map[string][]string{}
	for team, order := range base.orders {
		solution.Plan.TeamOrders[m.Teams[team].Name] = m.namesInOrder(order)
	}
	return solution, nil
}

func (s *strategy) learn(ctx context.Context, search Search) (*Solution, error) {
	for round := range learningRounds {
		search.Say("improving, round %d of %d", round+1, learningRounds)
		visits, trials := search.stream("visits").Fork(round), search.stream("improvement").Fork(round)
		s.improve(ctx, s.recurring(ctx, search.trials(s.model, projectsPerRound), &visits), &trials, search)
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	forecast, err := s.forecastIfSmall(ctx, search)
	if err != nil {
		return nil, err
	}
	return s.describe(ctx, s, forecast, Method{Name: "policy iteration by simulation", States: len(s.table)}, search)
}

func (s *strategy) forecastIfSmall(ctx context.Context, search Search) (*Forecast, error) {
	search.Say("evaluating exactly")
	limit := budget{states: fewStates, steps: s.exactBudget().steps / 10}
	if forecast, err := s.evaluate(ctx, s.base, limit.share(2)); forecast == nil || err != nil {
		return nil, err
	}
	return s.evaluate(ctx, s, limit)
}

// A visit is a state that simulated projects came to.
type visit struct {
	key    key
	status *scheduling.Status
	count  int
}

// recurring simulates projects under the strategy so far, and returns the states that came
// up often, the latest first. Every other project strays once, to a rival assignment: to
// judge that rival fairly, the states that only it leads to must be improved too. That is
// the paper's iterative resampling.
func (s *strategy) recurring(ctx context.Context, projects int, dice *random.Stream) []*visit {
	const mostSeen = 300_000
	var visits []*visit
	w := s.borrow()
	defer s.workshops.Put(w)
	seen, project, next := map[key]*visit{}, w.project, s.nobody()
	for i := 0; i < projects && ctx.Err() == nil; i++ {
		stream := dice.Fork(i)
		project.Resume(s.start, &stream)
		mayStray := i%2 == 1
		for !project.Over() && (!s.canWindDown || !s.lost(&project.Status)) {
			state := s.stateKey(project.Elapsed, project.Work)
			v := seen[state]
			if v == nil && len(seen) < mostSeen {
				v = &visit{key: state}
				seen[v.key] = v
			}
			if v != nil {
				if v.count++; v.count == leastVisits {
					v.status, visits = clone(&project.Status), append(visits, v)
				}
			}
			withoutLookahead{s}.Assign(&project.Status, next)
			if mayStray && stream.Bernoulli(0.4) {
				rivals := w.candidates(&project.Status, next, &stream)
				copy(next, rivals[stream.IntN(len(rivals))])
				mayStray = false
			}
			project.Phase(next)
		}
	}
	slices.SortStableFunc(visits, func(a, b *visit) int { return cmp.Compare(b.status.Elapsed, a.status.Elapsed) })
	return visits
}

// improve is the improvement step. It works back from the deadline, so that each state
// already counts on the better decisions after it. States of one time cannot lead to each
// other, and are improved in parallel. The more often a state came up, the more trials it gets.
func (s *strategy) improve(ctx context.Context, visits []*visit, dice *random.Stream, search Search) {
	total := 0.0
	for _, v := range visits {
		total += math.Sqrt(float64(v.count))
	}
	perWeight := float64(search.trials(s.model, trialsPerRound)) / total
	for from, to := 0, 0; from < len(visits); from = to {
		for to < len(visits) && visits[to].status.Elapsed == visits[from].status.Elapsed {
			to++
		}
		choices := make([]scheduling.Assignment, to-from)
		search.inParallel(len(choices), func(i int) {
			v, stream, w := visits[from+i], dice.Fork(from+i), s.borrow()
			defer s.workshops.Put(w)
			choices[i] = s.nobody()
			withoutLookahead{s}.Assign(v.status, choices[i])
			trials := max(s.trials, int(perWeight*math.Sqrt(float64(v.count))))
			w.improve(ctx, v.status, choices[i], withoutLookahead{s}, trials, &stream)
		})
		for i, choice := range choices {
			s.enter(visits[from+i].key, visits[from].status.Elapsed, choice)
		}
	}
}
