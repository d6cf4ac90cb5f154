package tickets

import (
	"cmp"
	"math"
	"slices"

	"github.com/plansim/plansim/cmd/internal/vocabulary"
	"github.com/plansim/plansim/internal/datafile"
)

// An Outcome is what has become of a ticket.
type Outcome uint8

// Unknown is for a word that says nothing. A declined ticket was closed without the work that it asked for.
const (
	Unknown Outcome = iota
	Open
	Done
	Declined
)

// IsClosed is true of Done and Declined.
func (o Outcome) IsClosed() bool { return o >= Done }

// OutcomeOf returns what a status, its category or a resolution says.
func OutcomeOf(word string) Outcome {
	switch vocabulary.StatusOf(word) {
	case vocabulary.Waiting, vocabulary.Working:
		return Open
	case vocabulary.Done:
		return Done
	case vocabulary.Declined:
		return Declined
	default:
		return Unknown
	}
}

// mostStatuses is how many different words a column of statuses can have. More are free text.
const mostStatuses = 1000

// outcomesIn returns what a column says of each row.
func (r *reader) outcomesIn(column string, outcomeOf func(word string) Outcome) []Outcome {
	outcomes, cell, known := make([]Outcome, r.table.Len()), r.table.Cells(column), map[string]Outcome{}
	for row := range outcomes {
		outcome, isKnown := known[cell(row)]
		if !isKnown && len(known) < mostStatuses {
			outcome = outcomeOf(cell(row))
			known[cell(row)] = outcome
		}
		outcomes[row] = outcome
	}
	return outcomes
}

// resolutions takes a blank for open, if the column has the usual resolutions and not remarks.
func (r *reader) resolutions() []Outcome {
	cell := r.table.Cells(r.Resolution)
	outcomes := r.outcomesIn(r.Resolution, func(word string) Outcome {
		if vocabulary.Is(word, vocabulary.Declining) {
			return Declined
		}
		return OutcomeOf(word)
	})
	filled, known := 0, 0
	for row, outcome := range outcomes {
		if !datafile.IsMissing(cell(row)) {
			filled++
		}
		if outcome != Unknown {
			known++
		}
	}
	for row := range outcomes {
		if 2*known > filled && datafile.IsMissing(cell(row)) {
			outcomes[row] = Open
		}
	}
	return outcomes
}

// evidence is all that a row says of its ticket's outcome.
type evidence struct {
	status, category, resolution Outcome
	hasEnd                       bool
	// allHaveEnds hints that the column is really the last change, as in some of Bugzilla's exports.
	allHaveEnds bool
}

// outcome is the one place where a ticket is found to be open, done or declined.
func (e evidence) outcome() Outcome {
	isOpen := !cmp.Or(e.category, e.status, e.resolution).IsClosed()
	if e.hasEnd {
		// A date outweighs a status alone, since teams close tickets in statuses that sound open.
		isOpen = e.category == Open ||
			(isOpen && e.status == Open && (e.resolution == Open || e.allHaveEnds)) ||
			(isOpen && e.resolution == Open && e.allHaveEnds)
	}
	switch {
	case isOpen:
		return Open
	case e.status == Declined || e.resolution == Declined:
		return Declined
	}
	return Done
}

// decide sets each row's outcome, and gives an end to just the closed ones.
func (r *reader) decide() {
	status, category := r.outcomesIn(r.Status, OutcomeOf), r.outcomesIn(r.Category, OutcomeOf)
	resolution := r.resolutions()
	allHaveEnds := !slices.ContainsFunc(r.rows, func(row int) bool { return math.IsNaN(r.ends[row]) })
	// If no status is a closed one, the file is of closed tickets in a team's own words.
	allHaveEnds = allHaveEnds &&
		(slices.ContainsFunc(status, Outcome.IsClosed) || slices.ContainsFunc(resolution, Outcome.IsClosed))
	r.outcomes = make([]Outcome, r.table.Len())
	var undated []int
	var reopened, unknown datafile.Tally
	for _, row := range r.rows {
		e := evidence{hasEnd: !math.IsNaN(r.ends[row]) && !r.ToIsLastChange, allHaveEnds: allHaveEnds}
		if r.ToIsClosing {
			e.status, e.category, e.resolution = status[row], category[row], resolution[row]
		}
		r.outcomes[row] = e.outcome()
		switch isOpen := r.outcomes[row] == Open; {
		case isOpen && e.hasEnd:
			reopened.Add(row)
		case isOpen && r.ToIsLastChange && cmp.Or(e.category, e.status, e.resolution) == Unknown:
			unknown.Add(row)
		case !isOpen && !e.hasEnd:
			undated = append(undated, row)
		}
		if !e.hasEnd || r.outcomes[row] == Open {
			r.ends[row] = math.NaN()
		}
	}
	r.note(reopened, "counted %s as open despite a date in %q, since the status says so, as in %.40q",
		r.To, r.statusOf(reopened))
	r.note(unknown, "counted %s as open for having a status that is not known, as in %.40q; "+
		"if that is wrong, export the date of closing too", r.statusOf(unknown))
	r.useStandIns(undated)
	r.noteDisagreements(status)
}

// statusOf is that of the first of some rows, for a note.
func (r *reader) statusOf(rows datafile.Tally) string {
	if rows.Rows == 0 {
		return ""
	}
	cell := func(column string) string { return r.table.Cells(column)(rows.First) }
	return cmp.Or(cell(r.Status), cell(r.Category), cell(r.Resolution), "unresolved")
}

// useStandIns dates closed tickets. Jira leaves out the date if a workflow sets no resolution, and
// its default export has no such column; Azure DevOps has one for resolving and one for closing.
func (r *reader) useStandIns(undated []int) {
	names := r.StandIns
	if r.ToIsLastChange {
		names = append([]string{r.To}, names...)
	}
	for _, name := range names {
		if len(undated) == 0 {
			return
		}
		other, err := r.table.Times(name, r.From, r.To)
		if err != nil { // Its name was only a guess.
			continue
		}
		var used datafile.Tally
		undated = slices.DeleteFunc(undated, func(row int) bool {
			end := other.Seconds[0][row]
			if end >= r.starts[row] {
				r.ends[row], r.resolution = end, min(r.resolution, other.Resolution)
				used.Add(row)
			}
			return end >= r.starts[row]
		})
		r.note(used, "took the end of %s from %q, for want of a better date, since the status says closed, as in %.40q",
			name, r.statusOf(used))
	}
	left := r.drop(func(row int) bool {
		_, isUndated := slices.BinarySearch(undated, row)
		return isUndated
	})
	r.note(left, "skipped %s with no date in %q, though the status says closed, as in %.40q", r.To, r.statusOf(left))
}

// noteDisagreements tells of the rows in which the date has overruled the status.
func (r *reader) noteDisagreements(says []Outcome) {
	type rowsOfStatus struct{ open, closed datafile.Tally }
	byStatus, cell := map[string]*rowsOfStatus{}, r.table.Cells(r.Status)
	for _, row := range r.rows {
		rows := byStatus[cell(row)]
		if rows == nil && len(byStatus) == mostStatuses {
			continue
		} else if rows == nil {
			rows = &rowsOfStatus{}
			byStatus[cell(row)] = rows
		}
		if r.outcomes[row] == Open {
			rows.open.Add(row)
		} else {
			rows.closed.Add(row)
		}
	}
	var closed, open datafile.Tally
	for name, rows := range byStatus {
		switch outcome := says[max(rows.open.First, rows.closed.First)]; {
		case outcome.IsClosed():
			open.Merge(rows.open)
		// A team's own status is an open one if most of its tickets are.
		case outcome == Open, name != "" && rows.open.Rows > rows.closed.Rows:
			closed.Merge(rows.closed)
		}
	}
	r.note(closed, "counted %s as closed for having a date in %q, though the status says open, as in %.40q",
		r.To, r.statusOf(closed))
	if r.Category == "" || !r.ToIsClosing {
		r.note(open, "counted %s as open for having no date in %q, though the status says closed, as in %.40q",
			r.To, r.statusOf(open))
	}
}
