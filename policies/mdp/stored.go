package mdp

import (
	"bytes"
	"cmp"
	"encoding/gob"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/plansim/plansim/processes/scheduling"
)

// storedRule is what a rule holds beyond what follows from its parameters and its search.
type storedRule struct {
	Urgency    urgency // of a ranking
	Orders     [][]int // of lists, or those of a strategy
	IsStrategy bool
	Latest     int
	States     []key // a strategy's table
	Choices    []scheduling.Assignment
}

// State returns what [Restore] needs to make the rule again.
func (s *Solution) State() ([]byte, error) {
	var stored storedRule
	switch rule := s.Rule.(type) {
	case *ranking:
		stored.Urgency = rule.by
	case *lists:
		stored.Orders = rule.orders
	case *strategy:
		stored = storedRule{Orders: rule.base.orders, IsStrategy: true, Latest: rule.latest}
		stored.States = slices.SortedFunc(maps.Keys(rule.table), func(a, b key) int { return cmp.Or(cmp.Compare(a.A, b.A), cmp.Compare(a.B, b.B)) })
		for _, state := range stored.States {
			stored.Choices = append(stored.Choices, rule.table[state])
		}
	}
	var state bytes.Buffer
	err := gob.NewEncoder(&state).Encode(stored)
	return state.Bytes(), err
}

// Restore makes a rule again from its [Solution.State], and the parameters and the search
// that it was solved with.
func Restore(params *scheduling.Params, search Search, state []byte) (scheduling.Policy, error) {
	var stored storedRule
	if err := gob.NewDecoder(bytes.NewReader(state)).Decode(&stored); err != nil {
		return nil, fmt.Errorf("reading its saved rule: %w", err)
	}
	m := newModel(params)
	switch {
	case stored.Urgency != "":
		return &ranking{m, stored.Urgency}, nil
	case !stored.fits(m):
		return nil, errors.New("its saved rule is for other teams or components")
	case !stored.IsStrategy:
		return &lists{m, stored.Orders}, nil
	}
	s := m.newStrategy(&lists{m, stored.Orders}, search)
	for i, state := range stored.States {
		s.enter(state, stored.Latest, stored.Choices[i])
	}
	return s, nil
}

func (s *storedRule) fits(m *model) bool {
	for _, order := range s.Orders {
		if !slices.Equal(slices.Sorted(slices.Values(order)), upTo(len(m.parts))) {
			return false
		}
	}
	return len(s.Orders) == len(m.Teams) && len(s.Choices) == len(s.States)
}
