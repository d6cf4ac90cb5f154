package mdp

import (
	"cmp"
	"context"
	"slices"

	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/processes/scheduling"
)

// List follows a given order. The rule is a *[ListRule].
func List(
	ctx context.Context, problem policies.Problem[scheduling.Params, ListOptions],
) (policies.Solution[scheduling.Policy], error) {
	j, err := newJob(problem)
	if err != nil {
		return solution{}, err
	}
	return j.solveOrder(ctx, placesIn(componentNames(j.Params), j.order), "the given order")
}

// CoupledFirst is the *[ListRule] that begins with the most strongly coupled components (§4).
func CoupledFirst(
	ctx context.Context, problem policies.Problem[scheduling.Params, RuleOptions],
) (policies.Solution[scheduling.Policy], error) {
	j, err := newJob(problem)
	if err != nil {
		return solution{}, err
	}
	return j.solveOrder(ctx, descending(j.couplings(1)), "the most coupled first")
}

// CoupledLast is the *[ListRule] that ends with the most strongly coupled components (§4).
func CoupledLast(
	ctx context.Context, problem policies.Problem[scheduling.Params, RuleOptions],
) (policies.Solution[scheduling.Policy], error) {
	j, err := newJob(problem)
	if err != nil {
		return solution{}, err
	}
	return j.solveOrder(ctx, descending(j.couplings(-1)), "the most coupled last")
}

// ClosestToCompletion is the *[Ranking] by the least rework and expected net time left (§1).
func ClosestToCompletion(
	ctx context.Context, problem policies.Problem[scheduling.Params, RuleOptions],
) (policies.Solution[scheduling.Policy], error) {
	j, err := newJob(problem)
	if err != nil {
		return solution{}, err
	}
	return j.solveRanking(ctx, leastLeft, "the least expected work left first")
}

// LongestWorked is the *[Ranking] by the most net time spent, with completed components first (§1).
func LongestWorked(
	ctx context.Context, problem policies.Problem[scheduling.Params, RuleOptions],
) (policies.Solution[scheduling.Policy], error) {
	j, err := newJob(problem)
	if err != nil {
		return solution{}, err
	}
	return j.solveRanking(ctx, mostSpent, "the most net time spent first")
}

func (j *job) solveOrder(ctx context.Context, order []int, method string) (solution, error) {
	return j.solveList(ctx, j.sameList(order, j.teamChoice()), method)
}

func (j *job) solveList(ctx context.Context, rule *ListRule, method string) (solution, error) {
	plan := rule.plan(method)
	plan.Order = j.namesInOrder(rule.orders[0])
	return j.solveRule(ctx, rule, plan)
}

func (j *job) solveRanking(ctx context.Context, by urgency, method string) (solution, error) {
	rule := &Ranking{j.teamChoice(), by}
	return j.solveRule(ctx, rule, rule.plan(method))
}

func (j *job) solveRule(ctx context.Context, rule scheduling.Policy, plan *Plan) (solution, error) {
	j.say("evaluating exactly")
	forecast, err := j.evaluate(ctx, rule, j.exactBudget().share(2))
	if err != nil {
		return solution{}, err
	}
	return j.describe(ctx, rule, forecast, plan)
}

// A ListRule leaves a team on its component while that is ready. Free teams take the first ready
// components of an order that nobody has.
type ListRule struct {
	teamChoice
	orders [][]int // by team; all the same if the quickest team is preferred
}

func (m *model) sameList(order []int, choice teamChoice) *ListRule {
	return &ListRule{choice, slices.Repeat([][]int{order}, len(m.Teams))}
}

// Assign implements [scheduling.Policy].
func (l *ListRule) Assign(status *scheduling.Status, next scheduling.Assignment) {
	free := keep(status.Previous, status.Ready, next)
	if l.quickest {
		for _, c := range l.orders[0] {
			if free.Has(c) && !l.staff(status, next, c) {
				break
			}
		}
		return
	}
	for _, team := range l.teams {
		if free == 0 {
			break
		}
		if next[team] != scheduling.Idle {
			continue
		}
		for _, c := range l.orders[team] {
			if free.Has(c) {
				next[team], free = c, free.Without(c)
				break
			}
		}
	}
}

// keep leaves teams on those of their components that are wanted, and returns the wanted
// ones that nobody has.
func keep(previous scheduling.Assignment, wanted scheduling.Set, next scheduling.Assignment) scheduling.Set {
	for team, c := range previous {
		next[team] = scheduling.Idle
		if c != scheduling.Idle && wanted.Has(c) {
			next[team], wanted = c, wanted.Without(c)
		}
	}
	return wanted
}

// A Ranking staffs the most urgent ready components, and takes teams off the others for it.
type Ranking struct {
	teamChoice
	by urgency
}

// An urgency says what puts a component first.
type urgency string

const (
	leastLeft urgency = "least left"
	mostSpent urgency = "most spent"
)

func (r *Ranking) urgency(c int, status *scheduling.Status) float64 {
	work := status.Work[c]
	if r.by == mostSpent {
		return float64(work.Progress)
	}
	return -float64(r.model.reworkThatCounts(status.Elapsed, work)) - r.model.usualLeft(status, c)
}

// Assign implements [scheduling.Policy].
func (r *Ranking) Assign(status *scheduling.Status, next scheduling.Assignment) {
	var urgencies [64]float64
	for c := range status.Ready.All() {
		urgencies[c] = r.urgency(c, status)
	}
	var wanted scheduling.Set
	ranked := make([]int, 0, len(urgencies))
	for range min(status.Ready.Len(), len(next)) {
		first := (status.Ready &^ wanted).First()
		for c := range (status.Ready &^ wanted).All() {
			if urgencies[c] > urgencies[first] {
				first = c
			}
		}
		ranked, wanted = append(ranked, first), wanted.With(first)
	}
	free := keep(status.Previous, wanted, next)
	for _, c := range ranked {
		if free.Has(c) {
			r.staff(status, next, c)
		}
	}
}

// couplings sums for each component the chances that its problem changes another, and that
// another's problem changes it.
func (m *model) couplings(sign float64) []float64 {
	strengths := make([]float64, len(m.parts))
	for finder := range m.parts {
		for _, s := range m.givenCases(scheduling.Set(0).With(finder)) {
			for c, chance := range s.changes {
				if c != finder {
					strengths[finder] += sign * s.chance * chance
					strengths[c] += sign * s.chance * chance
				}
			}
		}
	}
	return strengths
}

// longestChainFirst orders the components by their usual time and that of all that must follow them.
func (m *model) longestChainFirst() []int {
	chains := make([]float64, len(m.parts))
	for _, c := range slices.Backward(m.inOrder) {
		chains[c] += m.usual[c][0]
		for before := range m.parts[c].After.All() {
			chains[before] = max(chains[before], chains[c])
		}
	}
	return descending(chains)
}

// descending orders the components by score. Those that differ only by rounding stay in file order.
func descending(scores []float64) []int {
	order := upTo(len(scores))
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(float32(scores[b]), float32(scores[a])) })
	return order
}

func upTo(n int) []int {
	numbers := make([]int, n)
	for i := range numbers {
		numbers[i] = i
	}
	return numbers
}
