package builtin

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/policies/milp"
	"github.com/plansim/plansim/processes/releases"
)

type releasesStatus struct {
	Release  int     `key:"release"`
	Capacity float64 `key:"capacity"`
	// Planning says that the project has not begun, and the status is what the estimates lead to.
	Planning bool           `key:"planning"`
	Features []featureState `key:"features"`
}

type featureState struct {
	Name     string  `key:"feature"`
	Position int     `key:"position"`
	Open     bool    `key:"open,asked"`
	Size     float64 `key:"size"`
	Spent    float64 `key:"spent"`
	Value    float64 `key:"value"`
	Price    float64 `key:"price"`    // of the resources that it lacks
	Services int     `key:"services"` // that require it
}

// A releasesRule has the team work down the features by their scores, each after those that it needs.
type releasesRule struct {
	experiments.Decider[releasesStatus]
	params   *releases.Params
	features []featureState // with what never changes
	promise  [][]string
	cheapest *milp.Rule // for the services
}

func newReleasesRule(p *releases.Params, _ *struct{}, d experiments.Decider[releasesStatus]) releases.Policy {
	r := &releasesRule{Decider: d, params: p, cheapest: &milp.Rule{}}
	for i, feature := range p.Features {
		r.features = append(r.features,
			featureState{Name: feature.Name, Position: i + 1, Size: feature.Size, Value: feature.Value})
	}
	for _, service := range p.Services {
		for _, name := range service.Requires {
			r.features[p.FeatureIndex(name)].Services++
		}
	}
	r.plan()
	return r
}

// plan makes the promise: what the scores deliver in each release if all estimates hold.
func (r *releasesRule) plan() {
	p := r.params
	status := &releases.Status{
		Delivered: make([]bool, len(p.Features)), Spent: make([]float64, len(p.Features)), Bought: map[string]bool{},
	}
	buyFor := func(feature int) {
		for _, resource := range p.Features[feature].Resources {
			status.Bought[resource] = true
		}
	}
	for _, name := range p.Built {
		status.Delivered[p.FeatureIndex(name)] = true
		buyFor(p.FeatureIndex(name))
	}
	r.promise = make([][]string, len(p.ReleaseDays))
	for release := range r.promise {
		status.Period = release
		order := r.rank(status, true)
		fitting, room := r.fit(status, order)
		for _, feature := range order[:fitting] {
			status.Delivered[feature], status.Spent[feature] = true, p.Features[feature].Size
			buyFor(feature)
		}
		if fitting < len(order) && room > 0 {
			status.Spent[order[fitting]] += room
			buyFor(order[fitting])
		}
		r.promise[release] = r.names(order[:fitting])
	}
}

// rank lists the open features in the order of work. It leaves out those with no score, and all that need them.
func (r *releasesRule) rank(status *releases.Status, planning bool) (order []int) {
	scores := r.Each(r.describe(status, planning))
	byScore := make([]int, len(scores))
	for i := range byScore {
		byScore[i] = i
	}
	slices.SortStableFunc(byScore, func(a, b int) int { return cmp.Compare(scores[b], scores[a]) })
	visited, available := slices.Clone(status.Delivered), slices.Clone(status.Delivered)
	var visit func(feature int)
	visit = func(feature int) {
		if visited[feature] || math.IsInf(scores[feature], -1) {
			return
		}
		visited[feature] = true
		for _, name := range r.params.Features[feature].After {
			needed := r.params.FeatureIndex(name)
			visit(needed)
			if !available[needed] {
				return
			}
		}
		available[feature], order = true, append(order, feature)
	}
	for _, feature := range byScore {
		visit(feature)
	}
	return order
}

func (r *releasesRule) describe(status *releases.Status, planning bool) releasesStatus {
	seen := releasesStatus{
		Release: status.Period + 1, Capacity: r.capacity(status), Planning: planning,
		Features: slices.Clone(r.features),
	}
	for i := range seen.Features {
		feature := &seen.Features[i]
		feature.Open, feature.Spent = !status.Delivered[i], status.Spent[i]
		for _, resource := range r.params.Features[i].Resources {
			if !status.Bought[resource] {
				feature.Price += r.params.Resources[resource]
			}
		}
	}
	return seen
}

// capacity takes the last release's for any that the rule's assumes leave out.
func (r *releasesRule) capacity(status *releases.Status) float64 {
	return r.params.Capacity(min(status.Period, len(r.params.ReleaseDays)-1))
}

// fit counts the first features of an order that the release is expected to finish, and the points left over.
func (r *releasesRule) fit(status *releases.Status, order []int) (fitting int, room float64) {
	room = r.capacity(status)
	rounding := 1e-9 * room
	for _, feature := range order {
		left := max(r.params.Features[feature].Size-status.Spent[feature], 0)
		if left > room+rounding {
			break
		}
		fitting, room = fitting+1, room-left
	}
	if room <= rounding {
		return fitting, 0
	}
	return fitting, room
}

func (r *releasesRule) names(features []int) []string {
	names := make([]string, len(features))
	for i, feature := range features {
		names[i] = r.params.Features[feature].Name
	}
	return names
}

func (r *releasesRule) Promise() [][]string { return r.promise }

func (r *releasesRule) Scope(ctx context.Context, status *releases.Status) ([]string, error) {
	scope, _, err := r.ScopeAndAhead(ctx, status)
	return scope, err
}

func (r *releasesRule) ScopeAndAhead(_ context.Context, status *releases.Status) (scope, ahead []string, _ error) {
	sameName := func(a, b releases.Feature) bool { return a.Name == b.Name }
	if status.Project != r.params && !slices.EqualFunc(status.Project.Features, r.params.Features, sameName) {
		r.Refuse("its assumes must keep the features' names and their order")
	}
	order := r.rank(status, false)
	fitting, _ := r.fit(status, order)
	return r.names(order[:fitting]), r.names(order[fitting:]), nil
}

func (r *releasesRule) Operate(ctx context.Context, status *releases.Status, operations []releases.Operation) error {
	return r.cheapest.Operate(ctx, status, operations)
}

var releasesDecisions = experiments.Decisions[releases.Params, releases.Policy, releasesStatus, struct{}]{
	Key: "score", Doc: "a score for a feature; the highest are built first", Answer: experiments.ScoreAnswer,
	Rule:    newReleasesRule,
	Optimal: optimalReleases, OptimalDoc: "the release in which the optimal plan builds it, or inf",
	Names: func(p *releases.Params) map[string][]string {
		names := []string{}
		for _, feature := range p.Features {
			names = append(names, feature.Name)
		}
		return map[string][]string{"feature": names}
	},
}

func optimalReleases(
	ctx context.Context, problem experiments.Problem[releases.Params, struct{}],
) (experiments.Advisor[releasesStatus], error) {
	solution, err := milp.Optimal(ctx, withOptions(problem, (*milp.Options)(nil)))
	if err != nil {
		return nil, err
	}
	planned := slices.Repeat([]float64{math.Inf(1)}, len(problem.Params.Features))
	for release, names := range solution.Rule.Promise() {
		for _, name := range names {
			planned[problem.Params.FeatureIndex(name)] = float64(release + 1)
		}
	}
	return func(_ *releasesStatus, values []float64) { copy(values, planned) }, nil
}
