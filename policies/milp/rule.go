package milp

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"sync/atomic"

	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/policies/milp/internal/set"
	"github.com/plansim/plansim/processes/releases"
)

// storedRule is all that a rule is made from.
type storedRule struct {
	Releases [][]string // nil for no software project
	// Configurations, if set, are run in their periods whenever their features allow.
	Configurations [][]string
}

// A rule keeps to one plan. What a release leaves unfinished goes to the head of the next, and
// each period runs the cheapest services for its own demand (§4, step 8b).
type rule struct {
	storedRule
	planned []string // the releases' features, one after another

	world atomic.Pointer[project] // the project that the rule runs in, set by its first replication
}

func newRule(stored storedRule) *rule {
	return &rule{storedRule: stored, planned: slices.Concat(stored.Releases...)}
}

// State returns what [Restore] needs to make the rule again.
func (s *Solution) State() ([]byte, error) { return json.Marshal(s.stored) }

// Restore makes a rule again from its [Solution.State], and what it was solved with. The options
// are nil unless it came from [Replan].
func Restore(p *releases.Params, options *ReplanOptions, s policies.Setting, state []byte) (releases.Policy, error) {
	var stored storedRule
	if err := json.Unmarshal(state, &stored); err != nil {
		return nil, fmt.Errorf("reading its saved plan: %w", err)
	}
	if options != nil {
		return newReplanner(stored, p, options, s), nil
	}
	return newRule(stored), nil
}

func (r *rule) Promise() [][]string { return r.Releases }

// Scope lists all that is planned up to this release.
func (r *rule) Scope(_ context.Context, status *releases.Status) ([]string, error) {
	due := 0
	for _, names := range r.Releases[:min(status.Period+1, len(r.Releases))] {
		due += len(names)
	}
	return r.planned[:due:due], nil
}

// Operate runs the cheapest services that the delivered features allow.
func (r *rule) Operate(ctx context.Context, status *releases.Status, operations []releases.Operation) error {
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
	defer chooser.Release()
	services, ok := r.configuration(world, status.Period)
	if !ok || !services.Within(&open) {
		services = chooser.Cheapest(ctx, open).Services
	}
	if services == (set.Set{}) || math.IsInf(chooser.Run(services, operations), 1) {
		return fmt.Errorf("no configuration was found that serves the demand of period %d", status.Period+1)
	}
	return nil
}

func (r *rule) configuration(world *project, period int) (services set.Set, ok bool) {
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
