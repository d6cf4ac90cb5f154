package mdp

import (
	"cmp"
	"context"
	"slices"

	"github.com/plansim/plansim/processes/scheduling"
)

// List follows an order that has each component once. A team keeps its component while that
// is ready, and free teams take the first ready ones that nobody has.
func List(ctx context.Context, params *scheduling.Params, order []int, search Search) (*Solution, error) {
	return newModel(params).solveList(ctx, order, Method{Name: "the given order"}, search)
}

// CoupledFirst is the list that begins with the most strongly coupled components (§4).
func CoupledFirst(ctx context.Context, params *scheduling.Params, search Search) (*Solution, error) {
	m := newModel(params)
	return m.solveList(ctx, descending(m.couplings(1)), Method{Name: "the most coupled first"}, search)
}

// CoupledLast is the list that ends with the most strongly coupled components (§4).
func CoupledLast(ctx context.Context, params *scheduling.Params, search Search) (*Solution, error) {
	m := newModel(params)
	return m.solveList(ctx, descending(m.couplings(-1)), Method{Name: "the most coupled last"}, search)
}

// ClosestToCompletion staffs the components with the least rework and expected net time left (§1).
func ClosestToCompletion(ctx context.Context, params *scheduling.Params, search Search) (*Solution, error) {
	m := newModel(params)
	return m.solveRule(ctx, &ranking{m, leastLeft}, Method{Name: "the least expected work left first"}, search)
}

// LongestWorked staffs the components with the most net time spent, completed ones first (§1).
func LongestWorked(ctx context.Context, params *scheduling.Params, search Search) (*Solution, error) {
	m := newModel(params)
	return m.solveRule(ctx, &ranking{m, mostSpent}, Method{Name: "the most net time spent first"}, search)
}

func (m *model) solveList(ctx context.Context, order []int, method Method, search Search) (*Solution, error) {
	solution, err := m.solveRule(ctx, m.sameList(order), method, search)
	if err == nil {
		solution.Plan.Order = m.namesInOrder(order)
	}
	return solution, err
}

func (m *model) solveRule(ctx context.Context, rule scheduling.Policy, method Method, search Search) (*Solution, error) {
	search.say("evaluating exactly")
	forecast, err := m.evaluate(ctx, rule, m.exactBudget().share(2))
	if err != nil {
		return nil, err
	}
	return m.describe(ctx, rule, forecast, method, search)
}

// MadeFor makes every rule that holds a model a [scheduling.Tailored] one.
func (m *model) MadeFor() *scheduling.Params { return m.Params }

// lists is the list policy with an order for each team.
type lists struct {
	*model
	orders [][]int
}

func (m *model) sameList(order []int) *lists {
	return &lists{m, slices.Repeat([][]int{order}, len(m.Teams))}
}

func (l *lists) Assign(status *scheduling.Status, next scheduling.Assignment) {
	free := keep(status.Previous, status.Ready, next)
	for team := 0; team < len(next) && free != 0; team++ {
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
		if next[team] = scheduling.Idle; c != scheduling.Idle && wanted.Has(c) {
			next[team], wanted = c, wanted.Without(c)
		}
	}
	return wanted
}

// A ranking staffs the most urgent ready components, and takes teams off the others for it.
type ranking struct {
	*model
	by urgency
}

// An urgency says what puts a component first.
type urgency string

const (
	leastLeft urgency = "least left"
	mostSpent urgency = "most spent"
)

func (r *ranking) urgency(c int, status *scheduling.Status) float64 {
	work := status.Work[c]
	if r.by == mostSpent {
		return float64(work.Progress)
	}
	return -float64(r.reworkThatCounts(status.Elapsed, work)) - netLeft(r.usual[c], work)
}

func (r *ranking) Assign(status *scheduling.Status, next scheduling.Assignment) {
	ranked := slices.Collect(status.Ready.All())
	slices.SortStableFunc(ranked, func(a, b int) int { return cmp.Compare(r.urgency(b, status), r.urgency(a, status)) })
	ranked = ranked[:min(len(ranked), len(next))]
	var wanted scheduling.Set
	for _, c := range ranked {
		wanted = wanted.With(c)
	}
	free := keep(status.Previous, wanted, next)
	for _, c := range ranked {
		if free.Has(c) {
			next[slices.Index(next, scheduling.Idle)] = c
		}
	}
}

// couplings sums for each component the chances that its problem changes another, and that
// another's problem changes it.
func (m *model) couplings(sign float64) []float64 {
	strengths := make([]float64, len(m.parts))
	for finder := range m.parts {
		for _, s := range m.givenSpreads(scheduling.Set(0).With(finder)) {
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
