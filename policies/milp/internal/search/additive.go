package search

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"github.com/plansim/plansim/policies/milp/internal/closure"
	"github.com/plansim/plansim/policies/milp/internal/network"
	"github.com/plansim/plansim/policies/milp/internal/set"
)

// An additive is a problem whose savings add up, as package closure needs. That is so if the
// business is made of independent choices, and each better alternative of a choice needs all the
// features that the one before it needs.
type additive struct {
	*Problem
	backlog closure.Problem
	idle    float64 // the cost if nothing is built
	// partial says that alternatives were left out to make the savings add up. The plans are then
	// possible, but may cost less than they seem to, and the bounds are void.
	partial bool

	features                  []int          // by item, or -1 for a resource or a saving
	featureItem, resourceItem map[int]int    // by feature, and by resource
	savingItem                map[[2]int]int // by choice and alternative
}

// newAdditive returns nil unless the business is made of independent choices.
func newAdditive(p *Problem) *additive {
	a := &additive{
		Problem: p, backlog: closure.Problem{Carry: p.Carry}, idle: p.Sunk,
		featureItem: map[int]int{}, resourceItem: map[int]int{}, savingItem: map[[2]int]int{},
	}
	var savings []saving
	var daily float64
	for t, release := range p.Releases {
		if t == 0 || !slices.Equal(release.Demand, p.Releases[t-1].Demand) {
			var ok bool
			savings, daily, ok = a.findSavings(release.Demand)
			if !ok {
				return nil
			}
		}
		a.backlog.Rooms = append(a.backlog.Rooms, release.Room)
		a.idle += release.Weight * daily
		for _, s := range savings {
			a.backlog.Items[s.item].Gains[t] = release.Weight * s.daily
		}
	}
	return a
}

// A saving is what an alternative costs less a day than the one before it.
type saving struct {
	item  int
	daily float64
}

// findSavings also returns the daily cost without any.
func (a *additive) findSavings(demand []float64) (savings []saving, daily float64, ok bool) {
	a.Chooser.SetDemand(demand)
	choices, ok := a.Chooser.Choices()
	if !ok {
		return nil, 0, false
	}
	for choice, alternatives := range choices {
		chain := a.chainOf(alternatives)
		if chain == nil {
			chain, a.partial = a.bestStep(alternatives), true
		}
		if chain == nil {
			return nil, 0, false
		}
		daily += alternatives[chain[0]].Cost
		for k := 1; k < len(chain); k++ {
			item := a.itemOfSaving(choice, chain[k], alternatives[chain[k]].Services)
			savings = append(savings, saving{item, alternatives[chain[k-1]].Cost - alternatives[chain[k]].Cost})
		}
	}
	return savings, daily, true
}

// chainOf lists the alternatives that can be the cheapest, from the one that needs nothing on.
// It returns nil unless each needs all that the one before it does.
func (a *additive) chainOf(alternatives []network.Alternative) (chain []int) {
	byCost := make([]int, len(alternatives))
	for i := range byCost {
		byCost[i] = i
	}
	slices.SortStableFunc(byCost, func(i, j int) int { return cmp.Compare(alternatives[i].Cost, alternatives[j].Cost) })
	var cheaper []set.Set // the needs of the chain so far
	for _, i := range byCost {
		needs := a.missing(alternatives[i].Services, len(alternatives) > 2)
		if math.IsInf(alternatives[i].Cost, 1) {
			break
		}
		if slices.ContainsFunc(cheaper, func(other set.Set) bool { return other.Within(&needs) }) {
			continue
		}
		if len(cheaper) > 0 && !needs.Within(&cheaper[len(cheaper)-1]) {
			return nil
		}
		cheaper, chain = append(cheaper, needs), append(chain, i)
		if needs == (set.Set{}) {
			slices.Reverse(chain)
			return chain
		}
	}
	return nil
}

// bestStep lists the cheapest alternative that needs nothing, and the one that saves the most per point over it.
func (a *additive) bestStep(alternatives []network.Alternative) []int {
	plain, points := -1, make([]float64, len(alternatives))
	for i, alternative := range alternatives {
		needs := a.missing(alternative.Services, true)
		for f := range needs.All() {
			points[i] += a.Features[f].Size
		}
		if needs == (set.Set{}) && (plain < 0 || alternative.Cost < alternatives[plain].Cost) {
			plain = i
		}
	}
	if plain < 0 || math.IsInf(alternatives[plain].Cost, 1) {
		return nil
	}
	chain, most := []int{plain}, 0.0
	for i, alternative := range alternatives {
		if perPoint := (alternatives[plain].Cost - alternative.Cost) / points[i]; perPoint > most {
			chain, most = []int{plain, i}, perPoint
		}
	}
	return chain
}

// missing returns the features that some services require and that are not built.
func (a *additive) missing(services []int, withPrerequisites bool) set.Set {
	var found []int
	seen := map[int]bool{}
	add := func(f int) {
		if !seen[f] && !a.Built.Has(f) {
			seen[f] = true
			found = append(found, f)
		}
	}
	for _, service := range services {
		for f := range a.Requires[service].All() {
			add(f)
		}
	}
	for k := 0; withPrerequisites && k < len(found); k++ {
		for _, before := range a.Features[found[k]].After {
			add(before)
		}
	}
	return set.Of(found...)
}

func (a *additive) addItem(feature int, size float64, needs []int) int {
	item := closure.Item{Size: size, Needs: needs, Gains: make([]float64, len(a.Releases))}
	a.backlog.Items = append(a.backlog.Items, item)
	a.features = append(a.features, feature)
	return len(a.features) - 1
}

func (a *additive) itemOfSaving(choice, alternative int, services []int) int {
	key := [2]int{choice, alternative}
	if item, ok := a.savingItem[key]; ok {
		return item
	}
	var needs []int
	for f := range a.missing(services, false).All() {
		needs = append(needs, a.itemOfFeature(f))
	}
	a.savingItem[key] = a.addItem(-1, 0, needs)
	return a.savingItem[key]
}

func (a *additive) itemOfFeature(f int) int {
	if item, ok := a.featureItem[f]; ok {
		return item
	}
	var needs []int
	for _, before := range a.Features[f].After {
		if !a.Built.Has(before) {
			needs = append(needs, a.itemOfFeature(before))
		}
	}
	for resource := range a.Features[f].Resources.All() {
		needs = append(needs, a.itemOfResource(resource))
	}
	a.featureItem[f] = a.addItem(f, a.Features[f].Size, needs)
	return a.featureItem[f]
}

// itemOfResource charges the interest for having it through each release, and with the last the rest of its price.
func (a *additive) itemOfResource(resource int) int {
	if item, ok := a.resourceItem[resource]; ok {
		return item
	}
	item, later := a.addItem(-1, 0, nil), 0.0
	for t, release := range slices.Backward(a.Releases) {
		a.backlog.Items[item].Gains[t] = -a.Prices[resource] * (release.Discount - later)
		later = release.Discount
	}
	a.resourceItem[resource] = item
	return item
}

// wish gives the items of a plan's features their releases, and all other items the first that they can have.
func (a *additive) wish(plan Plan) closure.Schedule {
	wish := make(closure.Schedule, len(a.features))
	for _, item := range a.featureItem {
		wish[item] = len(a.Releases)
	}
	for t, features := range plan {
		for _, f := range features {
			if item, ok := a.featureItem[f]; ok {
				wish[item] = t
			}
		}
	}
	return wish
}

// spread fills the releases with features in their order.
func (a *additive) spread(order []int) Plan {
	plan, t, room := make(Plan, len(a.Releases)), 0, a.Releases[0].Room
	for _, f := range order {
		if a.Built.Has(f) {
			continue
		}
		room -= a.Features[f].Size
		for room < 0 && t+1 < len(plan) {
			t++
			room += a.Releases[t].Room
		}
		if room >= 0 {
			plan[t] = append(plan[t], f)
		}
	}
	return plan
}

// result names the features of a schedule. The bound is on the gain.
func (a *additive) result(s closure.Schedule, bound float64) Result {
	plan := make(Plan, len(a.Releases))
	for _, item := range a.backlog.Order(s) {
		if a.features[item] >= 0 {
			plan[s[item]] = append(plan[s[item]], a.features[item])
		}
	}
	gain := a.backlog.Gain(s)
	return Result{Plan: plan, Cost: a.idle - gain, Bound: max(0, a.idle-bound), Proved: bound <= gain}
}

func (a *additive) solve(ctx context.Context, limits Limits, starts ...Plan) (r Result, work float64) {
	var wishes []closure.Schedule
	for _, plan := range starts {
		wishes = append(wishes, a.wish(plan))
	}
	found := closure.Solve(&a.backlog, closure.Limits{
		Work: limits.Work, Seed: limits.Seed,
		Slack: func(gain float64) float64 { return limits.Gap * math.Abs(a.Offset-a.idle+gain) },
		Stop: func() bool {
			return ctx.Err() != nil || (!limits.Deadline.IsZero() && time.Now().After(limits.Deadline))
		},
		Progress: func(gain, bound float64) {
			if limits.Progress != nil {
				limits.Progress(a.idle-gain, a.idle-bound)
			}
		},
	}, wishes...)
	return a.result(found.Schedule, found.Bound), found.Work
}
