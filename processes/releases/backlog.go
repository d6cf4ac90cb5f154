package releases

import (
	"fmt"
	"slices"
	"strings"

	"github.com/plansim/plansim/internal/names"
	"github.com/plansim/plansim/internal/wording"
	"github.com/plansim/plansim/processes/input"
)

// readBacklog adds the rows of the data files to the features and the groups, and reports whether it could.
func (p *Params) readBacklog(report *input.Report) bool {
	before := len(report.Errors)
	if p.Backlog != nil {
		p.Features = slices.DeleteFunc(slices.Clone(p.Features), func(f Feature) bool { return f.Row != "" })
		p.readFeatures(&table{file: p.Backlog, key: "backlog", report: report})
	}
	if p.BacklogGroups != nil {
		p.Groups = slices.DeleteFunc(slices.Clone(p.Groups), func(g Group) bool { return g.Row != "" })
		p.readGroups(&table{file: p.BacklogGroups, key: "backlog_groups", report: report})
	}
	return len(report.Errors) == before
}

func (p *Params) readFeatures(t *table) {
	taken := p.featureNames()
	if !t.readNames(taken) {
		return
	}
	sizes, values := t.numbers("size", 1e12, true), t.numbers("value", 1e15, false)
	after, resources := t.texts("after", false), t.texts("resources", false)
	for row, name := range t.names {
		if name == "" {
			continue
		}
		p.Features = append(p.Features, Feature{
			Name: name, Size: sizes[row], Value: values[row], Row: t.file.Place(row),
			After: splitNames(after[row], taken), Resources: splitNames(resources[row], p.Resources),
		})
	}
}

func (p *Params) readGroups(t *table) {
	taken := map[string]bool{}
	for _, g := range p.Groups {
		taken[g.Name] = true
	}
	if !t.readNames(taken) {
		return
	}
	values, features, known := t.numbers("value", 1e15, true), t.texts("features", true), p.featureNames()
	for row, name := range t.names {
		if name == "" {
			continue
		}
		p.Groups = append(p.Groups, Group{
			Name: name, Value: values[row], Features: splitNames(features[row], known), Row: t.file.Place(row),
		})
	}
}

func (p *Params) featureNames() map[string]bool {
	known := map[string]bool{}
	for _, f := range p.Features {
		known[f.Name] = true
	}
	return known
}

// splitNames reads a cell that lists names. Semicolons or line breaks part them, and so do commas
// unless they are within a known name.
func splitNames[V any](cell string, known map[string]V) (list []string) {
	parts := strings.FieldsFunc(cell, func(r rune) bool { return r == ';' || r == '\n' || r == '\r' })
	if _, ok := known[cell]; ok {
		parts = []string{cell}
	}
	for _, part := range parts {
		pieces := strings.Split(part, ",")
		if _, ok := known[strings.TrimSpace(part)]; ok {
			pieces = []string{part}
		}
		for _, piece := range pieces {
			name := strings.TrimSpace(piece)
			if name != "" && !slices.Contains(list, name) {
				list = append(list, name)
			}
		}
	}
	return list
}

// A table is a data file with a name in each row.
type table struct {
	file   input.DataFile
	key    string
	report *input.Report
	names  []string // by row; empty in a row without one
}

func (t *table) errorAt(row int, format string, args ...any) {
	if len(t.report.Errors) < maxErrors {
		t.report.Errorf(t.key, "%s: %s", t.file.Place(row), fmt.Sprintf(format, args...))
	}
}

func (t *table) reportColumn(column string, err error) {
	if err != nil {
		t.report.Errorf(t.key, "%v", err)
		return
	}
	t.report.Errorf(t.key,
		`%s has no column %q; add one, or say which to use, as in %s = { file = %q, columns.%s = "..." }`,
		t.file.Name(), column, t.key, t.file.Name(), column)
}

// readNames adds the rows' names to those that are taken, and reports whether the rest is worth reading.
func (t *table) readNames(taken map[string]bool) bool {
	before := len(t.report.Errors)
	t.names = t.texts("name", true)
	if len(t.report.Errors) > before || !names.Limit(t.report, t.key, len(t.names), maxItems) {
		return false
	}
	for row, name := range t.names {
		if taken[name] {
			t.errorAt(row, "the name %q is taken; give each row its own", name)
		}
		if strings.ContainsFunc(name, wording.IsDisruptive) {
			t.errorAt(row, "the name %q has a line break or a control character; remove it", name)
		}
		if name != "" {
			taken[name] = true
		}
	}
	return len(t.report.Errors) == before
}

// texts returns a cell for each row.
func (t *table) texts(column string, required bool) []string {
	cells, found, err := t.file.Texts(column)
	if err != nil || (required && !found) {
		t.reportColumn(column, err)
	}
	if !found {
		return make([]string, len(t.names))
	}
	return cells
}

// numbers returns a number for each row. A blank cell is 0, unless the column is required.
func (t *table) numbers(column string, most float64, required bool) []float64 {
	numbers, isGiven := make([]float64, len(t.names)), make([]bool, len(t.names))
	cells, found, err := t.file.Sparse(column)
	if err != nil || (required && !found) {
		t.reportColumn(column, err)
		return numbers
	}
	for i, row := range cells.Rows {
		numbers[row], isGiven[row] = cells.Values[i], true
	}
	for row, name := range t.names {
		switch {
		case name == "" && isGiven[row]:
			t.errorAt(row, "has a %s but no name; name it, or remove the row", column)
		case name != "" && required && !isGiven[row]:
			t.errorAt(row, "%q has no %s; give it one, or remove the row", name, column)
		case !(numbers[row] >= 0 && numbers[row] <= most):
			t.errorAt(row, "the %s of %q must be from 0 to %g, not %g", column, name, most, numbers[row])
		}
	}
	return numbers
}

// An origin says where a feature or a group was given, so that its faults can be reported there.
type origin struct {
	list, name     string
	fileKey, place string // the place is empty unless it is a row of a data file
}

// report moves what a check found about the item's keys to the main report.
func (o origin) report(to, found *input.Report) {
	move := func(list *[]*input.Error, faults []*input.Error) {
		for _, fault := range faults[:min(len(faults), max(0, maxErrors-len(*list)))] {
			moved := &input.Error{Key: o.list + "." + o.name + "." + fault.Key, Message: fault.Message}
			if o.place != "" {
				moved = input.Errorf(o.fileKey, "%s: %s of %q: %s", o.place, fault.Key, o.name, fault.Message)
			}
			*list = append(*list, moved)
		}
	}
	move(&to.Errors, found.Errors)
	move(&to.Warnings, found.Warnings)
}

func (f *Feature) origin() origin { return origin{"feature", f.Name, "backlog", f.Row} }

func (g *Group) origin() origin { return origin{"group", g.Name, "backlog_groups", g.Row} }
