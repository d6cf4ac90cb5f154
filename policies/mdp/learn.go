package mdp

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/policies"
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
	// leastTrialShare is the trialShare of the largest project that can afford to look ahead, which
	// takes hundreds of futures in every phase.
	leastTrialShare = 0.1
)

// SimulationBased is policy iteration with simulated costs (§3.4). It starts from the best
// list, gives each team an order of its own, and then improves again and again on the states
// that recur. In all other states the rule, a *[Strategy], looks ahead when it meets them. For
// a project that is too large even for that, the rule is the *[ListRule] of the teams' orders.
func SimulationBased(
	ctx context.Context, problem policies.Problem[scheduling.Params, SearchOptions],
) (policies.Solution[scheduling.Policy], error) {
	j, err := newJob(problem)
	if err != nil {
		return solution{}, err
	}
	// The teams' orders are searched next, so a rough start will do.
	start, _, err := j.withEffort(j.effort / 4).bestList(ctx)
	if err != nil {
		return solution{}, err
	}
	base := j.specialise(ctx, start)
	plan := base.plan("")
	plan.TeamOrders = map[string][]string{}
	for team, order := range base.orders {
		plan.TeamOrders[j.Teams[team].Name] = j.namesInOrder(order)
	}
	if j.trialShare() < leastTrialShare {
		plan.Method = "an order for each team, by simulation"
		return j.solveRule(ctx, base, plan)
	}
	s := j.newStrategy(base)
	if err := j.learn(ctx, s); err != nil {
		return solution{}, err
	}
	forecast, err := j.forecastIfSmall(ctx, s)
	if err != nil {
		return solution{}, err
	}
	plan.Method, plan.States = "policy iteration by simulation", len(s.table)
	return j.describe(ctx, s, forecast, plan)
}

func (j *job) learn(ctx context.Context, s *Strategy) error {
	for round := range learningRounds {
		j.say("improving, round %d of %d", round+1, learningRounds)
		visits, trials := j.stream("visits").Fork(round), j.stream("improvement").Fork(round)
		j.improve(ctx, s, j.recurring(ctx, s, &visits), &trials)
	}
	return ctx.Err()
}

func (j *job) forecastIfSmall(ctx context.Context, s *Strategy) (*expectation, error) {
	j.say("evaluating exactly")
	limit := budget{states: fewStates, steps: j.exactBudget().steps / 10}
	// The lists are far quicker to evaluate, and show whether the strategy has a chance to fit.
	forecast, err := j.evaluate(ctx, s.base, limit.share(2))
	if forecast == nil || err != nil {
		return nil, err
	}
	return j.evaluate(ctx, s, limit)
}

// A visit is a state that simulated projects came to.
type visit struct {
	key    key
	status *scheduling.Status
	count  int
}

// recurring simulates projects under the strategy so far, and returns the states that came
// up often, the latest first. Every other project deviates once, to another assignment: to
// judge that one fairly, the states that only it leads to must be improved too. That is
// the paper's iterative resampling.
func (j *job) recurring(ctx context.Context, s *Strategy, streams *random.Stream) []*visit {
	const mostSeen = 300_000
	var visits []*visit
	projects := j.trials(projectsPerRound)
	scratch := j.borrow()
	defer j.scratch.Put(scratch)
	seen, project, next := map[key]*visit{}, scratch.project, j.allIdle()
	for i := 0; i < projects && ctx.Err() == nil; i++ {
		stream := streams.Fork(i)
		project.Resume(j.start, &stream)
		mayDeviate := i%2 == 1
		for !project.Over() && (!j.canWindDown || !j.lost(&project.Status)) {
			state := j.stateKey(&project.Status)
			v := seen[state]
			if v == nil && len(seen) < mostSeen {
				v = &visit{key: state}
				seen[v.key] = v
			}
			if v != nil {
				v.count++
				if v.count == leastVisits {
					v.status, visits = clone(&project.Status), append(visits, v)
				}
			}
			withoutLookahead{s}.Assign(&project.Status, next)
			if mayDeviate && stream.Bernoulli(0.4) {
				candidates := scratch.listCandidates(&project.Status, next, &stream)
				copy(next, candidates[stream.IntN(len(candidates))])
				mayDeviate = false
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
func (j *job) improve(ctx context.Context, s *Strategy, visits []*visit, streams *random.Stream) {
	total := 0.0
	for _, v := range visits {
		total += math.Sqrt(float64(v.count))
	}
	perWeight := float64(j.trials(trialsPerRound)) / total
	for from, to := 0, 0; from < len(visits); from = to {
		for to < len(visits) && visits[to].status.Elapsed == visits[from].status.Elapsed {
			to++
		}
		choices := make([]scheduling.Assignment, to-from)
		j.inParallel(len(choices), func(i int) {
			v, stream, scratch := visits[from+i], streams.Fork(from+i), j.borrow()
			defer j.scratch.Put(scratch)
			choices[i] = j.allIdle()
			withoutLookahead{s}.Assign(v.status, choices[i])
			trials := max(s.trials, int(perWeight*math.Sqrt(float64(v.count))))
			scratch.improve(ctx, v.status, choices[i], withoutLookahead{s}, trials, &stream)
		})
		for i, choice := range choices {
			s.enter(visits[from+i].key, visits[from].status.Elapsed, choice)
		}
	}
}
