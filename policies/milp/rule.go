package milp

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/policies/milp/internal/set"
	"github.com/plansim/plansim/processes/releases"
)

// A Rule keeps to one plan. What a release leaves unfinished goes to the head of the next, and
// each period runs the cheapest services for its own demand (§4, step 8b).
// It must not be changed or copied once it has run.
type Rule struct {
	// Releases has the features of each release, most urgent first. It is nil for no software project.
	Releases [][]string
	// Configurations, if set, are run in their periods whenever their features allow.
	Configurations [][]string
	// WorkAhead has a team that is done early start on the later releases.
	WorkAhead bool `json:",omitempty"`

	flatten sync.Once
	planned []string // the releases' features, one after another

	actual atomic.Pointer[project] // the project that the rule runs in, set by its first replication
}

// Restore makes the rule of any solver here again, from what was stored of its solution.
func Restore[O any](problem policies.Problem[releases.Params, O], stored policies.Stored) (releases.Policy, error) {
	rule := &Rule{}
	if err := json.Unmarshal(stored.State, rule); err != nil {
		return nil, fmt.Errorf("reading its saved plan: %w", err)
	}
	if replanning, ok := any(problem).(policies.Problem[releases.Params, ReplanOptions]); ok {
		return newReplanner(rule, replanning), nil
	}
	return rule, nil
}

// Promise returns the releases.
func (r *Rule) Promise() [][]string { return r.Releases }

// features lists the features of all releases, one after another.
func (r *Rule) features() []string {
	r.flatten.Do(func() { r.planned = slices.Concat(r.Releases...) })
	return r.planned
}

// due counts the features that are planned up to a release.
func (r *Rule) due(release int) (count int) {
	for _, names := range r.Releases[:min(release+1, len(r.Releases))] {
		count += len(names)
	}
	return count
}

// Scope lists all that is planned up to this release.
func (r *Rule) Scope(_ context.Context, status *releases.Status) ([]string, error) {
	return slices.Clip(r.features()[:r.due(status.Period)]), nil
}

// Ahead lists the features of the later releases, if the team works ahead.
func (r *Rule) Ahead(_ context.Context, status *releases.Status) ([]string, error) {
	if !r.WorkAhead {
		return nil, nil
	}
	return r.features()[r.due(status.Period):], nil
}

// Operate runs the cheapest services that the delivered features allow.
func (r *Rule) Operate(ctx context.Context, status *releases.Status, operations []releases.Operation) error {
	if len(operations) == 0 {
		return nil
	}
	actual := r.actual.Load()
	if actual == nil || actual.Params != status.Project {
		actual = newProject(status.Project)
		r.actual.Store(actual)
	}
	chooser, open := actual.network.For(status.Demand), actual.openWith(status.Delivered)
	defer chooser.Release()
	services, ok := r.configuration(actual, status.Period)
	if !ok || !services.Within(&open) {
		services = chooser.Cheapest(ctx, open).Services
	}
	if services == (set.Set{}) || math.IsInf(chooser.Run(services, operations), 1) {
		return fmt.Errorf("no configuration was found that serves the demand of period %d", status.Period+1)
	}
	return nil
}

func (r *Rule) configuration(actual *project, period int) (services set.Set, ok bool) {
	if period >= len(r.Configurations) {
		return services, false
	}
	for _, name := range r.Configurations[period] {
		if actual.ServiceIndex(name) < 0 {
			return services, false
		}
		services.Add(actual.ServiceIndex(name))
	}
	return services, true
}
