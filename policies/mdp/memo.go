package mdp

import (
	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/processes/scheduling"
)

// A key stands for a state of any size: it is two sums of the state's numbers, each times a
// random odd factor. That any two of ten million states share one has a chance below 10⁻¹⁵.
// Only the time and the progress have large factors in A, so states that differ only in
// rework or teams share its top bits, which choose the table of a memo.
type key struct{ A, B uint64 }

// These are the places in factors of each kind of number. Stored strategies depend on them.
const (
	timeFactor = iota
	progressFactors
	reworkFactors   = progressFactors + 64
	teamFactors     = reworkFactors + 64
	setFactors      = teamFactors + 64
	lastTeamFactors = setFactors + 2
	phaseEndFactor  = lastTeamFactors + 64
)

var factors = func() (factors [phaseEndFactor + 1]key) {
	stream := random.NewSource(0, 0).Stream("keys")
	for i := range factors {
		factors[i] = key{stream.Uint64() | 1, stream.Uint64() | 1}
		if i >= reworkFactors {
			factors[i].A = factors[i].A>>24 | 1
		}
	}
	return factors
}()

func (k key) plus(factor, number int) key {
	f := &factors[factor]
	return key{k.A + f.A*uint64(number), k.B + f.B*uint64(number)}
}

// stateKey stands for the time, the work, and the last teams that matter.
func (m *model) stateKey(status *scheduling.Status) key {
	elapsed := status.Elapsed
	k := key{}.plus(timeFactor, elapsed)
	for c, w := range status.Work {
		k = k.plus(progressFactors+c, w.Progress)
		if w.Rework > 0 {
			k = k.plus(reworkFactors+c, m.reworkThatCounts(elapsed, w))
		}
	}
	for c := range m.handoverMatters.All() {
		if m.lastTeamMatters(c, status.Work[c]) {
			k = k.plus(lastTeamFactors+c, lastTeam(status, c)+1)
		}
	}
	return k
}

// lastTeamMatters reports whether a handover could change this work.
func (m *model) lastTeamMatters(c int, work scheduling.Work) bool {
	return m.handoverMatters.Has(c) && work.Progress != scheduling.Complete && (work.Progress > 0 || m.HandoverTime > 0)
}

// withTeams adds who is on which of the given components.
func (k key) withTeams(assignment scheduling.Assignment, among scheduling.Set) key {
	for team, c := range assignment {
		if c != scheduling.Idle && among.Has(c) {
			k = k.plus(teamFactors+team, c+1)
		}
	}
	return k
}

// withSet adds a set of components.
func (k key) withSet(set scheduling.Set) key {
	return k.plus(setFactors, int(uint32(set))).plus(setFactors+1, int(set>>32))
}

// A memo holds forecasts by state. An exact solve spends most of its time waiting for this
// memory, so an entry takes one read, and states that are visited together share a small table.
type memo struct {
	tables [1 << tableBits]memoTable
	len    int
}

const tableBits = 10

type memoTable struct {
	entries []memoEntry // open addressing
	used    int
}

type memoEntry struct {
	key key
	expectation
	choice int32 // an optimiser's assignment
	used   bool
	// known says that the forecast is worked out, and stale that it rests on a decision that
	// has since changed.
	known, stale bool
}

// find returns the key's entry, which lasts until the next call. If there was none, it adds an empty one.
func (m *memo) find(k key) *memoEntry {
	t := &m.tables[k.A>>(64-tableBits)]
	if 4*t.used >= 3*len(t.entries) {
		t.grow()
	}
	entry := t.probe(k)
	if !entry.used {
		entry.key, entry.used = k, true
		t.used++
		m.len++
	}
	return entry
}

// probe returns the key's entry, or else the empty one where it belongs.
func (t *memoTable) probe(k key) *memoEntry {
	for place := int((k.B ^ k.B>>29) * 0x9e3779b97f4a7c15 >> 34); ; place++ {
		if entry := &t.entries[place&(len(t.entries)-1)]; entry.key == k || !entry.used {
			return entry
		}
	}
}

func (t *memoTable) grow() {
	old := t.entries
	t.entries = make([]memoEntry, max(4, 2*len(old)))
	for _, entry := range old {
		if entry.used {
			*t.probe(entry.key) = entry
		}
	}
}

// forget has the stale forecasts worked out again, or all of them. It keeps the choices.
func (m *memo) forget(all bool) {
	for _, t := range &m.tables {
		for i := range t.entries {
			if entry := &t.entries[i]; all || entry.stale {
				entry.known, entry.stale = false, false
			}
		}
	}
}
