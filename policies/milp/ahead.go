package milp

import (
	"slices"

	"github.com/plansim/plansim/internal/business"
	"github.com/plansim/plansim/policies/milp/internal/search"
	"github.com/plansim/plansim/policies/milp/internal/set"
)

// workAhead works out what a team does that follows a plan's order without waiting for the
// releases, if all estimates hold. It returns the features that each release then delivers, and the
// day by which each feature's resources are bought.
func (pr *project) workAhead(planned search.Plan) (delivered search.Plan, starts []start) {
	delivered, starts = make(search.Plan, len(planned)), []start{}
	first, due := firstDays(pr.Params), make([]int, len(pr.Features))
	for release, features := range planned {
		for _, f := range features {
			due[f] = release
		}
	}
	release, used := 0, 0.0 // the points of that release
	daysGone := func() int {
		if used == 0 {
			return 0
		}
		return int(float64(pr.ReleaseDays[release])*used/pr.Capacity(release) + business.DayRounding)
	}
	for _, f := range pr.workOrder(slices.Concat(planned...), pr.base.Built) {
		for release < due[f] && daysGone() >= pr.ReleaseDays[release] {
			release, used = release+1, 0
		}
		day := first[due[f]]
		if release < due[f] {
			day = first[release] + daysGone()
		}
		starts = append(starts, start{f, day})
		used += pr.Features[f].Size
		for release < due[f] && used > business.Room(pr.Capacity(release)) {
			release, used = release+1, used-pr.Capacity(release)
		}
		delivered[release] = append(delivered[release], f)
	}
	slices.SortStableFunc(starts, func(a, b start) int { return a.day - b.day })
	return delivered, starts
}

// workOrder keeps taking the first of the features whose prerequisites are done.
func (pr *project) workOrder(features []int, done set.Set) (order []int) {
	isReady := func(f int) bool {
		return !slices.ContainsFunc(pr.base.Features[f].After, func(before int) bool { return !done.Has(before) })
	}
	for {
		next := slices.IndexFunc(features, isReady)
		if next < 0 {
			return order
		}
		order = append(order, features[next])
		done.Add(features[next])
		features = slices.Delete(features, next, next+1)
	}
}
