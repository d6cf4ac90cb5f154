// Package names checks the lists of named items in a model's parameters, and the links between them.
package names

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/plansim/plansim/internal/spelling"
)

// A Report is told of each fault, under its key.
type Report interface {
	Errorf(key, format string, args ...any)
}

// Limit reports a list that has too many entries, and returns whether it is within the limit.
func Limit(report Report, key string, entries, most int) bool {
	if entries > most {
		report.Errorf(key, "has %d entries; the limit is %d", entries, most)
	}
	return entries <= most
}

// An Index maps each item's name to its position from 1.
type Index map[string]int

// NewIndex reports the items whose name is empty or taken, and leaves them out.
func NewIndex[T any](report Report, key string, items []T, name func(T) string) Index {
	index := Index{}
	for i, item := range items {
		at := fmt.Sprintf("%s.%d.name", key, i+1)
		switch name := name(item); {
		case strings.TrimSpace(name) == "":
			report.Errorf(at, "is empty; give the %s a name", key)
		case index[name] > 0:
			report.Errorf(at, "%q is also the name of %s %d; give each its own", name, key, index[name])
		default:
			index[name] = i + 1
		}
	}
	return index
}

// Place returns an item's place from 0, or -1.
func (index Index) Place(name string) int { return index[name] - 1 }

// Cycle returns names that lead from one back to itself, or nil. Links gives the names that
// the item at a place refers to.
func (index Index) Cycle(links func(place int) []string) []string {
	cleared := map[string]bool{}
	var follow func(path, next []string) []string
	follow = func(path, next []string) []string {
		for _, name := range next {
			if cleared[name] || index[name] == 0 {
				continue
			}
			if start := slices.Index(path, name); start >= 0 {
				return append(path[start:], name)
			}
			if cycle := follow(append(path, name), links(index.Place(name))); cycle != nil {
				return cycle
			}
			cleared[name] = true
		}
		return nil
	}
	return follow(nil, Sorted(index))
}

// Check reports the names that are unknown or repeated, and returns whether there are none.
func Check[V any](report Report, key, kind string, names []string, known map[string]V) bool {
	valid, seen := true, map[string]bool{}
	for _, name := range names {
		if _, ok := known[name]; !ok {
			report.Errorf(key, "unknown %s %.100q; %s", kind, name, spelling.Suggest(name, Sorted(known)))
			valid = false
		} else if seen[name] {
			report.Errorf(key, "lists %q twice; once will do", name)
			valid = false
		}
		seen[name] = true
	}
	return valid
}

// Sorted lists a map's keys in order.
func Sorted[V any](m map[string]V) []string { return slices.Sorted(maps.Keys(m)) }
