package milp

import (
	"context"
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/plansim/plansim/policies/milp/internal/set"
	"github.com/plansim/plansim/processes/releases"
)

// A Rule keeps to one plan. What a release leaves unfinished goes to the head of the next, and
// each period runs the cheapest services for its own demand (§4, step 8b). Its JSON holds all of it.
type Rule struct {
	Releases [][]string // nil for no software project
	// Configurations, if set, are run in their periods whenever their features allow.
	Configurations [][]string

	world atomic.Pointer[project] // the project that the rule last ran in
}

// Promise returns the plan.
func (r *Rule) Promise() [][]string { return r.Releases }

// Scope lists all that is planned up to this release and not delivered.
func (r *Rule) Scope(_ context.Context, status *releases.Status) ([]string, error) {
	due := slices.Concat(r.Releases[:min(status.Period+1, len(r.Releases))]...)
	return slices.DeleteFunc(due, func(name string) bool { return isDelivered(status, name) }), nil
}

func isDelivered(status *releases.Status, name string) bool {
	f := status.Project.FeatureIndex(name)
	return f >= 0 && status.Delivered[f]
}

// Operate runs the cheapest services that the delivered features allow.
func (r *Rule) Operate(ctx context.Context, status *releases.Status) ([]releases.Operation, error) {
	world := r.world.Load()
	if world == nil || world.Params != status.Project {
		world = newProject(status.Project)
		r.world.Store(world)
	}
	var delivered set.Set
	for f, is := range status.Delivered {
		if is {
			delivered.Add(f)
		}
	}
	chooser, open := world.network.For(status.Demand), world.open(delivered)
	services, ok := r.planned(world, status.Period)
	if !ok || !services.Within(&open) {
		services = chooser.Cheapest(ctx, open).Services
	}
	operations, _ := chooser.Run(services)
	if operations == nil {
		return nil, fmt.Errorf("no configuration was found that serves the demand of period %d", status.Period+1)
	}
	return operations, nil
}

func (r *Rule) planned(world *project, period int) (services set.Set, ok bool) {
	if period >= len(r.Configurations) {
		return services, false
	}
	for _, name := range r.Configurations[period] {
		if world.ServiceIndex(name) < 0 {
			return services, false
		}
		services.Add(world.ServiceIndex(name))
	}
	return services, true
}
