package mdp

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/processes/scheduling"
)

// advice is the plan in a sentence.
func (p *Plan) advice() string {
	advice := "start with " + p.Situations[0].Decision
	if p.Prefer == Quickest {
		advice = "give a component to the quickest free team; " + advice
	} else if p.Teams != nil {
		advice = fmt.Sprintf("give work to free teams in the order %s; %s", strings.Join(p.Teams, ", "), advice)
	}
	if p.Order != nil {
		advice = fmt.Sprintf("take the components in the order %s; %s", strings.Join(p.Order, ", "), advice)
	}
	if p.Hopeless {
		advice = "the deadline cannot be met; " + advice
	}
	return advice
}

// tables lays the situations out for a screen.
func (p *Plan) tables() []policies.Table {
	const stateWidth, decisionWidth = 48, 30
	t := policies.Table{
		Title:   "Decisions in the likeliest situations",
		Columns: []string{"slice", "chance", "situation", "decision"},
	}
	for _, s := range p.Situations {
		state, decision := wrap(s.State, stateWidth), wrap(s.Decision, decisionWidth)
		cells := [][]string{{fmt.Sprint(s.Elapsed)}, {fmt.Sprintf("%.1f%%", 100*s.Chance)}, state, decision}
		for line := range max(len(state), len(decision)) {
			row := make([]string, len(cells))
			for i, cell := range cells {
				if line < len(cell) {
					row[i] = cell[line]
				}
			}
			t.Rows = append(t.Rows, row)
		}
	}
	return []policies.Table{t}
}

// wrap breaks a text after commas and semicolons.
func wrap(text string, width int) []string {
	lines := []string{""}
	for _, piece := range strings.Split(strings.NewReplacer(", ", ",\n", "; ", ";\n").Replace(text), "\n") {
		last := &lines[len(lines)-1]
		longer := strings.TrimPrefix(*last+" "+piece, " ")
		if *last == "" || utf8.RuneCountInString(longer) <= width {
			*last = longer
		} else {
			lines = append(lines, piece)
		}
	}
	return lines
}

func (m *model) stateInWords(status *scheduling.Status) string {
	var closed, clauses []string
	for c, work := range status.Work {
		clause, last := m.Components[c].Name, lastTeam(status, c)
		showsTeam := last != scheduling.Idle && m.lastTeamMatters(c, work)
		switch {
		case work == scheduling.Work{} && !showsTeam:
			continue
		case work.Closed():
			closed = append(closed, clause)
			continue
		case work.Progress == scheduling.Complete:
			clause += " complete"
		default:
			clause += fmt.Sprintf(" worked %d", work.Progress)
		}
		if showsTeam {
			clause += " by " + m.Teams[last].Name
		}
		if work.Rework > 0 {
			clause += fmt.Sprintf(" with %d to rework", work.Rework)
		}
		clauses = append(clauses, clause)
	}
	if closed != nil {
		clauses = append([]string{strings.Join(closed, ", ") + " closed"}, clauses...)
	}
	if clauses == nil {
		return "nothing started"
	}
	return strings.Join(clauses, "; ")
}

func (m *model) assignmentInWords(assignment scheduling.Assignment) string {
	jobs := make([]string, len(assignment))
	for team, c := range assignment {
		jobs[team] = m.Teams[team].Name + " waiting"
		if c != scheduling.Idle {
			jobs[team] = m.Teams[team].Name + " on " + m.Components[c].Name
		}
	}
	return strings.Join(jobs, ", ")
}

func (m *model) byName(assignment scheduling.Assignment) map[string]string {
	named := map[string]string{}
	for team, c := range assignment {
		if c != scheduling.Idle {
			named[m.Teams[team].Name] = m.Components[c].Name
		}
	}
	return named
}

func (m *model) namesInOrder(order []int) []string {
	names := make([]string, len(order))
	for i, c := range order {
		names[i] = m.Components[c].Name
	}
	return names
}

func (m *model) names(set scheduling.Set) []string { return m.namesInOrder(slices.Collect(set.All())) }
