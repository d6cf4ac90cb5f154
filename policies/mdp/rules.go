package mdp

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/plansim/plansim/internal/names"
	"github.com/plansim/plansim/processes/input"
	"github.com/plansim/plansim/processes/scheduling"
)

// List follows an order that has passed CheckOrder. A team keeps its component while that is
// ready, and free teams take the first ready ones that nobody has.
func List(ctx context.Context, params *scheduling.Params, order []string, search Search) (*Solution, error) {
	index, places := componentIndex(params), make([]int, len(order))
	for i, name := range order {
		places[i] = index.Place(name)
	}
	return newModel(params).solveList(ctx, places, Method{Name: "the given order"}, search)
}

// CheckOrder reports an order that does not name each component once.
func CheckOrder(params *scheduling.Params, order []string, report *input.Report) {
	names.Check(report, "order", "component", order, componentIndex(params))
	var omitted []string
	for _, component := range params.Components {
		if !slices.Contains(order, component.Name) {
			omitted = append(omitted, component.Name)
		}
	}
	if omitted != nil {
		report.Errorf("order", "omits %s; list every component once", strings.Join(omitted, ", "))
	}
}

func componentIndex(params *scheduling.Params) names.Index {
	return names.NewIndex(&input.Report{}, "component", params.Components, func(c scheduling.Component) string { return c.Name })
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
	search.Say("evaluating exactly")
	forecast, err := m.evaluate(ctx, rule, m.exactBudget().share(2))
	if err != nil {
		return nil, err
	}
	return m.describe(ctx, rule, forecast, method, search)
}

// CheckFit refuses a rule of this package that was solved for other teams or components.
func CheckFit(rule scheduling.Policy, params *scheduling.Params) error {
	if ours, ok := rule.(interface{ fits(*scheduling.Params) bool }); ok && !ours.fits(params) {
		return errors.New("the policy was solved for other teams or components; " +
			"its assumes may change their values, but not their names or their order")
	}
	return nil
}

func (m *model) fits(other *scheduling.Params) bool {
	return m.Params == other || (slices.EqualFunc(m.Teams, other.Teams, func(a, b scheduling.Team) bool { return a.Name == b.Name }) &&
		slices.EqualFunc(m.Components, other.Components, func(a, b scheduling.Component) bool { return a.Name == b.Name }))
}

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
