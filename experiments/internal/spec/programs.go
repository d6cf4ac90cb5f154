package spec

import (
	"cmp"
	"slices"

	"github.com/plansim/plansim/experiments/internal/bind"
	"github.com/plansim/plansim/experiments/internal/fault"
	"github.com/plansim/plansim/experiments/internal/tree"
)

// NotAllowed says why a program is not started.
const NotAllowed = "an experiment file starts no program by itself; if you trust this one, add --allow-external"

// HasPrograms reports whether any policy names a program.
func (s *Spec) HasPrograms() bool { return len(s.programs(nil)) > 0 }

// CountPrograms is the number of programs that a policy and its parts name.
func (s *Spec) CountPrograms(policy *Policy) int { return len(s.programs(policy)) }

func (s *Spec) programs(policy *Policy) []bind.Fault {
	s.mu.Lock()
	defer s.mu.Unlock()
	if policy == nil {
		return s.binder.Programs(nil)
	}
	return s.binder.Programs(policy.Table)
}

// RefusePrograms returns a [*fault.InputError] that shows each program of a policy, or of all if that
// is nil. It returns nil if there is none.
func (s *Spec) RefusePrograms(policy *Policy) error {
	places := s.programs(policy)
	if len(places) == 0 {
		return nil
	}
	slices.SortFunc(places, func(a, b bind.Fault) int { return cmp.Compare(a.Key+a.Message, b.Key+b.Message) })
	var found findings
	for _, place := range places {
		found.refuse(place.Origin, place.Key, "would run %s, but %s", place.Message, NotAllowed)
	}
	return &fault.InputError{Faults: list(&found.errors, s.File, 1)}
}

// WithOnlyPolicy returns the scenario with one policy in place of its own.
func (s Scenario) WithOnlyPolicy(table *tree.Node) Scenario {
	s.policyList = &tree.Node{Kind: tree.List, Items: []*tree.Node{table}}
	return s
}
