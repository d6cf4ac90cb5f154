package tickets

import (
	"slices"
	"strings"
	"unicode"

	"github.com/plansim/plansim/internal/datafile"
)

// The usual statuses, as their lower-case letters.
var (
	openStatuses = strings.Fields(`open opened reopened new todo backlog active doing inprogress inreview review
		testing intesting blocked onhold pending waiting patchavailable selectedfordevelopment unresolved assigned offen inarbeit`)
	closedStatuses = strings.Fields(`closed done resolved fixed completed complete merged released
		removed cancelled canceled rejected declined duplicate wontfix wontdo
		erledigt fertig geschlossen gelöst terminé fermé résolu finalizada cerrada resuelta`)
)

type status struct {
	name        string
	open, ended datafile.Tally
}

// checkStatuses notes where a status and the end date disagree. The date decides.
func (t *Tickets) checkStatuses(table *datafile.Table, columns Columns, cells []string) {
	const mostStatuses = 1000 // more are no statuses
	var all []*status
	byName := map[string]*status{}
	for i, row := range t.Rows {
		s := byName[cells[row]]
		if s == nil {
			if len(all) == mostStatuses {
				continue
			}
			s = &status{name: cells[row]}
			all, byName[s.name] = append(all, s), s
		}
		if t.Open[i] {
			s.open.Add(row)
		} else {
			s.ended.Add(row)
		}
	}
	var reopened, undated datafile.Tally
	for _, s := range all {
		switch word := letters(s.name); {
		case slices.Contains(closedStatuses, word):
			join(&undated, s.open)
		// A team's own status is an open one if most of its tickets have no end.
		case slices.Contains(openStatuses, word), word != "" && s.open.Rows > s.ended.Rows:
			join(&reopened, s.ended)
		}
	}
	if reopened.Rows > 0 {
		t.Notes = reopened.Note(t.Notes, table, "counted %s as closed for having a date in %q, though the status says open, as in %.40q",
			columns.To, cells[reopened.First])
	}
	if undated.Rows > 0 {
		t.Notes = undated.Note(t.Notes, table, "counted %s as open for having no date in %q, though the status says closed, as in %.40q",
			columns.To, cells[undated.First])
	}
}

func join(t *datafile.Tally, other datafile.Tally) {
	if other.Rows > 0 && (t.Rows == 0 || other.First < t.First) {
		t.First = other.First
	}
	t.Rows += other.Rows
}

func letters(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, text)
}
