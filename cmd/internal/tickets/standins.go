package tickets

import (
	"math"
	"slices"

	"github.com/plansim/plansim/internal/datafile"
)

// useStandIns completes the ends. Jira leaves out the date if a workflow sets no resolution, and
// its default export has no such column; Azure DevOps has one for resolving and one for closing.
func useStandIns(table *datafile.Table, columns Columns, statuses []string, times *datafile.Times) {
	if len(columns.StandIns) == 0 {
		return
	}
	starts, ends := times.Seconds[0], times.Seconds[1]
	if columns.StandIns[0] == columns.To {
		for row := range ends {
			ends[row] = math.NaN()
		}
	}
	var undated []int
	for row, end := range ends {
		if math.IsNaN(end) && slices.Contains(closedStatuses, letters(statuses[row])) {
			undated = append(undated, row)
		}
	}
	for _, name := range columns.StandIns {
		if len(undated) == 0 {
			return
		}
		other, err := table.Times(name, columns.From, columns.To)
		if err != nil { // Its name was only a guess.
			continue
		}
		var used datafile.Tally
		undated = slices.DeleteFunc(undated, func(row int) bool {
			end := other.Seconds[0][row]
			if end >= starts[row] {
				ends[row], times.Resolution = end, min(times.Resolution, other.Resolution)
				used.Add(row)
			}
			return end >= starts[row]
		})
		if used.Rows > 0 {
			times.Notes = used.Note(times.Notes, table, "took the end of %s from %q, for want of a better date, since the status says closed, as in %.40q",
				name, statuses[used.First])
		}
	}
}
