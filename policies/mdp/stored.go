package mdp

import (
	"bytes"
	"cmp"
	"encoding/gob"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/processes/scheduling"
)

// storedRule is what a rule holds beyond what follows from its problem. Folders keep it, so
// the names of its fields, and the values of urgency and key, must not change.
type storedRule struct {
	Urgency    urgency // of a ranking
	Orders     [][]int // of lists, or those of a strategy
	IsStrategy bool
	Latest     int
	States     []key // a strategy's table
	Choices    []scheduling.Assignment
	Teams      []int // none means the file's order
	Quickest   bool
}

// store returns the state that Restore needs.
func store(rule scheduling.Policy) ([]byte, error) {
	var stored storedRule
	var choice teamChoice
	switch rule := rule.(type) {
	case *Ranking:
		stored.Urgency, choice = rule.by, rule.teamChoice
	case *ListRule:
		stored.Orders, choice = rule.orders, rule.teamChoice
	case *Strategy:
		stored = storedRule{Orders: rule.base.orders, IsStrategy: true, Latest: rule.latest}
		choice = rule.base.teamChoice
		stored.States = slices.SortedFunc(maps.Keys(rule.table), func(a, b key) int {
			return cmp.Or(cmp.Compare(a.A, b.A), cmp.Compare(a.B, b.B))
		})
		for _, state := range stored.States {
			stored.Choices = append(stored.Choices, rule.table[state])
		}
	}
	stored.Teams, stored.Quickest = choice.teams, choice.quickest
	var state bytes.Buffer
	err := gob.NewEncoder(&state).Encode(stored)
	return state.Bytes(), err
}

// Restore makes a rule again from the State of a solution of any solver here, and the problem
// that it was solved for.
func Restore[O any](problem policies.Problem[scheduling.Params, O], saved policies.Stored) (scheduling.Policy, error) {
	j, err := newJob(problem)
	if err != nil {
		return nil, err
	}
	var stored storedRule
	if err := gob.NewDecoder(bytes.NewReader(saved.State)).Decode(&stored); err != nil {
		return nil, fmt.Errorf("reading its saved rule: %w", err)
	}
	if stored.Teams == nil {
		stored.Teams = upTo(len(j.Teams))
	}
	choice := teamChoice{model: j.model, teams: stored.Teams, quickest: stored.Quickest}
	switch {
	case !stored.fits(j.model):
		return nil, errors.New("its saved rule is for other teams or components")
	case stored.Urgency != "":
		return &Ranking{choice, stored.Urgency}, nil
	case !stored.IsStrategy:
		return &ListRule{choice, stored.Orders}, nil
	}
	s := j.newStrategy(&ListRule{choice, stored.Orders})
	for i, state := range stored.States {
		s.enter(state, stored.Latest, stored.Choices[i])
	}
	return s, nil
}

func (s *storedRule) fits(m *model) bool {
	isOrder := func(order []int, n int) bool { return slices.Equal(slices.Sorted(slices.Values(order)), upTo(n)) }
	for _, order := range s.Orders {
		if !isOrder(order, len(m.parts)) {
			return false
		}
	}
	hasOrders := len(s.Orders) == len(m.Teams)
	return (hasOrders || s.Urgency != "") && isOrder(s.Teams, len(m.Teams)) && len(s.Choices) == len(s.States)
}
