package history

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/plansim/plansim/cmd/internal/vocabulary"
	"github.com/plansim/plansim/internal/datafile"
	"github.com/plansim/plansim/internal/spelling"
)

// A Condition holds for a ticket that has one of the values in a column, in any letter case. A cell
// may list several, as one of labels does. Without a column, any of type, priority or labels will do.
type Condition struct {
	Column string
	Values []string
}

// columns lets "labels" stand for Jira's "fields.labels", and "assignee" for "assignee.login".
func (c Condition) columns(file *datafile.File) []string {
	all := append(file.Columns(), file.Lists()...)
	if c.Column == "" {
		return vocabulary.Among(all, vocabulary.Class, vocabulary.Label)
	}
	plain := vocabulary.Plain(c.Column)
	for _, suffix := range []string{"", "name", "nodes", "login", "displayname", "title"} {
		i := slices.IndexFunc(all, func(name string) bool { return vocabulary.Plain(name) == plain+suffix })
		if i >= 0 {
			return all[i : i+1]
		}
	}
	return []string{c.Column} // Reading it gives the error, with the nearest name.
}

func conditionColumns(file *datafile.File, where []Condition) (names []string) {
	for _, c := range where {
		names = append(names, c.columns(file)...)
	}
	return names
}

// choose marks the tickets that meet all conditions. rows are theirs in the table.
func (h *History) choose(file *datafile.File, table *datafile.Table, rows []int, where []Condition) error {
	if len(where) == 0 {
		return nil
	}
	met := make([]int, len(rows))
	for _, c := range where {
		holds, err := c.test(file, table, rows)
		if err != nil {
			return fmt.Errorf("%s: %w", h.File, err)
		}
		for i := range met {
			if holds[i] {
				met[i]++
			}
		}
	}
	for i := range met {
		h.Tickets[i].Chosen = met[i] == len(where)
	}
	return nil
}

func (c Condition) test(file *datafile.File, table *datafile.Table, rows []int) (holds []bool, err error) {
	const mostSuggested = 1000
	holds = make([]bool, len(rows))
	columns, isFound, seen := c.columns(file), make([]bool, len(c.Values)), map[string]bool{}
	if columns == nil {
		return nil, fmt.Errorf("has no column of types or labels; name one, as in %q", "Team="+c.Values[0])
	}
	for _, column := range columns {
		cell, items := table.Cells(column), table.Items(column)
		for i, row := range rows {
			for _, item := range items(row) {
				if len(seen) < mostSuggested {
					seen[item] = true
				}
				for v, value := range c.Values {
					if strings.EqualFold(value, item) || strings.EqualFold(value, cell(row)) {
						holds[i], isFound[v] = true, true
					}
				}
			}
		}
	}
	if v := slices.Index(isFound, false); v >= 0 && len(seen) == 0 {
		return nil, fmt.Errorf("no ticket has anything in %s", vocabulary.Listed(columns))
	} else if v >= 0 {
		cure := spelling.Suggest(c.Values[v], slices.Sorted(maps.Keys(seen)))
		return nil, fmt.Errorf("no ticket has %q in %s; %s", c.Values[v], vocabulary.Listed(columns), cure)
	}
	return holds, nil
}
