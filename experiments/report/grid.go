package report

import (
	"cmp"
	"encoding/json"
	"slices"
	"strconv"
	"strings"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/experiments/report/internal/findings"
)

// A grid is the scenarios arranged by their swept values.
type grid struct {
	// axes are the keys that take more than one value, the one with the most values first.
	axes  []*sweptKey
	cells []gridCell
}

type sweptKey struct {
	name   string
	values []string // as written, in file order
	place  map[string]int
}

type gridCell struct {
	*experiments.ScenarioResult
	from string // the named scenario that it was swept from
	at   map[*sweptKey]int
}

func newGrid(r *experiments.Results) (g grid) {
	scenarios, keys := r.Scenarios, map[string]*sweptKey{}
	for i := range scenarios {
		c := gridCell{ScenarioResult: &scenarios[i], at: map[*sweptKey]int{}}
		for j, swept := range findings.SweptValues(c.ScenarioResult) {
			key := keys[swept.Key]
			if key == nil {
				key = &sweptKey{name: r.Report.Label(swept.Key), place: map[string]int{}}
				keys[swept.Key] = key
				g.axes = append(g.axes, key)
			}
			if j == 0 {
				c.from, _ = findings.SplitName(c.Name, key.name)
			}
			if _, seen := key.place[swept.Value]; !seen {
				key.place[swept.Value] = len(key.values)
				key.values = append(key.values, swept.Value)
			}
			c.at[key] = key.place[swept.Value]
		}
		g.cells = append(g.cells, c)
	}
	g.axes = slices.DeleteFunc(g.axes, func(k *sweptKey) bool { return len(k.values) < 2 })
	slices.SortStableFunc(g.axes, func(a, b *sweptKey) int { return cmp.Compare(len(b.values), len(a.values)) })
	return g
}

// numbers returns the key's values, or nil unless all are numbers.
func (k *sweptKey) numbers() []float64 {
	numbers := make([]float64, len(k.values))
	for i, value := range k.values {
		number, err := strconv.ParseFloat(value, 64)
		if err != nil || !json.Valid([]byte(value)) { // as a text such as "inf" is not
			return nil
		}
		numbers[i] = number
	}
	return numbers
}

// A gridSlice is the cells that differ only in some of the axes.
type gridSlice struct {
	where string // what they have in common, in words
	cells []gridCell
}

// slicedBy groups the cells by all but the first so many axes. Without axes, all cells are one slice.
func (g grid) slicedBy(free int) (all []gridSlice) {
	if len(g.axes) == 0 {
		return []gridSlice{{cells: g.cells}}
	}
	places := map[string]int{}
	for _, c := range g.cells {
		var parts []string
		if c.from != "" {
			parts = append(parts, c.from)
		}
		for _, key := range g.axes[free:] {
			parts = append(parts, key.name+"="+key.values[c.at[key]])
		}
		where := strings.Join(parts, ", ")
		place, seen := places[where]
		if !seen {
			place = len(all)
			places[where] = place
			all = append(all, gridSlice{where: where})
		}
		all[place].cells = append(all[place].cells, c)
	}
	return all
}

func (s gridSlice) title(of string) string {
	if s.where == "" {
		return of
	}
	return of + " (" + s.where + ")"
}

// spaced keeps at most so many items, evenly spaced and with both ends.
func spaced[T any](items []T, most int) []T {
	if len(items) <= most {
		return items
	}
	kept := make([]T, most)
	for i := range kept {
		kept[i] = items[i*(len(items)-1)/(most-1)]
	}
	return kept
}
