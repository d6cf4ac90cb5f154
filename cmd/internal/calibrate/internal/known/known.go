// Package known makes histories of queues whose truth the tests know.
package known

import (
	"slices"

	"github.com/plansim/plansim/cmd/internal/calibrate/history"
	"github.com/plansim/plansim/engine/random"
)

// A Queue is served oldest first by people who work round the clock.
type Queue struct {
	People        int
	Gaps, Efforts random.Distribution
	Abandoned     float64 // a share of the tickets
	Hours         float64
	// Logs and Starts say what the tracker records.
	Logs, Starts bool
}

// History returns the queue's history with this number.
func (q Queue) History(number int) history.History {
	draws, freeAt := random.NewSource(7, number).Stream("known"), make([]float64, q.People)
	h := history.History{File: "known.csv", Columns: history.Columns{Created: "Created", Closed: "Closed"}}
	for now := 0.0; now < q.Hours; now += q.Gaps.Sample(draws) {
		t := history.Ticket{Created: now, Started: history.Never, Closed: history.Never}
		if !draws.Bernoulli(q.Abandoned) {
			person := slices.Index(freeAt, slices.Min(freeAt))
			start, effort := max(now, freeAt[person]), q.Efforts.Sample(draws)
			freeAt[person], t.Closed = start+effort, start+effort
			if q.Logs {
				t.Logged = effort
			}
			if q.Starts {
				t.Started = start
			}
		}
		h.Tickets = append(h.Tickets, t)
	}
	return h.Until(q.Hours)
}
