package report

import (
	"bytes"
	"cmp"
	"encoding/json"
	"slices"
	"strconv"
	"strings"

	"github.com/plansim/plansim/experiments"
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

func newGrid(scenarios []experiments.ScenarioResult) (g grid) {
	keys := map[string]*sweptKey{}
	for i := range scenarios {
		c := gridCell{ScenarioResult: &scenarios[i], at: map[*sweptKey]int{}}
		for j, pair := range sweptPairs(c.Sweep) {
			name, value := pair[0], pair[1]
			if end := strings.LastIndex(", "+c.Name, ", "+name+"="); j == 0 && end >= len(", ") {
				c.from = c.Name[:end-len(", ")]
			}
			key := keys[name]
			if key == nil {
				key = &sweptKey{name: name, place: map[string]int{}}
				keys[name], g.axes = key, append(g.axes, key)
			}
			if _, seen := key.place[value]; !seen {
				key.place[value], key.values = len(key.values), append(key.values, value)
			}
			c.at[key] = key.place[value]
		}
		g.cells = append(g.cells, c)
	}
	g.axes = slices.DeleteFunc(g.axes, func(k *sweptKey) bool { return len(k.values) < 2 })
	slices.SortStableFunc(g.axes, func(a, b *sweptKey) int { return cmp.Compare(len(b.values), len(a.values)) })
	return g
}

// sweptPairs returns the keys and values of a JSON object in their order, which a map would lose.
func sweptPairs(object json.RawMessage) (pairs [][2]string) {
	decoder := json.NewDecoder(bytes.NewReader(object))
	if open, _ := decoder.Token(); open != json.Delim('{') {
		return nil
	}
	for decoder.More() {
		key, _ := decoder.Token()
		name, _ := key.(string)
		var raw json.RawMessage
		var compact bytes.Buffer
		if decoder.Decode(&raw) != nil || json.Compact(&compact, raw) != nil {
			return nil
		}
		var text string
		if json.Unmarshal(raw, &text) != nil {
			text = strings.NewReplacer(`"`, "", ":", "=", ",", ", ").Replace(compact.String())
		}
		pairs = append(pairs, [2]string{name, text})
	}
	return pairs
}

// numbers returns the key's values, or nil unless all are numbers.
func (k *sweptKey) numbers() []float64 {
	numbers := make([]float64, len(k.values))
	for i, value := range k.values {
		var err error
		if numbers[i], err = strconv.ParseFloat(value, 64); err != nil || !json.Valid([]byte(value)) {
			return nil
		}
	}
	return numbers
}

// A cut is the cells that differ only in some of the axes.
type cut struct {
	where string // what they have in common, in words
	cells []gridCell
}

// cuts groups the cells by all but the first so many axes.
func (g grid) cuts(free int) (cuts []cut) {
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
		if _, seen := places[where]; !seen {
			places[where], cuts = len(cuts), append(cuts, cut{where: where})
		}
		cuts[places[where]].cells = append(cuts[places[where]].cells, c)
	}
	return cuts
}

func (c cut) title(of string) string {
	if c.where == "" {
		return of
	}
	return of + " (" + c.where + ")"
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
