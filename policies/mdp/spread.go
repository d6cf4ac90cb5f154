package mdp

import (
	"slices"

	"github.com/plansim/plansim/processes/scheduling"
)

const maxSpreads = 100_000

// A spread is a case of a redesign within which the components change independently.
// Coupling makes one case, and a table makes one for each row.
type spread struct {
	chance  float64
	changes []float64 // by component
}

// spreadsOf returns the cases that make up α(found, ·), or nil if they are too many.
func (m *model) spreadsOf(found scheduling.Set) []spread {
	if found.Len() == 1 || m.Impacts(found) != nil {
		return m.givenSpreads(found)
	}
	spreads := []spread{{1, make([]float64, len(m.parts))}}
	for finder := range found.All() {
		own := m.givenSpreads(scheduling.Set(0).With(finder))
		if len(spreads)*len(own) > maxSpreads {
			return nil
		}
		var joint []spread
		for _, a := range spreads {
			for _, b := range own {
				either := slices.Clone(a.changes)
				for c, chance := range b.changes {
					either[c] = 1 - (1-either[c])*(1-chance)
				}
				joint = append(joint, spread{a.chance * b.chance, either})
			}
		}
		spreads = joint
	}
	return spreads
}

// givenSpreads reads the table's rows, or else the coupling of the one component.
func (m *model) givenSpreads(found scheduling.Set) (spreads []spread) {
	for _, impact := range m.Impacts(found) {
		changes := make([]float64, len(m.parts))
		for c := range impact.Changes.All() {
			changes[c] = 1
		}
		spreads = append(spreads, spread{impact.Chance, changes})
	}
	if spreads != nil {
		return spreads
	}
	changes := make([]float64, len(m.parts))
	for _, link := range m.parts[found.First()].Coupled {
		changes[link.Component] = link.Chance
	}
	return []spread{{1, changes}}
}
