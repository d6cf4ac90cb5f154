package threshold

import (
	"cmp"
	"slices"

	"github.com/plansim/plansim/processes/coordination"
)

// Bounds on the outcomes that enumerate follows in all, beside one per release.
const (
	maxBranches    = 1_000_000 // for a forecast
	searchBranches = 5000      // for one of a search's many prices
)

type state struct{ since, elapsed, chance float64 }

// enumerate follows every outcome of a project whose gaps are all discrete, and so needs
// no lattice. It returns nil if there are too many.
func (m *model) enumerate(p bandRule, branches int) *passTotals {
	t := m.newPassTotals()
	states, next := []state{{chance: 1}}, []state(nil)
	left := branches + m.Modules
	for release := 1; release <= m.Modules; release++ {
		next = next[:0]
		for _, s := range states {
			gap := m.pacesOf(release)[m.eraAt(s.elapsed)]
			left -= len(gap.Atoms)
			if left < 0 || !m.spend(100*len(gap.Atoms)) {
				return nil
			}
			t.hours[release-1] += s.chance * gap.Mean
			for _, atom := range gap.Atoms {
				after := state{s.since + atom.Value, min(s.elapsed+atom.Value, m.lastEra()), s.chance * atom.Chance}
				status := coordination.Status{
					Release: release, Faults: m.faultsAfter(after.since), Since: after.since, Elapsed: after.elapsed,
				}
				if m.forced(release) || p.Coordinate(status) {
					t.coordinate(m, release, after.chance, after.chance*status.Faults)
					after.since = 0
				} else if release == m.Modules {
					t.ship(m, after.chance*status.Faults)
				}
				next = append(next, after)
			}
		}
		states, next = merged(next), states
	}
	return t
}

// merged joins the states that differ only by the order in which their gaps were added.
func merged(states []state) []state {
	same := func(x, y float64) bool { return apart(x, y) < 1e-13 }
	slices.SortFunc(states, func(a, b state) int { return cmp.Compare(a.elapsed, b.elapsed) })
	for i := 1; i < len(states); i++ {
		if same(states[i-1].elapsed, states[i].elapsed) {
			states[i].elapsed = states[i-1].elapsed
		}
	}
	slices.SortFunc(states, func(a, b state) int {
		return cmp.Or(cmp.Compare(a.elapsed, b.elapsed), cmp.Compare(a.since, b.since))
	})
	kept := states[:1]
	for _, s := range states[1:] {
		if last := &kept[len(kept)-1]; last.elapsed == s.elapsed && same(last.since, s.since) {
			last.chance += s.chance
		} else {
			kept = append(kept, s)
		}
	}
	return kept
}
