package mdp

import (
	"slices"

	"github.com/plansim/plansim/processes/scheduling"
)

const maxCases = 100_000

// A redesignCase is a case of a redesign within which the components change independently.
// Coupling makes one case, and a table makes one for each row.
type redesignCase struct {
	chance  float64
	changes []float64 // by component
}

// casesOf returns the cases that make up α(found, ·), or nil if they are too many.
func (m *model) casesOf(found scheduling.Set) []redesignCase {
	if found.Len() == 1 || m.Impacts(found) != nil {
		return m.givenCases(found)
	}
	cases := []redesignCase{{1, make([]float64, len(m.parts))}}
	for finder := range found.All() {
		own := m.givenCases(scheduling.Set(0).With(finder))
		if len(cases)*len(own) > maxCases {
			return nil
		}
		var joint []redesignCase
		for _, a := range cases {
			for _, b := range own {
				either := slices.Clone(a.changes)
				for c, chance := range b.changes {
					either[c] = 1 - (1-either[c])*(1-chance)
				}
				joint = append(joint, redesignCase{a.chance * b.chance, either})
			}
		}
		cases = joint
	}
	return cases
}

// givenCases reads the table's rows, or else the coupling of the one component.
func (m *model) givenCases(found scheduling.Set) (cases []redesignCase) {
	for _, impact := range m.Impacts(found) {
		changes := make([]float64, len(m.parts))
		for c := range impact.Changes.All() {
			changes[c] = 1
		}
		cases = append(cases, redesignCase{impact.Chance, changes})
	}
	if cases != nil {
		return cases
	}
	changes := make([]float64, len(m.parts))
	for _, link := range m.parts[found.First()].Coupled {
		changes[link.Component] = link.Chance
	}
	return []redesignCase{{1, changes}}
}
